"""Reading a table with a column per series: the NEAC forms, NAC tables and the like."""

from collections import defaultdict
from dataclasses import dataclass
from typing import Any, NamedTuple

import polars as pl

from salmondb.etl import checks, limits
from salmondb.etl.cells import numbers
from salmondb.etl.cells.grid import Cell, Fault, address, text_of
from salmondb.etl.cells.labels import free_text, is_all_years, is_none, read_area, read_label
from salmondb.etl.cells.numbers import NOT_REPORTED, Notation
from salmondb.etl.parse.blanks import check_blank_labels, is_left_out
from salmondb.etl.parse.context import ParsedFile
from salmondb.etl.parse.corrections import CellValue, Correction
from salmondb.etl.parse.headings import heading_year
from salmondb.etl.parse.non_data_rows import set_aside
from salmondb.etl.parse.stand_ins import StandIns, least_trusted
from salmondb.etl.parse.table import Table
from salmondb.schemas.areas import AREAS, ancestors, common_area
from salmondb.schemas.frames import OBSERVATIONS
from salmondb.schemas.keys import KEY, STAND_INS, Key
from salmondb.schemas.layouts.base import Column, Role
from salmondb.schemas.names import year_spans
from salmondb.schemas.variables import INPUTS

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
        timeless = is_none(cell) or is_all_years(cell)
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
    return free_text(cell)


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
        is_unlabelled = filled.isdisjoint([*roles.values(), *table.header.columns])
        if (faults or is_unlabelled) and set_aside(table, row):
            continue
        waiting = filled <= set(roles.values()) and all(
            numbers.is_number(fault.text) or not fault.text for fault in faults.values()
        )
        if waiting and (faults or table.is_ragged(row)):
            table.ledger.know_row(row)  # a year typed ahead of its numbers
            continue
        if table.is_aligned(row):
            for role, fault in faults.items():
                table.fault(fault, row, roles[role])
            rows[row] = None if faults else labels
    return rows


def _check_blank_years(table: Table, rows: dict[int, Labels | None], area: str | None) -> None:
    """A row without a year holds for all years, which a blank alone may not mean."""
    columns = [columns[0] for columns in table.header.columns.values()]
    if all(INPUTS[column.variable].time != "either" for column in columns):
        return
    year = table.header.roles.get("year")
    sound = {
        row: labels
        for row, labels in rows.items()
        if labels is not None
        and any(text_of(table.sheet.get(row, i)) for i in table.header.columns)
    }
    blank = [is_left_out(table.sheet.get(row, year), "year") for row in sound]
    keys = pl.DataFrame(
        [
            (row, *Key("", one.get("area", area or ""), year=one.get("year")))
            for row, one in sound.items()
        ],
        schema={"row": pl.Int64, **{name: OBSERVATIONS[name] for name in KEY}},
        orient="row",
    )
    refused = check_blank_labels(table, keys, {"year": pl.Series(blank, dtype=pl.Boolean)})
    rows.update(dict.fromkeys(refused))
    table.undated = [
        row for row, is_blank in zip(sound, blank, strict=True) if is_blank and row not in refused
    ]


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
            whole = column.unit in numbers.COUNTS and not _has_estimates(table, rows, index)
            corrections = parsed_file.options.corrections.of(
                parsed_file.file, column, heading or ""
            )
            series.append(_Series(index, column, heading, year, whole, corrections))
    return series


def _has_estimates(table: Table, rows: list[int], index: int) -> bool:
    cells = (table.sheet.get(row, index) for row in rows)
    return bool(numbers.count_decimal_marks(cell for cell in cells if numbers.is_estimate(cell)))


def _notation(table: Table, rows: list[int], stated: str | None) -> Notation:
    cells = [table.sheet.get(row, index) for row in rows for index in table.header.columns]
    found = numbers.count_decimal_marks(cells)
    if not found and table.sheet.separator == "," and not any("," in text_of(c) for c in cells):
        found["."] = 1
    # Our template asks for 0, so a dash in it may as well mean "not known".
    return Notation.of(found, stated, table.header.layout.dash_is_zero and not table.is_template)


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


def _entry(table: Table, row: int, series: _Series, key: Key, parsed_file: ParsedFile) -> _Entry:
    column, cell = series.column, table.sheet.get(row, series.place)
    found = table.notation.read(cell, INPUTS[column.variable].unit, column.scale, series.whole)
    entry = _Entry(row, series, key, found, table.basis)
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


def _mark_stand_ins(table: Table, row: int, entries: list[_Entry], stand_ins: StandIns) -> None:
    typed = {e.key: e.found for e in entries if isinstance(e.found, float) and not e.prefilled}
    bases = stand_ins.bases(table, row, [entry.key for entry in entries], typed)
    for entry in entries:
        if entry.key in bases:
            entry.basis = least_trusted(entry.basis, bases[entry.key])


def _mark_placeholders(table: Table, entries: list[_Entry]) -> None:
    """Numbers mean "not collected" only where a row has the whole of a rule's pattern."""
    rows: dict[int, dict[str, _Entry]] = defaultdict(dict)
    for entry in entries:
        rows[entry.row][entry.series.column.heading] = entry
    headings = {heading for cells in rows.values() for heading in cells}
    for rule in table.header.layout.placeholders:
        for cells in rows.values() if headings.issuperset(rule.numbers) else ():
            given = [(cells[heading], number) for heading, number in rule.numbers.items()]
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
            number = entry.found
            if isinstance(number, float) and number % 1:
                columns[entry.series.place].append((entry, number))
    for place, fractions in columns.items():
        cells = [(table.sheet.get(entry.row, place), number) for entry, number in fractions]
        for (entry, number), fault in zip(fractions, numbers.lost_thousands(cells), strict=True):
            entry.found = fault or number


def _where(key: Key) -> dict[str, Any]:
    return {name: part or None for name, part in key._asdict().items()}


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


def read_wide(table: Table, area: str | None, parsed_file: ParsedFile) -> None:
    """Add a table's observations and notes to `parsed_file`.

    Without an area the cells are still checked, but give no observations.
    """
    rows = _data_rows(table)
    table.rows = list(rows)
    table.years = {row: labels.get("year") for row, labels in rows.items() if labels}
    _check_years(table, rows)
    _check_blank_years(table, rows, area)
    table.notation = _notation(table, table.rows, parsed_file.options.decimal)
    series = _series(table, table.rows, parsed_file)
    own_areas = [one.column.area for one in series if one.column.area]
    table_area = common_area(own_areas) if own_areas else area
    stand_ins, entries = StandIns(parsed_file.record), []
    for row, labels in rows.items():
        usable = labels if _fits_form(table, row, labels, area) else None
        in_row = []
        for one in series:
            if one.column.when in (None, (labels or {}).get("selector")):
                key = _key(one, labels or {}, area)
                key = key if usable is not None else key._replace(area="")
                in_row.append(_entry(table, row, one, key, parsed_file))
        _mark_stand_ins(table, row, in_row, stand_ins)
        entries += in_row
        if usable is not None and (notes := table.notes(row)):
            about = usable.get("area") or table_area
            parsed_file.add_notes(notes, about, usable.get("year"), table.sheet.name)
    _mark_placeholders(table, entries)
    _mark_missing_codes(table, entries)
    if not table.notation.stated:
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
            cell = table.sheet.get(entry.row, entry.series.place)
            if entry.found == 0 and not entry.reason and numbers.is_dash(cell):
                parsed_file.dashes.append((parsed_file.file, table.sheet.name, place[1]))
    parsed_file.add(pl.DataFrame(observations, schema=_SCHEMA, orient="row"), table.sheet.name)
