"""`fit lcm`: the life cycle model."""

from typing import Any

import numpy as np
import polars as pl
import xarray as xr

from salmondb.model.diagnostics import Criteria
from salmondb.model.lcm import estimates
from salmondb.model.lcm.bias import returns_bias
from salmondb.model.lcm.structure import HARVEST_PRIORS, PUBLISHED, checked
from salmondb.model.sampling import Progress, Settings, sample, sampler_ready
from salmondb.schemas.areas import AREAS, COMPLEXES
from salmondb.workflows.analysis.fits import Fit
from salmondb.workflows.analysis.models.lcm_risks import inputs_of, risks

__all__ = ["CHOICES", "CRITERIA", "SETTINGS", "findings", "fit", "risks"]

# The sampler reaches `max_depth` on every draw. A higher limit costs more than it gains.
SETTINGS = Settings(tune=150, draws=750, max_depth=5, target_accept=0.75)
CRITERIA = Criteria(("post_smolt_survival", "prop_maturing"), rhat=1.02)
CHOICES = {"harvest_prior": HARVEST_PRIORS}


def fit(
    arrays: xr.Dataset, settings: Settings, progress: Progress, harvest_prior: str = PUBLISHED
) -> xr.Dataset:
    inputs = checked(arrays, harvest_prior)
    with sampler_ready():
        from salmondb.model.lcm.density import life_cycle_model

        draws = sample(life_cycle_model(arrays, harvest_prior), settings, estimates.KEEP, progress)
    progress("Forecasting")
    return estimates.label(draws, inputs, np.random.default_rng(settings.seed))


def findings(fit: Fit) -> tuple[dict[str, Any], list[str]]:
    """The bias of the fitted returns, for the manifest and in a sentence."""
    bias = returns_bias(fit.summary, inputs_of(fit))
    return {"returns_bias": bias.to_dicts()}, [_bias_in_words(fit, bias)]


def _bias_in_words(fit: Fit, bias: pl.DataFrame) -> str:
    def ages(area: str) -> str:
        rows = bias.filter(area=area).select("age", "last_five_years").rows()
        return " and ".join(f"{value:+z.1%} for {age}" for age, value in rows)

    figures = "; ".join(f"{AREAS[area].name} {ages(area)}" for area in COMPLEXES)
    text = (
        f"In {fit.last_year - 4}-{fit.last_year}, the life cycle model's returns differ from the "
        f"input returns, on average, by: {figures}. "
    )
    if inputs_of(fit).log_flat:
        return text + "This fit has log-flat priors on harvest rates, not the published ones."
    return text + (
        "The published priors on harvest rates pull returns down, and with them the chances of "
        "meeting a limit. To see how much, fit with log-flat priors (--harvest-prior log-flat)."
    )
