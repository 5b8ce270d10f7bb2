"""OpenDocument spreadsheets."""

from dataclasses import dataclass, field
from xml.etree.ElementTree import Element

from salmondb.etl import limits
from salmondb.etl.cells.grid import Cell, Sheet
from salmondb.etl.cells.numbers import error_cell
from salmondb.etl.files.sources import Archive
from salmondb.etl.files.workbooks import looks
from salmondb.etl.files.workbooks.looks import CellFormat
from salmondb.etl.files.workbooks.parts import attributes, local, stream, tree
from salmondb.etl.limits import Refusal

_OFFICE = "{urn:oasis:names:tc:opendocument:xmlns:office:1.0}"
_SPACES = {"s": " ", "tab": " ", "line-break": "\n"}
_MAX_STYLE_DEPTH = 10  # how many parent styles are searched


@dataclass
class _Styles:
    properties: dict[str, dict[str, str]] = field(default_factory=dict)
    labels: dict[str, str] = field(default_factory=dict)  # of number formats
    scaled: set[str] = field(default_factory=set)  # the formats that show thousands

    def add(self, holder: Element) -> None:
        for style in holder:
            name = attributes(style).get("name", "")
            if local(style.tag) == "number-style":
                texts = (text.text or "" for text in style.iterfind("{*}text"))
                self.labels[name] = "".join(texts).strip(" -()")
                if any(attributes(part).get("display-factor", "1") != "1" for part in style):
                    self.scaled.add(name)
            elif local(style.tag) == "style":
                self.properties[name] = {
                    key: value for part in style.iter() for key, value in attributes(part).items()
                }

    def get(self, name: str | None, key: str) -> str:
        for _ in range(_MAX_STYLE_DEPTH):
            own = self.properties.get(name or "", {})
            if key in own or not own:
                return own.get(key, "")
            name = own.get("parent-style-name")
        return ""

    def is_struck(self, name: str | None) -> bool:
        return self.get(name, "text-line-through-style") not in ("", "none")

    def text(self, element: Element) -> str:
        parts = [element.text or ""]
        for child in element:
            inner = _SPACES.get(local(child.tag)) or self.text(child)
            shift = self.get(attributes(child).get("style-name"), "text-position")
            parts += [
                looks.mark_superscript(inner) if shift[:1] not in "0" else inner,
                child.tail or "",
            ]
        return "".join(parts)

    def cell(self, element: Element, own: dict[str, str], default: str | None) -> Cell:
        # LibreOffice adds a second value-type, which alone can say "error".
        kind, style = element.get(f"{_OFFICE}value-type"), own.get("style-name", default)
        paragraphs = [child for child in element if local(child.tag) == "p"]
        text = "\n".join(map(self.text, paragraphs))
        if own.get("value-type") == "error" or ("formula" in own and text.startswith("#")):
            return error_cell(text)
        if kind is None and "formula" in own and not paragraphs:
            return looks.formula_without_result(own["formula"].partition("=")[2])
        if kind in ("date", "time"):
            return looks.date_cell(own.get(f"{kind}-value", text))
        spans = (attributes(span).get("style-name") for p in paragraphs for span in p)
        struck = self.is_struck(style) or any(map(self.is_struck, spans))
        format = self.get(style, "data-style-name")
        label, scaled = self.labels.get(format, ""), format in self.scaled
        cell: Cell = text or own.get("string-value", "")
        # A truth value may be stored as the number 1, and show as TRUE or VRAI.
        if kind in ("float", "percentage", "currency") and not text.isalpha():
            cell = float(own["value"])
        elif kind == "boolean":
            cell = own["boolean-value"].upper()
        return looks.apply_cell_format(
            cell, CellFormat(kind == "percentage", False, label, struck, scaled)
        )


@dataclass
class _Cursor:
    """A sheet as it is filled. Runs of equal rows, columns and cells are stored once."""

    sheet: Sheet
    styles: _Styles
    row: int = 0
    defaults: list[str | None] = field(default_factory=list)  # each column's style
    merged: list[tuple[int, int, int, int]] = field(default_factory=list)

    def add_columns(self, element: Element) -> None:
        own, first = attributes(element), len(self.defaults)
        count = min(int(own.get("number-columns-repeated", 1)), limits.COLUMNS - first)
        self.defaults += [own.get("default-cell-style-name")] * count
        if own.get("visibility", "visible") != "visible":
            self.sheet.hidden_columns.update(range(first, first + count))

    def add_rows(self, element: Element) -> None:
        own, column = attributes(element), 0
        rows = range(self.row, self.row + max(int(own.get("number-rows-repeated", 1)), 1))
        for child in element:
            said = attributes(child)
            columns = range(column, column + max(int(said.get("number-columns-repeated", 1)), 1))
            default = self.defaults[column] if column < len(self.defaults) else None
            cell = self.styles.cell(child, said, own.get("default-cell-style-name", default))
            if cell != "":
                limits.enforce_sheet_size(rows.stop, columns.stop, len(rows) * columns.stop)
                for row in rows:
                    for place in columns:
                        self.sheet.put(row, place, cell)
                if own.get("visibility", "visible") != "visible":
                    self.sheet.hidden_rows.update(rows)
            down, across = (int(said.get(f"number-{n}-spanned", 1)) for n in ("rows", "columns"))
            if down > 1 or across > 1:
                self.merged.append((self.row, column, rows.stop + down - 2, column + across - 1))
            column = columns.stop
        self.row = rows.stop


def read_ods(archive: Archive) -> list[Sheet]:
    if "mimetype" in archive.names and b"spreadsheet" not in archive.read("mimetype"):
        raise Refusal("The file is a document or slides. Send the table as .ods, .xlsx or .csv.")
    styles = _Styles()
    if "styles.xml" in archive.names:
        for holder in tree(archive, "styles.xml").iterfind("{*}styles"):
            styles.add(holder)
    sheets: list[Sheet] = []
    cursors: list[_Cursor] = []  # a link to another file holds a table inside a table
    for event, element in stream(archive, "content.xml", "start", "end"):
        tag = local(element.tag)
        if event == "start":
            if tag == "table":
                own = attributes(element)
                hidden = styles.get(own.get("style-name"), "display") == "false"
                cursors.append(_Cursor(Sheet.after(sheets, own.get("name", ""), hidden), styles))
        elif tag == "automatic-styles":
            styles.add(element)
        elif tag == "table-column":
            cursors[-1].add_columns(element)
        elif tag == "table-row":
            cursors[-1].add_rows(element)
            element.clear()
        elif tag == "table":
            done = cursors.pop()
            looks.mark_merged(done.sheet, done.merged)
            if not cursors and done.sheet.name:
                sheets.append(done.sheet)
    return sheets
