"""tables.xlsx: the summary tables (Stock Annex, Appendix 5, section 8.4), status and advice."""

from collections.abc import Iterator
from typing import Any

import polars as pl

from salmondb.pages.analysis.words import catch_heading, named_options, stocks_in_words
from salmondb.pages.assessment.names import advice_name, age_name
from salmondb.pages.assessment.workbook import (
    MARKS,
    WHOLE,
    Cell,
    Heading,
    Number,
    Sheet,
    marked,
    workbook,
)
from salmondb.pages.assessment.yearly import (
    INTERVAL,
    Yearly,
    source_of,
    with_interval,
    yearly_sheet,
)
from salmondb.pages.report.status import CLASSES, latest
from salmondb.schemas.areas import AREAS, COMPLEXES, within
from salmondb.schemas.variables import SEA_AGES
from salmondb.workflows.analysis.question import columns_of
from salmondb.workflows.assessment.results import FISHERY_NAMES, Advised, Results
from salmondb.workflows.assessment.steps import Made
from salmondb.workflows.assessment.stocks import Stocks, ages_of
from salmondb.workflows.report import summary
from salmondb.workflows.report.labels import capitalised

FILE = "tables.xlsx"
_REGIONS = {"NEC": "NEAC", "NAC": "NAC"}  # as in the names of sheets
_TOTALS = "A total is the median of summed draws, so it differs a little from the sum of medians."
_PERCENTILES = "5% and 95% are the ends of the 90% interval."


def tables(results: Results) -> Made:
    stocks = results.stocks
    sheets = [
        *(sheet for region in _REGIONS for sheet in _summaries(stocks, region)),
        *_status(stocks),
        *(sheet for advised in results.advice() for sheet in _catch_options(advised)),
        *_every_interval(stocks),
    ]
    if not sheets:
        return Made()
    title = f"Tables of the assessment, {stocks.label}"
    return Made({FILE: workbook(title, sheets, source_of(stocks), stocks.changed_at)})


def _total_rows(areas: list[str]) -> list[int]:
    totals = summary.totals_among(areas)
    return [row for row, area in enumerate(areas) if area in totals]


def _summaries(stocks: Stocks, region: str) -> Iterator[Sheet]:
    areas = [area for area in summary.stocks(None) if area in within(region)]
    totals = summary.totals_among(areas)
    yield from _spawners(stocks, region, areas)
    yield from _limits(stocks, region, areas)
    for own, title, quantity, age in summary.YEARLY_TABLES:
        if own != region:
            continue
        columns = []
        for area in areas:
            name, rows = AREAS[area].name, stocks.series(quantity, area, age)
            whole = area in totals
            columns += (
                with_interval(name, rows, bold=True) if whole else [Yearly(Heading(name), rows)]
            )
        date = " on 1 January" if quantity == "pfa" else ""
        yield from yearly_sheet(
            f"{_REGIONS[region]} {title}",
            f"{title}{date}, {AREAS[region].name} (fish; medians, with 90% intervals for totals)",
            columns,
            _TOTALS,
            recent_mean=True,
        )


def _spawners(stocks: Stocks, region: str, areas: list[str]) -> Iterator[Sheet]:
    ages, rows, listed = ages_of(region), [], []
    for area in areas:
        series = [stocks.series("spawners", area, age) for age in ages]
        if year := max((year for rows in series for year in rows["year"]), default=None):
            cells: list[Cell] = [AREAS[area].name, Number(year, WHOLE)]
            for found in (own.filter(year=year).to_dicts() for own in series):
                cells += [
                    marked(found[0][q], found[0]["basis"]) if found else None for q in INTERVAL
                ]
            rows.append(cells)
            listed.append(area)
    if rows:
        numbers = (Heading(text, age_name(age)) for age in ages for text in INTERVAL.values())
        yield Sheet(
            f"{_REGIONS[region]} Median spawners",
            f"Spawners in the latest year, {AREAS[region].name} (fish; medians and 90% intervals).",
            [Heading("Stock"), Heading("Year"), *numbers],
            rows,
            bold_rows=_total_rows(listed),
            notes=[_TOTALS, *(["2SW fish are part of the large salmon."] if "2SW" in ages else [])],
        )


def _limit(row: dict[str, Any] | None, column: str) -> Number | None:
    return marked(row[column], row["basis"], "derived" if row["derived"] else "") if row else None


def _limits(stocks: Stocks, region: str, areas: list[str]) -> Iterator[Sheet]:
    groups = {
        "conservation_limit": "Conservation limit (CL)",
        "spawner_escapement_reserve": "Reserve (SER)",
    }
    own = stocks.limits.filter(pl.col("area").is_in(areas))
    columns = [
        (kind, age)
        for kind in groups
        for age in ("eggs", *SEA_AGES, "2SW")
        if own.filter(age=age)[kind].is_not_null().any()
    ]
    areas = [area for area in areas if area in own["area"]]
    if areas:
        yield Sheet(
            f"{_REGIONS[region]} CLs and SERs",
            f"Conservation limits and spawner escapement reserves, {AREAS[region].name} "
            "(fish, or eggs).",
            [Heading("Stock"), *(Heading(age_name(age), groups[kind]) for kind, age in columns)],
            [
                [
                    AREAS[area].name,
                    *(_limit(stocks.limit(area, age), kind) for kind, age in columns),
                ]
                for area in areas
            ],
            bold_rows=_total_rows(areas),
            notes=[
                "A reserve is the limit raised by natural mortality to the date of pre-fishery "
                "abundance: 1 January in Europe, and 1 August for North American 2SW fish.",
                *_reported_totals(own),
                *_unidentified(own),
            ],
        )


def _reported_totals(limits: pl.DataFrame) -> list[str]:
    """A reader who adds up a column must be told why it misses the total."""
    for area, age, total in limits.select("area", "age", "conservation_limit").rows():
        parts = limits.filter(pl.col("area").is_in(list(within(area))), pl.col("area") != area)
        added = parts.filter(age=age)["conservation_limit"]
        if area in COMPLEXES and len(added) and abs(added.sum() - total) >= 1:
            return ["Where a complex's own limit is reported, it is not the sum of its stocks'."]
    return []


def _unidentified(limits: pl.DataFrame) -> list[str]:
    stocks = limits.filter(~pl.col("area").is_in(COMPLEXES))
    doubtful = stocks.filter(identified=False)["area"].unique(maintain_order=True)
    if doubtful.is_empty():
        return []
    return [
        "These derived limits are uncertain, because a hockey stick shows no clear break: "
        f"{stocks_in_words(doubtful)}."
    ]


def _status(stocks: Stocks) -> Iterator[Sheet]:
    areas = summary.stocks(None)
    newest = latest(stocks.status.filter(pl.col("area").is_in(areas)).to_dicts(), areas)
    rows = []
    for row in newest:
        area, age, limit = row["area"], row["age"], row["conservation_limit"]
        spawners = stocks.series("spawners", area, age).filter(year=row["year"])["basis"]
        rows.append(
            [
                *(AREAS[area].name, age, Number(row["year"], WHOLE)),
                *(marked(row[statistic], *spawners) for statistic in INTERVAL),
                _limit(stocks.limit(area, age), "conservation_limit"),
                marked(row["median"] / limit if limit else None, row["basis"], format="0%"),
                capitalised(row["status"]),
            ]
        )
    if rows:
        yield Sheet(
            "Stock status",
            "Spawners against conservation limits, in each stock's latest year (fish).",
            [
                *map(Heading, ("Stock", "Sea age", "Year")),
                *(Heading(text, "Spawners") for text in INTERVAL.values()),
                *map(Heading, ("Conservation limit", "Median as % of limit", "Status")),
            ],
            rows,
            bold_rows=_total_rows([row["area"] for row in newest]),
            notes=[f"{_PERCENTILES} {CLASSES}"],
        )


def _catch_options(advised: Advised) -> Iterator[Sheet]:
    """The objectives that decide the advice, and then each country's where there are such."""
    (column,) = columns_of(advised.fishery)
    caveats, table = advised.caveats, named_options(advised.table, advised.fishery)
    basis = "assumed" if caveats.assumed else "imputed" if caveats.imputed else ""
    place = FISHERY_NAMES[advised.fishery].removeprefix("the ").removeprefix("West ")
    parts = {
        "options": table.filter("decides"),
        "by country": table.filter(~pl.col("decides"), level="country"),
    }
    for part, chosen in parts.items():
        if chosen.is_empty():
            continue
        rows: list[list[Cell]] = []
        options = chosen.group_by("period", column, maintain_order=True)
        for (period, catch), option in options:
            chances = (
                Number(
                    chance, "0.0%", MARKS.get(basis, ""), bold=mark is not None and chance >= mark
                )
                for chance, mark in option.select("probability", "mark").rows()
            )
            rows.append([period, Number(catch, "General"), *chances])
        objectives = chosen["objective"].unique(maintain_order=True)
        yield Sheet(
            f"{place} {part}, {advised.family.upper()}",
            f"{advice_name(advised)}: the chance of meeting each objective"
            + ("." if part == "options" else ", by country."),
            [
                Heading("Season" if advised.fishery == "faroes" else "Year"),
                Heading(catch_heading(column)),
                *map(Heading, objectives),
            ],
            rows,
            ruled_rows=[i for i in range(1, len(rows)) if rows[i][0] != rows[i - 1][0]],
            notes=list(_option_notes(advised, chosen)),
        )


def _option_notes(advised: Advised, rows: pl.DataFrame) -> Iterator[str]:
    if advised.caveats.unconverged:
        yield "A fit has not converged: do not rely on this table."
    yield advised.sentence if rows["decides"][0] else "The advice does not depend on this table."
    for (level,), own in rows.drop_nulls("mark").group_by("mark", maintain_order=True):
        names = own["objective"].unique()
        which = f"for “{names[0]}”" if len(names) == 1 else "for a single stock"
        yield f"A chance {which} is bold where it reaches the {100 * level:g}% required."
    if advised.caveats.derived:
        yield "Some of the limits were derived, and not reported."


def _every_interval(stocks: Stocks) -> Iterator[Sheet]:
    rows = [
        [AREAS[area].name, title, Number(year, WHOLE), *(marked(x, basis) for x in numbers)]
        for region, title, quantity, age in summary.YEARLY_TABLES
        for area in summary.stocks(None)
        if area in within(region)
        for year, basis, *numbers in stocks.series(quantity, area, age)
        .select("year", "basis", *INTERVAL)
        .rows()
    ]
    if rows:
        yield Sheet(
            "Every interval",
            "Each number of the yearly tables with its 90% interval (fish), for filtering.",
            [*map(Heading, ("Stock", "Estimate", "Year", *INTERVAL.values()))],
            rows,
            filtered=True,
        )
