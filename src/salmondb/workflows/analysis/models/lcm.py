"""`fit lcm`: the life cycle model."""

import numpy as np
import xarray as xr

from salmondb.model.diagnostics import Criteria
from salmondb.model.lcm import estimates
from salmondb.model.lcm.structure import checked
from salmondb.model.sampling import Progress, Settings, sample
from salmondb.workflows.analysis.models.lcm_risks import risks

__all__ = ["CRITERIA", "SETTINGS", "fit", "risks"]

# The sampler reaches `max_depth` on every draw. A higher limit costs more than it gains.
SETTINGS = Settings(tune=150, draws=750, max_depth=5, target_accept=0.75)
CRITERIA = Criteria(("post_smolt_survival", "prop_maturing"), rhat=1.02)


def fit(arrays: xr.Dataset, settings: Settings, progress: Progress) -> xr.Dataset:
    inputs = checked(arrays)
    from salmondb.model.lcm.density import life_cycle_model

    draws = sample(life_cycle_model(arrays), settings, estimates.KEEP, progress)
    progress("Forecasting")
    return estimates.label(draws, inputs, np.random.default_rng(settings.seed))
