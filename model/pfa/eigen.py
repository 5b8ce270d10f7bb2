"""Eigenvalues of a small symmetric matrix, in plain JAX.

JAX's own call LAPACK, and a gradient that does so cannot be compiled as one kernel (see
`compiling`). That would double the North American model's time.
"""

from collections.abc import Callable

import jax
import jax.numpy as jnp
import numpy as np
from pytensor.link.jax.dispatch import jax_funcify
from pytensor.tensor.nlinalg import Eigh

Pair = tuple[jax.Array, jax.Array]
_TOLERANCE = 1e-14  # of the largest value off the diagonal, as a share of the trace


class UnorderedEigh(Eigh):
    """The eigenvalues and eigenvectors of a positive definite matrix, in any order."""


@jax.custom_jvp
def jacobi(matrix: jax.Array) -> Pair:
    """Jacobi's method: rotate the largest value off the diagonal to zero, until none is left."""
    size = len(matrix)
    identity, above = jnp.eye(size), np.triu(np.ones((size, size)), 1)

    def unfinished(state: Pair) -> jax.Array:
        return jnp.abs(state[0] * above).max() > _TOLERANCE * jnp.abs(jnp.trace(matrix))

    def rotate(state: Pair) -> Pair:
        rest, vectors = state
        row, column = jnp.divmod(jnp.abs(rest * above).argmax(), size)
        angle = jnp.arctan(2 * rest[row, column] / (rest[row, row] - rest[column, column])) / 2
        first, second = identity[row], identity[column]
        rotation = (
            identity
            + (jnp.cos(angle) - 1) * identity * (first + second)
            + jnp.sin(angle) * (jnp.outer(second, first) - jnp.outer(first, second))
        )
        return rotation.T @ rest @ rotation, vectors @ rotation

    diagonal, vectors = jax.lax.while_loop(unfinished, rotate, (matrix, identity))
    return (diagonal * identity).sum(axis=0), vectors


@jacobi.defjvp
def _derivative(matrices: tuple[jax.Array], changes: tuple[jax.Array]) -> tuple[Pair, Pair]:
    """First-order perturbation theory, which needs distinct eigenvalues."""
    values, vectors = jacobi(matrices[0])
    identity = jnp.eye(len(values))
    rotated = vectors.T @ changes[0] @ vectors
    inverse_gaps = (1 - identity) / (values - values[:, None] + identity)
    return (values, vectors), ((rotated * identity).sum(axis=0), vectors @ (inverse_gaps * rotated))


@jax_funcify.register(UnorderedEigh)
def _in_jax(op: UnorderedEigh, **_: object) -> Callable[[jax.Array], Pair]:
    return jacobi
