"""What managers ask: the fishery, its catch options, the shares and the risk that they accept."""

import math
from collections.abc import Sequence
from dataclasses import dataclass

from salmondb.schemas.findings import UsageError

FISHERIES = ("west-greenland", "faroes", "both")
HOMEWATER = ("sharing", "mean")
LIMITS = ("eggs", "sea-age")


@dataclass(frozen=True)
class Plan:
    """One fishery's catch options in tonnes, its share of the harvest, and the rule's level."""

    options: tuple[float, ...]
    share: float
    probability: float

    def __post_init__(self) -> None:
        if not self.options or not all(0 <= tonnes < math.inf for tonnes in self.options):
            raise UsageError("Catch options are tonnes, zero or more, such as 0,50,100.")
        for name, value in (("share", self.share), ("risk level", self.probability)):
            if not 0 < value <= 1:
                raise UsageError(f"A {name} is a proportion above 0 and at most 1, not {value:g}.")


GREENLAND = Plan(tuple(range(0, 101, 10)), share=0.4, probability=0.75)  # Stock Annex 3.4.2
FAROES = Plan(tuple(range(0, 201, 20)), share=0.084, probability=0.95)  # Stock Annex 3.4.3


def one_of(what: str, value: str, choices: Sequence[str]) -> None:
    if value not in choices:
        raise UsageError(f"There is no {what} '{value}'. Choose from {', '.join(choices)}.")


@dataclass(frozen=True)
class Question:
    """The fishery that is not asked about has the one option of no catch."""

    fishery: str
    greenland: Plan
    faroes: Plan
    homewater: str = "sharing"
    limits: str = "eggs"
    seed: int = 1

    def __post_init__(self) -> None:
        one_of("fishery", self.fishery, FISHERIES)
        one_of("rule for homewater catches", self.homewater, HOMEWATER)
        one_of("kind of limit", self.limits, LIMITS)
        if self.seed < 0:
            raise UsageError("--seed must be at least 0.")
