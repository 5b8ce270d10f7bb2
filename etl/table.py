"""Finding the tables in a sheet, and telling rows of data from titles, totals and remarks."""

import re
from collections import Counter
from collections.abc import Sequence
from dataclasses import dataclass, field
from functools import cached_property
from typing import Any

from salmondb.etl import checks, headings, limits
from salmondb.etl.grid import Cell, Fault, Sheet, address, shown, text_of
from salmondb.etl.headings import Header
from salmondb.etl.numbers import is_number, names_other_unit, read_year
from salmondb.schemas.findings import Check, Finding
from salmondb.schemas.names import fold

_TOTAL = re.compile(
    r"\b((sub|grand)?total[esat]?|totaux|sum|summa|somme|mean|average|avg|median|moyenne|medel"
    r"|gjennomsnitt|snitt|samtals|alls|meðaltal|yhteensä|keskiarvo|итого|всего"
    r"|среднее|i ?alt|min(imum)?|max(imum)?|sd|st\.?d?\.? ?dev)\b",
    re.IGNORECASE,
)
_REMARK = re.compile(r"[#*]\s*[^\W\d]|(notes?|sources?|nb|comments?|remarks?)\b", re.IGNORECASE)
_YEAR = re.compile(r"[0-9]{4}")
_SPAN = re.compile(r"[0-9]{4}[^0-9]{1,6}[0-9]{2}|(?i:since|from|depuis) [0-9]{4}")
_WORD = re.compile(r"[^\W\d_]{3}")
_MULTIPLE = re.compile(
    r"\b(in|en|i) (thousands|milliers|tusen|1[ ,.]?000s?)\b|\((thousands?|['’]?000s?)\)"
    r"|[x×] ?1[ ,.]?000\b|['’]000\b|^thousands\b|\bthousands of (fish|salmon)\b",
    re.IGNORECASE,
)


@dataclass
class Log:
    """The findings of one file."""

    file: str
    findings: list[Finding] = field(default_factory=list)
    _counts: Counter[Check] = field(default_factory=Counter)

    def add(self, check: Check, message: str, **where: Any) -> None:
        self._counts[check] += 1
        if self._counts[check] <= limits.FINDINGS:
            self.findings.append(check.finding(message, file=self.file, **where))

    def close(self) -> list[Finding]:
        return self.findings + [
            check.finding(f"{count - limits.FINDINGS:,} more of this kind.", file=self.file)
            for check, count in self._counts.items()
            if count > limits.FINDINGS
        ]


@dataclass
class Table:
    """The rows of a sheet under one row of headings."""

    sheet: Sheet
    top: int  # the row of headings
    end: int
    header: Header
    log: Log

    def report(self, check: Check, message: str, row: int, column: int, **where: Any) -> None:
        place = {"cell": address(row, column), "column": self.header.text(column)}
        self.log.add(check, message, sheet=self.sheet.name, **place, **where)

    def fault(self, fault: Fault, row: int, column: int, **where: Any) -> None:
        self.report(fault.check, fault.message, row, column, value=fault.text or None, **where)

    def has_what_it_needs(self) -> bool:
        """Report the faults of the headings, and say whether the rows can still be read."""
        for column, fault in self.header.faults.items():
            self.fault(fault, self.top, column)
        layout = self.header.layout
        absent = [role for role in layout.required if role not in self.header.roles]
        for role in absent:
            message = f"The table has no column headed '{layout.roles[role][0]}'. Add it."
            self.log.add(
                checks.MISSING_HEADING, message, sheet=self.sheet.name, cell=address(self.top, 0)
            )
        return not absent

    @cached_property
    def _widths(self) -> set[int]:
        """How many cells a line of text may have. With any other number they may have shifted."""
        header = self.header
        needed = 1 + max(
            [*header.columns, *(i for r, i in header.roles.items() if r != "prefilled")]
        )
        counts = Counter(map(len, self.sheet.rows[self.top + 1 : self.end]))
        usual = [width for width, _ in counts.most_common() if width >= needed][:1]
        return {*range(needed, len(header.cells) + 1), *usual}

    def is_ragged(self, row: int) -> bool:
        return bool(self.sheet.separator) and len(self.sheet.rows[row]) not in self._widths

    def irregular_rows(self) -> list[int]:
        """Every row that may be ragged, or have a cell under no heading."""
        rows, width = self.sheet.rows, len(self.header.cells)
        unheaded = [i for i in range(width) if not self.header.text(i)]
        return [
            row
            for row in range(self.top + 1, self.end)
            if len(rows[row]) != width or (unheaded and any(rows[row][i] for i in unheaded))
        ]

    def is_aligned(self, row: int) -> bool:
        """Whether a row of data sits under its headings. If not, it is reported."""
        cells, width = self.sheet.rows[row], len(self.header.cells)
        strays = [i for i, cell in enumerate(cells) if not self.header.text(i) and text_of(cell)]
        if self.is_ragged(row) or (self.sheet.separator and strays and strays[-1] >= width):
            message = (
                f"This row has {len(cells)} cells under {width} headings, so its numbers may be in "
                "the wrong columns. Give it one cell per heading, and quote any number that "
                "holds the separator."
            )
            self.report(checks.RAGGED_ROW, message, row, min(len(cells), width))
            return False
        for column in strays:
            if not (column == 0 and self._is_numbered):
                message = (
                    f"'{shown(cells[column])}' is in a column with no heading. Head the column "
                    "(Notes, for remarks), or clear it."
                )
                self.report(
                    checks.UNKNOWN_HEADING, message, row, column, value=shown(cells[column])
                )
        return True

    @cached_property
    def _is_numbered(self) -> bool:
        """Whether the first column holds the row numbers that R and pandas write."""
        texts = [text_of(cells[0]) for cells in self.sheet.rows[self.top + 1 : self.end] if cells]
        numbers = [text for text in texts if text]
        return all(text.isdecimal() for text in numbers) and len(set(numbers)) == len(numbers)

    def passes_over(self, row: int) -> bool:
        """Whether a row without a valid key is blank, a total or a remark, and so not data."""
        cells = self.sheet.rows[row]
        filled = [(i, text) for i, cell in enumerate(cells) if (text := text_of(cell))]
        if not filled:
            return True
        column, first = filled[0]
        values = [self.sheet.get(row, i) for i in self.header.value_columns]
        has_numbers = any(map(is_number, values))
        labels = [
            text_of(self.sheet.get(row, self.header.roles.get(role)))
            for role in ("year", "area", "variable")
        ]
        year, area, variable = labels
        total = (
            _names_total(year)
            or _names_total(area)
            or _TOTAL.fullmatch(variable)
            or (_names_total(first) and not any(labels))
        )
        rule = all(not text.strip("-=_+|: ") for _, text in filled)
        wordy = len(filled) == 1 and _WORD.search(first)
        remark = _REMARK.match(first) or wordy or not any(c.isdigit() for _, t in filled for c in t)
        if not (total or rule or remark or (not has_numbers and _WORD.search(first))):
            return False
        if not total and not _REMARK.match(first) and has_numbers:
            return False
        check_multiple(self.sheet, row, self.log)
        self._check_units(row)
        extra = map(fold, self.header.layout.extra_rows)
        if not rule and not {fold(label) for label in labels} & set(extra):
            kind = "a total" if total and has_numbers else "a remark"
            message = f"'{shown(first)}' was taken for {kind}, and its row was not read."
            self.report(checks.SKIPPED_ROW, message, row, column, value=shown(first))
        return True

    def _check_units(self, row: int) -> None:
        """A row of units under the headings must agree with them."""
        for index, (column, *_) in self.header.columns.items():
            text = text_of(self.sheet.get(row, index))
            if names_other_unit(text, column.unit):
                message = (
                    f"The unit here is '{text}', but this column is in {column.unit}. Write its "
                    f"numbers in {column.unit}, and correct or remove this cell."
                )
                self.report(checks.STATED_UNIT, message, row, index, value=text)

    def notes(self, row: int) -> list[tuple[str, str]]:
        """A row's remarks, each with its cell."""
        texts = ((text_of(self.sheet.get(row, i)), address(row, i)) for i in self.header.notes)
        return [(text, cell) for text, cell in texts if text]

    def report_hidden(self, rows: Sequence[int]) -> None:
        advice = "is hidden, and was read. Delete it if it should not be loaded."
        if self.sheet.hidden:
            self.report(checks.HIDDEN_CELLS, f"This sheet {advice}", self.top, 0)
        for column in sorted(self.sheet.hidden_columns.intersection(self.header.value_columns)):
            self.report(checks.HIDDEN_CELLS, f"This column {advice}", self.top, column)
        for row in sorted(self.sheet.hidden_rows.intersection(rows)):
            self.report(checks.HIDDEN_CELLS, f"This row {advice}", row, 0)


def _names_total(label: str) -> bool:
    """'Mean 2010-14' does. '2014 total' may be that year's own row."""
    return bool(_TOTAL.search(label)) and (not _YEAR.search(label) or bool(_SPAN.search(label)))


def check_multiple(sheet: Sheet, row: int, log: Log) -> None:
    for column, cell in enumerate(sheet.rows[row]):
        if isinstance(cell, str) and _MULTIPLE.search(text_of(cell)):
            message = (
                f"'{shown(cell)}' says that numbers are in thousands. Write them in full, and "
                "remove these words."
            )
            log.add(checks.STATED_UNIT, message, sheet=sheet.name, cell=address(row, column))


def check_titles(sheet: Sheet, top: int, log: Log) -> None:
    """Rows above the headings are titles, unless they look like data."""
    for row, cells in enumerate(sheet.rows[:top]):
        numbers = [cell for cell in cells if is_number(cell)]
        has_year = any(isinstance(read_year(cell), int) for cell in numbers)
        filled = sum(bool(text_of(cell)) for cell in cells)
        counts = [text_of(cell) for cell in numbers] == [str(n + 1) for n in range(len(numbers))]
        if (
            not counts
            and len(numbers) >= 2
            and (has_year or len(numbers) > 2)
            and 2 * len(numbers) > filled
        ):
            message = "This row of numbers is above the headings. Move it below them, or delete it."
            log.add(checks.STRAY_ROW, message, sheet=sheet.name, cell=address(row, 0))
        check_multiple(sheet, row, log)


def _is_plain_number(cell: Cell) -> bool:
    if isinstance(cell, str):
        return bool(cell.strip()) and not cell.strip("0123456789.,- ")
    return isinstance(cell, float)


def header_rows(sheet: Sheet) -> list[int]:
    """Every row of headings: tables may be stacked, or their headings repeated on each page."""
    found: list[int] = []
    numeric = 0  # where the last row had a number: a look there rules out most rows
    for row, cells in enumerate(sheet.rows):
        if len(cells) < 2 or (found and numeric < len(cells) and _is_plain_number(cells[numeric])):
            continue
        column = next((i for i, cell in enumerate(cells) if _is_plain_number(cell)), None)
        if found and column is not None:
            numeric = column
        elif (found or row < limits.TITLE_ROWS) and headings.score(cells):
            found.append(row)
    return found
