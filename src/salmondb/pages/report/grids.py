"""Grids of areas by years: who has submitted, and the status of each stock."""

from dataclasses import dataclass
from typing import Any

from salmondb.schemas.areas import AREAS, reporter_of
from salmondb.schemas.keys import BASES
from salmondb.workflows.report import labels

Rows = list[dict[str, Any]]


@dataclass(frozen=True)
class Marking:
    """A class in `static/grid.css`, and a sign for readers who cannot tell colours apart."""

    style: str
    sign: str
    name: str


@dataclass(frozen=True)
class Row:
    group: str
    name: str
    area: str
    cells: dict[int | None, Marking]  # by year; None is the values that hold in every year


@dataclass(frozen=True)
class Grid:
    years: list[int]
    rows: list[Row]
    legend: list[Marking]


_SUBMITTED = {
    "reported": Marking("reported", "", "Reported"),
    "partial": Marking("partial", "p", "Reported in part"),
    "corrected": Marking("corrected", "c", "Corrected"),
    "imputed": Marking("imputed", "i", "Imputed"),
    "assumed": Marking("assumed", "a", "Assumed"),
    "missing": Marking("missing", "·", "Missing"),
}
_STATUS = {
    "full reproductive capacity": Marking("full", "", "Full reproductive capacity"),
    "at risk": Marking("risk", "!", "At risk"),
    "suffering": Marking("suffering", "×", "Suffering reduced capacity"),
}


def submissions(coverage: Rows, observations: Rows) -> Grid:
    rows: dict[str, Row] = {}
    for cell in coverage:
        area, status = cell["area"], cell["status"]
        if area not in rows:
            rows[area] = Row(labels.group_of(area), AREAS[area].name, area, {})
        in_part = cell["partial"] and status == "reported"
        rows[area].cells[cell["year"]] = _SUBMITTED["partial" if in_part else status]
    timeless = [row for row in observations if row["year"] is None and row["value"] is not None]
    for value in sorted(timeless, key=lambda value: BASES.index(value["basis"])):
        if row := rows.get(reporter_of(value["area"])):
            row.cells[None] = _SUBMITTED[value["basis"]]
    return _grid(list(rows.values()), _SUBMITTED)


def status(stock_status: Rows, stocks: list[str]) -> Grid:
    rows: dict[tuple[str, str], Row] = {}
    for cell in sorted(stock_status, key=lambda cell: (stocks.index(cell["area"]), cell["age"])):
        area = AREAS[cell["area"]]
        if (key := (area.code, cell["age"])) not in rows:
            group = AREAS[area.complex or area.code].name
            name = "All stocks" if area.kind == "complex" else area.name
            rows[key] = Row(group, f"{name}, {cell['age']}", area.code, {})
        rows[key].cells[cell["year"]] = _STATUS[cell["status"]]
    return _grid(list(rows.values()), _STATUS)


def _grid(rows: list[Row], markings: dict[str, Marking]) -> Grid:
    years = {year for row in rows for year in row.cells if year is not None}
    span = range(min(years), max(years) + 1) if years else ()
    return Grid(list(span), rows, list(markings.values()))
