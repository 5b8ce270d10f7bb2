"""Which natural mortality applies to a continent in a year."""

from collections.abc import Callable
from typing import NamedTuple

from salmondb.schemas.keys import Key
from salmondb.schemas.variables import (
    DEFAULT_MORTALITY,
    EARLIEST_YEAR,
    MORTALITY_AREAS,
    MORTALITY_SDS_PER_UNCERTAINTY,
)

Lookup = Callable[[Key], float | None]  # the value stored under exactly this key, if any


class Mortality(NamedTuple):
    """Monthly natural mortality M after the first sea winter."""

    mean: float
    uncertainty: float  # half-width of its range

    @property
    def sd(self) -> float:
        return self.uncertainty / MORTALITY_SDS_PER_UNCERTAINTY


DEFAULT = Mortality(*DEFAULT_MORTALITY.values())


def mortality_in(lookup: Lookup, continent: str, year: int) -> Mortality:
    """M for the fish of one PFA year. Its range never reaches below zero."""
    mean = _value(lookup, "natural_mortality", continent, year)
    uncertainty = _value(lookup, "natural_mortality_uncertainty", continent, year)
    return Mortality(mean, min(uncertainty, mean))


def _value(lookup: Lookup, variable: str, continent: str, year: int) -> float:
    """The year's own value or the one for all years, else the latest earlier one."""
    areas = MORTALITY_AREAS[continent]
    choices = [(area, when) for area in areas for when in (year, None)]
    choices += [(area, when) for when in range(year - 1, EARLIEST_YEAR - 1, -1) for area in areas]
    for area, when in choices:
        value = lookup(Key(variable, area, year=when))
        if value is not None:
            return value
    return DEFAULT_MORTALITY[variable]
