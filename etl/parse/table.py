"""The tables in a sheet, and whether their rows sit under their headings."""

import re
from collections import Counter
from dataclasses import dataclass, field
from functools import cached_property
from typing import Any

from salmondb.etl import checks, limits
from salmondb.etl.cells.grid import Cell, Fault, Sheet, address, shown, text_of
from salmondb.etl.cells.numbers import Notation, is_number
from salmondb.etl.log import FEW
from salmondb.etl.parse import headings
from salmondb.etl.parse.headings import Header
from salmondb.etl.parse.ledger import Ledger
from salmondb.schemas.findings import Check

# Two cells of a CSV that may be the halves of one number, such as 8,422.
_SPLIT = re.compile(r"(^|,)[0-9]{1,3},[0-9]{3}(\.[0-9]+)?(,|$)")
_UNKNOWN_NOTATION = Notation(None)
_MOST_REPEATS = 50  # so that each year of a real series still gets its own finding


@dataclass
class Table:
    """The rows of a sheet under one row of headings."""

    ledger: Ledger
    top: int  # the row of headings
    end: int
    header: Header
    basis: str = "reported"
    area: str | None = None  # of the whole table, where its rows and columns do not give their own
    is_template: bool = False
    # The rest is filled in as the rows are read.
    rows: list[int] = field(default_factory=list)  # those of data
    totals: list[int] = field(default_factory=list)
    remarks: list[int] = field(default_factory=list)
    loose_notes: list[int] = field(default_factory=list)  # rows with nothing but a note
    undated: list[int] = field(default_factory=list)  # rows that hold for all years by default
    years: dict[int, int | None] = field(default_factory=dict)  # by row, in a wide table
    notation: Notation = _UNKNOWN_NOTATION
    row_numbers: int = 0  # cells that only counted the rows, and were taken out of the sheet
    added: int = 0  # cells that were put into the sheet, by spreading merged labels

    @property
    def sheet(self) -> Sheet:
        return self.ledger.sheet

    def report(self, check: Check, message: str, row: int, column: int, **where: Any) -> None:
        self.ledger.report(check, message, (row, column), column=self.header.text(column), **where)

    def fault(self, fault: Fault, row: int, column: int, **where: Any) -> None:
        """A blank, a text or a run of years that is filled down a column has one cause."""
        is_year = fault.check is checks.IMPOSSIBLE_YEAR and fault.text.isdecimal()
        cause = "years" if is_year else fault.text
        is_one_remedy = not fault.text or fault.check is checks.UNKNOWN_VARIABLE
        most = FEW if is_one_remedy else _MOST_REPEATS
        where |= {"value": fault.text or None, "group": (self.top, column, cause), "most": most}
        self.report(fault.check, fault.message, row, column, **where)

    def check_headings(self) -> bool:
        """Report the faults of the headings, and say whether the rows can still be read."""
        for column, fault in self.header.faults.items():
            self.fault(fault, self.top, column)
        layout = self.header.layout
        absent = [role for role in layout.required if role not in self.header.roles]
        for role in absent:
            message = f"The table has no column headed '{layout.roles[role][0]}'. Add it."
            self.ledger.report(checks.MISSING_HEADING, message, (self.top, 0))
        return not absent

    @cached_property
    def _needed(self) -> int:
        """How many cells a row has up to its last label or value."""
        roles = (index for role, index in self.header.roles.items() if role != "prefilled")
        return 1 + max([*self.header.columns, *roles])

    @cached_property
    def _usual_width(self) -> int | None:
        counts = Counter(map(len, self.sheet.rows[self.top + 1 : self.end]))
        return next((width for width, _ in counts.most_common() if width >= self._needed), None)

    @cached_property
    def _splits_every_row(self) -> bool:
        rows = self.sheet.rows[self.top + 1 : self.end]
        usual = (cells for cells in rows if len(cells) == self._usual_width and any(cells))
        return all(_SPLIT.search(",".join(map(text_of, cells))) for cells in usual)

    def is_ragged(self, row: int) -> bool:
        """Whether a line of text has lost or gained a separator, so that cells may have shifted."""
        cells, width = self.sheet.rows[row], len(self.header.cells)
        if not self.sheet.separator:
            return False
        if len(cells) < self._needed or any(map(text_of, cells[width:])):
            return True
        is_csv = self.sheet.separator == ","
        if is_csv and any(is_number(self.sheet.get(row, index)) for index in self.header.notes):
            return True  # a comma in an earlier number has pushed this one along
        if len(cells) <= width:
            return False
        # Blank cells at the end are harmless, unless they were pushed there.
        if is_csv:
            return len(cells) != self._usual_width or self._splits_every_row
        has_gap = not all(text_of(cells[index]) for index in self.header.value_columns)
        return has_gap and len(cells) != self._usual_width

    def irregular_rows(self) -> list[int]:
        """Every row that may be ragged, or have a cell under no heading."""
        rows, width = self.sheet.rows, len(self.header.cells)
        others = [i for i in range(width) if not self.header.text(i) or i in self.header.notes]
        return [
            row
            for row in range(self.top + 1, self.end)
            if len(rows[row]) != width or (others and any(rows[row][i] for i in others))
        ]

    def is_aligned(self, row: int) -> bool:
        """Whether a row of data sits under its headings. If not, it is reported."""
        cells, width = self.sheet.rows[row], len(self.header.cells)
        strays = [i for i, cell in enumerate(cells) if not self.header.text(i) and text_of(cell)]
        if self.is_ragged(row):
            message = (
                f"This row's numbers may be in the wrong columns: it has {len(cells)} cells under "
                f"{width} headings{', and a number among its notes' * (len(cells) == width)}. Give "
                "it one cell per heading, and quote any number that holds the separator."
            )
            self.report(checks.RAGGED_ROW, message, row, min(len(cells), width))
            return False
        for column in strays:
            text = shown(cells[column])
            message = (
                f"'{text}' is in a column with no heading. Head the column (Notes, for remarks), "
                "or clear it."
            )
            group = (self.top, column)
            self.report(checks.UNKNOWN_HEADING, message, row, column, value=text, group=group)
        return True

    def notes(self, row: int) -> list[tuple[str, str]]:
        """A row's remarks, each with its cell."""
        return [
            (text + " (struck out)" * ((row, i) in self.sheet.struck), address(row, i))
            for i in self.header.notes
            if (text := text_of(self.sheet.get(row, i)))
        ]

    def report_hidden(self) -> None:
        advice = "is hidden, and was read. Delete it if it should not be loaded."
        if self.sheet.hidden:
            self.report(checks.HIDDEN_CELLS, f"This sheet {advice}", self.top, 0)
        for column in sorted(self.sheet.hidden_columns.intersection(self.header.value_columns)):
            self.report(checks.HIDDEN_CELLS, f"This column {advice}", self.top, column)
        for row in sorted(self.sheet.hidden_rows.intersection(self.rows)):
            self.report(checks.HIDDEN_CELLS, f"This row {advice}", row, 0, group=self.top)


def _is_plain_number(cell: Cell) -> bool:
    if isinstance(cell, str):
        return bool(cell.strip()) and not cell.strip("0123456789.,- ")
    return isinstance(cell, float)


def header_rows(sheet: Sheet) -> list[int]:
    """Every row of headings: tables may be stacked, or their headings repeated on each page."""
    found: list[int] = []
    numeric = 0  # a column that last held a number; checking it first skips most data rows
    for row, cells in enumerate(sheet.rows):
        if len(cells) < 2 or (found and numeric < len(cells) and _is_plain_number(cells[numeric])):
            continue
        column = next((i for i, cell in enumerate(cells) if _is_plain_number(cell)), None)
        if found and column is not None:
            numeric = column
        elif (found or row < limits.TITLE_ROWS) and headings.score(cells):
            found.append(row)
            limits.enforce(len(found), limits.TABLES, "rows of headings in a sheet")
    return found
