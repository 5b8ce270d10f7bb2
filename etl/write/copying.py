"""A provider's sheets in a workbook of ours, such that they read back the same."""

import io
import re
import warnings
from collections.abc import Sequence
from xml.sax.saxutils import escape

from openpyxl import Workbook, load_workbook
from openpyxl.cell.cell import Cell as ExcelCell
from openpyxl.styles import Alignment
from openpyxl.workbook.properties import CalcProperties
from openpyxl.worksheet.cell_range import CellRange
from openpyxl.worksheet.worksheet import Worksheet

from salmondb.etl import checks
from salmondb.etl.cells.grid import (
    Cell,
    Fault,
    Labelled,
    Percent,
    Place,
    Sheet,
    letters,
    position,
    text_of,
)
from salmondb.etl.cells.numbers import is_number
from salmondb.etl.files.archive import ZIP, Archive
from salmondb.etl.files.workbooks.xlsx import formula_results
from salmondb.etl.limits import Refusal
from salmondb.etl.parse.table import header_rows
from salmondb.etl.write.workbook import font, put, remark, storable

MAX_CELLS = 300_000  # of a larger sheet, only the headings and the rows at fault are copied
_MAX_REOPENED_BYTES = 10_000_000  # unpacked; openpyxl makes an object of everything
_LAST_ROW, _LAST_COLUMN = 2**20, 2**14
_WHOLE_NUMBER = re.compile(r"0|-?[1-9][0-9]{0,14}")
# Characters that XML cannot hold, and an underscore that would be taken for the code of one.
_NEEDS_CODE = re.compile(r"[\x00-\x08\x0b\x0c\x0e-\x1f\ufffe\uffff]|_(?=x[0-9A-Fa-f]{4}_)")
_FORMULA_CELL = re.compile(
    r'<c r="(\w+)"((?: s="\d+")?)[^>]*>(<f[^>]*?(?:/>|>[^<]*</f>))<v ?(?:/>|></v>)'
)
Results = dict[Place, tuple[str, str]]  # each formula's saved type and text


def _area(sheet: Sheet) -> int:
    return sum((s.bottom - s.top + 1) * (s.right - s.left + 1) for s in sheet.merged)


def _keep_all_digits(cell: ExcelCell) -> None:
    """openpyxl writes 16 digits of a number, and some need 17. It writes text as it is."""
    if isinstance(cell.value, float):
        cell._value = repr(cell.value)


def reopen(data: bytes, sheets: list[Sheet]) -> tuple[Workbook, dict[str, Results]] | None:
    """The provider's own workbook and its formulas' results, if it is a modest xlsx."""
    if not data.startswith(ZIP) or sheets[-1].size + sum(map(_area, sheets)) > MAX_CELLS:
        return None
    try:
        archive = Archive(data)
        if archive.size > _MAX_REOPENED_BYTES:
            return None
        results = formula_results(archive)
        with warnings.catch_warnings(action="ignore"):
            book = load_workbook(io.BytesIO(data), rich_text=True, keep_links=False)
    except Exception:  # an ods, or a feature that openpyxl does not know: its values are copied
        return None
    book.calculation = CalcProperties(
        fullCalcOnLoad=None, fullPrecision=book.calculation.fullPrecision
    )
    for sheet in sheets:
        saved = results.get(sheet.name or "", {})
        for place in list(saved):
            cell = sheet.get(*place)
            if isinstance(cell, Fault) and cell.check == checks.FORMULA_WITHOUT_RESULT:
                del saved[place]  # a result that is not trusted is left out, and so stays a fault
    for worksheet in book.worksheets:
        for cell in worksheet._cells.values():  # iter_rows would create every blank cell
            _keep_all_digits(cell)
    return book, results


def with_results(xml: bytes, results: Results) -> bytes:
    """A sheet as openpyxl writes it, with the results that it drops from formulas put back."""

    def restored(cell: re.Match[str]) -> str:
        name, style, formula = cell.groups()
        if (result := results.get(position(name))) is None:
            return cell[0]
        kind, text = result
        kind = kind if kind.isalpha() else "n"
        return f'<c r="{name}"{style} t="{kind}">{formula}<v>{escape(text)}</v>'

    return _FORMULA_CELL.sub(restored, xml.decode()).encode() if results else xml


class Copier:
    """Copies sheets by their values. A faulty cell becomes a text that stands for its fault."""

    def __init__(self, book: Workbook) -> None:
        self.book = book
        self.stand_ins: dict[Fault, str] = {}
        self._taken: set[str] = set()

    def _stand_in(self, fault: Fault) -> str:
        """It is never a number or a label, so it is refused even if the copy forgets why."""
        if fault not in self.stand_ins:
            text = storable(text_of(fault.text))[:200]
            text = f"{text} (?)" if not text.endswith(")") else text
            if text in self._taken:
                text = f"{text} ({len(self._taken)})"
            self.stand_ins[fault] = text
            self._taken.add(text)
        return self.stand_ins[fault]

    def _put(self, copy: Worksheet, row: int, column: int, cell: Cell) -> ExcelCell:
        value: str | float
        if isinstance(cell, Fault):
            value = self._stand_in(cell)
        elif not isinstance(cell, str):
            value = cell if isinstance(cell, float) else cell[0]
        elif _WHOLE_NUMBER.fullmatch(cell.strip(" ")):
            value = int(cell)
        else:  # any other number keeps its marks as they were typed, so that it is read the same
            value = _NEEDS_CODE.sub(lambda letter: f"_x{ord(letter[0]):04X}_", cell)
        written = put(copy, row, column, value)
        _keep_all_digits(written)
        if isinstance(cell, Percent):
            written.number_format = "0.0##%"
        elif isinstance(cell, Labelled):
            written.number_format = 'General" ' + storable(cell.label).replace('"', "'") + '"'
        elif isinstance(value, str) and is_number(value):
            written.alignment = Alignment(horizontal="right")
        return written

    def _new_sheet(self, title: str) -> Worksheet:
        name = re.sub(r"[\\/*?:\[\]]", " ", storable(title)).strip(" '")[:31] or "Sheet"
        taken, unique, count = set(map(str.casefold, self.book.sheetnames)), name, 1
        while unique.casefold() in taken:
            count += 1
            unique = f"{name[:25]} ({count})"
        return self.book.create_sheet(unique)

    def copy(self, title: str, sheet: Sheet, only: set[int] | None) -> Worksheet:
        """Copy a sheet whole, or its headings and `only` these rows."""
        copy = self._new_sheet(title)
        try:
            tops = header_rows(sheet)[:1]
        except Refusal:
            tops = []
        rows: Sequence[int] = range(len(sheet.rows))
        if only is not None:
            rows = sorted(row for row in {*tops, *only} if row < len(sheet.rows))
        for row in rows:
            for column, cell in enumerate(sheet.rows[row]):
                if cell != "":
                    place, is_heading = (row, column), row in tops
                    written = self._put(copy, *place, sheet.merged_numbers.get(place, cell))
                    if is_heading or place in sheet.struck:
                        written.font = font(bold=is_heading, strike=place in sheet.struck)
                    if is_heading:
                        written.alignment = Alignment(wrap_text=True)
                        copy.column_dimensions[letters(column)].width = 16
        _copy_layout(sheet, copy)
        return copy


def is_in_excel(place: Place) -> bool:
    return place[0] < _LAST_ROW and place[1] < _LAST_COLUMN


def _copy_layout(sheet: Sheet, copy: Worksheet) -> None:
    for (row, column), text in sheet.comments.items():
        if is_in_excel((row, column)):
            remark(copy.cell(row + 1, column + 1), theirs=text)
    for top, left, bottom, right in sheet.merged:
        if is_in_excel((top, left)):
            # merge_cells would wipe the cells that a range covers, and make an object of each.
            corners = left + 1, top + 1, min(right + 1, _LAST_COLUMN), min(bottom + 1, _LAST_ROW)
            copy.merged_cells.ranges.add(CellRange(None, *corners))
    for row in sheet.hidden_rows:
        if row < len(sheet.rows):
            copy.row_dimensions[row + 1].hidden = True
    for column in sheet.hidden_columns:
        if column < _LAST_COLUMN:
            copy.column_dimensions[letters(column)].hidden = True
    copy.sheet_state = "hidden" if sheet.hidden else "visible"
