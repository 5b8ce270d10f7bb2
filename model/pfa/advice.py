"""The risks of catch options, from forecasts of PFA (Stock Annex 3.4.2 and 3.4.3).

Forecasts are by (draw, year, area). Every option is tried on the same draws.
"""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np
import polars as pl

from salmondb.model.biology import NATURAL_MORTALITY
from salmondb.model.catch_options import FaroesFish, GreenlandSamples
from salmondb.model.pfa import coastward_survival
from salmondb.model.risk import Objective, risk_rows


@dataclass(frozen=True)
class Stocks:
    """One age of several areas: its forecast, what each area needs, and its share of a catch."""

    areas: Sequence[str]
    pfa: np.ndarray
    needed: np.ndarray
    origin_share: np.ndarray | float = 1.0


def _raised(fish: np.ndarray | float, months: float) -> np.ndarray:
    """The fish on 1 January that a catch stands for."""
    return fish * np.exp(NATURAL_MORTALITY * months)


def west_greenland(
    nac: Stocks,
    south: Stocks,
    years: Sequence[int],
    samples: GreenlandSamples,
    *,
    options: Sequence[float],
    share: float,
    probability: float,
    months_to_greenland: float,
    rng: np.random.Generator,
) -> pl.DataFrame:
    """`nac` has PFA on 1 August and the 2SW returns needed. `south` has non-maturing PFA on
    1 January and the spawner escapement reserve. The whole harvest is an option / `share`."""
    shape = nac.pfa.shape[:2]
    fish = samples.fish_per_tonne(shape, rng)
    survival = coastward_survival(shape, rng)[..., None]
    nac_rate = (fish["NAC"] / nac.pfa.sum(axis=-1))[..., None]
    south_rate = (
        _raised(fish["NEC"][..., None] * south.origin_share, months_to_greenland) / south.pfa
    )
    tables = []
    for tonnes in options:
        met: dict[Objective, np.ndarray] = {}
        rates: dict[Objective, np.ndarray] = {}
        for stocks, age, rate, survives in (
            (nac, "2SW", np.broadcast_to(nac_rate, nac.pfa.shape), survival),
            (south, "MSW", south_rate, 1.0),
        ):
            left = stocks.pfa * (1 - tonnes * rate / share).clip(0) * survives
            for index, area in enumerate(stocks.areas):
                met[area, age] = left[..., index] >= stocks.needed[index]
                rates[area, age] = (tonnes * rate[..., index]).clip(max=1)
        tables.append(
            risk_rows(
                met,
                years,
                level="unit",
                greenland_t=tonnes,
                together=probability,
                exploitation=rates,
            )
        )
    return pl.concat(tables)


def faroes(
    maturing: Stocks,
    non_maturing: Stocks,
    seasons: Sequence[int],
    fish: FaroesFish,
    *,
    options: Sequence[float],
    share: float,
    probability: float | None,
    months_to_faroes: tuple[float, float],
    level: str,
) -> pl.DataFrame:
    """A season goes by the year in which it ends. It takes that year's maturing PFA, and the
    non-maturing PFA of the year before. The same option is taken in every season, and nothing
    in the season before the first."""
    as_1sw, as_msw = months_to_faroes
    fished_before = np.arange(len(seasons)) > 0
    older = _raised(fish.msw, as_msw) + _raised(fish.non_maturing, as_1sw) * fished_before
    per_tonne = {
        "1SW": (maturing, _raised(fish.maturing, as_1sw) * maturing.origin_share),
        "MSW": (non_maturing, older[:, None] * non_maturing.origin_share),
    }
    tables = []
    for tonnes in options:
        met: dict[Objective, np.ndarray] = {}
        rates: dict[Objective, np.ndarray] = {}
        for index, area in enumerate(maturing.areas):
            for age, (stocks, caught) in per_tonne.items():
                pfa, catch = stocks.pfa[..., index], tonnes * caught[..., index]
                met[area, age] = pfa - catch / share >= stocks.needed[index]
                rates[area, age] = (catch / pfa).clip(max=1)
        tables.append(
            risk_rows(
                met, seasons, level=level, faroes_t=tonnes, each=probability, exploitation=rates
            )
        )
    return pl.concat(tables)
