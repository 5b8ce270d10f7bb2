"""Numbers typed into the app's grid, as a workbook, so that the one reader interprets them."""

from collections.abc import Sequence

from salmondb.etl.cells import prefill
from salmondb.etl.cells.grid import address
from salmondb.etl.write.workbook import TITLE, new_workbook, put, put_headings, workbook_bytes
from salmondb.schemas.layouts import yearly_columns
from salmondb.schemas.layouts.base import NOTE, YEAR

SHEET = "Data"
_HEADINGS, _VALUES = 3, 4  # rows, as in a template


def cell_of(entry: int) -> str:
    """Where an entry goes. They count from zero, and the note comes last."""
    return address(_VALUES, entry + 1)


def typed_workbook(area: str, year: int, entries: Sequence[str]) -> bytes:
    """One entry for each of `yearly_columns`, then the note. Each stays the text that was typed."""
    book = new_workbook()
    sheet = book.create_sheet(SHEET)
    put(sheet, 0, 0, prefill.title(area, year, SHEET)).font = TITLE
    put(sheet, 1, 0, "Area")
    put(sheet, 1, 1, area)
    columns = [(column.label, 17) for column in yearly_columns(area)]
    put_headings(sheet, _HEADINGS, [(YEAR[0], 10), *columns, (NOTE[0], 45)])
    put(sheet, _VALUES, 0, year)
    for column, text in enumerate(entries, 1):
        put(sheet, _VALUES, column, text.strip() or None)
    return workbook_bytes(book)
