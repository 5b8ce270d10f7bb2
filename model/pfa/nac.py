"""The North American PFA model of Chaput & Prévost (2023), on the `nac-pfa` arrays.

The paper runs from PFA to returns. Here returns are free and each catch is put back, which
samples far better. A Jacobian keeps the posterior the same.

Two variants change one thing each. `common-year` has the earlier covariance of productivity (Stock
Annex 3.3.3), and `free-exponent` raises lagged spawners to an estimated power (the paper, Table 1).
"""

import numpy as np
import pymc as pm
import pytensor.tensor as pt
import xarray as xr

from salmondb.model.biology import MONTHS_TO_COAST, MONTHS_TO_RIVER
from salmondb.model.diagnostics import SAMPLE
from salmondb.model.pfa import VAGUE, NacVariant, coast, coastward_survival, mortality_of, walks
from salmondb.model.pfa.inputs import future_fish, observed_fish, require, require_usable
from salmondb.schemas.mortality import Mortality

_EXPONENT_SD = 10  # of its vague normal prior
KEEP = (
    "pfa",
    "returns",
    "lagged_spawners",
    "precision",
    "pfa_variance",
    "exponent",
    "greenland_catch",
    "coastal_1sw_catch",
    "coastal_2sw_rate",
)


def _check(arrays: xr.Dataset) -> None:
    require_usable(arrays, ["year"], ["LS.m", "tau.LS", "NR2.m", "tau.NR2", "WGMeanWt"])
    known = np.where(
        arrays.WGGenetic, arrays.WGSampleNAC + arrays.WGSampleNEAC, arrays.WGPropNACMax
    )
    require(
        arrays.WGHarv,
        lambda harvest: (harvest == 0) | (known > 0),
        "zero, since that year's catch has no samples of its origin",
    )


def _greenland_catch(data: dict[str, np.ndarray]) -> pt.TensorVariable:
    """North American 1SW fish. Their share is beta from genetics, or uniform from scales."""
    nac, neac, genetic = data["WGSampleNAC"], data["WGSampleNEAC"], data["WGGenetic"] == 1
    mixed = genetic & (nac > 0) & (neac > 0)
    low = np.where(genetic, neac == 0, data["WGPropNACMin"])
    high = np.where(genetic, nac > 0, data["WGPropNACMax"])
    position = pm.Beta("nac_share", np.where(mixed, nac, 1), np.where(mixed, neac, 1), dims="year")
    fish = (data["WGHarv"] + data["WGUnHarv"]) * 1000 / data["WGMeanWt"]
    return fish * (low + (high - low) * position) * data["p1SWNAC"]


def _survival(name: str, months: float, mortality: Mortality) -> pt.TensorVariable:
    deviation = pm.Normal(name, dims="fitted_year")
    return pt.exp(-months * (mortality.mean + mortality.sd * deviation))[:, None]


def build(arrays: xr.Dataset, variant: NacVariant = "published") -> pm.Model:
    """PFA year y is fitted where the returns of year y + 1 are known."""
    _check(arrays)
    data = {str(name): array.to_numpy() for name, array in arrays.data_vars.items()}
    years, regions = arrays.year.to_numpy(), arrays.region.to_numpy()
    fitted, mortality = len(years) - 1, mortality_of(arrays)
    labrador = (regions == "LB").astype(float)
    with pm.Model(coords={"year": years, "fitted_year": years[:-1]}) as model:
        # The sea catches, by the year in which they are taken.
        one_sw = pm.Uniform("large_one_sw_share", *coast.LARGE_ONE_SW_SHARE, dims="year")
        immature = pm.Uniform("commercial_immature_share", 0.1, 0.2, dims="year")
        food_immature = pm.Uniform("subsistence_immature_share", 0.05, 0.1, dims="year")
        early = years[:, None] <= coast.LAST_COMMERCIAL_YEAR
        ranges = np.where(early, coast.COMMERCIAL_LABRADOR_SHARE, coast.LABRADOR_SHARE)
        local = pm.Uniform("labrador_share", *ranges.T)
        small = data["LB_Com_Sm"] + data["NF3to7Com_Sm"]
        large = data["LB_Com_Lg"] + data["NF3to7Com_Lg"]
        coastal_1sw = immature * (small + large * one_sw) + food_immature * (
            data["Nsm_LBFSC"] + data["NLg_LBFSC"] * one_sw
        )
        greenland = _greenland_catch(data)
        coastal_2sw = coast.two_sw_catch(data, one_sw, local)

        def put_back(
            fish: pt.TensorVariable, catch: pt.TensorVariable, pool: np.ndarray | float = 1.0
        ) -> tuple[pt.TensorVariable, pt.TensorVariable]:
            """Share a catch among a pool pro rata. Also gives that step's log Jacobian."""
            excess = catch / pt.sum(fish * pool, axis=1)
            return fish * (1 + excess[:, None] * pool), -pt.log1p(excess).sum()

        # From the rivers back to 1 August of the year before.
        returns = observed_fish("returns", data["NR2.m"][1:], data["tau.NR2"][1:] ** -0.5)
        escaped = returns / _survival("river_mortality", MONTHS_TO_RIVER, mortality)
        fish, first = put_back(escaped, coastal_2sw.labrador[1:], labrador)
        fish, second = put_back(fish, coastal_2sw.other_regions[1:], 1 - labrador)
        at_coast, third = put_back(fish, coastal_2sw.any_region[1:])
        fish = at_coast / _survival("sea_mortality", MONTHS_TO_COAST, mortality)
        pfa, fourth = put_back(fish, (greenland + coastal_1sw)[:-1])
        pm.Potential("jacobian", first + second + third + fourth)

        # Log PFA per lagged spawner is productivity, a random walk, plus independent noise.
        spawners = observed_fish("spawners", data["LS.m"][:fitted], data["tau.LS"][:fitted] ** -0.5)
        pm.Potential("flat_prior_on_spawners", pt.log(spawners).sum())
        prior = walks.common_year if variant == "common-year" else walks.wishart
        precision = prior("precision", len(regions))
        if variant == "free-exponent":
            exponent = pm.Normal("exponent", 0, _EXPONENT_SD)
        else:
            exponent = pm.Deterministic("exponent", pt.constant(1.0, dtype="float64"))
        noise = 1 / pm.Gamma("pfa_precision", VAGUE, VAGUE)
        series = pt.log(pfa) - exponent * pt.log(spawners)
        shape = fitted, len(regions)
        pm.Potential("walk", walks.noisy_walk_logp(series, shape, precision, noise))

        pm.Deterministic("pfa", pfa)
        pm.Deterministic("returns", returns)
        pm.Deterministic("lagged_spawners", spawners)
        pm.Deterministic("pfa_variance", noise)
        pm.Deterministic("greenland_catch", greenland)
        pm.Deterministic("coastal_1sw_catch", coastal_1sw)
        pm.Deterministic("coastal_2sw_rate", 1 - escaped / at_coast)
    return model


def forecast(draws: xr.Dataset, arrays: xr.Dataset, rng: np.random.Generator) -> xr.Dataset:
    """Draw productivity, carry it forward, and label the results.

    Forecast returns allow for the last year's 1SW catches, and for no fishing after those.
    """
    drawn = {name: draws[name].to_numpy() for name in KEEP}
    years, regions = arrays.pfa_year.to_numpy(), arrays.region.to_numpy().tolist()
    *samples, fitted, _ = drawn["pfa"].shape
    ahead = (*samples, len(years) - fitted, len(regions))

    exponent = drawn["exponent"][..., None, None]
    past = walks.draw_noisy_walk(
        np.log(drawn["pfa"]) - exponent * np.log(drawn["lagged_spawners"]),
        drawn["precision"],
        drawn["pfa_variance"],
        rng,
    )
    covariance = np.linalg.inv(drawn["precision"])
    steps = rng.normal(size=ahead) @ np.linalg.cholesky(covariance).swapaxes(-1, -2)
    mean, precision = arrays["LS.m"].to_numpy(), arrays["tau.LS"].to_numpy()
    spawners = future_fish(mean[fitted:], precision[fitted:] ** -0.5, tuple(samples), rng)
    # Whatever the exponent, productivity is the log of the PFA expected per lagged spawner.
    every_year = np.concatenate([drawn["lagged_spawners"], spawners], axis=-2)
    productivity = walks.extend(past, steps) + (exponent - 1) * np.log(every_year)
    pfa_sd = np.sqrt(drawn["pfa_variance"])
    noise = pfa_sd[..., None, None] * rng.normal(size=ahead)
    pfa = spawners * np.exp(productivity[..., fitted:, :] + noise)

    survival = coastward_survival(mortality_of(arrays), ahead[:-1], rng)
    caught = (drawn["greenland_catch"] + drawn["coastal_1sw_catch"])[..., -1]
    survival[..., 0] *= (1 - caught / pfa[..., 0, :].sum(axis=-1)).clip(0)

    last = int(years[fitted - 1])

    def fish(name: str, future: np.ndarray, year: str = "year", lag: int = 0) -> tuple:
        series = np.concatenate([drawn[name], future], axis=-2)
        series = np.concatenate([series, series.sum(axis=-1, keepdims=True)], axis=-1)
        return (*SAMPLE, year, "area"), series, {"age": "2SW", "last_fitted": last + lag}

    def one_sw_rate(catch: str) -> tuple:
        rate = drawn[catch][..., :-1] / drawn["pfa"].sum(axis=-1)
        return (*SAMPLE, "fitted_year"), rate, {"area": "NAC", "age": "1SW"}

    step_sd = np.sqrt(np.diagonal(covariance, axis1=-2, axis2=-1))
    free = {"spawner_exponent": (SAMPLE, drawn["exponent"], {"area": "NAC"})}
    return xr.Dataset(
        {
            "pfa": fish("pfa", pfa),
            "productivity": (
                (*SAMPLE, "year", "area"),
                np.concatenate([productivity, productivity.mean(axis=-1, keepdims=True)], axis=-1),
                {"last_fitted": last},
            ),
            "lagged_spawners": fish("lagged_spawners", spawners),
            "returns": fish("returns", pfa * survival[..., None], "return_year", lag=1),
            "greenland_exploitation_rate": one_sw_rate("greenland_catch"),
            "coastal_exploitation_rate_1sw": (
                *one_sw_rate("coastal_1sw_catch")[:2],
                {"area": "NAC", "age": "1SW", "quantity": "coastal_exploitation_rate"},
            ),
            "coastal_exploitation_rate_2sw": (
                (*SAMPLE, "catch_year", "unit_area"),
                drawn["coastal_2sw_rate"],
                {"age": "2SW", "quantity": "coastal_exploitation_rate"},
            ),
            "pfa_sd": (SAMPLE, pfa_sd, {"area": "NAC"}),
            "productivity_sd": ((*SAMPLE, "unit_area"), step_sd),
            "productivity_correlation": (
                (*SAMPLE, "unit_area", "other_area"),
                covariance / step_sd[..., None] / step_sd[..., None, :],
            ),
            **(free if (exponent != 1).any() else {}),
            "diverging": draws["diverging"],
        },
        coords={
            "year": years,
            "return_year": years + 1,
            "fitted_year": years[:fitted],
            "catch_year": years[:fitted] + 1,
            "area": [*regions, "NAC"],
            "unit_area": regions,
            "other_area": regions,
        },
    )
