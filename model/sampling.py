"""Sampling a PyMC model with nutpie and JAX, which need no compiler."""

import os
import sys
import time
import warnings
from collections.abc import Callable, Sequence
from dataclasses import dataclass
from typing import TYPE_CHECKING

import numpy as np
import xarray as xr

from salmondb.schemas.findings import SalmonError, UsageError

if TYPE_CHECKING:
    import pymc as pm

Progress = Callable[[str], None]
_REPORT_EVERY_S = 20
_LEAST = {"seed": 0, "chains": 2, "tune": 1, "draws": 8}


def silent(message: str) -> None:
    """Show no progress."""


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


def sample(
    model: "pm.Model", settings: Settings, keep: Sequence[str], progress: Progress = silent
) -> xr.Dataset:
    """Draws of the variables in `keep`, and `diverging`, by chain and draw.

    Chains start within ±1 of each free variable's initial value, so scale those near one.
    """
    # The chains already fill the cores. XLA reads this when it first runs.
    os.environ.setdefault("XLA_FLAGS", "--xla_cpu_multi_thread_eigen=false")
    import jax
    import nutpie
    import pytensor
    from threadpoolctl import threadpool_limits

    jax.config.update("jax_cpu_enable_async_dispatch", False)
    progress("Compiling the model")
    with pytensor.config.change_flags(cxx=""), threadpool_limits(1), warnings.catch_warnings():
        warnings.filterwarnings("ignore", module="arviz")
        warnings.filterwarnings("ignore", "Loop fusion failed")  # XLA does its own
        compiled = nutpie.compile_pymc_model(
            model, backend="jax", gradient_backend="jax", var_names=list(keep)
        )
        progress(f"Sampling {settings.chains} chains of {settings.tune} + {settings.draws} draws")
        bar = progress is not silent and sys.stderr.isatty()
        sampler = nutpie.sample(
            compiled,
            seed=settings.seed,
            chains=settings.chains,
            tune=settings.tune,
            draws=settings.draws,
            maxdepth=settings.max_depth,
            target_accept=settings.target_accept,
            save_warmup=False,
            progress_bar=bar,
            blocking=False,
        )
        trace, start = None, time.monotonic()
        try:
            while trace is None:
                try:
                    trace = sampler.wait(timeout=_REPORT_EVERY_S)
                except TimeoutError:
                    if not bar:
                        progress(f"Still sampling after {time.monotonic() - start:.0f} s")
        except KeyboardInterrupt:
            sampler.cancel()
            raise
        except RuntimeError as error:
            raise SalmonError(
                f"The sampler failed ({error}). Look for an impossible input (salmondb audit).",
                code="sampler-failed",
            ) from error
    draws = trace.posterior[list(keep)].drop_attrs()
    return draws.assign(diverging=trace.sample_stats["diverging"].astype(np.bool_))
