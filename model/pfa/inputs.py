"""What both PFA models ask of their arrays, and how they take an estimate as an observation."""

from collections.abc import Callable

import numpy as np
import pymc as pm
import pytensor.tensor as pt
import xarray as xr

from salmondb.schemas.findings import SalmonError

LEAST_YEARS = 6


def require(array: xr.DataArray, holds: Callable[[xr.DataArray], xr.DataArray], must: str) -> None:
    """Refuse an array that breaks a rule, naming the first cell that does."""
    broken = np.argwhere(np.atleast_1d(~holds(array).to_numpy()))
    if len(broken):
        cell = array.isel(dict(zip(array.dims, broken[0], strict=False)))
        where = " ".join(str(cell[dimension].item()) for dimension in array.dims)
        raise SalmonError(
            f"{array.name} {where} is {cell.item():g}, but the model needs it to be {must}. "
            "Correct its inputs, or choose other years (--years).",
            code="model-input-invalid",
        )


def require_usable(arrays: xr.Dataset, years: list[str], positive: list[str]) -> None:
    for dimension in years:
        if arrays.sizes[dimension] < LEAST_YEARS:
            raise SalmonError(
                f"The model needs at least {LEAST_YEARS} years, but the dimension '{dimension}' "
                f"has {arrays.sizes[dimension]}. Choose more years (--years).",
                code="too-few-years",
            )
    for name, array in arrays.data_vars.items():
        require(array, lambda values: (values >= 0) & (values < np.inf), "zero or more")
        if name in positive:
            require(array, lambda values: values > 0, "above zero")


def observed_fish(name: str, mean: np.ndarray, sd: np.ndarray) -> pt.TensorVariable:
    """A free abundance, of which the reconstruction's mean is one normal observation.

    Its log is the free variable, centred and scaled by the observation, and has no prior here.
    """
    free = pm.Flat(f"{name}_free", shape=mean.shape)
    fish = pt.exp(np.log(mean) + np.minimum(sd / mean, 0.5) * free)
    pm.Normal(f"{name}_observed", fish, sd, observed=mean)
    return fish


def future_fish(
    mean: np.ndarray, sd: np.ndarray, samples: tuple[int, ...], rng: np.random.Generator
) -> np.ndarray:
    """Draws of an abundance that nothing but its own observation informs."""
    from scipy.stats import truncnorm

    size = (*samples, *mean.shape)
    return truncnorm.rvs(-mean / sd, np.inf, mean, sd, size=size, random_state=rng)
