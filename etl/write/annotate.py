"""A copy of what a provider sent, with the faulty cells coloured and commented.

Until it is mended, the copy reads back to the same values and errors as its originals.
"""

import re
from collections import defaultdict
from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass, field
from functools import partial

from openpyxl import Workbook
from openpyxl.styles import Alignment, PatternFill
from openpyxl.worksheet.hyperlink import Hyperlink
from openpyxl.worksheet.worksheet import Worksheet

from salmondb.etl import checks, limits
from salmondb.etl.cells import prefill
from salmondb.etl.cells.grid import Cell, Fault, Sheet, address, letters, position
from salmondb.etl.files.archive import ZIP
from salmondb.etl.files.copies import FACT_COLUMN, Memory, fact, is_added, row_mark
from salmondb.etl.files.detect import sheets_as_saved
from salmondb.etl.files.sources import Originals
from salmondb.etl.files.workbooks.remarks import SIGNATURE, their_words
from salmondb.etl.limits import Refusal
from salmondb.etl.log import Log
from salmondb.etl.parse import headings
from salmondb.etl.parse.manifests import may_give_bases
from salmondb.etl.write.copying import MAX_CELLS, Copier, is_in_excel, reopen, with_results
from salmondb.etl.write.workbook import (
    TITLE,
    colour,
    font,
    new_workbook,
    put,
    put_headings,
    remark,
    workbook_bytes,
)
from salmondb.schemas.findings import Finding, errors

_COLOURS = {"error": colour("FFB3B3"), "warning": colour("FFD24D")}
_A1 = re.compile(r"[A-Z]{1,3}[1-9][0-9]*")
_OUR_ERROR = re.compile(rf"(Error|Warning): .*{re.escape(SIGNATURE)}")
_WIDTHS = {"Severity": 10, "File": 36, "Sheet": 14, "Cell": 8, "Check": 24, "Message": 110}
_LONGEST_FACT = 2_000  # characters of text; written as JSON, they must fit in a cell
_RAGGED = " In this copy, put each number under its heading, and NA where there is none."
_DELETE = " If that has been dealt with, delete its row on the sheet of findings."
Origin = tuple[str | None, str | None]  # file and sheet
Tables = dict[str, list[Sheet]]


def _sheets(data: bytes, encoding: str | None) -> list[Sheet]:
    try:
        sheets = sheets_as_saved(data, encoding, headings.score, Log(""))
        Memory.of(sheets)  # refuses an earlier copy whose hidden column has been changed
    except Refusal:
        return []  # a zip, R arrays, or a file whose finding says why it cannot be read
    return sheets


def _size(sheets: list[Sheet]) -> int:
    return sum(len(cells) for sheet in sheets for cells in sheet.rows)


def _place(finding: Finding) -> str | None:
    is_cell = finding.cell and _A1.fullmatch(finding.cell) and is_in_excel(position(finding.cell))
    return finding.cell if is_cell else None


@dataclass
class _Copy:
    """The workbook as it is put together."""

    book: Workbook
    findings: Sequence[Finding]
    sheets: dict[Origin, tuple[Sheet, Worksheet]] = field(default_factory=dict)
    facts: list[str] = field(default_factory=list)  # for a hidden sheet
    # Facts that a provider can drop by deleting their row: the row's texts, then the fact.
    listed: list[tuple[list[str | None], str]] = field(default_factory=list)

    def remember_error(self, check: str, file: str | None, message: str) -> None:
        message = message[:_LONGEST_FACT]
        texts = ["error", file, None, None, check, message]
        self.listed.append((texts, fact("error", check, message.removesuffix(_DELETE) + _DELETE)))

    def remember_sheets(self, has_page_texts: bool) -> None:
        for (file, _), (sheet, copy) in self.sheets.items():
            self.facts.append(fact("origin", copy.title, sheet.copied_from or file))
            for kind, text, place in sheet.asides:
                if not (has_page_texts and kind.startswith(("page", "conditional"))):
                    text, cell = text[:_LONGEST_FACT], address(*place) if place else None
                    message = (
                        f"The original has a {kind} here, which may not be in this copy. {text}"
                    )
                    texts = [None, file, copy.title, cell, None, message]
                    self.listed.append((texts, fact("aside", copy.title, kind, text, place)))
        for one in self.findings:
            origin, cell = (one.file, one.sheet), _place(one)
            if one.check == checks.RAGGED_ROW.id and cell and origin in self.sheets:
                (row, column), sheet = position(cell), self.sheets[origin][0]
                message = one.message.removesuffix(_RAGGED) + _RAGGED
                self.facts.append(fact("ragged", row_mark(sheet.rows[row]), column, message))

    def remember_faults(self, stand_ins: Mapping[Fault, str]) -> None:
        for fault, text in stand_ins.items():
            said = fault.text[:_LONGEST_FACT], fault.message[:_LONGEST_FACT]
            self.facts.append(fact("fault", text, fault.check.id, *said))

    def mark_cells(self) -> None:
        marks: dict[tuple[Origin, str], list[Finding]] = defaultdict(list)
        for one in self.findings:
            if (cell := _place(one)) and (one.file, one.sheet) in self.sheets:
                marks[(one.file, one.sheet), cell].append(one)
        for (origin, name), found in marks.items():
            sheet, copy = self.sheets[origin]
            place = position(name)
            # Only the first cell of a merged range can be seen.
            row, column = next((span[:2] for span in sheet.merged if span.holds(*place)), place)
            marked = copy.cell(row + 1, column + 1)
            marked.fill = _COLOURS["error" if errors(found) else "warning"]
            said = [f"{one.severity.title()}: {one.message}" for one in found]
            remark(marked, *said, theirs=marked.comment.text if marked.comment else "")
            copy.sheet_state, copy.row_dimensions[row + 1].hidden = "visible", False

    def _rows(self) -> Iterator[tuple[Sequence[str | None], str | None]]:
        for one in self.findings:
            yield (one.severity, one.file, one.sheet, one.cell, one.check, one.message), None
        yield from self.listed

    def add_sheets(self) -> None:
        record = self.book.create_sheet("salmondb copy")
        record.sheet_state = "hidden"
        put(record, 0, 0, f"{prefill.FINDINGS}: what this copy was made from. Please leave it.")
        for row, line in enumerate(self.facts, 1):
            put(record, row, FACT_COLUMN, line)
        sheet = self.book.create_sheet("Findings")
        summary = "red cells must be mended, and yellow ones looked at" if self.findings else "none"
        put(sheet, 0, 0, f"{prefill.FINDINGS}: {summary}").font = TITLE
        put_headings(sheet, 1, list(_WIDTHS.items()))
        sheet.column_dimensions[letters(FACT_COLUMN)].hidden = True
        for row, (texts, remembered) in enumerate(self._rows(), 2):
            severity, file, name, cell, _, message = texts
            cells = [put(sheet, row, column, text) for column, text in enumerate(texts)]
            cells[0].fill = _COLOURS.get(severity or "", PatternFill())
            cells[-1].alignment = Alignment(wrap_text=True)
            sheet.row_dimensions[row + 1].height = 15 * (
                1 + len(message or "") // _WIDTHS["Message"]
            )
            if remembered:
                put(sheet, row, FACT_COLUMN, remembered)
            elif (file, name) in self.sheets and _A1.fullmatch(cell or ""):
                title = self.sheets[file, name][1].title.replace("'", "''")
                cells[3].hyperlink = Hyperlink(cells[3].coordinate, location=f"'{title}'!{cell}")
                cells[3].font = font(underline="single", color="FF0563C1")
        if self.book.active is None or self.book.active.sheet_state != "visible":
            self.book.active = sheet


def _unmark(sheet: Worksheet) -> None:
    """Remove the marks of an earlier check, when an annotated copy is checked again."""
    for cell in [cell for cell in sheet._cells.values() if cell.comment]:
        if _OUR_ERROR.match(cell.comment.text):
            theirs = their_words(cell.comment.text)
            cell.comment, cell.fill = None, PatternFill()
            if theirs:
                remark(cell, theirs=theirs)


def _meaning(sheet: Sheet) -> object:
    """All of a sheet that a copy must keep."""

    def kept(cell: Cell) -> object:
        return cell.check if isinstance(cell, Fault) else cell

    rows = [list(map(kept, cells)) for cells in sheet.rows]
    return sheet.name, rows, set(sheet.merged), sheet.struck, sheet.comments, len(sheet.asides)


@dataclass
class _Annotator:
    originals: Mapping[str, bytes]
    findings: Sequence[Finding]
    tables: Tables = field(default_factory=dict)  # of the files that are copied
    left_out: list[str] = field(default_factory=list)  # sound files, for which there is no room

    def choose_files(self, encoding: str | None) -> None:
        """Every file with a finding comes first, and the others follow while there is room."""
        faulty, cells = {finding.file for finding in self.findings}, 0
        for file in sorted(self.originals, key=lambda file: file not in faulty):
            is_full = sum(map(len, self.tables.values())) > limits.SHEETS // 2
            if is_full or (cells > MAX_CELLS and file not in faulty):
                self.left_out.append(file)
            elif sheets := _sheets(self.originals[file], encoding):
                self.tables[file] = sheets
                cells += _size(sheets)
            elif file not in faulty and not self.originals[file].startswith(ZIP):
                self.left_out.append(file)

    def in_own_workbook(self) -> bytes | None:
        """The provider's workbook with its formulas and looks, if openpyxl keeps its meaning."""
        ((file, sheets),) = self.tables.items()
        if (reopened := reopen(self.originals[file], sheets)) is None:
            return None
        book, results = reopened
        copy, theirs = _Copy(book, self.findings), [one for one in sheets if not is_added(one)]
        try:
            for sheet in sheets:
                if is_added(sheet):
                    book.remove(book[sheet.name])
                else:
                    _unmark(book[sheet.name])
                    copy.sheets[file, sheet.name] = sheet, book[sheet.name]
            copy.remember_faults({f: text for text, f in Memory.of(sheets).faults.items()})
            self._finish(copy, has_page_texts=True)
            edits = {
                f"xl/worksheets/sheet{n}.xml": partial(with_results, results=results[sheet.title])
                for n, sheet in enumerate(book.worksheets, 1)
                if sheet.title in results
            }
            content = workbook_bytes(book, edits)
        except Exception:  # openpyxl cannot write all that it can read
            return None
        again = [sheet for sheet in _sheets(content, None) if not is_added(sheet)]
        return content if list(map(_meaning, again)) == list(map(_meaning, theirs)) else None

    def by_values(self) -> bytes:
        copy = _Copy(new_workbook(), self.findings)
        copier = Copier(copy.book)
        for file, sheets in self.tables.items():
            stem = file.rpartition("/")[2].rpartition(".")[0] or file
            for sheet in sheets:
                if is_added(sheet):
                    continue
                only, origin = None, (file, sheet.name)
                if _size([sheet]) > MAX_CELLS:
                    cells = (
                        _place(one) for one in self.findings if (one.file, one.sheet) == origin
                    )
                    only = {position(cell)[0] for cell in cells if cell}
                    message = f"Only the faulty rows of {file} are in this copy. Mend the original."
                    copy.remember_error(checks.LIMIT_EXCEEDED.id, file, message)
                copy.sheets[origin] = sheet, copier.copy(sheet.name or stem, sheet, only)
        copy.remember_faults(copier.stand_ins)
        self._finish(copy, has_page_texts=False)
        return workbook_bytes(copy.book)

    def _finish(self, copy: _Copy, has_page_texts: bool) -> None:
        self._remember_what_is_lost(copy)
        copy.remember_sheets(has_page_texts)
        copy.mark_cells()
        copy.add_sheets()

    def _remember_what_is_lost(self, copy: _Copy) -> None:
        """What cannot be copied is an error in the copy, so that it never loads as if whole."""
        of_whole_files = (checks.UNREADABLE_FILE.id, checks.LIMIT_EXCEEDED.id)
        for one in errors(self.findings):
            if one.message.endswith(_DELETE):
                continue  # from an earlier copy, whose own facts are passed on below
            if one.file not in self.tables and (one.file or one.check in of_whole_files):
                message = f"{one.file or 'A file'} is not in this copy. {one.message}"
                copy.remember_error(one.check, one.file, message)
        if self.left_out:
            names = ", ".join(self.left_out[:10]) + ", ..." * (len(self.left_out) > 10)
            message = f"These files are not in this copy: {names}. Load them by themselves."
            copy.remember_error(checks.UNREADABLE_FILE.id, None, message)
        manifests = self.originals.manifests if isinstance(self.originals, Originals) else {}
        for file, sheets in self.tables.items():
            for check, message in Memory.of(sheets).errors:
                copy.remember_error(check.id, file, message)
            if file in manifests and may_give_bases(manifests[file]):
                message = (
                    f"The manifest beside {file} says which values are imputed or assumed, and "
                    "this copy does not. Mend and load the original."
                )
                copy.remember_error(checks.MANIFEST_DAMAGED.id, file, message)


def annotate(
    originals: Mapping[str, bytes], findings: Sequence[Finding], encoding: str | None = None
) -> bytes:
    """An xlsx workbook with every cell at its own address, and a last sheet of findings."""
    annotator = _Annotator(originals, findings)
    annotator.choose_files(encoding)
    own = annotator.in_own_workbook() if len(annotator.tables) == 1 else None
    return own or annotator.by_values()
