"""One year of the life cycle, forwards. Simulations, forecasts and catch options all use it.

Arrays have draws first and stock units last, with sea age or smolt age between where there is one.
"""

from collections.abc import Callable, Mapping
from dataclasses import dataclass
from typing import Self

import numpy as np

from salmondb.model.lcm.structure import (
    MATURING,
    NON_MATURING,
    OLDER,
    Fishery,
    Floats,
    Inputs,
    Route,
    log_sd,
)

# What a sea fishery, or one of the HOMEWATER catches, tries to take from the fish that it meets.
Harvest = Callable[[Fishery | str, Floats], Floats]


@dataclass(frozen=True)
class Stock:
    """The fish alive on 1 January."""

    smolts: Floats  # that left the rivers last year, that will leave this year, and so on
    older: Floats  # last year's non-maturing fish, after Greenland
    waiting: Floats | None  # in the rivers, to spawn this year; unknown before the first year


@dataclass(frozen=True)
class Biology:
    """One year's inputs, or the mean of several."""

    delayed: Floats
    river_survival: Floats
    stocked: Floats
    eggs_per_spawner: Floats
    egg_survival: Floats
    smolt_age_weights: Floats

    @classmethod
    def of(cls, inputs: Inputs, years: slice) -> Self:
        yearly = (
            inputs["theta{}_delSp"],
            inputs["theta{}_surv"],
            inputs.stocked(),
            inputs.eggs_per_spawner(),
            inputs["E_theta1"],
            inputs.smolt_age_weights()[:, inputs.startup_years :],
        )
        return cls(*(array[..., years, :].mean(axis=-2) for array in yearly))


@dataclass(frozen=True)
class Chance:
    """What varies at random in one year."""

    survival: Floats  # of last year's smolts
    maturing: Floats
    smolts_per_egg: Floats  # by smolt age


def step(
    inputs: Inputs, stock: Stock, biology: Biology, chance: Chance, harvest: Harvest
) -> tuple[Stock, dict[str, Floats]]:
    """The stock a year later, and what happened in the year."""
    year: dict[str, Floats] = {}

    def take(catch: str, fish: Floats) -> Floats:
        year[catch] = np.minimum(harvest(catch, fish), fish)
        return fish - year[catch]

    year["smolts"] = stock.smolts[:, 0]  # last year's
    year["pfa"] = year["smolts"] * chance.survival
    year["maturing"] = year["pfa"] * chance.maturing
    grilse = travel(inputs, MATURING, year["maturing"], harvest, year)
    older = travel(inputs, NON_MATURING, year["pfa"] - year["maturing"], harvest, year)
    year["returns"] = np.stack([grilse, travel(inputs, OLDER, stock.older, harvest, year)], axis=1)

    escaped = take("extra_catch", take("homewater_catch", year["returns"]))
    waiting = biology.delayed * escaped
    waited = take("delayed_catch", waiting if stock.waiting is None else stock.waiting)
    year["spawners"] = biology.river_survival * (escaped - waiting + waited) + biology.stocked
    year["eggs"] = (year["spawners"] * biology.eggs_per_spawner).sum(axis=1)
    cohort = year["eggs"][:, None] * chance.smolts_per_egg
    return Stock(add_cohort(stock.smolts, cohort), older, waiting), year


def travel(
    inputs: Inputs, route: Route, fish: Floats, harvest: Harvest, catches: dict[str, Floats]
) -> Floats:
    """The fish left at the end of a route. Each fishery's catch is added to `catches`."""
    fish = fish.copy()
    for event in route:
        if isinstance(event, str):
            fish *= inputs.survival(event)
        else:
            present = fish[:, inputs.reach(event)]
            catches[event.stem] = np.minimum(harvest(event, present), present)
            present -= catches[event.stem]
    return fish


def add_cohort(smolts: Floats, cohort: Floats) -> Floats:
    """Move the smolts on a year, and add this year's cohort: age k leaves in k + 1 years."""
    smolts = np.concatenate([smolts[:, 1:], np.zeros_like(smolts[:, :1])], axis=1)
    smolts[:, 2:] += cohort
    return smolts


def smolts_from(cohorts: Floats) -> Floats:
    """The `Stock.smolts` left by cohorts [draw, smolt age, spawning year, unit], oldest first."""
    draws, ages, years, units = cohorts.shape
    smolts = np.zeros((draws, ages + 2, units))
    for year in range(years):
        smolts = add_cohort(smolts, cohorts[:, :, year])
    return smolts


def lognormal_noise(rng: np.random.Generator, cv: Floats, shape: tuple[int, ...]) -> Floats:
    """Noise with a mean of one."""
    sd = log_sd(cv)
    return np.exp(sd * rng.standard_normal(shape) - sd**2 / 2)


def draw_smolts_per_egg(
    rng: np.random.Generator, inputs: Inputs, biology: Biology, draws: int
) -> Floats:
    weights = biology.smolt_age_weights
    gamma = rng.gamma(weights, size=(draws, *weights.shape))
    noise = lognormal_noise(rng, inputs["CV_theta1"], (draws, 1, len(inputs.units)))
    return biology.egg_survival * noise * gamma / gamma.sum(axis=1, keepdims=True)


def fixed_catches(catches: Mapping[Fishery | str, Floats]) -> Harvest:
    """Take these numbers of fish and no others. A fishery without origins takes pro rata."""

    def harvest(catch: Fishery | str, fish: Floats) -> Floats:
        wanted = catches.get(catch, np.zeros(()))
        if isinstance(catch, Fishery) and not catch.has_origins:
            return wanted * fish / np.maximum(fish.sum(axis=1, keepdims=True), 1e-300)
        return wanted

    return harvest
