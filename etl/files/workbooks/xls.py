"""Excel 97-2003 workbooks."""

import io
from itertools import pairwise

import xlrd
from xlrd.compdoc import CompDoc

from salmondb.etl import checks
from salmondb.etl.cells.grid import Cell, Fault, Sheet
from salmondb.etl.cells.numbers import error_cell
from salmondb.etl.files.workbooks import looks
from salmondb.etl.limits import Refusal

_ENCRYPTED = "EncryptedPackage".encode("utf-16-le")
_LOCKED = "The workbook is locked by a password. Save it without one."
_NO_RESULT = Fault(
    checks.FORMULA_WITHOUT_RESULT,
    "",
    "The cell looks blank, but holds a formula with no result. Clear it, or type the number.",
)


def _text(book: xlrd.Book, text: str, runs: list[tuple[int, int]]) -> Cell:
    """A string, with the place and font of each of its runs."""
    parts, struck = [text[: runs[0][0]]], False
    for (start, number), (end, _) in pairwise([*runs, (len(text), 0)]):
        font = book.font_list[number]
        parts.append(
            looks.mark_superscript(text[start:end]) if font.escapement else text[start:end]
        )
        struck |= bool(font.struck_out)
    return looks.apply_cell_format("".join(parts), looks.CellFormat(struck=struck))


def _stored(book: xlrd.Book, source: xlrd.sheet.Sheet, row: int, column: int) -> Cell:
    kind, value = source.cell_type(row, column), source.cell_value(row, column)
    if kind == xlrd.XL_CELL_ERROR:
        return error_cell(xlrd.error_text_from_code.get(value, "#N/A"))
    if kind == xlrd.XL_CELL_BOOLEAN:
        return "TRUE" if value else "FALSE"
    if kind == xlrd.XL_CELL_DATE:
        return looks.apply_cell_format(float(value), looks.CellFormat(date=True))
    if kind == xlrd.XL_CELL_TEXT and not value:
        return _NO_RESULT
    if runs := source.rich_text_runlist_map.get((row, column)):
        return _text(book, value, runs)
    return value if isinstance(value, str) else float(value)


def _check_chains(data: bytes) -> None:
    """xlrd follows a small stream's sectors for ever, if damage has linked them in a circle."""
    container = CompDoc(data, logfile=io.StringIO())
    for entry in container.dirlist:
        is_small = entry.tot_size < container.min_size_std_stream
        if is_small and entry.name.casefold() in ("workbook", "book"):
            sector, seen = entry.first_SID, set()
            while sector >= 0:
                if sector in seen:
                    raise ValueError("a stream has no end")
                seen.add(sector)
                sector = container.SSAT[sector]


def read_xls(data: bytes) -> list[Sheet]:
    if _ENCRYPTED in data:
        raise Refusal(_LOCKED)
    _check_chains(data)
    try:
        book = xlrd.open_workbook(
            file_contents=data, formatting_info=True, ragged_rows=True, logfile=io.StringIO()
        )
    except xlrd.XLRDError as error:
        if "encrypted" in str(error):
            raise Refusal(_LOCKED) from error
        raise
    styles = [
        looks.parse_number_format(
            book.format_map[style.format_key].format_str or "",
            bool(book.font_list[style.font_index].struck_out),
        )
        for style in book.xf_list
    ]
    sheets: list[Sheet] = []
    for source in book.sheets():
        sheet = Sheet.after(sheets, source.name, bool(source.visibility))
        sheet.hidden_rows = {row for row, info in source.rowinfo_map.items() if info.hidden}
        sheet.hidden_columns = {i for i, info in source.colinfo_map.items() if info.hidden}
        for row in range(source.nrows):
            for column in range(source.row_len(row)):
                if (cell := _stored(book, source, row, column)) != "":
                    cell_format = styles[source.cell_xf_index(row, column)]
                    sheet.put(row, column, looks.apply_cell_format(cell, cell_format))
        spans = [(top, left, end - 1, stop - 1) for top, end, left, stop in source.merged_cells]
        looks.mark_merged(sheet, spans)
        sheets.append(sheet)
    return sheets
