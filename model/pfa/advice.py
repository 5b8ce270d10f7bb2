"""The risks of catch options, from forecasts of PFA (Stock Annex 3.4.2 and 3.4.3).

Forecasts are by (draw, year, area). Every option is tried on the same draws.
"""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np
import polars as pl

from salmondb.model.biology import JANUARY_TO_AUGUST, MONTHS_TO_COAST, MONTHS_TO_RIVER
from salmondb.model.catch_options import FaroesFish, GreenlandSamples, Values
from salmondb.model.pfa import coastward_survival
from salmondb.model.risk import Objective, risk_rows
from salmondb.schemas.mortality import Mortality

Outcomes = dict[Objective, np.ndarray]  # by (draw, year)


@dataclass(frozen=True)
class Stocks:
    """One age of several areas: its forecast, what each area needs, and its share of a catch."""

    areas: Sequence[str]
    age: str
    fish: np.ndarray
    needed: np.ndarray
    mortality: Mortality
    origin_share: Values = 1.0

    def raised(self, catch: Values, months: float) -> np.ndarray:
        """The fish that a catch stands for, so many months earlier."""
        return catch * np.exp(self.mortality.mean * months)

    def by_objective(self, values: np.ndarray) -> Outcomes:
        return {(area, self.age): values[..., index] for index, area in enumerate(self.areas)}

    def met(self, left: np.ndarray) -> Outcomes:
        return self.by_objective(left >= self.needed)

    def rates(self, catch: np.ndarray) -> Outcomes:
        """The share of the fish that a catch takes."""
        most = np.maximum(self.fish, catch)
        return self.by_objective(np.divide(catch, most, out=np.zeros_like(most), where=most > 0))


def pro_rata(fish: np.ndarray) -> np.ndarray:
    """Each area's share of a catch that takes them all at the same rate."""
    return fish / fish.sum(axis=-1, keepdims=True)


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
    shape = nac.fish.shape[:2]
    fish = samples.fish_per_tonne(shape, rng)
    survival = coastward_survival(nac.mortality, shape, rng)[..., None]
    american = fish["NAC"][..., None] * pro_rata(nac.fish)
    european = south.raised(fish["NEC"][..., None] * south.origin_share, months_to_greenland)
    return pl.concat(
        risk_rows(
            nac.met((nac.fish - tonnes * american / share).clip(0) * survival)
            | south.met((south.fish - tonnes * european / share).clip(0)),
            years,
            level="unit",
            greenland_t=tonnes,
            together=probability,
            exploitation=nac.rates(tonnes * american) | south.rates(tonnes * european),
        )
        for tonnes in options
    )


def _cohort_catch(stocks: Stocks, fish: FaroesFish, months: tuple[float, float]) -> np.ndarray:
    """A tonne's non-maturing fish by (draw, season, area), raised by `months` as 1SW and as MSW.

    A cohort is fished as 1SW in the season before, except before the first season.
    """
    earlier = np.zeros(stocks.fish.shape[:2])
    earlier[:, 1:] = np.broadcast_to(fish.non_maturing, earlier.shape)[:, :-1]
    caught = stocks.raised(earlier, months[0]) + stocks.raised(fish.msw, months[1])
    return caught[..., None] * stocks.origin_share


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
    non-maturing PFA of the year before. The same option is taken in every season. `fish` is
    European, by (draw, season)."""
    young = maturing.raised(fish.maturing, months_to_faroes[0])[..., None] * maturing.origin_share
    old = _cohort_catch(non_maturing, fish, months_to_faroes)
    order = [(area, stocks.age) for area in maturing.areas for stocks in (maturing, non_maturing)]
    tables = []
    for tonnes in options:
        met = maturing.met(maturing.fish - tonnes * young / share)
        met |= non_maturing.met(non_maturing.fish - tonnes * old / share)
        tables.append(
            risk_rows(
                {objective: met[objective] for objective in order},
                seasons,
                level=level,
                faroes_t=tonnes,
                each=probability,
                exploitation=maturing.rates(tonnes * young) | non_maturing.rates(tonnes * old),
            )
        )
    return pl.concat(tables)


def north_america_at_faroes(
    returns: Stocks,
    seasons: Sequence[int],
    fish: FaroesFish,
    *,
    options: Sequence[float],
    months_to_faroes: tuple[float, float],
) -> pl.DataFrame:
    """The 2SW returns in the year in which each season ends, less the North American `fish`.

    The Faroes' share is one of a European harvest, so this catch is not raised by it.
    """
    home = JANUARY_TO_AUGUST + MONTHS_TO_COAST + MONTHS_TO_RIVER
    lost = _cohort_catch(returns, fish, (months_to_faroes[0] - home, months_to_faroes[1] - home))
    return pl.concat(
        risk_rows(
            returns.met(returns.fish - tonnes * lost),
            seasons,
            level="North American region",
            faroes_t=tonnes,
            exploitation=returns.rates(tonnes * lost),
        )
        for tonnes in options
    )


def north_america(
    returns: Stocks,
    years: Sequence[int],
    *,
    options: Sequence[float],
    share: float,
    probability: float,
    greenland_t: float,
) -> pl.DataFrame:
    """Options are 2SW fish caught on the coast (Chaput & Prévost 2023, "Forecasts and catch
    option scenarios"). `returns` are those that `greenland_t` leaves, without a coastal catch."""
    lost = returns.raised(returns.origin_share, -MONTHS_TO_RIVER)
    return pl.concat(
        risk_rows(
            returns.met((returns.fish - caught * lost / share).clip(0)),
            years,
            level="unit",
            greenland_t=greenland_t,
            north_america_fish=caught,
            together=probability,
            exploitation=returns.rates(caught * lost),
        )
        for caught in options
    )
