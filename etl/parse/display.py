"""A file's sheets as text, to show providers their own cells."""

from dataclasses import dataclass

from salmondb.etl.cells.grid import Cell, Labelled, Sheet, address, lines_of, text_of
from salmondb.etl.files.detect import sheets_as_saved
from salmondb.etl.limits import Refusal
from salmondb.etl.log import Log
from salmondb.etl.parse import headings


@dataclass(frozen=True)
class DisplaySheet:
    """One sheet. Its name and addresses are those of a finding's `sheet` and `cell`."""

    name: str | None  # a text file's has none
    cells: dict[str, str]  # those that are not blank, row by row
    rows: int
    columns: int
    hidden: bool
    comments: dict[str, str]
    merged: list[str]  # such as A2:A3
    cut: bool = False  # it may have more cells than these


def _display_text(cell: Cell) -> str:
    if isinstance(cell, Labelled):
        return f"{text_of(cell)} {cell.label}"
    return "\n".join(lines_of(cell))


def _display(sheet: Sheet, max_cells: int) -> DisplaySheet:
    cells: dict[str, str] = {}
    for row, held in enumerate(sheet.rows):
        if len(cells) >= max_cells:
            break
        texts = ((column, _display_text(cell)) for column, cell in enumerate(held) if cell != "")
        cells |= {address(row, column): text for column, text in texts if text}
    return DisplaySheet(
        sheet.name,
        cells,
        len(sheet.rows),
        max(map(len, sheet.rows), default=0),
        sheet.hidden,
        {address(*place): text for place, text in sheet.comments.items()},
        [f"{address(s.top, s.left)}:{address(s.bottom, s.right)}" for s in sheet.merged],
        len(cells) >= max_cells,
    )


def display_sheets(
    data: bytes, encoding: str | None = None, max_cells: int = 200_000
) -> list[DisplaySheet]:
    """The sheets of one original. A zip, a list of R arrays and an unreadable file have none.

    A sheet's `cells` stop at the end of the row that reaches `max_cells`.
    """
    try:
        sheets = sheets_as_saved(data, encoding, headings.score, Log(""))
    except Refusal:
        return []
    return [_display(sheet, max_cells) for sheet in sheets]
