"""How a cell's format changes the meaning of its number."""

import re
from collections.abc import Iterable
from datetime import date, timedelta
from decimal import Decimal
from typing import NamedTuple

from salmondb.etl import checks
from salmondb.etl.cells.grid import (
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

_LITERAL = re.compile(r'"([^"]*)"|\\(.)|[_*].|\[(?![hms]+\])[^\]]*\]', re.IGNORECASE)
_DATE = re.compile(r"[ymdhs]", re.IGNORECASE)
_SCALED = re.compile(r"[0#?],+(?![0#?,])")
_BARE_UNIT = re.compile(r"(?<= )(?:kg|t)\b")
_WORDS = re.compile(r"general|standard", re.IGNORECASE)
_DAY_ZERO = date(1899, 12, 30)


class CellFormat(NamedTuple):
    percent: bool = False
    date: bool = False
    label: str = ""  # text that the format puts beside the number
    struck: bool = False
    scaled: bool = False  # shown in thousands or millions


PLAIN = CellFormat()


def parse_number_format(code: str, struck: bool) -> CellFormat:
    """Parse an Excel number format. Only its first section, for positive numbers, is used."""
    code = code.split(";")[0]
    label = "".join(quoted + escaped for quoted, escaped in _LITERAL.findall(code))
    bare = _WORDS.sub("", _LITERAL.sub("", code))
    is_date, is_scaled = bool(_DATE.search(bare)), bool(_SCALED.search(bare))
    label = label or "".join(_BARE_UNIT.findall(bare))
    return CellFormat("%" in bare, is_date, label.strip(" -()"), struck, is_scaled)


def apply_cell_format(cell: Cell, cell_format: CellFormat) -> Cell:
    """Interpret a value by its Excel format: percent, date, unit or strikethrough."""
    if cell_format == PLAIN:
        return cell
    if cell_format.struck and is_number(cell):
        message = f"{shown(cell)} is struck out. Delete it, or remove the line through it."
        return Fault(checks.CELL_FORMAT, f"{shown(cell)} (struck out)", message)
    if cell_format.struck and isinstance(cell, str) and cell.strip():
        return Struck(cell)
    if not isinstance(cell, float):
        return cell
    if cell_format.date:
        day = _DAY_ZERO + timedelta(cell) if 0 <= cell < 2e6 else None
        return date_cell(day.isoformat() if day else f"day {cell:.15g}")
    if cell_format.scaled:
        message = (
            f"The cell holds {shown(cell)}, but its format shows it in thousands. Format it as "
            "General, and check that it is the number you mean."
        )
        return Fault(checks.CELL_FORMAT, f"{shown(cell)} (shown in thousands)", message)
    if cell_format.percent:
        return Percent(float(f"{cell:.15g}"))  # 38.3% may be stored as 0.38299999999999995
    if "%" in cell_format.label:
        return Percent(float(Decimal(repr(cell)) / 100))
    return Labelled(cell, cell_format.label) if cell_format.label else cell


def date_cell(text: str) -> Fault:
    message = (
        f"The cell is a date or time ({text}). A spreadsheet may have turned a number such as 3.5 "
        "into one. Format it as General, and type the number again."
    )
    return Fault(checks.CELL_FORMAT, text, message)


def formula_without_result(formula: str) -> Fault:
    message = (
        "The formula was saved without its result. Open the workbook in Excel or LibreOffice, "
        "recalculate it and save it, or type the number."
    )
    return Fault(checks.FORMULA_WITHOUT_RESULT, f"={formula}"[:100], message)


def mark_superscript(text: str) -> str:
    """Put ^ before a superscript, so that a footnote mark never joins the digits before it."""
    return f"^{text}" if text.strip() else text


def mark_merged(sheet: Sheet, spans: Iterable[tuple[int, int, int, int]]) -> None:
    """Turn each number in merged cells into a fault, since its row or column is unclear."""
    for top, left, bottom, right in spans:
        if (top, left) == (bottom, right):
            continue
        sheet.merged.append(Span(top, left, bottom, right))
        for cells in sheet.rows[top : bottom + 1]:
            for column, cell in enumerate(cells[left : right + 1], left):
                if cell != "" and is_number(cell):
                    message = (
                        f"{shown(cell)} is in merged cells. Unmerge them, and give each cell its "
                        "own number."
                    )
                    cells[column] = Fault(checks.MERGED_CELLS, f"{text_of(cell)} (merged)", message)
