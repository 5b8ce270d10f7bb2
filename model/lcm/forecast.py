"""The years after the data: each posterior draw goes on through the same dynamics.

Draws are named as in `density.py`. Their first axis runs over all chains and draws.
"""

from collections.abc import Iterable, Iterator, Mapping
from dataclasses import dataclass
from typing import Self

import numpy as np
from scipy.special import expit
from scipy.stats import wishart

from salmondb.model.lcm import dynamics
from salmondb.model.lcm.dynamics import Biology, Chance, Harvest, Stock
from salmondb.model.lcm.structure import (
    FAROES,
    FISHERIES,
    GREENLAND,
    HOMEWATER,
    NON_MATURING,
    UNSEEN_COHORTS,
    Fishery,
    Floats,
    Inputs,
)

YEARS_AHEAD = 5
RECENT = slice(-5, None)  # the forecast keeps these years' mean biology, origins and catches


def draw_covariance(walk: Floats, omega: Floats, rng: np.random.Generator) -> Floats:
    """The covariance of the steps of `walk` [draw, year, unit], from its conjugate posterior."""
    steps = np.diff(walk, axis=1)
    draws, count, units = steps.shape
    root = np.linalg.cholesky(omega + steps.mT @ steps)
    standard = wishart.rvs(units + count, np.eye(units), size=draws, random_state=rng)
    return root @ np.linalg.solve(standard, root.mT)


def extend(last: Floats, covariance: Floats, rng: np.random.Generator) -> Floats:
    """The proportions that follow from a walk's last logits, by [draw, year, unit]."""
    normal = rng.standard_normal((len(last), YEARS_AHEAD, last.shape[1]))
    return expit(last[:, None] + (normal @ np.linalg.cholesky(covariance).mT).cumsum(axis=1))


def closing_stock(inputs: Inputs, draws: Mapping[str, Floats], rng: np.random.Generator) -> Stock:
    """The fish alive on 1 January after the last year of data."""
    count, cohorts = len(draws["pfa"]), [draws["last_cohorts"]]
    eggs = (draws["spawners"] * inputs.eggs_per_spawner()).sum(axis=1)
    for year in range(-UNSEEN_COHORTS, 0):
        biology = Biology.of(inputs, slice(year, year + 1 or None))
        per_egg = dynamics.draw_smolts_per_egg(rng, inputs, biology, count)
        cohorts.append((eggs[:, None, year] * per_egg)[:, :, None])

    catches: dict[Fishery | str, Floats] = {}
    for fishery in NON_MATURING:
        if isinstance(fishery, Fishery):
            mu, sd = inputs.observed(fishery.stem)
            total = rng.lognormal(mu[-1], sd[-1], (count, 1)) * inputs.is_open(fishery.stem)[-1]
            catches[fishery] = total * inputs.origins(fishery)[-1] if fishery.has_origins else total
    non_maturing = draws["pfa"][:, -1] * expit(-draws["logit_maturing"][:, -1])
    older = dynamics.travel(inputs, NON_MATURING, non_maturing, dynamics.fixed_catches(catches), {})
    smolts = dynamics.smolts_from(np.concatenate(cohorts, axis=2))
    return Stock(smolts, older, draws["last_waiting"])


def recent_catches(inputs: Inputs) -> dict[Fishery | str, Floats]:
    """The recent mean of every catch but those at West Greenland and the Faroes."""

    def mean(stem: str) -> Floats:
        mu, sd = inputs.observed(stem)
        return np.exp(mu + sd**2 / 2) * inputs.is_open(stem)

    catches: dict[Fishery | str, Floats] = {
        catch: (mean(stem) * inputs.fished(catch))[:, RECENT].mean(axis=1)
        for catch, stem in HOMEWATER.items()
    }
    coastal = (fishery for fishery in FISHERIES if fishery not in (GREENLAND, *FAROES))
    return catches | {fishery: mean(fishery.stem)[RECENT].mean() for fishery in coastal}


@dataclass(frozen=True)
class Outlook:
    """The years ahead, apart from catches. Every catch option meets the same random events."""

    inputs: Inputs
    stock: Stock
    biology: Biology
    chances: list[Chance]

    @classmethod
    def draw(
        cls,
        inputs: Inputs,
        stock: Stock,
        survival: Floats,
        maturing: Floats,
        rng: np.random.Generator,
    ) -> Self:
        """Add freshwater noise to the walks' forecasts, which are by [draw, PFA year, unit]."""
        biology, (draws, years, _) = Biology.of(inputs, RECENT), survival.shape
        chances = [
            Chance(
                survival[:, year],
                maturing[:, year],
                dynamics.draw_smolts_per_egg(rng, inputs, biology, draws),
            )
            for year in range(years)
        ]
        return cls(inputs, stock, biology, chances)

    def years(self, harvests: Iterable[Harvest]) -> Iterator[dict[str, Floats]]:
        """What happens in each year that has a harvest."""
        stock = self.stock
        for chance, harvest in zip(self.chances, harvests, strict=False):
            stock, year = dynamics.step(self.inputs, stock, self.biology, chance, harvest)
            yield year
