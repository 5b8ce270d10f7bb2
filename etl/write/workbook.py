"""What the workbooks that we write have in common: text stays text, and bytes are repeatable."""

import io
import zipfile
from collections.abc import Callable, Mapping, Sequence
from datetime import datetime
from functools import partial

from openpyxl import Workbook
from openpyxl.cell.cell import ILLEGAL_CHARACTERS_RE, Cell
from openpyxl.comments import Comment
from openpyxl.styles import Alignment, Font, PatternFill
from openpyxl.worksheet.worksheet import Worksheet
from openpyxl.writer.excel import ExcelWriter

from salmondb.etl.cells.grid import letters
from salmondb.etl.files.workbooks.remarks import SIGNATURE

_LONGEST_TEXT = 32_000  # Excel's limit on a cell is a little more
_NOT_XML = {0xFFFE: "?", 0xFFFF: "?", **dict.fromkeys(range(0xD800, 0xE000), "?")}


font = partial(Font, name="Calibri", size=11)
TITLE = font(bold=True, size=13)


def colour(rgb: str) -> PatternFill:
    return PatternFill("solid", fgColor=f"FF{rgb}")


def storable(text: str) -> str:
    return ILLEGAL_CHARACTERS_RE.sub("?", text[:_LONGEST_TEXT]).translate(_NOT_XML)


def new_workbook() -> Workbook:
    book = Workbook()
    book.remove(book.active)
    return book


def put(sheet: Worksheet, row: int, column: int, value: str | float | None) -> Cell:
    """Rows and columns count from zero. Text is never taken for a formula or an error."""
    cell = sheet.cell(row + 1, column + 1)
    if isinstance(value, str):
        cell.value = storable(value)
        cell.data_type = "s"
        if value.lstrip().startswith(("=", "+", "-", "@")):
            cell.quotePrefix = True
    elif value is not None:
        cell.value = value
    return cell


def put_headings(sheet: Worksheet, row: int, headings: Sequence[tuple[str, int]]) -> None:
    """A row of headings, each with the width of its column, that stays in view."""
    for column, (text, width) in enumerate(headings):
        cell = put(sheet, row, column, text)
        cell.font, cell.fill = font(bold=True, color="FFFFFFFF"), colour("1F4E5F")
        cell.alignment = Alignment(wrap_text=True, vertical="top")
        sheet.column_dimensions[letters(column)].width = width
    sheet.freeze_panes = f"B{row + 2}"


def remark(cell: Cell, *paragraphs: str, theirs: str = "") -> None:
    """Add a comment. Our paragraphs are signed, so that they are not read as the provider's."""
    ours = [f"{' '.join(paragraph.split())[:2000]} {SIGNATURE}" for paragraph in paragraphs[:10]]
    text = storable("\n\n".join(filter(None, [*ours, theirs])))
    cell.comment = Comment(text, "salmondb", height=40 + len(text) // 2, width=360)


def workbook_bytes(
    book: Workbook, edits: Mapping[str, Callable[[bytes], bytes]] | None = None
) -> bytes:
    """The same workbook gives the same bytes: no clock time is written.

    `edits` change parts of the saved file, by their names.
    """
    book.properties.creator = "salmondb"
    book.properties.created = book.properties.modified = datetime(1980, 1, 1)
    dated, undated = io.BytesIO(), io.BytesIO()
    ExcelWriter(book, zipfile.ZipFile(dated, "w")).save()
    with zipfile.ZipFile(dated) as source, zipfile.ZipFile(undated, "w") as target:
        for name in source.namelist():
            part = edits[name](source.read(name)) if edits and name in edits else source.read(name)
            target.writestr(zipfile.ZipInfo(name), part, zipfile.ZIP_DEFLATED)
    return undated.getvalue()
