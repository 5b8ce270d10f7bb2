"""A copy of what a provider sent, with the faulty cells coloured and commented."""

import io
import re
import warnings
from collections import defaultdict
from collections.abc import Mapping, Sequence

from openpyxl import Workbook, load_workbook
from openpyxl.cell.cell import MergedCell
from openpyxl.styles import Alignment, PatternFill
from openpyxl.worksheet.hyperlink import Hyperlink
from openpyxl.worksheet.worksheet import Worksheet

from salmondb.etl.cells import prefill
from salmondb.etl.cells.grid import Cell, Labelled, Percent, Sheet, letters, position, text_of
from salmondb.etl.cells.numbers import is_number
from salmondb.etl.files.detect import sheets_of
from salmondb.etl.files.sources import ZIP
from salmondb.etl.limits import Refusal
from salmondb.etl.log import Log
from salmondb.etl.parse import headings
from salmondb.etl.parse.table import header_rows
from salmondb.etl.write.workbook import (
    TITLE,
    colour,
    font,
    new_workbook,
    put,
    put_headings,
    remark,
    storable,
    workbook_bytes,
)
from salmondb.schemas.findings import Finding, errors

_COLOURS = {"error": colour("FFB3B3"), "warning": colour("FFD24D")}
_MAX_COPIED_CELLS = 300_000  # of a larger sheet, only the headings and the rows at fault are copied
_A1 = re.compile(r"[A-Z]{1,3}[1-9][0-9]*")
_WHOLE_NUMBER = re.compile(r"0|-?[1-9][0-9]{0,14}")
_OPENINGS = tuple(f"{severity.title()}: " for severity in _COLOURS)
_LIST = "Findings"
Origin = tuple[str | None, str | None]  # file and sheet


def _tables(
    originals: Mapping[str, bytes], faulty: set[str | None], encoding: str | None
) -> dict[str, list[Sheet]]:
    """The sheets of the files with findings, or of the first readable file if none has any."""
    tables: dict[str, list[Sheet]] = {}
    for file in sorted(originals, key=lambda file: file not in faulty):
        if file in faulty or not tables:
            try:
                tables[file] = sheets_of(originals[file], encoding, headings.score, Log(file))
            except Refusal:
                continue  # a zip, an R file, or one whose finding says why it cannot be read
    return tables


def _reopened(data: bytes, sheets: list[Sheet]) -> Workbook | None:
    """The provider's own workbook, with its formulas and formats, if it is a modest xlsx."""
    if not data.startswith(ZIP) or sheets[-1].size > _MAX_COPIED_CELLS:
        return None
    spans = (span for sheet in sheets for span in sheet.merged)
    if sum((s.bottom - s.top + 1) * (s.right - s.left + 1) for s in spans) > _MAX_COPIED_CELLS:
        return None  # openpyxl would make an object of each
    try:
        with warnings.catch_warnings(action="ignore"):
            return load_workbook(io.BytesIO(data), rich_text=True, keep_links=False)
    except Exception:  # an ods, or a feature that openpyxl does not know: its values are copied
        return None


def _copy_cell(copy: Worksheet, row: int, column: int, cell: Cell) -> None:
    if isinstance(cell, Percent):
        put(copy, row, column, cell.fraction).number_format = "0.0##%"
    elif isinstance(cell, Labelled):
        label = storable(cell.label).replace('"', "")
        put(copy, row, column, cell.number).number_format = f'General" {label}"'
    elif isinstance(cell, float) or _WHOLE_NUMBER.fullmatch(text_of(cell)):
        put(copy, row, column, cell if isinstance(cell, float) else int(text_of(cell)))
    elif is_number(cell):
        # Its marks stay as they were typed, so the copy is read as the original was.
        put(copy, row, column, text_of(cell)).alignment = Alignment(horizontal="right")
    elif text := text_of(cell):
        put(copy, row, column, text)


def _copied(book: Workbook, title: str, sheet: Sheet, faulty_rows: set[int]) -> Worksheet:
    # Room is left for the number that openpyxl adds to a repeated name.
    name = re.sub(r"[\\/*?:\[\]']", " ", storable(title)).strip()[:31] or "Sheet"
    is_taken = name.casefold() in map(str.casefold, book.sheetnames)
    copy, tops = book.create_sheet(name[:27] if is_taken else name), header_rows(sheet)
    rows: Sequence[int] = range(len(sheet.rows))
    if sum(map(len, sheet.rows)) > _MAX_COPIED_CELLS:
        rows = sorted(row for row in {*tops[:1], *faulty_rows} if row < len(sheet.rows))
    for row in rows:
        for column, cell in enumerate(sheet.rows[row]):
            _copy_cell(copy, row, column, cell)
        if row in sheet.hidden_rows:
            copy.row_dimensions[row + 1].hidden = True
    for top in tops[:1]:
        for column in range(len(sheet.rows[top])):
            heading = copy.cell(top + 1, column + 1)
            heading.font, heading.alignment = font(bold=True), Alignment(wrap_text=True)
            copy.column_dimensions[letters(column)].width = 16
    for column in sheet.hidden_columns:
        copy.column_dimensions[letters(column)].hidden = True
    copy.sheet_state = "hidden" if sheet.hidden else "visible"
    return copy


def _mark(sheet: Worksheet, name: str, findings: list[Finding]) -> None:
    cell = sheet[name]
    if isinstance(cell, MergedCell):
        cell = next(span for span in sheet.merged_cells.ranges if name in span).start_cell
    cell.fill = _COLOURS["error" if errors(findings) else "warning"]
    said = [f"{finding.severity.title()}: {finding.message}" for finding in findings]
    remark(cell, "\n\n".join(said + ([cell.comment.text] if cell.comment else [])))
    # Unhide the marked cell.
    sheet.sheet_state = "visible"
    sheet.row_dimensions[cell.row].hidden = False


def _unmark(book: Workbook) -> None:
    """Remove the marks of an earlier check, when an annotated copy is checked again."""
    for sheet in book.worksheets:
        if str(sheet["A1"].value).startswith(prefill.FINDINGS):
            book.remove(sheet)
        # iter_rows would create every cell of a sheet that is formatted to its last row.
        for cell in [cell for cell in sheet._cells.values() if cell.comment]:
            if cell.comment.text.startswith(_OPENINGS):
                paragraphs = cell.comment.text.split("\n\n")
                theirs = "\n\n".join(one for one in paragraphs if not one.startswith(_OPENINGS))
                cell.comment, cell.fill = None, PatternFill()
                if theirs:
                    remark(cell, theirs)


def _add_list(book: Workbook, findings: Sequence[Finding], copies: dict[Origin, Worksheet]) -> None:
    sheet = book.create_sheet(_LIST)
    summary = "red cells must be mended, and yellow ones looked at" if findings else "none"
    put(sheet, 0, 0, f"{prefill.FINDINGS}: {summary}").font = TITLE
    widths = {"Severity": 10, "File": 36, "Sheet": 14, "Cell": 8, "Check": 24, "Message": 110}
    put_headings(sheet, 1, list(widths.items()))
    for row, one in enumerate(findings, 2):
        texts = one.severity, one.file, one.sheet, one.cell, one.check, one.message
        severity, _, _, place, _, message = (put(sheet, row, *cell) for cell in enumerate(texts))
        severity.fill, message.alignment = _COLOURS[one.severity], Alignment(wrap_text=True)
        sheet.row_dimensions[row + 1].height = 15 * (1 + len(one.message) // widths["Message"])
        if (copy := copies.get((one.file, one.sheet))) and _A1.fullmatch(one.cell or ""):
            title = copy.title.replace("'", "''")
            place.hyperlink = Hyperlink(place.coordinate, location=f"'{title}'!{one.cell}")
            place.font = font(underline="single", color="FF0563C1")


def annotate(
    originals: Mapping[str, bytes], findings: Sequence[Finding], encoding: str | None = None
) -> bytes:
    """An xlsx workbook with every cell at its own address, and a last sheet of findings."""
    marks: dict[Origin, dict[str, list[Finding]]] = defaultdict(lambda: defaultdict(list))
    for finding in findings:
        if finding.cell and _A1.fullmatch(finding.cell):
            marks[finding.file, finding.sheet][finding.cell].append(finding)
    tables = _tables(originals, {finding.file for finding in findings}, encoding)
    book, copies = new_workbook(), dict[Origin, Worksheet]()
    for file, sheets in tables.items():
        if len(tables) == 1 and sheets and (own := _reopened(originals[file], sheets)):
            book, copies = own, {(file, sheet.title): sheet for sheet in own.worksheets}
            _unmark(book)
            break
        stem = file.rpartition("/")[2].rpartition(".")[0] or file
        for sheet in sheets:
            # The file's name may be all that gives the area, so the sheet takes it over.
            title = sheet.name if sheet.name and len(sheets) > 1 else stem
            title = f"{stem[:22]} {title}" if len(tables) > 1 and title != stem else title
            rows = {position(name)[0] for name in marks[file, sheet.name]}
            copies[file, sheet.name] = _copied(book, title, sheet, rows)
    for origin, copy in copies.items():
        for name, found in marks[origin].items():
            _mark(copy, name, found)
    _add_list(book, findings, copies)
    if book.active is None or book.active.sheet_state != "visible":
        book.active = book.worksheets[-1]
    return workbook_bytes(book)
