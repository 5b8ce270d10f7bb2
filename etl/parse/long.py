"""Reading a table with one observation per row.

Each distinct set of labels is interpreted once, and plain numbers are parsed in Polars.
Only unusual cells are visited one by one.
"""

from collections import Counter
from collections.abc import Callable, Hashable, Sequence
from operator import itemgetter
from typing import Any, NamedTuple

import polars as pl

from salmondb.etl import checks, limits
from salmondb.etl.cells import numbers
from salmondb.etl.cells.grid import Cell, Fault, letters, shown, text_of
from salmondb.etl.cells.labels import free_text, is_all_years, is_none, read_area, read_label
from salmondb.etl.cells.numbers import MARKS, Notation
from salmondb.etl.limits import Refusal
from salmondb.etl.parse.blanks import check_blank_labels, is_left_out
from salmondb.etl.parse.context import ParsedFile
from salmondb.etl.parse.non_data_rows import is_total, set_aside
from salmondb.etl.parse.stand_ins import least_trusted
from salmondb.etl.parse.table import Table
from salmondb.schemas.areas import AREAS, find_area
from salmondb.schemas.keys import BASES, MISSING_REASONS
from salmondb.schemas.layouts import SALMOGLOB
from salmondb.schemas.layouts.base import Role
from salmondb.schemas.layouts.salmoglob import CANADIAN_FISHERY_NAMES
from salmondb.schemas.names import fold, suggestion
from salmondb.schemas.variables import LATEST_YEAR, Variable

_LABELS: tuple[Role, ...] = ("variable", "area", "age", "bound", "category", "missing", "basis")
_SERIES = ["variable", "area", "age", "bound", "category"]
Faults = dict[Role, Fault]


class _Labels(NamedTuple):
    variable: str | None = None
    area: str | None = None
    age: str | None = None
    bound: str | None = None
    category: str | None = None
    missing: str | None = None
    basis: str | None = None
    unit: str | None = None


class _Interpreter:
    """From the label cells of a row to the catalogue's names."""

    def __init__(self, table: Table, area: str | None, parsed_file: ParsedFile) -> None:
        self.layout, self.area, self.basis = table.header.layout, area, table.basis
        catalogue = parsed_file.options.catalogue
        self.variables = catalogue.variables
        self.arrays = {array.name for array in catalogue.lcm.arrays}
        known = self.arrays if self.layout is SALMOGLOB else self.variables
        self.names = {name: (name, None, None) for name in known} | self.layout.shorthands
        folds = Counter(map(fold, self.names))
        self.folded = {fold(name): name for name in self.names if folds[fold(name)] == 1}

    def __call__(self, cells: dict[Role, Cell]) -> tuple[_Labels, Faults]:
        text = shown(cells["variable"])
        name = text if text in self.names else self.folded.get(fold(text))
        if name is None:
            problem = f"'{text}' is not a known variable" if text else "This row has no variable"
            message = (
                f"{problem}.{suggestion(text, self.names)} A new variable must be declared before "
                "it is loaded (salmondb declare)."
            )
            return _Labels(), {"variable": Fault(checks.UNKNOWN_VARIABLE, text, message)}
        name, age, bound = self.names[name]
        variable = self.variables[name]
        found: dict[Role, Any] = {"variable": name, "area": self._area(variable, cells)}
        choices: tuple[tuple[Role, Sequence[str | None] | None, str | None], ...] = (
            ("age", variable.ages, age),
            ("bound", variable.bounds, bound),
            ("category", variable.categories, None),
            ("missing", (None, *MISSING_REASONS), None),
            ("basis", (None, *BASES), None),
        )
        for role, known, implied in choices:
            found[role] = self._label(name, role, cells.get(role, ""), known, implied)
        faults = {role: label for role, label in found.items() if isinstance(label, Fault)}
        if faults:
            return _Labels(), faults
        found["basis"] = least_trusted(found["basis"] or self.basis, self.basis)
        return _Labels(
            **{str(role): label for role, label in found.items()}, unit=variable.unit
        ), {}

    def _area(self, variable: Variable, cells: dict[Role, Cell]) -> str | Fault:
        cell, only = cells.get("area", ""), len(variable.areas) == 1
        if is_none(cell):
            return variable.areas[0] if only else self.area or read_area("")
        if only and variable.name in self.arrays:
            # SalmoGlob files such an array under a fishery or region of its own choosing.
            text = text_of(cell)
            code = "NFLB" if fold(text) in CANADIAN_FISHERY_NAMES else find_area(text)
            if code and (AREAS[code].kind in ("region", "complex") or code == variable.areas[0]):
                return variable.areas[0]
            return code or read_area(cell)
        return read_area(cell)

    def _label(
        self,
        name: str,
        role: Role,
        cell: Cell,
        known: Sequence[str | None] | None,
        implied: str | None,
    ) -> str | Fault | None:
        if self.layout is SALMOGLOB and known == (None,):
            return None  # SalmoGlob puts a description here, which is not part of the key
        if is_none(cell) and (implied or known is None or None in known):
            return implied
        if known is None:
            return free_text(cell)
        if implied:
            known = (implied,)
        elif (area := find_area(text_of(cell))) and area in known:
            return area
        return read_label(cell, known, f"{role} of {name}", synonyms=name in self.arrays)


def _factorize(items: Sequence[Hashable]) -> tuple[list[Any], pl.Series]:
    """The distinct items, and each item's place among them."""
    places = {item: place for place, item in enumerate(dict.fromkeys(items))}
    return list(places), pl.Series(list(map(places.__getitem__, items)), dtype=pl.UInt32)


def _year(cell: Cell) -> int | Fault | None:
    return None if is_none(cell) or is_all_years(cell) else numbers.read_year(cell, LATEST_YEAR)


def _version(cell: Cell) -> float | Fault:
    version = Notation(".").read(cell)
    message = f"'{shown(cell)}' is not a version. Write a whole number."
    return (
        version if isinstance(version, float) else Fault(checks.NOT_A_NUMBER, shown(cell), message)
    )


def _keys(table: Table, rows: list[list[Cell]], interpret: _Interpreter) -> pl.DataFrame:
    """The key of each data row. Rows with faulty labels are reported and left out."""
    roles = table.header.roles
    labelled = [role for role in _LABELS if role in roles]
    # The variable is picked twice, so that even a lone label comes as a tuple.
    pick = itemgetter(*(roles[role] for role in labelled), roles["variable"])
    distinct, codes = _factorize(list(map(pick, rows)))
    meanings, unknown = [], 0
    for cells in distinct:
        meanings.append(interpret(dict(zip(labelled, cells, strict=False))))
        unknown += bool(meanings[-1][1])
        if unknown > limits.UNKNOWN_LABELS:
            first_fault = next(fault for _, found in meanings for fault in found.values())
            raise Refusal(
                f"Over {limits.UNKNOWN_LABELS:,} different rows have unknown labels, so the "
                f"columns may be mixed up. The first: {first_fault.message}",
                checks.LIMIT_EXCEEDED,
            )
    schema = dict.fromkeys(_Labels._fields, pl.String)
    frame = pl.DataFrame([labels for labels, _ in meanings], schema=schema, orient="row")[codes]
    faults: dict[int, Faults] = {
        row: dict(meanings[codes[row]][1]) for row in frame["variable"].is_null().arg_true()
    }
    readers: list[tuple[Role, Callable[[Cell], Any], Any]]
    readers = [("year", _year, pl.Int32), ("version", _version, pl.Float64)]
    for role, read, dtype in readers:
        if role not in roles:
            frame = frame.with_columns(pl.lit(None, dtype).alias(role))
            continue
        distinct, codes = _factorize(list(map(itemgetter(roles[role]), rows)))
        found = list(map(read, distinct))
        faulty = [isinstance(one, Fault) for one in found]
        sound = pl.Series(role, [None if isinstance(one, Fault) else one for one in found], dtype)
        frame = frame.with_columns(sound.gather(codes))
        for row in pl.Series(faulty, dtype=pl.Boolean).gather(codes).arg_true():
            faults.setdefault(row, {})[role] = found[codes[row]]
    latest = numbers.latest_observed_year()
    ahead = (frame["year"] > latest) & ~frame["variable"].is_in(interpret.arrays)
    for row in ahead.arg_true():
        fault = numbers.read_year(rows[row][roles["year"]], latest)
        faults.setdefault(row, {})["year"] = fault  # type: ignore[assignment]
    first = table.top + 1
    dropped = set(faults)
    for row in sorted(dropped | {row - first for row in table.irregular_rows()}):
        # A row that names a variable is data, whatever else is wrong with it.
        if "variable" in faults.get(row, ()) and set_aside(table, first + row):
            continue
        if row in faults and is_total(table, first + row) and set_aside(table, first + row):
            continue
        if not table.is_aligned(first + row):
            dropped.add(row)
            continue
        for role, fault in faults.get(row, {}).items():
            table.fault(fault, first + row, roles.get(role, roles["variable"]))
        if row in faults:
            table.rows.append(first + row)
    frame = frame.with_row_index("row")
    return frame.filter(~pl.col("row").is_in(dropped)) if dropped else frame


def _takes_label(variable: Variable, role: Role) -> bool:
    if role == "year":
        return variable.time == "either"
    if role == "area":
        return len(variable.areas) > 1
    labels = {"age": variable.ages, "bound": variable.bounds, "category": variable.categories}
    return labels.get(role) != (None,)


def _without_doubtful_blanks(
    table: Table, frame: pl.DataFrame, rows: list[list[Cell]], variables: dict[str, Variable]
) -> pl.DataFrame:
    """Report blank labels that may mean "as above", and note the rows without a year."""
    if table.header.layout is SALMOGLOB:
        return frame  # a program wrote it, and each array has fixed dimensions
    roles = table.header.roles
    blank: dict[Role, pl.Series] = {}
    present = frame["variable"].unique()
    for role in ("year", "area", "age", "bound", "category", "basis"):
        takers = [name for name in present if _takes_label(variables[name], role)]
        if takers and (role in roles or role == "year"):
            cells = map(itemgetter(roles[role]), rows) if role in roles else [""] * len(rows)
            distinct, codes = _factorize(list(cells))
            is_blank = pl.Series([is_left_out(cell, role) for cell in distinct]).gather(codes)
            blank[role] = is_blank.gather(frame["row"]) & frame["variable"].is_in(takers)
    keys = frame.with_columns(pl.col("row") + table.top + 1)
    refused = keys["row"].is_in(check_blank_labels(table, keys, blank))
    if "year" in blank:
        table.undated = keys["row"].filter(blank["year"] & ~refused).to_list()
    return frame.filter(~refused)


def _values(
    table: Table, frame: pl.DataFrame, cells: list[Cell], stated: str | None
) -> pl.DataFrame:
    """Add each row's value or reason for none. Blank and faulty rows are dropped."""
    texts = pl.Series([c if isinstance(c, str) else None for c in cells], dtype=pl.String)
    value = pl.Series("value", [c if isinstance(c, float) else None for c in cells], pl.Float64)
    texts = texts.str.strip_chars()
    ambiguous = texts.str.contains(f"^{numbers.DECIMAL_OR_THOUSANDS}$")
    plain = {mark: texts.str.contains(f"^(?:{numbers.plain_pattern(mark)})$") for mark in MARKS}
    found = numbers.count_decimal_marks(texts.filter(~plain["."] & ~plain[","]))
    for mark in MARKS:
        found[mark] += int(
            (plain[mark] & ~ambiguous & texts.str.contains(mark, literal=True)).sum()
        )
    if not found.total() and table.sheet.separator == "," and not texts.str.contains(",").any():
        found["."] = 1
    notation = table.notation = Notation.of(found, stated)
    # SalmoGlob's fish are estimates, so only typed counts are expected to be whole.
    whole = frame["unit"].is_in(numbers.COUNTS) & (table.header.layout is not SALMOGLOB)
    doubtful = ambiguous & (whole | (notation.mark is None))
    parsed = texts.str.replace(",", ".", literal=True).cast(pl.Float64, strict=False)
    easy = (plain[notation.mark or "."] & ~doubtful & parsed.is_finite()).fill_null(False)
    value = parsed.zip_with(easy, value).alias("value") + 0.0
    missing = frame["missing"].clone()
    # In a dump, a newest version without a value must still hide the older ones.
    blank = numbers.NOT_REPORTED if "version" in table.header.roles else None
    others, values, reasons = value.is_null().arg_true(), [], []
    for at, unit, reason in zip(others, frame["unit"][others], missing[others], strict=True):
        read = notation.read(cells[at], unit, whole=whole[at])
        if isinstance(read, Fault):
            _report(table, read, frame.row(at, named=True))
        values.append(read if isinstance(read, float) else None)
        reasons.append(reason or read or blank if isinstance(read, str | None) else None)
    if len(others):
        value = value.scatter(others, pl.Series(values, dtype=pl.Float64))
        missing = missing.scatter(others, pl.Series(reasons, dtype=pl.String))
    frame = frame.with_columns(value, missing)
    if stated is None:
        frame = _without_lost_thousands(table, frame, cells, whole)
    for row in frame.drop_nulls(["value", "missing"]).iter_rows(named=True):
        message = "This row has both a value and a reason for having none. Clear one of them."
        _report(table, Fault(checks.NOT_A_NUMBER, row["missing"], message), row)
    return frame.filter(pl.col("value").is_null() != pl.col("missing").is_null())


def _without_lost_thousands(
    table: Table, frame: pl.DataFrame, cells: list[Cell], whole: pl.Series
) -> pl.DataFrame:
    value = pl.col("value")
    fractions = frame.with_row_index("at").filter(whole, value % 1 != 0)
    refused = []
    for _, series in fractions.filter(value.max().over(_SERIES) < 1000).group_by(
        _SERIES, maintain_order=True
    ):
        found = [(cells[at], number) for at, number in series.select("at", "value").iter_rows()]
        for index, fault in enumerate(numbers.lost_thousands(found)):
            if fault:
                _report(table, fault, series.row(index, named=True))
                refused.append(series["row"][index])
    return frame.filter(~pl.col("row").is_in(refused)) if refused else frame


def _report(table: Table, fault: Fault, row: dict[str, Any]) -> None:
    where = {name: row[name] for name in (*_SERIES, "year")}
    table.fault(fault, table.top + 1 + row["row"], table.header.roles["value"], **where)


def _without_missing_codes(table: Table, frame: pl.DataFrame) -> pl.DataFrame:
    value = pl.col("value")
    nines = frame.filter(value.abs() >= 99, (value.abs().floor() + 1) % 100 == 0)["value"].unique()
    coded = value.is_in([number for number in nines if numbers.is_all_nines(number)])
    if frame.filter(coded).is_empty():
        return frame
    refused = []
    rest = value.filter(~coded)
    ranges = frame.with_columns(least=rest.min().over(_SERIES), greatest=rest.max().over(_SERIES))
    for row in ranges.filter(coded).iter_rows(named=True):
        others = None if row["least"] is None else (row["least"], row["greatest"])
        if fault := numbers.missing_code(row["value"], others):
            _report(table, fault, row)
            if fault.check.severity == "error":
                refused.append(row["row"])
    return frame.filter(~pl.col("row").is_in(refused))


def read_long(table: Table, area: str | None, parsed_file: ParsedFile) -> None:
    """Add a table's observations and notes to `parsed_file`."""
    first, roles, width = table.top + 1, table.header.roles, len(table.header.cells)
    blanks: list[Cell] = [""] * width
    rows = [r if len(r) >= width else r + blanks for r in table.sheet.rows[first : table.end]]
    frame = _keys(table, rows, _Interpreter(table, area, parsed_file))
    table.rows = sorted([*table.rows, *(frame["row"] + first).to_list()])
    frame = _without_doubtful_blanks(table, frame, rows, parsed_file.options.catalogue.variables)
    places = frame["row"].to_list()
    if table.header.notes:
        for row, about, year in frame.select("row", "area", "year").iter_rows():
            parsed_file.add_notes(table.notes(first + row), about, year, table.sheet.name)
    column = roles["value"]
    frame = _values(
        table, frame, [rows[row][column] for row in places], parsed_file.options.decimal
    )
    frame = _without_missing_codes(table, frame).with_columns(
        cell=pl.lit(letters(column)) + (pl.col("row") + first + 1).cast(pl.String),
        column=pl.lit(table.header.text(column)),
    )
    parsed_file.add(frame, table.sheet.name)
