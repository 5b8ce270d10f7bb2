"""A made-up ocean with known survival and maturation, observed as `lcm_2024` arrays."""

from collections.abc import Sequence
from typing import Any

import numpy as np
import xarray as xr
from scipy.special import expit

from salmondb.model.lcm import dynamics
from salmondb.model.lcm.structure import FISHERIES, GREENLAND, HOMEWATER, Fishery, Floats, Inputs
from salmondb.schemas.areas import NAC_UNITS, STOCK_UNITS
from salmondb.schemas.contracts.lcm_2024 import LCM_2024

FIRST_YEAR = 1971
_SEA_SD, _RIVER_SD = 0.1, 0.1


def simulate(
    years: int, units: Sequence[str] = STOCK_UNITS, *, seed: int, returns_sd: float = 0.15
) -> tuple[xr.Dataset, xr.Dataset]:
    """The arrays, and the truth behind them by PFA year, or for returns by the year of return."""
    rng = np.random.default_rng(seed)
    arrays = _constants(rng, years, units)
    inputs = Inputs(arrays)
    survival = expit(-2.3 + _wander(rng, years, len(units)))
    maturing = expit(rng.normal(0, 0.5, len(units)) + _wander(rng, years, len(units)))
    target = np.exp(inputs["mu_N1_pr"])

    def harvest(catch: Fishery | str, fish: Floats) -> Floats:
        if isinstance(catch, Fishery):
            shape = fish.shape if catch.has_origins else ()
            return fish * expit(rng.normal(-3.2, 0.4, shape))
        if catch == "homewater_catch":  # managers take the surplus, which keeps stocks in bounds
            eggs = (fish * biology.eggs_per_spawner).sum(axis=1, keepdims=True)
            return fish * np.clip(1 - target / eggs, 0.05, 0.7)
        return fish * 0.1 * inputs.fished(catch)[:, year]

    def smolts_per_egg() -> Floats:
        return dynamics.draw_smolts_per_egg(rng, inputs, biology, 1)

    biology = dynamics.Biology.of(inputs, slice(None))
    startup = [
        target * dynamics.lognormal_noise(rng, inputs["CV_N1_pr"], target.shape) * smolts_per_egg()
        for _ in range(inputs.startup_years)
    ]
    smolts = dynamics.smolts_from(np.stack(startup, axis=2))
    stock = dynamics.Stock(smolts, smolts[:, 0] * survival[0] * (1 - maturing[0]) * 0.7, None)
    history = []
    for year in range(years):
        chance = dynamics.Chance(survival[year], maturing[year], smolts_per_egg())
        stock, happened = dynamics.step(inputs, stock, biology, chance, harvest)
        history.append(happened)
    states = {name: np.stack([h[name][0] for h in history], axis=-2) for name in history[0]}
    _observe(rng, arrays, states, returns_sd)

    truth = {"post_smolt_survival": survival, "prop_maturing": maturing, "pfa": states["pfa"]}
    labelled = {name: (("year", "SU"), values) for name, values in truth.items()}
    returns = {"returns": (("sea_age", "year", "SU"), states["returns"])}
    return arrays, xr.Dataset(labelled | returns, {"year": inputs.years, "SU": inputs.units})


def _wander(rng: np.random.Generator, years: int, units: int) -> Floats:
    """Correlated steps, drawn gently back to zero so that no stock dies out in a long run."""
    steps = 0.12 * (rng.standard_normal((years, 1)) + rng.standard_normal((years, units)))
    for year in range(1, years):
        steps[year] += 0.9 * steps[year - 1]
    return steps


def _constants(rng: np.random.Generator, years: int, units: Sequence[str]) -> xr.Dataset:
    last = FIRST_YEAR + years - 1
    coords: dict[str, Any] = {d.name: d.labels(FIRST_YEAR, last) for d in LCM_2024.dimensions}
    nac = np.isin(units, NAC_UNITS)
    names = np.array(units)
    coords |= {"SU": names, "SU_other": names, "SU_NAC": names[nac], "SU_NEC": names[~nac]}
    ages = np.arange(1, len(coords["smolt_age"]) + 1)[:, None]
    smolt_ages = np.exp(-((ages - rng.uniform(1.5, 4, len(units))) ** 2)).round(2)
    smolt_ages /= smolt_ages.sum(axis=0)
    delayed = 0.5 * (names == names[-1])
    values: dict[str, Any] = {
        "eggs": np.array([3500, 8000])[:, None, None],
        "prop_female": np.array([0.4, 0.7])[:, None, None],
        "p_smolt": smolt_ages, "p_smolt_pr": smolt_ages, "N_Sample_sm": 100, "N_Sample": 100,
        "E_theta1": 0.007, "E_theta1_pr": 0.007, "CV_theta1": 0.2,
        "mu_N1_pr": rng.normal(18, 0.7, len(units)), "CV_N1_pr": 0.3,
        "theta6_surv": 1, "theta9_surv": 0.95, "theta6_delSp": delayed, "theta9_delSp": delayed,
        "Stocking_2SW": 100 * (names == names[1]), "log_C6_sup_mu": names == names[-2],
        "deltat5_1": np.where(nac, 7, 0.5), "deltat5_2": np.where(nac, 1, 7),
        "deltat8_1": np.where(nac, 7, 0.5), "deltat8_2": np.where(nac, 0, 8.5),
        "deltat8_2_1": np.where(nac, 10, 5), "deltat8_2_2": np.where(nac, 1, 3),
        "E_M": 0.03, "CV_M": 0.03, "CV_dummy": 0.01, "CV_hw": 0.05, "omega": np.eye(len(units)),
        "N": len(units), "N_NAC": nac.sum(), "N_NEC": (~nac).sum(), "nSm": len(ages),
        "date_begin": FIRST_YEAR - 1970, "date_end": last - 1970, "date_end_hindcast": last - 1970,
    }  # fmt: skip
    arrays = xr.Dataset(coords=coords)
    for array in LCM_2024.arrays:
        if not array.optional:
            shape = [len(coords[axis]) for axis in array.dimensions]
            arrays[array.name] = array.dimensions, np.zeros(shape) + values.get(array.name, 0)
    return arrays


def _observe(
    rng: np.random.Generator, arrays: xr.Dataset, states: dict[str, Floats], returns_sd: float
) -> None:
    inputs = Inputs(arrays)

    def count(stem: str, fish: Floats, sd: float) -> None:
        seen = np.log(np.maximum(fish, 1)) + sd * rng.standard_normal(fish.shape)
        arrays[f"log_{stem}_mu"][:] = np.where(fish > 0, seen, 0)
        arrays[f"log_{stem}_sd"][:] = sd

    def sample(stem: str, fish: Floats) -> None:
        alpha = inputs["N_Sample"][:, None] * fish / fish.sum(axis=1, keepdims=True)
        shares = np.maximum([rng.dirichlet(row) for row in alpha], LCM_2024.floors["origin_share"])
        arrays[f"p_{stem}_mu"][:] = shares / shares.sum(axis=1, keepdims=True)

    for age, stage in enumerate((6, 9)):
        count(f"N{stage}", states["returns"][age], returns_sd)
        for catch, stem in HOMEWATER.items():
            count(stem.format(stage), states[catch][age], _RIVER_SD)
    for fishery in FISHERIES:
        fish = states[fishery.stem]
        count(fishery.stem, fish.sum(axis=1), _SEA_SD)
        if fishery == GREENLAND:
            america, europe = np.hsplit(fish, [inputs.nac])
            sample("C8_2_NECNAC_gld", np.stack([europe.sum(axis=1), america.sum(axis=1)], axis=1))
            sample("C8_2_NEC_gld", europe)
            sample("C8_2_NAC_gld", america)
        elif fishery.has_origins:
            sample(fishery.stem, fish)
    arrays["min_log_N9"][:] = inputs["log_N9_mu"][0] - 1
    arrays["max_log_N9"][:] = inputs["log_N9_mu"][0] + 1
