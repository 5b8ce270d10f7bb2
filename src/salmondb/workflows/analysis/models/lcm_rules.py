"""The objectives that a life cycle forecast is tested against, and the rules that decide advice."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, replace

import numpy as np
import polars as pl

from salmondb.model.lcm.advice import ADVICE_YEARS, OLDER_RETURNS
from salmondb.model.risk import Objective
from salmondb.schemas.areas import COMPLEXES, MANAGEMENT_UNITS, NAC_UNITS, STOCK_UNITS, within
from salmondb.schemas.findings import SalmonError
from salmondb.schemas.variables import SEA_AGES
from salmondb.workflows.analysis.question import Question
from salmondb.workflows.analysis.reference import Reference

GREENLAND_RULE, FAROES_RULE = "West Greenland rule", "Faroes rule"
# The same seven areas against conservation limits alone, by the kind of limit.
LIMIT_RULES = {"eggs": "West Greenland egg rule", "sea-age": "West Greenland spawner rule"}
REBUILDING = ("SF", "US")  # their objectives are in returns (Stock Annex 3.4.2)


@dataclass(frozen=True)
class Target:
    """How many eggs or fish an area needs."""

    number: float
    of: str  # a key of `Fishing.spawning`
    share: np.ndarray | float = 1.0  # of those that count, by [draw, year of advice]


@dataclass(frozen=True)
class Level:
    """Objectives that are shown together."""

    name: str
    targets: dict[Objective, Target]
    each: float | None = None  # the chance required of each objective
    together: float | None = None  # and of all at once

    def met(
        self, found: Mapping[str, np.ndarray], areas: Sequence[str]
    ) -> dict[Objective, np.ndarray]:
        """Whether each objective is met, by [draw, year of advice]."""
        return {
            (area, age): found[target.of][..., areas.index(area)] * target.share >= target.number
            for (area, age), target in self.targets.items()
        }


@dataclass(frozen=True)
class Objectives:
    """Reads a question's objectives from the warehouse."""

    question: Question
    reference: Reference
    older_class: str  # what the fit's older North American fish are: `large` or `2SW`
    draws: int

    def levels(self) -> list[Level]:
        """The rules, then the complexes, countries and stock units."""
        ages = ("eggs",) if self.question.limits == "eggs" else SEA_AGES
        countries = Level("country", self._limits(MANAGEMENT_UNITS, ages))
        shown = [Level("complex", self._limits(COMPLEXES, ages)), countries]
        points = self.reference.points.drop_nulls("conservation_limit")
        known = set(points.select("area", "age").rows())
        if all((unit, self._age(unit, age)) in known for unit in STOCK_UNITS for age in ages):
            shown.append(Level("unit", self._limits(STOCK_UNITS, ages)))
        else:
            self.reference.note(
                "Some countries' limits cannot be split, so there is no table by unit."
            )

        rules = [] if self.question.fishery == "faroes" else self._greenland_rules(ages[-1])
        if self.question.fishery != "west-greenland":  # Stock Annex 3.4.3
            complexes = self._limits(("NEC_S", "NEC_N"), ages)
            rules.append(Level(FAROES_RULE, complexes, each=self.question.faroes.probability))
        return [*rules, *shown]

    def _age(self, area: str, age: str) -> str:
        """The age of the limit that the model's fish of this age are set against."""
        two_sw = age == "MSW" and self.older_class == "2SW" and area in within("NAC")
        return "2SW" if two_sw else age

    def _limits(self, areas: Sequence[str], ages: Sequence[str]) -> dict[Objective, Target]:
        counted = {(area, self._age(area, age)): age for area in areas for age in ages}
        limits: dict[Objective, float] = {}
        for age in dict.fromkeys(age for _, age in counted):  # so that an error names every area
            these = [area for area, other in counted if other == age]
            values = self.reference.limits(age, these)
            limits |= {(area, age): value for area, value in zip(these, values, strict=True)}
        return {objective: Target(limits[objective], age) for objective, age in counted.items()}

    def _greenland_rules(self, age: str) -> list[Level]:
        """The annex's rule decides, unless the warehouse lacks what it needs."""
        required, note = self.question.greenland.probability, self.reference.note
        by_limits = Level(
            LIMIT_RULES[self.question.limits], self._limits((*NAC_UNITS, "NEC_S"), [age])
        )
        try:
            rule = Level(GREENLAND_RULE, self._annex_targets(), together=required)
        except SalmonError as error:
            if error.code != "advice-input-missing":
                raise
            note(
                f"This advice follows the {by_limits.name}, which is not the Stock Annex's: it "
                "tests Scotia-Fundy and the USA against their conservation limits, not their "
                f"rebuilding objectives. The annex's rule could not be applied. {error}"
            )
            return [replace(by_limits, together=required)]
        note(
            f"This advice follows the Stock Annex's {GREENLAND_RULE}: the 2SW limits of Labrador, "
            "Newfoundland, Québec and the Gulf, the rebuilding objectives of Scotia-Fundy and the "
            "USA in 2SW returns, and the MSW limit of southern NEAC."
        )
        if age != "eggs":
            return [rule]
        note(f"The {by_limits.name}, which tests those areas' egg limits, is for information.")
        return [rule, by_limits]

    def _annex_targets(self) -> dict[Objective, Target]:
        """The seven objectives of Stock Annex 3.4.2."""
        numbers = self.reference.limits("2SW", NAC_UNITS, "objective")
        (south,) = self.reference.limits("MSW", ["NEC_S"], "objective")
        shares: Sequence[np.ndarray | float] = [1.0] * len(NAC_UNITS)
        if self.older_class == "large":
            shares = self._two_sw_shares()
        targets: dict[Objective, Target] = {
            (unit, "2SW"): Target(number, OLDER_RETURNS if unit in REBUILDING else "MSW", share)
            for unit, number, share in zip(NAC_UNITS, numbers, shares, strict=True)
        }
        return targets | {("NEC_S", "MSW"): Target(south, "MSW")}

    def _two_sw_shares(self) -> list[np.ndarray]:
        """Each unit's 2SW returns per large salmon. Every draw and year takes a recent year's."""
        years, last = self.reference.recent_years, self.reference.last_year
        returns = self.reference.sql(
            "select area, age, year, mean, basis, stale from estimates"
            " where quantity = 'returns' and age in ('2SW', 'large') order by year"
        ).filter(pl.col("area").is_in(NAC_UNITS), pl.col("year").is_in(years))
        if returns.height < 2 * len(NAC_UNITS) * len(years):
            raise SalmonError(
                "The fit counts all large salmon, and the warehouse lacks the 2SW returns of "
                f"{years[0]}-{last} that would give their 2SW share. Reconstruct them (salmondb "
                "reconstruct), or fit 2SW fish (--nac-older 2SW).",
                code="advice-input-missing",
            )
        self.reference.rely_on(returns, "the 2SW share of returns")
        self.reference.note(
            "The fit counts all large salmon in North America. Their 2SW share is drawn from the "
            f"reconstructed returns of {years[0]}-{last}."
        )
        rng = np.random.default_rng([self.question.seed, 1])  # apart from the forecast's stream
        drawn = rng.integers(len(years), size=(self.draws, ADVICE_YEARS))
        shares = []
        for unit in NAC_UNITS:
            two_sw, large = (
                returns.filter(area=unit, age=age)["mean"].to_numpy() for age in ("2SW", "large")
            )
            shares.append(np.divide(two_sw, large, np.zeros(len(years)), where=large > 0)[drawn])
        return shares
