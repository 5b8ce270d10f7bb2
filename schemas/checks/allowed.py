"""What the catalogue allows, as the lists and ranges that the schema and the suite both use."""

from collections import defaultdict
from collections.abc import Collection
from typing import NamedTuple

from salmondb.schemas.checks.rule import SLACK
from salmondb.schemas.variables import Variable

Variables = Collection[Variable]

# Each part of a key that holds a code, and the field of `Variable` that lists its codes.
LABELS = {"area": "areas", "age": "ages", "bound": "bounds", "category": "categories"}
SEPARATOR = ": "


class Range(NamedTuple):
    minimum: float | None
    maximum: float | None
    excludes_minimum: bool

    @property
    def upper_limit(self) -> float | None:
        """The maximum, plus what converting a unit may have added to a value."""
        return None if self.maximum is None else self.maximum + SLACK

    def __str__(self) -> str:
        limits = []
        if self.minimum is not None:
            limits.append(f"{'above' if self.excludes_minimum else 'at least'} {self.minimum:.10g}")
        if self.maximum is not None:
            limits.append(f"at most {self.maximum:.10g}")
        return " and ".join(limits)


def ranges(variables: Variables) -> dict[Range, list[str]]:
    """Each range, with the variables that have it."""
    names = defaultdict(list)
    for variable in variables:
        limits = Range(variable.minimum, variable.maximum, excludes_minimum=False)
        if variable.positive and (variable.minimum or 0) <= 0:
            limits = Range(0, variable.maximum, excludes_minimum=True)
        if limits.minimum is not None or limits.maximum is not None:
            names[limits].append(variable.name)
    return names


def codes(variables: Variables, part: str) -> list[str]:
    """Every area, age or bound that some variable takes."""
    lists = (getattr(variable, LABELS[part]) for variable in variables)
    return sorted({code for labels in lists for code in labels if code is not None})


def pairs(variables: Variables, part: str) -> list[str]:
    """Each variable with each code that it takes: "returns: 2SW", or "returns" for no code."""
    return [
        variable.name if code is None else f"{variable.name}{SEPARATOR}{code}"
        for variable in variables
        for code in getattr(variable, LABELS[part]) or ()
    ]


def with_code_list(variables: Variables, part: str) -> list[str]:
    """The variables that limit this part of the key. An indicator takes any category."""
    return [v.name for v in variables if getattr(v, LABELS[part]) is not None]


def with_time(variables: Variables, time: str) -> list[str]:
    return [variable.name for variable in variables if variable.time == time]
