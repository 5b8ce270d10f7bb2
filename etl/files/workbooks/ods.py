"""OpenDocument spreadsheets."""

import re
from dataclasses import dataclass, field
from xml.etree.ElementTree import Element

from salmondb.etl import limits
from salmondb.etl.cells.grid import Cell, Place, Sheet, Span, text_of
from salmondb.etl.cells.numbers import error_cell
from salmondb.etl.files.archive import LOCKED, Archive
from salmondb.etl.files.workbooks import formulas, looks, remarks
from salmondb.etl.files.workbooks.formulas import SavedResults
from salmondb.etl.files.workbooks.number_formats import parse_number_format
from salmondb.etl.files.workbooks.ods_styles import Styles
from salmondb.etl.files.workbooks.parts import Parts, attributes, local
from salmondb.etl.limits import Refusal

_OFFICE = "{urn:oasis:names:tc:opendocument:xmlns:office:1.0}"
_BREAKS = {"tab": "\t", "line-break": "\n"}
_PAGE_FIELDS = {"sheet-name", "page-number", "page-count", "date", "time", "title", "file-name"}
_NUMBERS = ("float", "percentage", "currency")
_TRUTH_VALUES = ("TRUE", "FALSE", "VRAI", "FAUX")
_REFERENCE = re.compile(r"\[\.([$A-Z0-9]+)(?:(:)\.([$A-Z0-9]+))?\]")  # [.B2] or [.B2:.B9]
_TAGS = {"automatic-styles", "calculation-settings", "table-column", "table-row", "shapes", "table"}
_PERCENT = parse_number_format("0%")


@dataclass
class _Book:
    styles: Styles
    settings: set[tuple[str, str | None]]
    pages: dict[str, Element]  # the page styles, which hold headers and footers
    rounds_results: bool = False
    spare_copies: int = field(default_factory=lambda: limits.REPEATED_CELLS)

    def is_off(self, setting: str) -> bool:
        return (setting, "false") in self.settings

    def text(self, element: Element, without: set[str] | None = None) -> str:
        parts = [element.text or ""]
        for child in element:
            tag = local(child.tag)
            if without and tag in without:
                inner = ""
            elif tag == "s":  # a run of spaces; two are enough to keep numbers apart
                inner = " " if attributes(child).get("c", "1") == "1" else "  "
            else:
                inner = _BREAKS.get(tag) or self.text(child, without)
            is_raised = self.styles.is_raised(attributes(child).get("style-name"))
            parts += [looks.mark_superscript(inner) if is_raised else inner, child.tail or ""]
        return "".join(parts)

    def all_text(self, element: Element, without: set[str] | None = None) -> str:
        """The paragraphs at any depth below an element."""
        return "\n".join(
            self.text(child, without) if local(child.tag) == "p" else self.all_text(child, without)
            for child in element
        )

    def stored(self, element: Element, own: dict[str, str]) -> tuple[Cell, str]:
        """What a cell holds, before its format is applied, and the text that it shows."""
        # LibreOffice adds a second value-type, which alone can say "error".
        kind = element.get(f"{_OFFICE}value-type")
        paragraphs = [child for child in element if local(child.tag) in ("p", "h")]
        text = "\n".join(map(self.text, paragraphs))
        if own.get("value-type") == "error" or ("formula" in own and text.startswith("#")):
            return error_cell(text[:100]), text
        if "formula" in own and kind is None and not paragraphs:
            return formulas.without_result(_formula(own)), text
        if "formula" in own and self.is_off("AutoCalculate"):
            return formulas.not_calculated(_formula(own)), text
        if kind in ("date", "time"):
            return looks.date_cell(own.get(f"{kind}-value", text)), text
        cell: Cell = own.get("string-value") or text
        if kind in _NUMBERS and text not in _TRUTH_VALUES:
            cell = looks.stored_number(own["value"])
        elif kind == "boolean":
            cell = own["boolean-value"].upper()
        spans = (span for paragraph in paragraphs for span in paragraph.iter())
        if any(self._is_struck(span) for span in spans if span.attrib):
            cell = looks.apply_cell_format(cell, looks.STRUCK)
        return cell, text

    def _is_struck(self, span: Element) -> bool:
        is_struck = self.styles.is_struck(attributes(span).get("style-name"))
        return is_struck and bool("".join(span.itertext()).strip())

    def formatted(self, cell: Cell, text: str, kind: str | None, style: str | None) -> Cell:
        cell_format = self.styles.cell_format(style)
        if isinstance(cell, float) and not cell_format.number_format.sections:
            if kind == "percentage":
                cell_format = cell_format._replace(number_format=_PERCENT)
            elif text.isalpha():
                return text  # a truth value, in any language
        return looks.apply_cell_format(cell, cell_format)


def _formula(own: dict[str, str]) -> str:
    """A cell's formula, as Excel would write it."""
    return _REFERENCE.sub(r"\1\2\3", own["formula"].partition("=")[2]).replace(";", ",")


def _count(own: dict[str, str], what: str) -> int:
    return max(int(own.get(f"number-{what}", 1)), 1)


class _Cursor:
    """A sheet as it is filled. Runs of equal rows, columns and cells are stored once."""

    def __init__(self, sheet: Sheet, book: _Book, style: str | None) -> None:
        self.sheet, self.book, self.style = sheet, book, style
        self.row = 0
        self.defaults: list[str | None] = []  # each column's style
        self.merged: list[Span] = []
        self.results = SavedResults(sheet)

    def add_columns(self, element: Element) -> None:
        own, first = attributes(element), len(self.defaults)
        count = min(_count(own, "columns-repeated"), limits.COLUMNS - first)
        self.defaults += [own.get("default-cell-style-name")] * count
        if own.get("visibility", "visible") != "visible":
            self.sheet.hidden_columns.update(range(first, first + count))

    def add_rows(self, element: Element) -> None:
        own, column = attributes(element), 0
        rows = range(self.row, self.row + _count(own, "rows-repeated"))
        for child in element:
            said = attributes(child)
            columns = range(column, column + _count(said, "columns-repeated"))
            if len(child) or "value-type" in said or "formula" in said:
                self._add_cells(child, said, rows, columns, own.get("default-cell-style-name"))
            down, across = _count(said, "rows-spanned"), _count(said, "columns-spanned")
            if down > 1 or across > 1:
                self.merged.append(
                    Span(self.row, column, rows.stop + down - 2, column + across - 1)
                )
            column = columns.stop
        if own.get("visibility", "visible") != "visible":
            self.sheet.hidden_rows.update(range(rows.start, min(rows.stop, len(self.sheet.rows))))
        self.row = rows.stop

    def _add_cells(
        self, element: Element, own: dict[str, str], rows: range, columns: range, style: str | None
    ) -> None:
        first = rows.start, columns.start
        for child in element:
            if local(child.tag) == "annotation":
                remarks.add_comment(self.sheet, first, self.book.all_text(child))
            elif local(child.tag) not in ("p", "h"):
                self.add_shape(child, first)
        stored, text = self.book.stored(element, own)
        if isinstance(stored, str) and not text_of(stored):
            return
        self.book.spare_copies += 6 - len(rows) * len(columns)
        if self.book.spare_copies < 0:
            limits.enforce(limits.REPEATED_CELLS + 1, limits.REPEATED_CELLS, "repeated cells")
        if "formula" in own and isinstance(stored, float):
            self.results.add(first, _formula(own))
        for column in columns:
            default = style or (self.defaults[column] if column < len(self.defaults) else None)
            name = own.get("style-name", default)
            cell = self.book.formatted(stored, text, own.get("value-type"), name)
            if look := self.book.styles.conditional_look(name):
                remarks.add_conditional_format(self.sheet, look)
            for row in rows:
                self.sheet.put(row, column, cell)
                if cell is not stored and isinstance(stored, float):
                    self.results.numbers[row, column] = stored

    def add_shape(self, shape: Element, place: Place | None) -> None:
        if (text := self.book.all_text(shape)).strip():
            remarks.add_aside(self.sheet, "text box", text, place)
        if shape.find(".//{*}object") is not None or shape.find(".//{*}object-ole") is not None:
            remarks.add_aside(self.sheet, "embedded object", "", place)
        elif shape.find(".//{*}image") is not None:
            remarks.add_aside(self.sheet, "picture", "", place)

    def close(self) -> Sheet:
        page = self.book.pages.get(self.book.styles.get(self.style, "master-page-name"))
        for part in () if page is None else page[:6]:
            if attributes(part).get("display") != "false":
                kind = "page header" if "header" in local(part.tag) else "page footer"
                remarks.add_page_text(self.sheet, kind, self.book.all_text(part, _PAGE_FIELDS))
        if not self.book.rounds_results:
            self.results.mark_stale()
        if self.book.is_off("ShowZeroValues"):
            looks.hide_zeros(self.sheet)
        looks.mark_merged(self.sheet, self.merged)
        return self.sheet


def _open(parts: Parts) -> _Book:
    archive = parts.archive
    if parts.tree("META-INF/manifest.xml").find(".//{*}encryption-data") is not None:
        raise Refusal(LOCKED)
    if "mimetype" in archive and b"spreadsheet" not in next(
        archive.chunks(archive["mimetype"]), b""
    ):
        raise Refusal("The file is a document or slides. Send the table as .ods, .xlsx or .csv.")
    styles, root = Styles(), parts.tree("styles.xml")
    for holder in root.iterfind("{*}styles"):
        styles.add(holder)
    items = parts.tree("settings.xml").iterfind(".//{*}config-item")
    return _Book(
        styles,
        {(attributes(item).get("name", ""), item.text) for item in items},
        {attributes(page).get("name", ""): page for page in root.iterfind("{*}master-styles/*")},
    )


def read_ods(archive: Archive) -> list[Sheet]:
    parts = Parts(archive)
    book = _open(parts)
    sheets: list[Sheet] = []
    cursors: list[_Cursor] = []  # a link to another file holds a table inside a table
    tables = 0
    for tag, element in parts.stream("content.xml", _TAGS, starts=("table",)):
        if tag == "<table":
            tables += 1
            limits.enforce(tables, limits.SHEETS, "sheets")
            own = attributes(element)
            hidden = book.styles.get(own.get("style-name"), "display") == "false"
            sheet = Sheet.after(sheets, own.get("name", ""), hidden)
            cursors.append(_Cursor(sheet, book, own.get("style-name")))
        elif tag == "automatic-styles":
            book.styles.add(element)
        elif tag == "calculation-settings":
            book.rounds_results = attributes(element).get("precision-as-shown") == "true"
        elif tag == "table-column":
            cursors[-1].add_columns(element)
        elif tag == "table-row":
            cursors[-1].add_rows(element)
        elif tag == "shapes":
            for shape in element:
                cursors[-1].add_shape(shape, None)
        else:
            sheet = cursors.pop().close()
            if not cursors and sheet.name:
                sheets.append(sheet)
    return sheets
