"""How a cell's format, or a merge, changes the meaning of what it holds."""

import math
import re
from collections.abc import Sequence
from datetime import date, timedelta
from decimal import Decimal
from typing import NamedTuple

from salmondb.etl import checks, limits
from salmondb.etl.cells.grid import (
    MERGED_MARK,
    Cell,
    Fault,
    Labelled,
    Percent,
    Sheet,
    Span,
    Struck,
    shown,
    text_of,
)
from salmondb.etl.cells.numbers import is_number
from salmondb.etl.files.workbooks.number_formats import NumberFormat, Section

_DASHES = "-–—−"
_SPACES = " \xa0\u202f"
_GROUPING = f"{_SPACES}'’"  # marks that a format may put between thousands
_ONLY_DIGITS = re.compile(r"[\s.,']*[0-9][0-9\s.,']*")
_REMEDY = "Format it as General, and check that it is what you mean."


class CellFormat(NamedTuple):
    number_format: NumberFormat = NumberFormat()
    struck: bool = False
    from_1904: bool = False  # the workbook counts days as old Macs did


PLAIN = CellFormat()
STRUCK = CellFormat(struck=True)


def stored_number(text: str) -> Cell:
    """A number as a workbook stores it. Infinity and NaN stay text, to be refused at their cell."""
    number = float(text)
    return number if math.isfinite(number) and "_" not in text else text


def apply_cell_format(cell: Cell, cell_format: CellFormat) -> Cell:
    """Interpret a value by its format: strikethrough, date, percent, unit or text in its place."""
    if cell_format.struck and is_number(cell):
        message = f"{shown(cell)} is struck out. Delete it, or remove the line through it."
        return Fault(checks.CELL_FORMAT, f"{shown(cell)} (struck out)", message)
    if isinstance(cell, float):
        section = cell_format.number_format.section_for(cell)
        if section.date:
            return date_cell(_day(cell, cell_format.from_1904))
        return _misleading(cell, section) or _decorated(cell, section)
    if not isinstance(cell, str) or not cell.strip():
        return cell
    if text := cell_format.number_format.text:
        label = (text.before + text.after).strip()
        if not text.shows_text:
            return shown_as(cell, label)
        if label and is_number(cell):
            return shown_as(cell, f"{text.before}{shown(cell)}{text.after}")
        if label:
            cell = f"{text.before}{cell}{text.after}"  # a heading or label means what it shows
    return Struck(cell) if cell_format.struck else cell


def _misleading(number: float, section: Section) -> Fault | None:
    """A fault if the format shows something other than the number."""
    literal = (section.before + section.inside + section.after).strip()
    if not section.shows_number or (number == 0 and not section.shows_zero):
        # Accounting formats show a zero as a dash.
        is_dash = number == 0 and any(dash in literal for dash in _DASHES) and len(literal) < 6
        is_dash = is_dash and not any(map(str.isalnum, literal))
        return None if is_dash or literal == shown(number) else shown_as(number, literal)
    if section.scaled:
        message = f"The cell holds {shown(number)}, but its format shows it in thousands. {_REMEDY}"
        return Fault(checks.CELL_FORMAT, f"{shown(number)} (shown in thousands)", message)
    if section.inside.strip(_GROUPING):
        message = (
            f"The cell holds {shown(number)}, but its format puts '{section.inside[:20]}' between "
            f"its digits. {_REMEDY}"
        )
        return Fault(checks.CELL_FORMAT, f"{shown(number)} (shown with a mark inside)", message)
    adds_minus = number > 0 and section.before.strip() in tuple(_DASHES)
    if adds_minus or any(map(_ONLY_DIGITS.fullmatch, (section.before, section.after))):
        return shown_as(number, f"{section.before}{shown(number)}{section.after}")
    return None


def _decorated(number: float, section: Section) -> Cell:
    if not section.shows_number or (number == 0 and not section.shows_zero):
        return number
    # A plus before a number only gives its sign. One after it means "or more".
    label = (section.before.lstrip(f"{_SPACES}+") + section.after).strip(f"{_SPACES}-()")
    if section.percent and label:
        return shown_as(number, f"{section.before}{shown(Percent(number))}{section.after}")
    if section.percent:
        return Percent(float(f"{number:.15g}"))  # 38.3% may be stored as 0.38299999999999995
    if label == "%":
        return Percent(float(Decimal(repr(number)) / 100))
    return Labelled(number, label) if label else number


def shown_as(cell: Cell, text: str) -> Fault:
    look = f"'{shown(text)}'" if text else "a blank"
    message = f"The cell holds {shown(cell)}, but its format shows {look}. {_REMEDY}"
    return Fault(checks.CELL_FORMAT, f"{shown(cell)} (shown as {look})", message)


def hide_zeros(sheet: Sheet) -> None:
    """For a sheet that is set to show its zeros as blanks."""
    message = (
        "The cell holds 0, but the sheet is set to show zeros as blanks. Turn that option off, "
        "and check that each zero is meant."
    )
    fault = Fault(checks.CELL_FORMAT, "0 (shown as a blank)", message)
    for cells in sheet.rows:
        for column, cell in enumerate(cells):
            if (cell[0] if isinstance(cell, Percent | Labelled) else cell) == 0:
                cells[column] = fault


def _day(days: float, from_1904: bool) -> str:
    if not 0 <= days < 2e6:
        return f"day {days:.15g}"
    if from_1904:
        return (date(1904, 1, 1) + timedelta(days)).isoformat()
    # Excel counts a 29 February 1900, which never was.
    return (date(1899, 12, 31 if days < 60 else 30) + timedelta(days)).isoformat()


def date_cell(text: str) -> Fault:
    message = (
        f"The cell is a date or time ({shown(text)}). A spreadsheet may have turned a number such "
        "as 3.5 into one. Format it as General, and type the number again."
    )
    return Fault(checks.CELL_FORMAT, shown(text), message)


def mark_superscript(text: str) -> str:
    """Put ^ before a superscript, so that a footnote mark never joins the digits before it."""
    return f"^{text}" if text.strip() else text


def mark_merged(sheet: Sheet, spans: Sequence[Span]) -> None:
    """Record merged ranges. A number in one, or a text that one hides, becomes a fault."""
    limits.enforce(len(spans), limits.MERGED_RANGES, "merged ranges in a sheet")
    visited = 0
    for span in spans:
        if min(span) < 0 or span.bottom < span.top or span.right < span.left:
            raise ValueError("a merged range is inside out")
        if (span.top, span.left) == (span.bottom, span.right):
            continue
        sheet.merged.append(span)
        first = sheet.get(span.top, span.left)
        for row, cells in enumerate(sheet.rows[span.top : span.bottom + 1], span.top):
            covered = cells[span.left : span.right + 1]
            visited += 1 + len(covered)
            for column, cell in enumerate(covered, span.left):
                if cell == "":
                    continue
                if is_number(cell):
                    sheet.merged_numbers[row, column] = cell
                    cells[column] = _merged(cell, "is in")
                elif isinstance(cell, str) and cell != first:
                    cells[column] = _merged(cell, "is hidden under")
        limits.enforce(visited, limits.MERGED_CELLS, "merged cells in a sheet")


def _merged(cell: Cell, relation: str) -> Fault:
    message = f"{shown(cell)} {relation} merged cells. Unmerge them, and fill each cell by itself."
    return Fault(checks.MERGED_CELLS, text_of(cell) + MERGED_MARK, message)
