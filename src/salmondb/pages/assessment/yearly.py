"""Tables with a row for each year, which the summary and the regions' workbooks share."""

from collections.abc import Sequence
from dataclasses import dataclass
from statistics import fmean

import polars as pl

from salmondb.pages.assessment.workbook import (
    FISH,
    MARKS,
    WHOLE,
    Cell,
    Heading,
    Number,
    Sheet,
    marked,
)
from salmondb.workflows.assessment.stocks import Stocks

INTERVAL = {"q05": "5%", "median": "Median", "q95": "95%"}
_RECENT_YEARS = 10


@dataclass(frozen=True)
class Yearly:
    """One column: a statistic of an estimate, year by year."""

    heading: Heading
    rows: pl.DataFrame
    statistic: str = "median"
    format: str = FISH


def with_interval(title: str, rows: pl.DataFrame, *, bold: bool = False) -> list[Yearly]:
    return [
        Yearly(Heading(text, title, bold and statistic == "median"), rows, statistic)
        for statistic, text in INTERVAL.items()
    ]


def source_of(stocks: Stocks) -> str:
    run = stocks.run
    draws = f"; run reconstruction of {run['draws']:,} draws, seed {run['seed']}" if run else ""
    return f"Source: salmondb, {stocks.label}{draws}."


def yearly_sheet(
    name: str, caption: str, columns: Sequence[Yearly], *notes: str, recent_mean: bool = False
) -> list[Sheet]:
    """One sheet, or none if no column has a value."""
    cells = [
        {
            year: marked(value, basis, format=column.format)
            for year, value, basis in column.rows.select("year", column.statistic, "basis").rows()
        }
        for column in columns
    ]
    years = sorted({year for column in cells for year in column})
    if not years:
        return []
    rows: list[list[Cell]] = [
        [Number(year, WHOLE), *(column.get(year) for column in cells)] for year in years
    ]
    recent = range(years[-1] - _RECENT_YEARS + 1, years[-1] + 1)
    if recent_mean and recent[0] >= years[0]:
        means = (
            _mean([own.get(year) for year in recent]) if column.statistic == "median" else None
            for column, own in zip(columns, cells, strict=True)
        )
        rows.append(["10-year mean", *means])
        notes += (f"The 10-year mean is that of the medians of {recent[0]}–{recent[-1]}.",)
    headings = [Heading("Year"), *(column.heading for column in columns)]
    caption = f"{caption}, {years[0]}–{years[-1]}."
    return [Sheet(name, caption, headings, rows, notes=notes, ruled_rows=[len(years)])]


def _mean(numbers: Sequence[Number | None]) -> Number | None:
    """None if a year is missing. The mean has the mark of its least trusted year."""
    known = [number for number in numbers if number is not None]
    if len(known) < len(numbers):
        return None
    marks = max((number.marks for number in known), key=["", *MARKS.values()].index)
    return Number(fmean(number.value for number in known), FISH, marks)
