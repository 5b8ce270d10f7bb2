"""The European PFA model (Stock Annex 3.3.2), on the `neac_pfa_2015` arrays.

It is four independent models of one form: each complex as a whole, and each by country. As in the
North American model, returns are free and the catches are put back.
"""

from dataclasses import dataclass

import numpy as np
import pymc as pm
import pytensor.tensor as pt
import xarray as xr
from scipy.special import expit

from salmondb.model.diagnostics import SAMPLE
from salmondb.model.pfa import NATURAL_MORTALITY, NATURAL_MORTALITY_SD, walks
from salmondb.model.pfa.inputs import future_fish, observed_fish, require_usable
from salmondb.schemas.contracts.neac_pfa_2015 import SIDES

_PREFIXES = tuple(f"{side}{level}" for level in ("_country", "") for side in SIDES)
_ABUNDANCES = ("lagged_eggs", "returns_1sw", "returns_msw")
_KEPT = ("maturing", "non_maturing", *_ABUNDANCES, "mortality", "last_catch")
KEEP = tuple(f"{prefix}_{name}" for prefix in _PREFIXES for name in _KEPT)
_EXACT_CV = 0.01  # of an abundance that was reported without a range
_MATURING_STEP = 0.2  # only scales a free variable


@dataclass(frozen=True)
class Stocks:
    """One model's arrays, with areas as the last axis: one for a complex, or its countries."""

    arrays: xr.Dataset
    prefix: str

    @property
    def side(self) -> str:
        return self.prefix.removesuffix("_country")

    @property
    def areas(self) -> list[str]:
        whole = self.prefix == self.side
        return [SIDES[self.side]] if whole else self.arrays[self.prefix].to_numpy().tolist()

    def __getitem__(self, name: str) -> np.ndarray:
        values = self.arrays[f"{self.prefix}_{name}"].to_numpy()
        return values[..., None] if self.prefix == self.side else values

    def abundance(self, name: str, years: slice) -> tuple[np.ndarray, np.ndarray]:
        mean, sd = self[f"{name}_mean"][years], self[f"{name}_sd"][years]
        return mean, np.where(sd > 1e-6 * mean, sd, _EXACT_CV * mean)


def _catch(stocks: Stocks, name: str) -> pt.TensorVariable:
    """Lognormal with the reconstruction's mean and SD. A year without a catch has none."""
    mean, sd = stocks[f"{name}_mean"], stocks[f"{name}_sd"]
    fished = np.nonzero(mean * sd)
    catch = pt.as_tensor(mean)
    if not len(fished[0]):
        return catch
    spread = np.sqrt(np.log1p((sd[fished] / mean[fished]) ** 2))
    error = pm.Normal(f"{stocks.prefix}_{name}_error", shape=spread.shape)
    return catch[fished].set(mean[fished] * pt.exp(spread * error - spread**2 / 2))


def _add_stocks(stocks: Stocks) -> None:
    prefix, arrays = stocks.prefix, stocks.arrays
    years, areas = stocks["returns_1sw_mean"].shape
    mortality = NATURAL_MORTALITY + NATURAL_MORTALITY_SD * pm.Normal(f"{prefix}_mortality_error")

    def observed(name: str, rows: slice) -> pt.TensorVariable:
        return observed_fish(f"{prefix}_{name}", *stocks.abundance(name, rows))

    def raised(catch: str, months: str) -> pt.TensorVariable:
        return _catch(stocks, catch) * pt.exp(mortality * arrays[f"months_to_{months}"].item())

    # Back to 1 January (Stock Annex 3.2.1).
    one_sw, msw = observed("returns_1sw", slice(None)), observed("returns_msw", slice(1, None))
    one_sw_home = one_sw * pt.exp(mortality * stocks["months_to_return_1sw"])
    msw_home = msw * pt.exp(mortality * stocks["months_to_return_msw"])
    first_year = raised("faroes_non_maturing", "faroes_1sw") + raised("greenland", "greenland")
    maturing = one_sw_home + raised("faroes_maturing", "faroes_1sw")
    returned = msw_home + first_year[:-1] + raised("faroes_msw", "faroes_msw")[1:]
    pm.Potential(
        f"{prefix}_jacobian",
        pt.log(one_sw_home / maturing).sum() + pt.log(msw_home / returned).sum(),
    )

    # The last year's non-maturing fish are still at sea, so only the walks inform them.
    step = _MATURING_STEP * pm.Flat(f"{prefix}_last_step", shape=areas)
    at_sea = maturing[-1] * returned[-1] / maturing[-2] * pt.exp(-step)
    non_maturing = pt.concatenate([returned, at_sea[None]])

    eggs = observed("lagged_eggs", slice(years))
    productivity = pt.log((maturing + non_maturing) / eggs)
    pm.Potential(f"{prefix}_flat_prior_on_eggs", pt.log(eggs).sum())
    pm.Potential(
        f"{prefix}_walks",
        walks.walk_logp(productivity, (years - 1) * areas, shared=True)
        + walks.walk_logp(pt.log(maturing / non_maturing), years - 1, shared=False),
    )
    kept = (maturing, non_maturing, eggs, one_sw, msw, mortality, first_year[-1])
    for name, value in zip(_KEPT, kept, strict=True):
        pm.Deterministic(f"{prefix}_{name}", value)


def build(arrays: xr.Dataset) -> pm.Model:
    require_usable(
        arrays,
        [f"{side}_year" for side in SIDES],
        [f"{prefix}_{name}_mean" for prefix in _PREFIXES for name in _ABUNDANCES],
    )
    with pm.Model() as model:
        for prefix in _PREFIXES:
            _add_stocks(Stocks(arrays, prefix))
    return model


def _forecast_stocks(draws: xr.Dataset, stocks: Stocks, rng: np.random.Generator) -> xr.Dataset:
    drawn = {name: draws[f"{stocks.prefix}_{name}"].to_numpy() for name in _KEPT}
    years = stocks.arrays[f"{stocks.side}_pfa_year"].to_numpy()
    *samples, known, areas = drawn["maturing"].shape

    def walk(past: np.ndarray, *, shared: bool) -> tuple[np.ndarray, np.ndarray]:
        sd = walks.draw_step_sd(past, rng, shared=shared)
        steps = sd[..., None, :] * rng.normal(size=(*samples, len(years) - known, areas))
        return walks.extend(past, steps), sd

    total = drawn["maturing"] + drawn["non_maturing"]
    productivity, productivity_sd = walk(np.log(total / drawn["lagged_eggs"]), shared=True)
    logit, maturing_sd = walk(np.log(drawn["maturing"] / drawn["non_maturing"]), shared=False)
    future = future_fish(*stocks.abundance("lagged_eggs", slice(known, None)), tuple(samples), rng)
    eggs = np.concatenate([drawn["lagged_eggs"], future], axis=-2)
    maturing, non_maturing = eggs * np.exp(productivity) * expit([logit, -logit])

    mortality = drawn["mortality"][..., None, None]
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
            "natural_mortality": (by_area, np.repeat(mortality[..., 0], areas, axis=-1)),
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
    parts = [_forecast_stocks(draws, Stocks(arrays, prefix), rng) for prefix in _PREFIXES]
    return xr.concat(parts, "area", join="outer").assign(diverging=draws["diverging"])
