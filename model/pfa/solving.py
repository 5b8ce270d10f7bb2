"""Determinants and quadratic forms of many small matrices at once, in plain JAX.

JAX's own linear algebra calls LAPACK, and a gradient that does so cannot be compiled as one kernel
(see `compiling`). That would double the North American model's time.
"""

from collections.abc import Callable
from typing import Any

import jax
import jax.numpy as jnp
import numpy as np
import pytensor.tensor as pt
from pytensor.graph import Apply, Op
from pytensor.link.jax.dispatch import jax_funcify

Pair = tuple[jax.Array, jax.Array]
Triple = tuple[jax.Array, jax.Array, jax.Array]


class Solve(Op):
    """The log determinant of each positive definite matrix A, and left' A⁻¹ right.

    The last axis of every argument counts the matrices.
    """

    __props__ = ()

    def make_node(self, *inputs: Any) -> Apply:
        return Apply(self, [pt.as_tensor(x) for x in inputs], [pt.dvector(), pt.dvector()])

    def perform(self, node: Apply, inputs: Any, outputs: Any) -> None:
        matrices, left, right = (np.moveaxis(x, -1, 0) for x in inputs)
        outputs[0][0] = np.linalg.slogdet(matrices).logabsdet
        outputs[1][0] = (left * np.linalg.solve(matrices, right[..., None])[..., 0]).sum(axis=1)


def _invert(matrices: jax.Array) -> Pair:
    """The inverses and determinants, by sweeping each row in turn (Gauss-Jordan elimination)."""

    def sweep(index: jax.Array, state: Pair) -> Pair:
        swept, determinants = state
        here = (jnp.arange(len(swept)) == index)[:, None]
        pivot = swept[index, index]
        row = jnp.where(here, -1, swept[index])
        others = jnp.where(here | here[:, None], 0, swept)
        return others - row[:, None] * (row / pivot), determinants * pivot

    start = matrices, jnp.ones(matrices.shape[-1])
    swept, determinants = jax.lax.fori_loop(0, len(matrices), sweep, start)
    return -swept, determinants


@jax.custom_jvp
def solve(matrices: jax.Array, left: jax.Array, right: jax.Array) -> Pair:
    inverses, determinants = _invert(matrices)
    return jnp.log(determinants), (left * (inverses * right).sum(axis=1)).sum(axis=0)


@solve.defjvp
def _derivative(values: Triple, changes: Triple) -> tuple[Pair, Pair]:
    (matrices, left, right), (d_matrices, d_left, d_right) = values, changes
    inverses, determinants = _invert(matrices)
    by_left, by_right = ((inverses * vectors).sum(axis=1) for vectors in (left, right))
    d_form = (d_left * by_right + d_right * by_left).sum(axis=0)
    d_form -= (by_left[:, None] * by_right * d_matrices).sum(axis=(0, 1))
    results = jnp.log(determinants), (left * by_right).sum(axis=0)
    return results, ((inverses * d_matrices).sum(axis=(0, 1)), d_form)


@jax_funcify.register(Solve)
def _in_jax(op: Solve, **_: object) -> Callable[..., Pair]:
    return solve
