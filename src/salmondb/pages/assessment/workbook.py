"""Tables for a report, as sheets of a workbook. Numbers stay numbers, and text stays text."""

import io
from collections.abc import Sequence
from dataclasses import KW_ONLY, dataclass
from datetime import datetime
from functools import cache
from itertools import groupby
from math import ceil
from textwrap import wrap
from typing import Any, NamedTuple

from xlsxwriter import Workbook

FISH, PERCENT, WHOLE = "#,##0", "0.0%", "0"
MARKS = {"imputed": "*", "assumed": "†", "derived": "‡"}
_MEANINGS = {
    "*": "Rests on imputed inputs, which were filled in because they were not reported.",
    "†": "Rests on assumed inputs, which are placeholders and not data.",
    "‡": "A limit that was derived, in whole or in part, and not reported.",
}
_FONT = {"font_name": "Calibri", "font_size": 9, "valign": "vcenter"}
_LINE_HEIGHT = 12.5  # points
_LEAST_TEXT_WIDTH, _WIDEST_COLUMN, _PORTRAIT_WIDTH = 70, 48, 115  # characters


class Number(NamedTuple):
    """A mark is part of the cell's format, so it prints and pastes, yet the cell still sums."""

    value: float
    format: str = FISH
    marks: str = ""
    bold: bool = False


Cell = str | Number | None


@dataclass(frozen=True)
class Heading:
    text: str
    group: str = ""  # neighbours with one group share a heading above their own
    bold: bool = False  # the column is a total


@dataclass(frozen=True)
class Sheet:
    name: str
    caption: str
    headings: Sequence[Heading]
    rows: Sequence[Sequence[Cell]]
    _: KW_ONLY
    notes: Sequence[str] = ()
    bold_rows: Sequence[int] = ()
    ruled_rows: Sequence[int] = ()  # these have a line above them
    filtered: bool = False  # its headings get Excel's filter buttons


def marked(value: float | None, *kinds: str, format: str = FISH) -> Number | None:
    """A number with the mark of each basis, or of "derived", that has one."""
    if value is None:
        return None
    return Number(value, format, "".join(MARKS.get(kind, "") for kind in kinds))


def workbook(title: str, sheets: Sequence[Sheet], source: str, date: datetime) -> bytes:
    """The sheets after a list of contents. The file is dated `date`, so its bytes never vary."""
    content = io.BytesIO()
    with Workbook(content, {"in_memory": True, "default_format_properties": _FONT}) as book:
        book.set_properties({"title": title, "author": "salmondb", "created": date})
        writer = _Writer(book, source)
        writer.contents(title, sheets)
        for number, sheet in enumerate(sheets, 1):
            writer.table(number, sheet)
    return content.getvalue()


def _width(cell: Cell) -> int:
    if isinstance(cell, Number):
        return len(f"{cell.value:,.0f}") + (5 if "." in cell.format else 1) + len(cell.marks) // 2
    return len(cell or "")


def _lines(text: str, width: float) -> int:
    return ceil(len(text) / width) or 1


class _Writer:
    def __init__(self, book: Workbook, source: str) -> None:
        self.book, self.source = book, source
        self.style = cache(lambda **properties: book.add_format(_FONT | properties))

    def contents(self, title: str, sheets: Sequence[Sheet]) -> None:
        page = self._page("Contents")
        page.set_column(0, 0, 34)
        page.set_column(1, 1, 100)
        page.set_landscape()
        page.write_string(0, 0, title, self.style(bold=True, font_size=14))
        page.write_string(1, 0, self.source, self.style())
        link = self.style(font_color="#00609A", underline=1, valign="top")
        for number, sheet in enumerate(sheets, 1):
            place = "'" + sheet.name.replace("'", "''") + "'!A1"
            page.write_url(number + 2, 0, f"internal:{place}", link, f"{number}. {sheet.name}")
            page.write_string(
                number + 2, 1, sheet.caption, self.style(text_wrap=True, valign="top")
            )
            page.set_row(number + 2, 2 + _LINE_HEIGHT * _lines(sheet.caption, 110))

    def _page(self, name: str) -> Any:
        page = self.book.add_worksheet(name)
        page.hide_gridlines(2)
        page.set_paper(9)  # A4
        page.set_margins(left=0.5, right=0.5, top=0.6, bottom=0.6)
        page.fit_to_pages(1, 0)
        return page

    def table(self, number: int, sheet: Sheet) -> None:
        page, columns = self._page(sheet.name), list(zip(*sheet.rows, strict=True))
        widths = [
            min(_WIDEST_COLUMN, 2 + max(7, *map(len, heading.text.split()), *map(_width, cells)))
            for heading, cells in zip(sheet.headings, columns, strict=True)
        ]
        stretch = max(1.0, _LEAST_TEXT_WIDTH / sum(widths))
        widths = [ceil(width * stretch) for width in widths]
        for column, width in enumerate(widths):
            page.set_column(column, column, width)
        if sum(widths) > _PORTRAIT_WIDTH:
            page.set_landscape()
        if len(sheet.rows) <= 60:
            page.fit_to_pages(1, 1)

        self._paragraph(page, 0, f"Table {number}. {sheet.caption}", widths, bold=True)
        right = [not any(isinstance(cell, str) for cell in cells) for cells in columns]
        right[0] = False
        first = self._headings(page, sheet.headings, widths, right)
        page.freeze_panes(first, 0)
        if sheet.filtered:
            page.autofilter(first - 1, 0, first + len(sheet.rows) - 1, len(widths) - 1)
        page.repeat_rows(1, first - 1)
        self._body(page, first, sheet, right)
        marks = {m for cells in columns for c in cells if isinstance(c, Number) for m in c.marks}
        key = [f"{mark} {meaning}" for mark, meaning in _MEANINGS.items() if mark in marks]
        for row, note in enumerate([*key, *sheet.notes, self.source], first + len(sheet.rows)):
            self._paragraph(page, row, note, widths, font_size=8)

    def _paragraph(self, page: Any, row: int, text: str, widths: list[int], **font: Any) -> None:
        style = self.style(text_wrap=True, **font)
        page.merge_range(row, 0, row, len(widths) - 1, "", style)
        page.write_string(row, 0, text, style)
        page.set_row(row, 2 + _LINE_HEIGHT * _lines(text, sum(widths)))

    def _headings(
        self, page: Any, headings: Sequence[Heading], widths: list[int], right: list[bool]
    ) -> int:
        """Write one or two rows of headings, and return the row after them."""
        grouped = any(heading.group for heading in headings)
        row, left = 1 + grouped, 0
        for group, members in groupby(headings, lambda heading: heading.group) if grouped else ():
            count = len(list(members))
            style = self.style(bold=True, top=1, bottom=7 if group else 0, align="center")
            if count > 1:
                page.merge_range(1, left, 1, left + count - 1, "", style)
            page.write_string(1, left, group, style)
            left += count
        for column, heading in enumerate(headings):
            align = "right" if right[column] else "left"
            style = self.style(
                bold=True, text_wrap=True, top=int(not grouped), bottom=1, align=align,
                valign="bottom", indent=int(column > 0),
            )  # fmt: skip
            page.write_string(row, column, heading.text, style)
        lines = (len(wrap(h.text, w - 1)) for h, w in zip(headings, widths, strict=True))
        page.set_row(row, 2 + _LINE_HEIGHT * max(lines))
        return row + 1

    def _body(self, page: Any, first: int, sheet: Sheet, right: list[bool]) -> None:
        for at, cells in enumerate(sheet.rows):
            rules = {"top": 7 * (at in sheet.ruled_rows), "bottom": int(at == len(sheet.rows) - 1)}
            for column, cell in enumerate(cells):
                bold = at in sheet.bold_rows or sheet.headings[column].bold
                align = "right" if right[column] else "left"
                if isinstance(cell, Number):
                    # "_†" leaves a gap as wide as the mark, which keeps the digits in line.
                    shown = cell.format + (f'"{cell.marks}"' if cell.marks else "_†")
                    style = self.style(
                        num_format=shown, bold=bold or cell.bold, align=align, **rules
                    )
                    page.write_number(first + at, column, cell.value, style)
                else:
                    style = self.style(bold=bold, align=align, indent=int(column > 0), **rules)
                    page.write_string(first + at, column, "–" if cell is None else cell, style)
