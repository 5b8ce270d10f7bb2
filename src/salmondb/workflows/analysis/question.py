"""What managers ask: the fishery, its catch options, the shares and the risk that they accept."""

import math
from collections.abc import Sequence
from dataclasses import dataclass, replace
from typing import Any

from salmondb.defaults import SEED
from salmondb.model.risk import CATCHES, TONNES
from salmondb.schemas.findings import UsageError

FISHERIES = ("west-greenland", "faroes", "both", "north-america")
PLACES = {
    "greenland_t": "West Greenland",
    "faroes_t": "the Faroes",
    "north_america_fish": "North America",
}
UNITS = {"greenland_t": "t", "faroes_t": "t", "north_america_fish": "fish"}
HOMEWATER = ("sharing", "mean")
LIMITS = ("eggs", "sea-age")


@dataclass(frozen=True)
class Plan:
    """One fishery's catch options, its share of the harvest, and the chance required."""

    options: tuple[float, ...]
    share: float
    probability: float

    def __post_init__(self) -> None:
        if not self.options or not all(0 <= catch < math.inf for catch in self.options):
            raise UsageError(
                "Catches are tonnes (in North America, fish), zero or more, such as 0,50,100."
            )
        for name, value in (("share", self.share), ("risk level", self.probability)):
            if not 0 < value <= 1:
                raise UsageError(f"A {name} is a proportion above 0 and at most 1, not {value:g}.")
        object.__setattr__(self, "options", tuple(sorted(set(map(float, self.options)))))

    def overridden(
        self, options: Sequence[float] | None, share: float | None, probability: float | None
    ) -> "Plan":
        given: dict[str, Any] = {"options": options, "share": share, "probability": probability}
        if options is not None:
            given["options"] = tuple(options)
        return replace(self, **{name: value for name, value in given.items() if value is not None})


GREENLAND = Plan(tuple(range(0, 101, 10)), share=0.4, probability=0.75)  # Stock Annex 3.4.2
FAROES = Plan(tuple(range(0, 201, 20)), share=0.084, probability=0.95)  # Stock Annex 3.4.3
# The annex asks the same chance of North America's own fisheries as of West Greenland's.
NORTH_AMERICA = Plan(tuple(range(0, 10_001, 1000)), share=1, probability=GREENLAND.probability)


def period(year: int, fishery: str) -> str:
    """A year, or at the Faroes the season that ends in it, such as 2015/16."""
    return f"{year - 1}/{year % 100:02}" if fishery == "faroes" else str(year)


def columns_of(fishery: str) -> list[str]:
    """The columns of a table of catch options that hold this fishery's catches."""
    return [CATCHES[fishery]] if fishery in CATCHES else list(TONNES.values())


def at_place(column: str) -> str:
    """Where a column's fishery is, such as "at the Faroes"."""
    return f"{'at' if column in TONNES.values() else 'in'} {PLACES[column]}"


def one_of(what: str, value: str, choices: Sequence[str]) -> None:
    if value not in choices:
        raise UsageError(f"There is no {what} '{value}'. Choose from {', '.join(choices)}.")


@dataclass(frozen=True)
class Question:
    """A fishery that is not asked about has one option, which by default is no catch."""

    fishery: str
    greenland: Plan
    faroes: Plan
    homewater: str = HOMEWATER[0]
    limits: str = LIMITS[0]
    seed: int = SEED
    north_america: Plan = NORTH_AMERICA

    def __post_init__(self) -> None:
        one_of("fishery", self.fishery, FISHERIES)
        one_of("rule for homewater catches", self.homewater, HOMEWATER)
        one_of("kind of limit", self.limits, LIMITS)
        if self.seed < 0:
            raise UsageError("The seed must be at least 0 (--seed).")


def ask(
    fishery: str,
    *,
    options: Sequence[float] | None = None,
    share: float | None = None,
    risk_level: float | None = None,
    faroes_options: Sequence[float] | None = None,
    faroes_share: float | None = None,
    faroes_risk_level: float | None = None,
    greenland_catch: float | None = None,
    homewater: str | None = None,
    limits: str | None = None,
    seed: int = SEED,
) -> Question:
    """The question to answer. A choice that is not given takes the Stock Annex's value.

    The first three choices are the named fishery's, or West Greenland's when both are asked about.
    """
    one_of("fishery", fishery, FISHERIES)
    first, second = (options, share, risk_level), (faroes_options, faroes_share, faroes_risk_level)
    if fishery != "both" and any(choice is not None for choice in second):
        raise UsageError(
            "Separate choices for the Faroes go with advice on both fisheries. For one fishery, "
            "give the plain choices (--options, --share, --risk-level)."
        )
    if fishery != "north-america" and greenland_catch is not None:
        raise UsageError(
            "A fixed catch at West Greenland goes with advice on North America. Leave it out "
            "(--greenland-catch)."
        )
    closed = ((0,), None, None)
    greenland, faroes, north_america = {
        "west-greenland": (first, closed, closed),
        "faroes": (closed, first, closed),
        "both": (first, second, closed),
        "north-america": (((greenland_catch or 0,), None, None), closed, first),
    }[fishery]
    return Question(
        fishery,
        GREENLAND.overridden(*greenland),
        FAROES.overridden(*faroes),
        HOMEWATER[0] if homewater is None else homewater,
        LIMITS[0] if limits is None else limits,
        seed,
        NORTH_AMERICA.overridden(*north_america),
    )
