"""`fit nac-pfa`: the North American PFA model."""

from typing import Any, get_args

import numpy as np
import xarray as xr

from salmondb.model.diagnostics import Criteria
from salmondb.model.pfa import NacVariant
from salmondb.model.sampling import Progress, Settings, sample
from salmondb.workflows.analysis.fits import Fit
from salmondb.workflows.analysis.models.pfa_risks import risks

__all__ = ["CHOICES", "CONTINENT", "CRITERIA", "SETTINGS", "findings", "fit", "risks"]

CONTINENT = "NAC"
CHOICES = {"variant": get_args(NacVariant)}
SETTINGS = Settings(draws=1500)
CRITERIA = Criteria(("pfa", "productivity"))


def fit(
    arrays: xr.Dataset, settings: Settings, progress: Progress, variant: NacVariant = "published"
) -> xr.Dataset:
    from salmondb.model.pfa import nac

    draws = sample(nac.build(arrays, variant), settings, nac.KEEP, progress)
    return nac.forecast(draws, arrays, np.random.default_rng(settings.seed))


def findings(fit: Fit) -> tuple[dict[str, Any], list[str]]:
    """A variant is not the working group's model, and says so."""
    variant = fit.manifest["choices"]["variant"]
    if variant == "published":
        return {}, []
    note = f"North America is fitted with the {variant} variant, not the published model."
    if variant != "free-exponent":
        return {}, [note]
    exponent = fit.series("spawner_exponent", "NAC")["q05", "median", "q95"].row(0, named=True)
    note += (
        " The exponent on lagged spawners is {median:.2f} (90% interval {q05:.2f} to {q95:.2f})."
    )
    return {"spawner_exponent": exponent}, [note.format(**exponent)]
