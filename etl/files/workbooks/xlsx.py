"""Excel's Office Open XML workbooks."""

import posixpath
import re
from dataclasses import dataclass
from xml.etree.ElementTree import Element

from salmondb.etl import limits
from salmondb.etl.cells.grid import Cell, Sheet, position
from salmondb.etl.cells.numbers import error_cell
from salmondb.etl.files.sources import Archive
from salmondb.etl.files.workbooks import looks
from salmondb.etl.files.workbooks.looks import PLAIN, CellFormat
from salmondb.etl.files.workbooks.parts import attributes, is_on, local, stream, tree
from salmondb.etl.limits import Refusal

# The built-in number formats that change a number's meaning (ECMA-376, 18.8.30).
_BUILT_IN = {"9": "0%", "10": "0.00%"} | {
    str(number): "yyyy" for number in (*range(14, 23), *range(27, 37), 45, 46, 47, *range(50, 59))
}
_ESCAPE = re.compile(r"_x(00[0-9A-Fa-f]{2})_")


def _related(archive: Archive, part: str) -> dict[str, tuple[str, str]]:
    """The kind and name of each part that a part refers to."""
    folder, name = posixpath.split(part)
    names = {name.casefold(): name for name in archive.names}
    related = {}
    for link in tree(archive, posixpath.join(folder, "_rels", f"{name}.rels")):
        path = posixpath.normpath(posixpath.join("/", folder, link.attrib["Target"])).lstrip("/")
        kind = posixpath.basename(link.attrib["Type"])
        related[link.attrib["Id"]] = kind, names.get(path.casefold(), path)
    return related


def _is_struck(font: Element | None) -> bool:
    strike = None if font is None else font.find("{*}strike")
    return strike is not None and is_on(strike.get("val", "1"))


def _text(item: Element) -> Cell:
    """A string, which may be in runs of different fonts."""
    parts, struck = [], False
    for child in item:
        if local(child.tag) == "t":
            parts.append(child.text or "")
        elif local(child.tag) == "r":
            text, shift = child.findtext("{*}t") or "", child.find("{*}rPr/{*}vertAlign")
            is_raised = shift is not None and shift.get("val") != "baseline"
            parts.append(looks.mark_superscript(text) if is_raised else text)
            struck |= _is_struck(child.find("{*}rPr"))
    text = "".join(parts)
    if "_x" in text:
        text = _ESCAPE.sub(lambda code: chr(int(code[1], 16)), text)
    return looks.apply_cell_format(text, CellFormat(struck=True)) if struck else text


def _strings(archive: Archive, part: str) -> list[Cell]:
    strings = []
    for _, element in stream(archive, part):
        if local(element.tag) == "si":
            strings.append(_text(element))
            element.clear()
    return strings


def _cell_formats(styles: Element) -> dict[str, CellFormat]:
    """The styles that are not plain, by their number."""
    codes = _BUILT_IN | {
        one.attrib["numFmtId"]: one.attrib["formatCode"]
        for one in styles.iterfind("{*}numFmts/{*}numFmt")
    }
    struck = {str(i) for i, font in enumerate(styles.iterfind("{*}fonts/*")) if _is_struck(font)}
    found = (
        looks.parse_number_format(
            codes.get(style.get("numFmtId", "0"), ""), style.get("fontId") in struck
        )
        for style in styles.iterfind("{*}cellXfs/*")
    )
    return {
        str(number): cell_format for number, cell_format in enumerate(found) if cell_format != PLAIN
    }


@dataclass(frozen=True)
class _Book:
    archive: Archive
    strings: list[Cell]
    formats: dict[str, CellFormat]
    uncalculated: bool  # written by a program that puts 0 for the result of every formula

    def cell(self, element: Element) -> Cell:
        kind, text, formula = element.get("t", "n"), None, None
        cell: Cell = ""
        for child in element:
            tag = local(child.tag)
            if tag == "v":
                text = child.text or ""
            elif tag == "f":
                formula = child.text or ""
            elif tag == "is":
                cell = _text(child)
        if formula is not None and cell == "":
            absent = text is None or (not text and kind != "str")
            if absent or (self.uncalculated and text == "0" and kind == "n"):
                return looks.formula_without_result(formula)
        if text:
            cell = self._stored(kind, text)
        cell_format = self.formats.get(element.get("s", "0"))
        return looks.apply_cell_format(cell, cell_format) if cell_format else cell

    def _stored(self, kind: str, text: str) -> Cell:
        if kind == "n":
            return float(text)
        if kind == "s":
            return self.strings[int(text)]
        if kind == "b":
            return "TRUE" if is_on(text) else "FALSE"
        if kind == "e":
            return error_cell(text)
        return looks.date_cell(text) if kind == "d" else text

    def fill(self, sheet: Sheet, part: str) -> None:
        merged: list[tuple[int, int, int, int]] = []
        row = -1
        for _, element in stream(self.archive, part):
            tag = local(element.tag)
            if tag == "row":
                row = int(element.get("r", row + 2)) - 1
                self._fill_row(sheet, row, element)
                element.clear()
            elif tag == "col" and _is_hidden(element, "width"):
                last = min(int(element.attrib["max"]), limits.COLUMNS)
                sheet.hidden_columns.update(range(max(int(element.attrib["min"]) - 1, 0), last))
            elif tag == "mergeCell":
                corners = element.attrib["ref"].split(":")
                merged.append((*position(corners[0]), *position(corners[-1])))
        looks.mark_merged(sheet, merged)

    def _fill_row(self, sheet: Sheet, row: int, element: Element) -> None:
        if _is_hidden(element, "ht"):
            sheet.hidden_rows.add(row)
        column = -1
        for child in element:
            name = child.get("r")
            row, column = position(name) if name else (row, column + 1)
            if len(child) and (cell := self.cell(child)) != "":
                sheet.put(row, column, cell)


def _is_hidden(element: Element, size: str) -> bool:
    return is_on(element.get("hidden")) or float(element.get(size, 1)) == 0


def read_xlsx(archive: Archive) -> list[Sheet]:
    main = dict(_related(archive, "").values())["officeDocument"]
    if main.endswith(".bin"):
        raise Refusal("The workbook is in Excel's binary format. Save it as .xlsx.")
    root = tree(archive, main)
    if local(root.tag) != "workbook":
        raise Refusal("The file is a document or slides. Send the table as .xlsx or .csv.")
    related = _related(archive, main)
    parts = dict(related.values())
    book = _Book(
        archive,
        _strings(archive, parts["sharedStrings"]) if "sharedStrings" in parts else [],
        _cell_formats(tree(archive, parts["styles"])) if "styles" in parts else {},
        any(is_on(one.get("fullCalcOnLoad")) for one in root.iterfind("{*}calcPr")),
    )
    sheets: list[Sheet] = []
    for entry in map(attributes, root.iterfind("{*}sheets/*")):
        kind, part = related.pop(entry["id"])
        if kind == "worksheet":
            hidden = entry.get("state", "visible") != "visible"
            sheets.append(Sheet.after(sheets, entry["name"], hidden))
            book.fill(sheets[-1], part)
    return sheets
