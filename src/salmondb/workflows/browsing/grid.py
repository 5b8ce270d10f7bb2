"""The grid in which a provider types a new year beside the past ones."""

import re
from collections import defaultdict
from collections.abc import Sequence
from dataclasses import dataclass, field
from pathlib import Path

import polars as pl

from salmondb.etl.files.sources import FileInMemory
from salmondb.schemas.areas import AREAS, NEAC_UNITS, REPORTERS, reporter_of, within
from salmondb.schemas.findings import Finding, SalmonError, UsageError
from salmondb.schemas.keys import KEY, Key
from salmondb.schemas.layouts import yearly_columns
from salmondb.schemas.layouts.base import Column
from salmondb.schemas.office import Person
from salmondb.schemas.variables import LATEST_YEAR
from salmondb.workflows.browsing.views import View
from salmondb.workflows.office import previews
from salmondb.workflows.office.previews import Preview
from salmondb.workflows.office.submissions import areas_permitted

_FILE = re.compile(rf"({'|'.join(REPORTERS)})-([0-9]{{4}})-typed\.xlsx")


@dataclass(frozen=True)
class Row:
    """One quantity. Its numbers are in the unit of its heading."""

    column: Column
    stored: dict[int, float]  # by year
    bases: dict[int, str]
    typed: str = ""
    read_as: float | None = None
    findings: list[Finding] = field(default_factory=list)


@dataclass(frozen=True)
class Grid:
    area: str
    year: int
    rows: list[Row]
    note: str
    findings: list[Finding]  # those on no one row
    checked: bool


def reporters_of(person: Person) -> list[str]:
    """The stock units and fisheries that someone may fill in a whole form for."""
    permitted = areas_permitted(person)
    own = REPORTERS if permitted is None else [c for area in permitted for c in within(area)]
    return [code for code in REPORTERS if code in own]


def require_reporter(person: Person, area: str) -> None:
    if area not in REPORTERS:
        raise UsageError(f"'{area}' is not a stock unit or fishery.", code="unknown-area")
    if area not in reporters_of(person):
        raise SalmonError(
            f"{AREAS[area].name} is not one of your areas. Ask the steward to add it.",
            code="outside-your-areas",
        )


def typed_file(area: str, year: int, entries: Sequence[str]) -> FileInMemory:
    """`entries` has the text of each row, and then the note."""
    from salmondb.etl.write.typed import typed_workbook

    if len(entries) != len(yearly_columns(area)) + 1:
        raise UsageError("This grid is not the one for that area. Open its page again.")
    return FileInMemory(f"{area}-{year}-typed.xlsx", typed_workbook(area, year, entries))


def typed_for(files: Sequence[str]) -> tuple[str, int] | None:
    """The area and year, if these files came from the grid."""
    match = _FILE.fullmatch(files[0]) if len(files) == 1 else None
    return (match[1], int(match[2])) if match else None


def check(path: Path, area: str, year: int, entries: Sequence[str]) -> Preview:
    """Read and check what has been typed so far, and keep nothing."""
    return previews.preview(path, [typed_file(area, year, entries)], {}, None, with_effect=False)


def warm_up(path: Path) -> None:
    """Check one made-up number, so that all that a real check needs has been imported."""
    area = NEAC_UNITS[0]
    check(path, area, LATEST_YEAR, ["1", *[""] * len(yearly_columns(area))])


def grid(
    view: View, area: str, year: int, seen: Preview | None, entries: Sequence[str] = ()
) -> Grid:
    """The grid, with what the reader made of it if `seen` is given. By default, with its text."""
    from salmondb.etl.write.typed import cell_of

    columns = yearly_columns(area)
    own = view.observations.filter(pl.col("area").is_in(within(reporter_of(area))))
    stored: dict[Key, dict[int, tuple[float, str]]] = defaultdict(dict)
    for *labels, value, basis in own.select(*KEY, "value", "basis").iter_rows():
        key = Key(*labels)
        if key.year and value is not None:
            stored[key._replace(year=None)][key.year] = value, basis
    sheets = [sheet for sheets in seen.sheets.values() for sheet in sheets] if seen else []
    typed = (sheets[0].cells if sheets else {}) | {cell_of(n): t for n, t in enumerate(entries)}
    values = dict(seen.values.select("cell", "value").iter_rows()) if seen else {}
    findings = seen.findings if seen else []
    rows = []
    for entry, column in enumerate(columns):
        past, cell = stored[column.key(area, None)], cell_of(entry)
        value = values.get(cell)
        rows.append(
            Row(
                column,
                {when: column.in_file(number) for when, (number, _) in past.items()},
                {when: basis for when, (_, basis) in past.items()},
                typed.get(cell, ""),
                None if value is None else column.in_file(value),
                [finding for finding in findings if finding.cell == cell],
            )
        )
    placed = {finding.id for row in rows for finding in row.findings}
    others = [finding for finding in findings if finding.id not in placed]
    return Grid(area, year, rows, typed.get(cell_of(len(columns)), ""), others, bool(seen))
