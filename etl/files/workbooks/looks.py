"""What the look of a cell says about its number."""

import re
from collections.abc import Iterable
from datetime import date, timedelta
from decimal import Decimal
from typing import NamedTuple

from salmondb.etl import checks
from salmondb.etl.cells.grid import Cell, Fault, Labelled, Percent, Sheet, shown, text_of
from salmondb.etl.cells.numbers import is_number

_LITERAL = re.compile(r'"([^"]*)"|\\(.)|[_*].|\[(?![hms]+\])[^\]]*\]', re.IGNORECASE)
_DATE = re.compile(r"[ymdhs]", re.IGNORECASE)
_SCALED = re.compile(r"[0#?],+(?![0#?,])")
_BARE_UNIT = re.compile(r"(?<= )(?:kg|t)\b")
_WORDS = re.compile(r"general|standard", re.IGNORECASE)
_DAY_ZERO = date(1899, 12, 30)
Span = tuple[int, int, int, int]  # first row, first column, last row, last column


class Look(NamedTuple):
    percent: bool = False
    date: bool = False
    label: str = ""  # text that the format puts beside the number
    struck: bool = False
    scaled: bool = False  # shown in thousands or millions


PLAIN = Look()


def look_of(code: str, struck: bool) -> Look:
    """From an Excel number format. Its first section is the one for positive numbers."""
    code = code.split(";")[0]
    label = "".join(quoted + escaped for quoted, escaped in _LITERAL.findall(code))
    bare = _WORDS.sub("", _LITERAL.sub("", code))
    is_date, is_scaled = bool(_DATE.search(bare)), bool(_SCALED.search(bare))
    label = label or "".join(_BARE_UNIT.findall(bare))
    return Look("%" in bare, is_date, label.strip(" -()"), struck, is_scaled)


def dress(cell: Cell, look: Look) -> Cell:
    """A stored value, as its look presents it."""
    if look == PLAIN:
        return cell
    if look.struck and is_number(cell):
        message = f"{shown(cell)} is struck out. Delete it, or remove the line through it."
        return Fault(checks.CELL_FORMAT, f"{shown(cell)} (struck out)", message)
    if not isinstance(cell, float):
        return cell
    if look.date:
        day = _DAY_ZERO + timedelta(cell) if 0 <= cell < 2e6 else None
        return date_cell(day.isoformat() if day else f"day {cell:.15g}")
    if look.scaled:
        message = (
            f"The cell holds {shown(cell)}, but its format shows it in thousands. Format it as "
            "General, and check that it is the number you mean."
        )
        return Fault(checks.CELL_FORMAT, f"{shown(cell)} (shown in thousands)", message)
    if look.percent:
        return Percent(float(f"{cell:.15g}"))  # 38.3% may be stored as 0.38299999999999995
    if "%" in look.label:
        return Percent(float(Decimal(repr(cell)) / 100))
    return Labelled(cell, look.label) if look.label else cell


def date_cell(text: str) -> Fault:
    message = (
        f"The cell is a date or time ({text}). A spreadsheet may have turned a number such as 3.5 "
        "into one. Format it as General, and type the number again."
    )
    return Fault(checks.CELL_FORMAT, text, message)


def without_result(formula: str) -> Fault:
    message = (
        "The formula was saved without its result. Open the workbook in Excel or LibreOffice, "
        "recalculate it and save it, or type the number."
    )
    return Fault(checks.FORMULA_WITHOUT_RESULT, f"={formula}"[:100], message)


def raised(text: str) -> str:
    """A superscript, kept apart so that a footnote mark never joins the digits before it."""
    return f"^{text}" if text.strip() else text


def mark_merged(sheet: Sheet, spans: Iterable[Span]) -> None:
    """A number that spans cells, or lies unseen under another cell, belongs to no one cell."""
    for top, left, bottom, right in spans:
        if (top, left) == (bottom, right):
            continue
        sheet.merged_cells += (bottom - top + 1) * (right - left + 1)
        for cells in sheet.rows[top : bottom + 1]:
            for column, cell in enumerate(cells[left : right + 1], left):
                if cell != "" and is_number(cell):
                    message = (
                        f"{shown(cell)} is in merged cells. Unmerge them, and give each cell its "
                        "own number."
                    )
                    cells[column] = Fault(checks.MERGED_CELLS, f"{text_of(cell)} (merged)", message)
