"""What the catalogue allows, as the lists and ranges that the schema and the suite both use."""

from collections import defaultdict
from typing import NamedTuple

from salmondb.schemas.catalogue import Catalogue
from salmondb.schemas.checks.rule import SLACK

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


def ranges(catalogue: Catalogue) -> dict[Range, list[str]]:
    """Each range, with the variables that have it."""
    variables = defaultdict(list)
    for variable in catalogue.variables.values():
        limits = Range(variable.minimum, variable.maximum, excludes_minimum=False)
        if variable.positive and (variable.minimum or 0) <= 0:
            limits = Range(0, variable.maximum, excludes_minimum=True)
        if limits.minimum is not None or limits.maximum is not None:
            variables[limits].append(variable.name)
    return variables


def codes(catalogue: Catalogue, part: str) -> list[str]:
    """Every area, age or bound that some variable takes."""
    lists = (getattr(variable, LABELS[part]) for variable in catalogue.variables.values())
    return sorted({code for labels in lists for code in labels if code is not None})


def pairs(catalogue: Catalogue, part: str) -> list[str]:
    """Each variable with each code that it takes: "returns: 2SW", or "returns" for no code."""
    return [
        variable.name if code is None else f"{variable.name}{SEPARATOR}{code}"
        for variable in catalogue.variables.values()
        for code in getattr(variable, LABELS[part]) or ()
    ]


def with_code_list(catalogue: Catalogue, part: str) -> list[str]:
    """The variables that limit this part of the key. An indicator takes any category."""
    return [v.name for v in catalogue.variables.values() if getattr(v, LABELS[part]) is not None]


def with_time(catalogue: Catalogue, time: str) -> list[str]:
    return [variable.name for variable in catalogue.variables.values() if variable.time == time]
