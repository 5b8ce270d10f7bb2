"""Reading a table with a column per series: the NEAC forms, NAC tables and the like."""

import math
from collections import defaultdict
from dataclasses import dataclass
from typing import Any, NamedTuple

import polars as pl

from salmondb.etl import checks, limits
from salmondb.etl.cells import numbers
from salmondb.etl.cells.grid import Cell, Fault, address, text_of
from salmondb.etl.cells.labels import free_text, is_none, read_area, read_label
from salmondb.etl.cells.numbers import NOT_REPORTED, Notation
from salmondb.etl.parse.context import ParsedFile
from salmondb.etl.parse.corrections import CellValue, Correction
from salmondb.etl.parse.headings import heading_year
from salmondb.etl.parse.non_data_rows import skip_if_not_data
from salmondb.etl.parse.table import Table
from salmondb.schemas.areas import AREAS, ancestors
from salmondb.schemas.frames import OBSERVATIONS
from salmondb.schemas.keys import BASES, STAND_INS, Key
from salmondb.schemas.layouts.base import Column, Role
from salmondb.schemas.names import fold, year_spans
from salmondb.schemas.variables import INPUTS

ALL_YEARS = "All years"
_NEAR_YEARS = 3
_SCHEMA = {name: dtype for name, dtype in OBSERVATIONS.items() if name not in ("file", "sheet")}
Labels = dict[Role, Any]


class _Series(NamedTuple):
    """A column of the table."""

    place: int
    column: Column
    heading: str | None
    year: int | None  # from the heading
    whole: bool
    corrections: list[Correction]


@dataclass
class _Entry:
    """One value cell, with what has been worked out about it so far."""

    row: int
    series: _Series
    key: Key
    found: CellValue
    basis: str
    printed: float | None = None
    reason: str | None = None
    prefilled: bool = False


def _label(table: Table, role: Role, cell: Cell) -> Any:
    layout = table.header.layout
    if role == "year":
        timeless = is_none(cell) or fold(text_of(cell)) in ("all", fold(ALL_YEARS))
        if timeless and role not in layout.required:
            return None
        return numbers.read_year(cell, numbers.latest_observed_year())
    if role == "area":
        return read_area(cell)
    if role == "selector":
        return read_label(cell, [column.when for column in layout.columns], layout.roles[role][0])
    if role == "age":
        ages = INPUTS[layout.columns[0].variable].ages
        return None if is_none(cell) else read_label(cell, ages, "age")
    name = free_text(cell)
    return name or Fault(checks.UNKNOWN_LABEL, "", "This row has no name. Give it one.")


def _data_rows(table: Table) -> dict[int, Labels | None]:
    """The labels of each row of data; None where they are faulty."""
    roles: dict[Role, int] = {r: i for r, i in table.header.roles.items() if r != "prefilled"}
    cells = table.sheet.rows
    used = [row for row in range(table.top + 1, table.end) if any(c != "" for c in cells[row])]
    limits.enforce(len(used), limits.WIDE_ROWS, "rows in a table of this kind")
    limits.enforce(len(used) * len(table.header.columns), limits.WIDE_CELLS, "numbers in a table")
    rows: dict[int, Labels | None] = {}
    for row in used:
        labels = {role: _label(table, role, table.sheet.get(row, i)) for role, i in roles.items()}
        faults = {role: label for role, label in labels.items() if isinstance(label, Fault)}
        filled = {i for i, cell in enumerate(cells[row]) if text_of(cell)}
        if not filled or (faults and skip_if_not_data(table, row)):
            continue
        waiting = filled <= set(roles.values()) and all(
            numbers.is_number(fault.text) or not fault.text for fault in faults.values()
        )
        if waiting and (faults or table.is_ragged(row)):
            continue  # a year typed ahead of its numbers
        if table.is_aligned(row):
            for role, fault in faults.items():
                table.fault(fault, row, roles[role])
            rows[row] = None if faults else labels
    return rows


def _check_years(table: Table, rows: dict[int, Labels | None]) -> None:
    """A mistyped year may be a possible one, such as 2024 for 2014."""
    places = {labels["year"]: row for row, labels in rows.items() if labels and labels.get("year")}
    years = sorted(places)
    for year, rest in ((years[0], years[1:]), (years[-1], years[:-1])) if len(years) > 4 else ():
        is_unbroken = rest[-1] - rest[0] <= len(rest)  # but for the year that was meant
        if is_unbroken and not rest[0] - _NEAR_YEARS <= year <= rest[-1] + _NEAR_YEARS:
            message = f"{year} lies far from the other years, {year_spans(rest)}. Check it."
            column = table.header.roles["year"]
            table.report(checks.STRAY_YEAR, message, places[year], column, year=year)


def _series(table: Table, rows: list[int], parsed_file: ParsedFile) -> list[_Series]:
    series = []
    for index, columns in table.header.columns.items():
        heading = table.header.text(index)
        year = None
        if columns[0].dated:
            year = numbers.read_year(heading_year(heading or ""), numbers.latest_observed_year())
        if isinstance(year, Fault):
            table.fault(year, table.top, index)
            continue
        for column in columns:
            whole = column.unit in numbers.COUNTS and not _has_fractions(table, rows, index)
            corrections = parsed_file.options.corrections.of(
                parsed_file.file, column, heading or ""
            )
            series.append(_Series(index, column, heading, year, whole, corrections))
    return series


def _has_fractions(table: Table, rows: list[int], index: int) -> bool:
    cells = (table.sheet.get(row, index) for row in rows)
    return bool(numbers.count_decimal_marks(cell for cell in cells if numbers.has_fraction(cell)))


def _notation(table: Table, rows: list[int], stated: str | None) -> Notation:
    cells = [table.sheet.get(row, index) for row in rows for index in table.header.columns]
    found = numbers.count_decimal_marks(cells)
    if not found and table.sheet.separator == "," and not any("," in text_of(c) for c in cells):
        found["."] = 1
    return Notation.of(found, stated, table.header.layout.dash_is_zero)


def _key(series: _Series, labels: Labels, area: str | None) -> Key:
    column = series.column
    timeless = INPUTS[column.variable].time == "timeless"
    return Key(
        column.variable,
        column.area or labels.get("area") or area or "",
        column.age or labels.get("age"),
        None if timeless else series.year or labels.get("year"),
        column.bound,
        column.category or labels.get("category"),
    )


def _row_basis(table: Table, row: int, parsed_file: ParsedFile) -> str:
    """A row's basis when the template's hidden sheet is lost: its 'Prefilled as' mark, if any."""
    column = table.header.roles.get("prefilled")
    mark = text_of(table.sheet.get(row, column)).casefold()
    named = [basis for basis in STAND_INS if basis in mark]
    if column is None or not named:
        return parsed_file.options.basis
    message = (
        f"This row is marked {named[-1]}, and the hidden sheet that says which of its cells are "
        f"is gone, so the whole row counts as {named[-1]}. Send the whole workbook, or clear the "
        "mark if you report every number in the row."
    )
    table.report(checks.TEMPLATE_RECORD_LOST, message, row, column)
    return max(named[-1], parsed_file.options.basis, key=BASES.index)


def _entry(
    table: Table,
    row: int,
    series: _Series,
    key: Key,
    basis: str,
    notation: Notation,
    parsed_file: ParsedFile,
) -> _Entry:
    column, cell = series.column, table.sheet.get(row, series.place)
    found = notation.read(cell, INPUTS[column.variable].unit, column.scale, series.whole)
    entry = _Entry(row, series, key, found, basis)
    change = series.corrections and parsed_file.options.corrections.apply(
        series.corrections, key, column, cell, found
    )
    if isinstance(change, Fault):
        entry.found = change
    elif change:
        value, entry.reason = change
        entry.found = NOT_REPORTED if value is None else value
        entry.printed = found if isinstance(found, float) else None
        entry.basis = entry.basis if entry.basis in STAND_INS else "corrected"
    elif (prefill := parsed_file.record.get(key)) and prefill.matches(found):
        entry.found = found if prefill.value is None else prefill.value
        if prefill.basis in STAND_INS or entry.basis == "reported":
            entry.basis, entry.printed, entry.reason = prefill[1:]
        entry.prefilled = True
    return entry


def _mark_placeholders(table: Table, entries: list[_Entry]) -> None:
    rows: dict[int, dict[str, _Entry]] = defaultdict(dict)
    for entry in entries:
        rows[entry.row][entry.series.column.heading] = entry
    headings = {heading for cells in rows.values() for heading in cells}
    for rule in table.header.layout.placeholders:
        for cells in rows.values() if headings & set(rule.numbers) else ():
            given = [
                (cells[heading], number)
                for heading, number in rule.numbers.items()
                if heading in cells and isinstance(cells[heading].found, float)
            ]
            if all(
                entry.found == number
                and rule.first <= (entry.key.year or 0) <= rule.last
                and not entry.prefilled
                for entry, number in given
            ):
                for entry, _ in given:
                    entry.found = "not_collected"


def _mark_missing_codes(table: Table, entries: list[_Entry]) -> None:
    others: dict[int, list[float]] = defaultdict(list)
    suspects = []
    for entry in entries:
        if isinstance(entry.found, float):
            number, index = entry.series.column.in_file(entry.found), entry.series.place
            if numbers.is_all_nines(number) and not (entry.reason or entry.prefilled):
                suspects.append((entry, number))
            else:
                others[index].append(number)
    ranges = {index: (min(found), max(found)) for index, found in others.items()}
    for entry, number in suspects:
        fault = numbers.missing_code(number, ranges.get(entry.series.place))
        if fault and fault.check.severity == "error":
            entry.found = fault
        elif fault:
            table.fault(fault, entry.row, entry.series.place, **_where(entry.key))


def _mark_lost_thousands(table: Table, entries: list[_Entry]) -> None:
    """Refuse counts such as 8.422, unless other fractions show that the column holds estimates."""
    columns: dict[int, list[tuple[_Entry, float]]] = defaultdict(list)
    for entry in entries:
        if entry.series.whole and not (entry.prefilled or entry.reason):
            number, cell = entry.found, table.sheet.get(entry.row, entry.series.place)
            if isinstance(number, float) and not isinstance(cell, str) and number % 1:
                columns[entry.series.place].append((entry, number))
    for fractions in columns.values():
        if all(1 <= n < 1000 and math.isclose(n, round(n, 3), rel_tol=1e-14) for _, n in fractions):
            for entry, number in fractions:
                entry.found = numbers.lost_thousands(number) or number


def _where(key: Key) -> dict[str, Any]:
    return {name: part or None for name, part in key._asdict().items()}


def _common_area(series: list[_Series]) -> str:
    """The smallest area that holds all of a table's columns."""
    chains = [ancestors(one.column.area) for one in series if one.column.area]
    return next((up for up in chains[0] if all(up in chain for chain in chains)), "Atlantic")


def _fits_form(table: Table, row: int, labels: Labels | None, named: str | None) -> bool:
    """Whether the area in a row's own cell uses this form, and is the one that the file names."""
    layout, area = table.header.layout, (labels or {}).get("area")
    if not area or not layout.areas:
        return True
    if area not in layout.areas:
        problem = f"does not use this form ({layout.title}). Use its own template"
    elif named and named not in ancestors(area):
        problem = (
            f"is in a table for {AREAS[named].name}. Correct the cell, the file's name "
            "or the area that you chose (--area)"
        )
    else:
        return True
    column = table.header.roles["area"]
    table.report(checks.WRONG_AREA, f"{AREAS[area].name} {problem}.", row, column, area=area)
    return False


def read_wide(table: Table, area: str | None, parsed_file: ParsedFile) -> int:
    """Add a table's observations and notes to `parsed_file`, and count its rows.

    Without an area the cells are still checked, but give no observations.
    """
    rows = _data_rows(table)
    table.report_hidden(list(rows))
    _check_years(table, rows)
    notation = _notation(table, list(rows), parsed_file.options.decimal)
    series = _series(table, list(rows), parsed_file)
    recorded = {key.area for key in parsed_file.record}
    is_recorded = any((one.column.area or area) in recorded for one in series)
    entries = []
    for row, labels in rows.items():
        usable = labels if _fits_form(table, row, labels, area) else None
        basis = parsed_file.options.basis if is_recorded else _row_basis(table, row, parsed_file)
        for one in series:
            if one.column.when in (None, (labels or {}).get("selector")):
                key = _key(one, labels or {}, area)
                key = key if usable is not None else key._replace(area="")
                entries.append(_entry(table, row, one, key, basis, notation, parsed_file))
        if usable is not None and series and (notes := table.notes(row)):
            about = usable.get("area") or area or (series[0].column.area and _common_area(series))
            parsed_file.add_notes(notes, about, usable.get("year"), table.sheet.name)
    _mark_placeholders(table, entries)
    _mark_missing_codes(table, entries)
    if not notation.stated:
        _mark_lost_thousands(table, entries)
    observations = []
    for entry in entries:
        if isinstance(entry.found, Fault):
            table.fault(entry.found, entry.row, entry.series.place, **_where(entry.key))
        elif entry.found is not None and entry.key.area:
            said = (entry.found, None) if isinstance(entry.found, float) else (None, entry.found)
            trust = entry.basis, entry.printed, entry.reason, entry.prefilled
            place = entry.series.column.scale, address(entry.row, entry.series.place)
            observations.append((*entry.key, *said, *trust, *place, entry.series.heading))
    parsed_file.add(pl.DataFrame(observations, schema=_SCHEMA, orient="row"), table.sheet.name)
    return len(rows)
