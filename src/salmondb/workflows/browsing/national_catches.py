"""The national catches in tonnes that a fill is scaled by, typed in by the steward."""

from collections.abc import Mapping

import polars as pl

from salmondb.etl.files.sources import FileInMemory
from salmondb.schemas.areas import country_of
from salmondb.schemas.text import csv_bytes
from salmondb.workflows.browsing.views import View

_VARIABLE = "national_catch_t"
_EARLIER_YEARS = 10  # that a fill uses, counted back from the last year that was reported


def stored(view: View, area: str, year: int) -> dict[int, float | None]:
    """For each year that a fill is likely to need, the stored catch of the area's country."""
    country = country_of(area)
    rows = view.observations.filter(variable=_VARIABLE, area=country)
    known = dict(rows.select("year", "value").iter_rows())
    reported = view.coverage.filter(
        pl.col("area").map_elements(country_of, pl.String) == country,
        pl.col("status").is_in(["reported", "corrected"]),
        pl.col("year") < year,
    )
    last = min(reported.group_by("area").agg(pl.max("year"))["year"], default=year - 1)
    return {when: known.get(when) for when in range(last + 1 - _EARLIER_YEARS, year + 1)}


def as_file(area: str, typed: Mapping[int, str]) -> FileInMemory:
    country = country_of(area)
    rows = [(_VARIABLE, country, year, text) for year, text in typed.items() if text.strip()]
    table = csv_bytes(("variable", "area", "year", "value"), rows)
    return FileInMemory(f"{country}-national-catch.csv", table)
