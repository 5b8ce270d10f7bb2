"""A PyMC model as the two JAX functions that the sampler calls.

nutpie can do this itself, but it runs every PyTensor rewrite, most of which XLA repeats. It also
stores every free variable, and its way of cutting up the point makes the gradient slow.
"""

import operator
import os
from collections.abc import Callable, Sequence
from concurrent.futures import ThreadPoolExecutor
from contextlib import suppress
from dataclasses import dataclass
from functools import reduce
from typing import Any

import jax
import jax.numpy as jnp
import numpy as np
import pymc as pm
import pytensor.tensor as pt
from jax.experimental.xla_metadata import set_xla_metadata
from pytensor.compile import SharedVariable
from pytensor.compile.mode import optdb
from pytensor.graph import FunctionGraph, clone_replace, graph_inputs
from pytensor.graph.rewriting.db import RewriteDatabaseQuery
from pytensor.link.jax.dispatch import jax_funcify
from pytensor.scalar.basic import Add, Mul
from pytensor.scalar.math import Softplus
from pytensor.tensor.slinalg import Cholesky

_REWRITES = RewriteDatabaseQuery(
    include=["fast_compile", "stabilize", "jax"], exclude=["cxx_only", "BlasOpt", "inplace"]
)
# A gradient is hundreds of short loops, and each chain has one core. So XLA should use no more
# threads, and keep its code small. It reads XLA_FLAGS when it first runs.
_XLA_OPTIONS: dict[str, Any] = {
    "xla_cpu_multi_thread_eigen": False,
    "xla_cpu_use_fusion_emitters": False,
    "xla_cpu_experimental_ynn_fusion_type": "",
    "xla_cpu_parallel_codegen_split_count": 1,
    "xla_disable_hlo_passes": "tree_reduction_rewriter",  # it makes each sum several loops
}
os.environ.setdefault(
    "XLA_FLAGS",
    "--xla_backend_extra_options=xla_cpu_disable_loop_unrolling,xla_cpu_disable_slp_vectorizer",
)


@jax_funcify.register(Add)
@jax_funcify.register(Mul)
def _one_by_one(op: Add | Mul, **_: object) -> Callable[..., jax.Array]:
    """PyTensor's own version stacks three or more terms in one array, whose gradient is slow."""
    combine = operator.add if isinstance(op, Add) else operator.mul
    return lambda *terms: reduce(combine, terms)


@jax_funcify.register(Cholesky)
def _cholesky(op: Cholesky, **_: object) -> Callable[[jax.Array], jax.Array]:
    """Column by column, as a call to LAPACK cannot be part of one kernel."""

    def take_column(rest: jax.Array, index: jax.Array) -> tuple[jax.Array, jax.Array]:
        row = rest[index]
        column = jnp.where(jnp.arange(len(row)) >= index, row * row[index] ** -0.5, 0)
        return rest - jnp.outer(column, column), column

    def root(matrix: jax.Array) -> jax.Array:
        _, upper = jax.lax.scan(take_column, matrix, jnp.arange(len(matrix)))
        return upper.T if op.lower else upper

    return root


@jax_funcify.register(Softplus)
def _softplus(op: Softplus, **_: object) -> Callable[[jax.Array], jax.Array]:
    """PyTensor's own version works out four branches for every value."""
    return jax.nn.softplus


@dataclass(frozen=True)
class Compiled:
    """Functions of a point: every free variable's unconstrained values, end to end."""

    start: np.ndarray  # the point at the model's initial values
    shapes: dict[str, tuple[int, ...]]  # of the kept variables
    density: Callable[[np.ndarray], tuple[float, np.ndarray]]  # its log, and that log's gradient
    kept: Callable[[np.ndarray], dict[str, np.ndarray]]


def compile_model(model: pm.Model, keep: Sequence[str]) -> Compiled:
    outputs = [model.logp(), *model.replace_rvs_by_values([model[name] for name in keep])]
    if not model.check_bounds:
        rewrites = _REWRITES.including("local_remove_check_parameter")
    else:
        rewrites = _REWRITES.including("local_check_parameter_to_ninf_switch")
    graph = FunctionGraph(model.value_vars, _frozen(outputs), clone=True)
    optdb.query(rewrites).rewrite(graph)
    evaluate = jax_funcify(graph)

    initial = model.initial_point(random_seed=0)
    parts = [initial[variable.name] for variable in model.value_vars]
    start = np.concatenate([part.ravel() for part in parts], dtype=float)

    @jax.jit
    def results(point: jax.Array) -> Sequence[jax.Array]:
        pieces = jax.lax.split(point, [part.size for part in parts])
        return evaluate(*(p.reshape(part.shape) for p, part in zip(pieces, parts, strict=True)))

    # Each function returns one array, as fetching an array from JAX is slow.
    def log_and_gradient(point: jax.Array) -> jax.Array:
        log, gradient = jax.value_and_grad(lambda point: results(point)[0])(point)
        return jnp.append(gradient, log)

    def kept_values(point: jax.Array) -> jax.Array:
        return jnp.concatenate([jnp.ravel(value) for value in results(point)[1:]], dtype=float)

    shapes = dict(zip(keep, (v.shape for v in results.eval_shape(start)[1:]), strict=True))
    with ThreadPoolExecutor(2) as pool:
        first, second = pool.map(_compile, (log_and_gradient, kept_values), (start, start))
    ends = np.cumsum([np.prod(shape, dtype=int) for shape in shapes.values()])

    def density(point: np.ndarray) -> tuple[float, np.ndarray]:
        both = np.asarray(first(point))
        return float(both[-1]), both[:-1]

    def kept(point: np.ndarray) -> dict[str, np.ndarray]:
        values = np.split(np.asarray(second(point)), ends[:-1])
        return {name: v.reshape(shapes[name]) for name, v in zip(keep, values, strict=True)}

    return Compiled(start, shapes, density, kept)


def _frozen(outputs: Sequence[Any]) -> Any:
    """The outputs with the model's data and dimension lengths as constants."""
    shared = (v for v in graph_inputs(outputs) if isinstance(v, SharedVariable))
    constants: dict[Any, Any] = {v: pt.constant(v.get_value()) for v in shared}
    return clone_replace(outputs, constants)


def _compile(
    function: Callable[[jax.Array], jax.Array], start: np.ndarray
) -> Callable[[np.ndarray], Any]:
    """As one kernel if possible. Otherwise XLA starts each loop apart, many on other threads."""
    plain = jax.jit(function)

    @jax.jit
    def one_kernel(point: jax.Array) -> jax.Array:
        return set_xla_metadata(plain(point), xla_cpu_small_call="true", inlineable="false")

    # XLA refuses one kernel that calls LAPACK, and other versions may not know the options.
    for attempt in (one_kernel, plain):
        with suppress(jax.errors.JaxRuntimeError):
            return attempt.lower(start).compile(compiler_options=dict(_XLA_OPTIONS))
    return plain.lower(start).compile()
