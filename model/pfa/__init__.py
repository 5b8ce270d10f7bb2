"""The models that forecast pre-fishery abundance (PFA) from lagged spawners or eggs."""

from typing import Literal

import numpy as np
import xarray as xr

from salmondb.model.biology import MONTHS_TO_COAST, MONTHS_TO_RIVER
from salmondb.schemas.mortality import Mortality
from salmondb.schemas.variables import DEFAULT_MORTALITY, MORTALITY_SDS_PER_UNCERTAINTY

VAGUE = 0.01  # shape and rate of the gamma prior on a precision
NacVariant = Literal["published", "common-year", "free-exponent"]


def mortality_of(arrays: xr.Dataset) -> Mortality:
    """The arrays' natural mortality. The first contracts have none, and get the default."""
    if "natural_mortality" not in arrays:
        return Mortality(
            DEFAULT_MORTALITY["natural_mortality"],
            DEFAULT_MORTALITY["natural_mortality_uncertainty"],
        )
    sd = arrays["natural_mortality_sd"].item()
    return Mortality(arrays["natural_mortality"].item(), sd * MORTALITY_SDS_PER_UNCERTAINTY)


def coastward_survival(
    mortality: Mortality, shape: tuple[int, ...], rng: np.random.Generator
) -> np.ndarray:
    """Draws of North American fish's survival from 1 August to their rivers."""
    rates = rng.normal(mortality.mean, mortality.sd, (*shape, 2))
    return np.exp(-rates @ (MONTHS_TO_COAST, MONTHS_TO_RIVER))
