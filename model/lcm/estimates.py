"""A fit's draws with their forecast, labelled, for stock units and their totals."""

from collections.abc import Mapping
from itertools import repeat

import numpy as np
import xarray as xr
from scipy.special import expit

from salmondb.model.diagnostics import SAMPLE
from salmondb.model.lcm import forecast
from salmondb.model.lcm.dynamics import Stock, fixed_catches
from salmondb.model.lcm.forecast import YEARS_AHEAD, Outlook
from salmondb.model.lcm.mortality import draw_mortality, rebuilt
from salmondb.model.lcm.structure import (
    FISHERIES,
    GREENLAND,
    PRIOR_YEARS,
    Floats,
    Inputs,
)
from salmondb.schemas.areas import COMPLEXES, MANAGEMENT_UNITS, units_of
from salmondb.schemas.variables import SEA_AGES

# The density's variables that are needed here.
KEEP = (
    *("returns", "homewater_catch", "spawners", "pfa", "post_smolt_survival"),
    *("logit_maturing", "last_cohorts", "last_waiting"),
    *(fishery.stem for fishery in FISHERIES),
)
Described = tuple[tuple[str, ...], Floats, dict[str, object]]  # as xarray takes a variable


def areas_of(inputs: Inputs) -> list[str]:
    """The stock units, then the countries and complexes that are wholly among them."""
    areas = dict.fromkeys((*inputs.units, *MANAGEMENT_UNITS, *COMPLEXES))
    return [area for area in areas if set(units_of(area)) <= set(inputs.units)]


def membership(inputs: Inputs) -> Floats:
    """The matrix that sums stock units into `areas_of`."""
    return np.array([[u in units_of(a) for a in areas_of(inputs)] for u in inputs.units], float)


def label(sampled: xr.Dataset, inputs: Inputs, rng: np.random.Generator) -> xr.Dataset:
    """The forecast has no catch at West Greenland or the Faroes, and recent catches elsewhere."""
    samples = sampled["diverging"].shape
    draws = {name: sampled[name].values.reshape(-1, *sampled[name].shape[2:]) for name in KEEP}
    mortality = draw_mortality(inputs, len(draws["pfa"]), rng)
    inputs = inputs.with_mortality(mortality)
    draws |= rebuilt(inputs, draws)
    walks = {
        "survival": draws["logit_survival"][:, PRIOR_YEARS:],
        "maturing": draws["logit_maturing"][:, PRIOR_YEARS - 1 :],
    }
    variables: dict[str, Described] = {"natural_mortality": ((), mortality, {})}
    ahead = {}
    for name, walk in walks.items():
        covariance = forecast.draw_covariance(walk, inputs["omega"], rng)
        ahead[name] = forecast.extend(walk[:, -1], covariance, rng)
        sd = np.sqrt(np.diagonal(covariance, axis1=1, axis2=2))
        correlation = covariance / sd[:, None] / sd[..., None]
        variables[f"logit_{name}_sd"] = ("unit_area",), sd, {}
        variables[f"{name}_correlation"] = ("unit", "other_unit"), correlation, {}

    stock = forecast.closing_stock(inputs, draws, rng)
    outlook = Outlook.draw(inputs, stock, ahead["survival"], ahead["maturing"], rng)
    assert stock.waiting is not None
    variables = {
        **_life_stages(draws, outlook),
        **_sea_catches(draws, inputs),
        **variables,
        "closing_smolts": (("leaving", "unit"), stock.smolts, {}),
        "closing_older": (("unit",), stock.older, {}),
        "closing_waiting": (("sea_age", "unit"), stock.waiting, {}),
    }
    years = np.arange(inputs.years[0], inputs.years[-1] + YEARS_AHEAD + 1)
    return xr.Dataset(
        {
            name: ((*SAMPLE, *dims), values.reshape(*samples, *values.shape[1:]), attrs)
            for name, (dims, values, attrs) in variables.items()
        }
        | {"diverging": sampled["diverging"]},
        {
            "year": years,
            "smolt_year": years - 1,
            "catch_year": inputs.years,
            "greenland_year": inputs.years[:-1],
            "leaving": inputs.years[-1] + np.arange(stock.smolts.shape[1]),
            "area": areas_of(inputs),
            **dict.fromkeys(("unit", "other_unit", "unit_area"), inputs.units),
            "age": ["maturing", "non_maturing"],
            "sea_age": list(SEA_AGES),
            "fishery": [fishery.stem for fishery in FISHERIES],
        },
    )


def _life_stages(draws: Mapping[str, Floats], outlook: Outlook) -> dict[str, Described]:
    inputs, total = outlook.inputs, membership(outlook.inputs)
    future = list(outlook.years(repeat(fixed_catches(forecast.recent_catches(inputs)))))
    fitted = {
        **draws,
        "smolts": draws["pfa"] / draws["post_smolt_survival"],
        "maturing": draws["pfa"] * expit(draws["logit_maturing"]),
        "eggs": (draws["spawners"] * inputs.eggs_per_spawner()).sum(axis=1),
    }

    def fish(name: str) -> np.ndarray:
        ahead = np.stack([year[name] for year in future], axis=-2)
        # In single precision, as a fit stores them.
        by_unit = np.concatenate([fitted[name], ahead], axis=-2, dtype=np.float32)
        return np.tensordot(by_unit, total.astype(np.float32), 1)

    smolts, pfa, maturing = fish("smolts"), fish("pfa"), fish("maturing")
    by_year, by_smolt_year = ("year", "area"), ("smolt_year", "area")
    last = inputs.years[-1]
    stages = {
        "post_smolt_survival": (by_smolt_year, pfa / smolts),
        "prop_maturing": (by_year, maturing / pfa),
        "smolts": (by_smolt_year, smolts),
        "pfa": (("age", *by_year), np.stack([maturing, pfa - maturing], axis=1)),
        "total_pfa": (by_year, pfa),
        **{n: (("sea_age", *by_year), fish(n)) for n in ("returns", "homewater_catch", "spawners")},
        "eggs": (by_year, fish("eggs")),
    }
    return {
        name: (dims, values, {"last_fitted": last - (dims == by_smolt_year)})
        for name, (dims, values) in stages.items()
    }


def _sea_catches(draws: Mapping[str, Floats], inputs: Inputs) -> dict[str, Described]:
    totals = np.full((len(draws["pfa"]), len(FISHERIES), len(inputs.years)), np.nan)
    for index, fishery in enumerate(FISHERIES):
        totals[:, index, inputs.fitted_years(fishery)] = draws[fishery.stem].sum(axis=-1)
    by_origin = np.tensordot(draws[GREENLAND.stem], membership(inputs), 1)
    return {
        "sea_catch": (("fishery", "catch_year"), totals, {}),
        "greenland_catch": (("greenland_year", "area"), by_origin, {"age": "1SW"}),
    }


def outlook_of(posterior: xr.Dataset, inputs: Inputs, rng: np.random.Generator) -> Outlook:
    """The forecast that `label` made, ready for other catches."""

    def draws(array: xr.DataArray) -> Floats:
        return array.values.reshape(-1, *array.shape[2:]).astype(float)

    if "natural_mortality" in posterior:  # a fit by the first release has none
        inputs = inputs.with_mortality(draws(posterior["natural_mortality"]))
    stock = Stock(*(draws(posterior[f"closing_{name}"]) for name in ("smolts", "older", "waiting")))
    survival, maturing = (
        draws(posterior[name][:, :, -YEARS_AHEAD:].sel(area=inputs.units))
        for name in ("post_smolt_survival", "prop_maturing")
    )
    return Outlook.draw(inputs, stock, survival, maturing, rng)
