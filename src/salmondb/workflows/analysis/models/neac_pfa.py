"""`fit neac-pfa`: the European PFA model, by complex and by country."""

import numpy as np
import xarray as xr

from salmondb.model.diagnostics import Criteria
from salmondb.model.sampling import Progress, Settings, sample
from salmondb.workflows.analysis.models.pfa_risks import risks

__all__ = ["CONTINENT", "CRITERIA", "SETTINGS", "fit", "risks"]

CONTINENT = "NEC"
SETTINGS = Settings(draws=1500)
CRITERIA = Criteria(("pfa", "productivity", "prop_maturing"))


def fit(arrays: xr.Dataset, settings: Settings, progress: Progress) -> xr.Dataset:
    from salmondb.model.pfa import neac

    draws = sample(neac.build(arrays), settings, neac.KEEP, progress)
    return neac.forecast(draws, arrays, np.random.default_rng(settings.seed))
