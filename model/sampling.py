"""Sampling a PyMC model with nutpie and JAX, which need no compiler."""

import ctypes
import logging
import os
import threading
import time
import warnings
from collections.abc import Callable, Iterator, Sequence
from contextlib import contextmanager, suppress
from dataclasses import dataclass
from functools import partial
from importlib import import_module
from itertools import count
from typing import TYPE_CHECKING, Any, Self

import numpy as np
import xarray as xr

from salmondb.model.diagnostics import SAMPLE
from salmondb.schemas.findings import SalmonError, UsageError

if TYPE_CHECKING:
    import pymc as pm

    from salmondb.model.compiling import Compiled

Progress = Callable[[str], None]
_REPORT_EVERY_S = 10
_PACKAGES = ("jaxlib", "jax", "numba", "pytensor", "pymc", "nutpie")
_THREAD = threading.local()
_LEAST = {"seed": 0, "chains": 2, "tune": 1, "draws": 8}


def silent(message: str) -> None:
    """Show no progress."""


class Sampling(str):
    """A progress message during sampling, which also holds its figures for programs."""

    done: float  # the share of all draws, tuning included
    seconds_left: float | None  # at the pace so far; unknown before the first draw

    @classmethod
    def after(cls, seconds: float, done: float) -> Self:
        left = seconds * (1 - done) / done if done else None
        message = cls(f"Sampled {done:.0%}" + ("" if left is None else f", {left:.0f} s to go"))
        message.done, message.seconds_left = done, left
        return message


@dataclass(frozen=True)
class Settings:
    """How to sample. `tune` and `draws` are per chain."""

    seed: int = 1
    chains: int = 4
    tune: int = 300
    draws: int = 1000
    max_depth: int = 10
    target_accept: float = 0.8

    def __post_init__(self) -> None:
        for name, least in _LEAST.items():
            if not least <= getattr(self, name) < 2**63:
                raise UsageError(
                    f"The setting {name} must be at least {least}, and below 2^63 (--{name})."
                )


@contextmanager
def sampler_ready() -> Iterator[None]:
    """Build and sample models inside this. It refuses a computer that lacks the packages.

    It also hides their warnings about their own future and about C compilers, which are not used.
    """
    # XLA prints a stack trace when it refuses a way of compiling, though we then try another.
    os.environ.setdefault("TF_CPP_MIN_LOG_LEVEL", "3")
    logger = logging.getLogger("pytensor.configdefaults")
    level = logger.level
    logger.setLevel(logging.ERROR)
    try:
        with warnings.catch_warnings():
            warnings.filterwarnings("ignore", module="arviz|pytensor")
            pytensor = _import_packages()["pytensor"]
            with pytensor.config.change_flags(cxx="", traceback__limit=0):
                yield
    finally:
        logger.setLevel(level)


def _import_packages() -> dict[str, Any]:
    packages = {}
    for name in _PACKAGES:
        try:
            packages[name] = import_module(name)
        except (ImportError, OSError, RuntimeError) as error:
            raise SalmonError(
                f"Models cannot be fitted on this computer, because the package {name} cannot be "
                f"loaded ({error}). Intel Macs and Windows on Arm lack some packages: there, "
                "fit on another computer and copy the fit's folder back. Everything else works, "
                "advice from that folder included. Elsewhere, install salmondb again.",
                code="cannot-fit-here",
            ) from error
    return packages


def sample(
    model: "pm.Model", settings: Settings, keep: Sequence[str], progress: Progress = silent
) -> xr.Dataset:
    """Draws of the variables in `keep`, and `diverging`, by chain and draw.

    Chains start within ±1 of each free variable's initial value, so scale those near one.
    """
    with sampler_ready():
        import jax
        from threadpoolctl import threadpool_limits

        from salmondb.model.compiling import compile_model

        jax.config.update("jax_cpu_enable_async_dispatch", False)
        progress("Compiling the model")
        compiled = compile_model(model, keep)
        progress(f"Sampling {settings.chains} chains of {settings.tune} + {settings.draws} draws")
        with threadpool_limits(1):  # the chains already fill the cores
            kept, diverging = _run_chains(compiled, settings, progress)
    variables = {
        name: ((*SAMPLE, *(f"{name}_dim_{axis}" for axis in range(values.ndim - 2))), values)
        for name, values in kept.items()
    }
    coords = {"chain": np.arange(settings.chains), "draw": np.arange(settings.draws)}
    return xr.Dataset(variables | {"diverging": (SAMPLE, diverging)}, coords)


def _keep_thread_state() -> None:
    """Stop Python from making and freeing its state for this thread at every call from nutpie.

    That is a fifth of a small model's sampling time. The state is freed when the count of
    requests for it falls to zero, so ask once more, and never give it back.
    """
    if not hasattr(_THREAD, "kept"):
        ctypes.pythonapi.PyGILState_Ensure()
        _THREAD.kept = True


def _run_chains(
    compiled: "Compiled", settings: Settings, progress: Progress
) -> tuple[dict[str, np.ndarray], np.ndarray]:
    """The kept variables and whether each draw diverged, by chain and draw."""
    import nutpie
    from nutpie.compiled_pyfunc import from_pyfunc

    # nutpie would hold three copies of the draws. So they go into rows here, and it keeps each
    # draw's row number.
    size = settings.chains * settings.draws
    kept = {name: np.empty((size, *shape)) for name, shape in compiled.shapes.items()}
    rows, drawn = count(), 0

    def record(steps: Iterator[int], point: np.ndarray) -> dict[str, np.ndarray]:
        """`steps` counts one chain's draws, which start with those of tuning."""
        nonlocal drawn
        _keep_thread_state()
        drawn += 1
        if next(steps) < settings.tune:
            return {"row": np.array([np.nan])}
        row = next(rows)
        for name, values in compiled.kept(point).items():
            kept[name][row] = values
        return {"row": np.array([row], float)}

    def start(seed: int) -> np.ndarray:
        return compiled.start + np.random.default_rng(seed).uniform(-1, 1, compiled.start.size)

    target = from_pyfunc(
        compiled.start.size,
        lambda: compiled.density,
        lambda *_: partial(record, count()),
        [np.dtype(float)],
        [(1,)],
        ["row"],
        make_initial_point_fn=start,
    )
    sampler = nutpie.sample(
        target,
        seed=settings.seed,
        chains=settings.chains,
        tune=settings.tune,
        draws=settings.draws,
        maxdepth=settings.max_depth,
        target_accept=settings.target_accept,
        save_warmup=False,
        progress_bar=False,
        blocking=False,
    )
    began, total = time.monotonic(), settings.chains * (settings.tune + settings.draws)
    try:
        while True:
            with suppress(TimeoutError):
                trace = sampler.wait(timeout=_REPORT_EVERY_S)
                break
            progress(Sampling.after(time.monotonic() - began, drawn / total))
    except RuntimeError as error:
        raise SalmonError(
            f"The sampler failed ({error}). Look for an impossible input (salmondb audit).",
            code="sampler-failed",
        ) from error
    except BaseException:  # an interruption, or an error in `progress`
        sampler.cancel()
        raise
    order = trace.posterior["row"].values[..., 0].astype(int)
    by_chain = {name: kept.pop(name)[order] for name in compiled.shapes}
    return by_chain, trace.sample_stats["diverging"].values.astype(np.bool_)
