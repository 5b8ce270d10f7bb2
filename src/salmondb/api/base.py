"""What the methods of `Warehouse` share: the types of their arguments, and checks of those."""

import os
from collections.abc import Callable
from pathlib import Path
from typing import Protocol

from salmondb.schemas.areas import area_code, within
from salmondb.schemas.findings import UsageError
from salmondb.schemas.variables import EARLIEST_YEAR, LATEST_YEAR

PathLike = str | os.PathLike[str]
Progress = Callable[[str], None]


class HasPath(Protocol):
    """All that a method needs of its `Warehouse`."""

    path: Path


def optional_area(area: str | None) -> str | None:
    return area_code(area) if area else None


def areas_within(area: str | None) -> list[str] | None:
    return list(within(area_code(area))) if area else None


def labels_of(
    area: str | None, age: str | None, year: int | None, bound: str | None, category: str | None
) -> dict[str, str | int | None]:
    """The labels that pick out values, by name."""
    code = optional_area(area)
    return {"area": code, "age": age, "year": year, "bound": bound, "category": category}


def require_year(year: int) -> None:
    if not EARLIEST_YEAR <= year <= LATEST_YEAR:
        raise UsageError(f"{year} is not a year from {EARLIEST_YEAR} to {LATEST_YEAR}.")
