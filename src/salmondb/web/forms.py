"""Types of parameter that several routes share."""

from typing import Annotated, Any, TypeVar

from fastapi import Query
from pydantic import BeforeValidator, Field

from salmondb.schemas.findings import UsageError
from salmondb.schemas.variables import EARLIEST_YEAR, LATEST_YEAR


def _blank_as_none(value: Any) -> Any:
    """A form sends an empty box as empty text."""
    return None if value == "" else value


T = TypeVar("T")
OrBlank = Annotated[T | None, BeforeValidator(_blank_as_none)]
Year = OrBlank[Annotated[int, Field(ge=EARLIEST_YEAR, le=LATEST_YEAR)]]
Several = Annotated[list[str] | None, Query()]


def span(first: int | None, last: int | None) -> tuple[int, int] | None:
    if first and last and EARLIEST_YEAR <= first <= last <= LATEST_YEAR:
        return first, last
    if first or last:
        raise UsageError("Give both the first and the last year, in that order, or neither.")
    return None
