"""The European PFA model (Stock Annex 3.3.2), on the `neac-pfa` arrays.

It is four independent models of one form: each complex as a whole, and each by country. They are
sampled together. As in the North American model, returns are free and the catches are put back.
"""

from dataclasses import dataclass

import numpy as np
import pymc as pm
import pytensor.tensor as pt
import xarray as xr
from scipy.special import expit

from salmondb.model.diagnostics import SAMPLE
from salmondb.model.pfa import mortality_of, walks
from salmondb.model.pfa.inputs import future_fish, observed_fish, require_usable
from salmondb.schemas.contracts.neac_pfa_2015 import SIDES

_ABUNDANCES = ("lagged_eggs", "returns_1sw", "returns_msw")
_FISHERY_OF = {
    "faroes_maturing": "faroes_1sw",
    "faroes_non_maturing": "faroes_1sw",
    "greenland": "greenland",
    "faroes_msw": "faroes_msw",
}
_KEPT = ("maturing", "non_maturing", *_ABUNDANCES, "mortality", "last_catch")
KEEP = tuple(f"{side}_{name}" for side in SIDES for name in _KEPT)
_EXACT_CV = 0.01  # of an abundance that was reported without a range
_MATURING_STEP = 0.2  # only scales a free variable


@dataclass(frozen=True)
class Stocks:
    """The arrays of the south or the north. Their last axis is its countries, then the whole."""

    arrays: xr.Dataset
    side: str

    @property
    def areas(self) -> list[str]:
        return [*self.arrays[f"{self.side}_country"].to_numpy().tolist(), SIDES[self.side]]

    @property
    def models(self) -> np.ndarray:
        """1 by (area, model): the countries are one model, and the whole is another."""
        return np.array([(1.0, 0.0)] * (len(self.areas) - 1) + [(0.0, 1.0)])

    def __getitem__(self, name: str) -> np.ndarray:
        countries, whole = (self.arrays[f"{self.side}{by}_{name}"] for by in ("_country", ""))
        return np.concatenate([countries, whole.to_numpy()[..., None]], axis=-1)

    def abundance(self, name: str, years: slice) -> tuple[np.ndarray, np.ndarray]:
        mean, sd = self[f"{name}_mean"][years], self[f"{name}_sd"][years]
        return mean, np.where(sd > 1e-6 * mean, sd, _EXACT_CV * mean)


def _catch(stocks: Stocks, name: str) -> pt.TensorVariable:
    """By (year, area): lognormal with the reconstruction's mean and SD, or exact."""
    mean, sd = stocks[f"{name}_mean"], stocks[f"{name}_sd"]
    spread = np.sqrt(np.log1p(np.divide(sd, mean, out=np.zeros(mean.shape), where=mean > 0) ** 2))
    if not spread.any():
        return pt.as_tensor(mean)
    # Errors are drawn for whole years, as picking out single cells would slow the gradient.
    end = np.flatnonzero(spread.any(axis=1))[-1] + 1
    spread = spread[:end]
    error = pm.Normal(f"{stocks.side}_{name}_error", shape=spread.shape)
    return pt.concatenate([mean[:end] * pt.exp(spread * error - spread**2 / 2), mean[end:]])


def _add_stocks(stocks: Stocks) -> None:
    side = stocks.side
    years, areas = stocks["returns_1sw_mean"].shape
    error = stocks.models @ pm.Normal(f"{side}_mortality_error", shape=2)
    prior = mortality_of(stocks.arrays)
    mortality = prior.mean + prior.sd * error

    def observed(name: str, rows: slice) -> pt.TensorVariable:
        return observed_fish(f"{side}_{name}", *stocks.abundance(name, rows))

    # Back to 1 January (Stock Annex 3.2.1).
    faroes_maturing, faroes_non_maturing, greenland, faroes_msw = (
        _catch(stocks, name) * pt.exp(stocks.arrays[f"months_to_{at}"].item() * mortality)
        for name, at in _FISHERY_OF.items()
    )
    one_sw, msw = observed("returns_1sw", slice(None)), observed("returns_msw", slice(1, None))
    one_sw_home = one_sw * pt.exp(mortality * stocks["months_to_return_1sw"])
    msw_home = msw * pt.exp(mortality * stocks["months_to_return_msw"])
    first_year = faroes_non_maturing + greenland
    maturing = one_sw_home + faroes_maturing
    returned = msw_home + first_year[:-1] + faroes_msw[1:]
    pm.Potential(
        f"{side}_jacobian", pt.log(one_sw_home / maturing).sum() + pt.log(msw_home / returned).sum()
    )

    # The last year's non-maturing fish are still at sea, so only the walks inform them.
    step = _MATURING_STEP * pm.Flat(f"{side}_last_step", shape=areas)
    at_sea = maturing[-1] * returned[-1] / maturing[-2] * pt.exp(-step)
    non_maturing = pt.concatenate([returned, at_sea[None]])

    eggs = observed("lagged_eggs", slice(years))
    pm.Potential(f"{side}_flat_prior_on_eggs", pt.log(eggs).sum())
    pm.Potential(
        f"{side}_walks",
        walks.walk_logp(pt.log((maturing + non_maturing) / eggs), years, stocks.models)
        + walks.walk_logp(pt.log(maturing / non_maturing), years, np.eye(areas)),
    )
    kept = (maturing, non_maturing, eggs, one_sw, msw, mortality, first_year[-1])
    for name, value in zip(_KEPT, kept, strict=True):
        pm.Deterministic(f"{side}_{name}", value)


def build(arrays: xr.Dataset) -> pm.Model:
    levels = [f"{side}{by}" for by in ("_country", "") for side in SIDES]
    require_usable(
        arrays,
        [f"{side}_year" for side in SIDES],
        [f"{level}_{name}_mean" for level in levels for name in _ABUNDANCES],
    )
    with pm.Model() as model:
        for side in SIDES:
            _add_stocks(Stocks(arrays, side))
    return model


def _forecast_stocks(draws: xr.Dataset, stocks: Stocks, rng: np.random.Generator) -> xr.Dataset:
    drawn = {name: draws[f"{stocks.side}_{name}"].to_numpy() for name in _KEPT}
    years = stocks.arrays[f"{stocks.side}_pfa_year"].to_numpy()
    *samples, known, areas = drawn["maturing"].shape

    def walk(past: np.ndarray, groups: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
        sd = walks.draw_step_sd(past, groups, rng)
        steps = sd[..., None, :] * rng.normal(size=(*samples, len(years) - known, areas))
        return walks.extend(past, steps), sd

    total = drawn["maturing"] + drawn["non_maturing"]
    productivity, productivity_sd = walk(np.log(total / drawn["lagged_eggs"]), stocks.models)
    logit, maturing_sd = walk(np.log(drawn["maturing"] / drawn["non_maturing"]), np.eye(areas))
    future = future_fish(*stocks.abundance("lagged_eggs", slice(known, None)), tuple(samples), rng)
    eggs = np.concatenate([drawn["lagged_eggs"], future], axis=-2)
    maturing, non_maturing = eggs * np.exp(productivity) * expit([logit, -logit])

    mortality = drawn["mortality"][..., None, :]
    one_sw = maturing * np.exp(-mortality * stocks["months_to_return_1sw"])
    one_sw[..., :known, :] = drawn["returns_1sw"]
    left = non_maturing.copy()
    left[..., known - 1, :] -= drawn["last_catch"]
    msw = left.clip(0) * np.exp(-mortality * stocks["months_to_return_msw"])
    msw[..., : known - 1, :] = drawn["returns_msw"]

    by_year, by_area = (*SAMPLE, "year", "area"), (*SAMPLE, "area")
    fitted = {"last_fitted": int(years[known - 2])}
    returned = {"quantity": "returns", "last_fitted": int(years[known - 1])}
    return xr.Dataset(
        {
            "pfa": ((*by_year, "age"), np.stack([maturing, non_maturing], axis=-1), fitted),
            "productivity": (by_year, productivity, fitted),
            "prop_maturing": (by_year, expit(logit), fitted),
            "lagged_eggs": (by_year, eggs * 1000, fitted),
            "returns_1sw": (by_year, one_sw, returned | {"age": "1SW"}),
            "returns_msw": ((*SAMPLE, "return_year", "area"), msw, returned | {"age": "MSW"}),
            "productivity_sd": (by_area, productivity_sd),
            "logit_maturing_sd": (by_area, maturing_sd),
            "natural_mortality": (by_area, drawn["mortality"]),
        },
        coords={
            "year": years,
            "return_year": years + 1,
            "area": stocks.areas,
            "age": ["maturing", "non_maturing"],
        },
    )


def forecast(draws: xr.Dataset, arrays: xr.Dataset, rng: np.random.Generator) -> xr.Dataset:
    """Carry both walks forward, and label the results. The north is NaN before it starts.

    Forecast returns allow for the last year's 1SW catches, and for no fishing after those.
    """
    parts = [_forecast_stocks(draws, Stocks(arrays, side), rng) for side in SIDES]
    return xr.concat(parts, "area", join="outer").assign(diverging=draws["diverging"])
