"""Excel 97-2003 workbooks."""

import io
import math
from itertools import pairwise

import xlrd
from xlrd.compdoc import CompDoc
from xlrd.formatting import FDT

from salmondb.etl import limits
from salmondb.etl.cells.grid import Cell, Sheet, Span
from salmondb.etl.cells.numbers import error_cell
from salmondb.etl.files.archive import LOCKED
from salmondb.etl.files.workbooks import formulas, looks, remarks
from salmondb.etl.files.workbooks.looks import CellFormat
from salmondb.etl.files.workbooks.number_formats import parse_number_format
from salmondb.etl.files.workbooks.xls_records import SheetRecords, scan_sheet
from salmondb.etl.limits import Refusal

_ENCRYPTED = "EncryptedPackage".encode("utf-16-le")
_XLWT_USER = "None"  # the author that xlwt writes; it never calculates


def _text(book: xlrd.Book, text: str, runs: list[tuple[int, int]]) -> Cell:
    """A string, with the place and font of each of its runs."""
    parts, struck = [text[: runs[0][0]]], False
    for (start, number), (end, _) in pairwise([*runs, (len(text), 0)]):
        font, run = book.font_list[number], text[start:end]
        parts.append(looks.mark_superscript(run) if font.escapement else run)
        struck |= bool(font.struck_out and run.strip())
    return looks.apply_cell_format("".join(parts), CellFormat(struck=struck))


def _stored(book: xlrd.Book, source: xlrd.sheet.Sheet, row: int, column: int) -> Cell:
    kind, value = source.cell_type(row, column), source.cell_value(row, column)
    if kind == xlrd.XL_CELL_ERROR:
        return error_cell(xlrd.error_text_from_code.get(value, "#N/A"))
    if kind == xlrd.XL_CELL_BOOLEAN:
        return "TRUE" if value else "FALSE"
    if runs := source.rich_text_runlist_map.get((row, column)):
        return _text(book, value, runs)
    if isinstance(value, str):
        return value
    return float(value) if math.isfinite(value) else str(value)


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


def _open(data: bytes) -> xlrd.Book:
    if _ENCRYPTED in data:
        raise Refusal(LOCKED)
    _check_chains(data)
    try:
        return xlrd.open_workbook(
            file_contents=data,
            formatting_info=True,
            ragged_rows=True,
            on_demand=True,
            logfile=io.StringIO(),
        )
    except xlrd.XLRDError as error:
        if "encrypted" in str(error):
            raise Refusal(LOCKED) from error
        raise


def _cell_formats(book: xlrd.Book) -> list[CellFormat]:
    limits.enforce(len(book.format_map), limits.NUMBER_FORMATS, "number formats")
    parsed = {
        # xlrd knows some built-in formats only as dates, without their codes.
        key: parse_number_format(one.format_str or ("yyyy" if one.type == FDT else ""))
        for key, one in book.format_map.items()
    }
    return [
        CellFormat(
            parsed[style.format_key],
            bool(book.font_list[style.font_index].struck_out),
            bool(book.datemode),
        )
        for style in book.xf_list
    ]


def _add_layout(sheet: Sheet, source: xlrd.sheet.Sheet, records: SheetRecords) -> None:
    rows, columns = source.rowinfo_map.items(), source.colinfo_map.items()
    sheet.hidden_rows = {row for row, info in rows if info.hidden or not info.height}
    sheet.hidden_columns = {column for column, info in columns if info.hidden or not info.width}
    if not source.show_zero_values:
        looks.hide_zeros(sheet)
    spans = [Span(top, left, end - 1, stop - 1) for top, end, left, stop in source.merged_cells]
    looks.mark_merged(sheet, spans)
    for place, note in source.cell_note_map.items():
        remarks.add_comment(sheet, place, note.text)
    for kind, text in records.drawings:
        remarks.add_aside(sheet, kind, text)
    for look in records.conditional_looks:
        remarks.add_conditional_format(sheet, look)
    for kind, text in records.page_texts:
        remarks.add_page_text(sheet, kind, remarks.without_page_codes(text))


def read_xls(data: bytes) -> list[Sheet]:
    book = _open(data)
    limits.enforce(book.nsheets, limits.SHEETS, "sheets")
    starts = book._sh_abs_posn  # xlrd has no public way to a sheet's records
    if len(set(starts)) < len(starts):
        raise ValueError("two sheets share their cells")
    formats, scans = _cell_formats(book), [scan_sheet(book, start) for start in starts]
    # A program that cannot calculate saves every formula with an empty text as its result.
    has_results = book.user_name != _XLWT_USER and any(scan.has_results for scan in scans)
    sheets: list[Sheet] = []
    for index, records in enumerate(scans):
        source = book.sheet_by_index(index)
        sheet = Sheet.after(sheets, source.name, bool(source.visibility))
        for row in range(source.nrows):
            for column, value in enumerate(source.row_values(row)):
                is_formula = (row, column) in records.formulas
                if is_formula and not has_results:
                    sheet.put(row, column, formulas.without_result("formula"))
                elif is_formula and records.is_uncalculated:
                    sheet.put(row, column, formulas.not_calculated("formula"))
                elif value != "":
                    cell = _stored(book, source, row, column)
                    cell_format = formats[source.cell_xf_index(row, column)]
                    sheet.put(row, column, looks.apply_cell_format(cell, cell_format))
        _add_layout(sheet, source, records)
        book.unload_sheet(index)
        sheets.append(sheet)
    return sheets
