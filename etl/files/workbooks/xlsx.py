"""Excel's Office Open XML workbooks."""

import re
from collections.abc import Iterator
from dataclasses import dataclass
from xml.etree.ElementTree import Element

from salmondb.etl import limits
from salmondb.etl.cells.grid import Cell, Place, Sheet, Span, position
from salmondb.etl.cells.numbers import error_cell
from salmondb.etl.files.archive import Archive
from salmondb.etl.files.workbooks import formulas, looks, remarks
from salmondb.etl.files.workbooks.formulas import SavedResults
from salmondb.etl.files.workbooks.looks import CellFormat
from salmondb.etl.files.workbooks.number_formats import NEUTRAL, parse_number_format
from salmondb.etl.files.workbooks.parts import Link, Parts, attributes, bloated, is_on, local
from salmondb.etl.files.workbooks.xlsx_remarks import add_remarks
from salmondb.etl.limits import Refusal

# The built-in number formats that change a number's meaning (ECMA-376, 18.8.30).
_BUILT_IN = {"9": "0%", "10": "0.00%"} | {
    str(number): "yyyy" for number in (*range(14, 23), *range(27, 37), 45, 46, 47, *range(50, 59))
}
_ESCAPE = re.compile(r"_x((?![Dd][89A-Fa-f])[0-9A-Fa-f]{4})_")
_SHEET_TAGS = {"row", "cols", "mergeCell", "sheetView", "headerFooter", "conditionalFormatting"}
_SPARE_STRINGS = 100_000  # texts that no cell uses
_CELL_BYTES = 20  # the least that a cell with a shared text takes


def _unescaped(text: str) -> str:
    return _ESCAPE.sub(lambda code: chr(int(code[1], 16)), text) if "_x" in text else text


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
            struck |= bool(text.strip()) and _is_struck(child.find("{*}rPr"))
    text = _unescaped("".join(parts))
    return looks.apply_cell_format(text, looks.STRUCK) if struck else text


def _strings(parts: Parts, part: str, sheet_bytes: int) -> list[Cell]:
    strings: list[Cell] = []
    if part in parts.archive:
        if parts.archive[part].file_size > limits.PART_BYTES + 10 * sheet_bytes:
            raise bloated(part)
        for _, element in parts.stream(part, ("si",)):
            strings.append(_text(element))
            if len(strings) > _SPARE_STRINGS + sheet_bytes // _CELL_BYTES:
                raise bloated(part)
    return strings


def _cell_formats(styles: Element, from_1904: bool) -> dict[int, CellFormat]:
    """The styles that are not plain, by their number."""
    codes = _BUILT_IN | {
        one.attrib["numFmtId"]: one.attrib["formatCode"]
        for one in styles.iterfind("{*}numFmts/{*}numFmt")
    }
    used = {style.get("numFmtId", "0") for style in styles.iterfind("{*}cellXfs/*")}
    limits.enforce(len(used), limits.NUMBER_FORMATS, "number formats")
    parsed = {key: parse_number_format(codes.get(key, "")) for key in used}
    struck = {str(i) for i, font in enumerate(styles.iterfind("{*}fonts/*")) if _is_struck(font)}
    formats = {}
    for number, style in enumerate(styles.iterfind("{*}cellXfs/*")):
        number_format, is_struck = parsed[style.get("numFmtId", "0")], style.get("fontId") in struck
        if is_struck or number_format not in NEUTRAL:
            formats[number] = CellFormat(number_format, is_struck, from_1904)
    return formats


def _conditional_looks(styles: Element) -> dict[str, str]:
    """What each conditional style may do to a cell's meaning, by its number."""
    found = {}
    for number, style in enumerate(styles.iterfind("{*}dxfs/*")):
        code = next((one.get("formatCode", "") for one in style.iterfind("{*}numFmt")), "")
        if _is_struck(style.find("{*}font")):
            found[str(number)] = "struck out"
        elif number < limits.NUMBER_FORMATS and parse_number_format(code) not in NEUTRAL:
            found[str(number)] = f"shown as {code[:100]}"
    return found


def _is_hidden(element: Element, size: str) -> bool:
    return is_on(element.get("hidden")) or float(element.get(size, 1)) == 0


def _cells(element: Element, row: int) -> Iterator[tuple[Place, Element]]:
    """The cells of a row that hold something. A cell without an address follows the last."""
    column, last = -1, None
    for child in element:
        name = child.get("r")
        if name and not len(child):
            last = name  # most such cells only carry a border, so they are not worked out
            continue
        if name:
            row, column = position(name)
        else:
            column = (position(last)[1] if last else column) + 1
        last = None
        if len(child):
            yield (row, column), child


@dataclass(frozen=True)
class _Book:
    parts: Parts
    strings: list[Cell]
    formats: dict[int, CellFormat]
    conditional_looks: dict[str, str]
    calculation: dict[str, str]  # the workbook's calcPr

    @property
    def _is_uncalculated(self) -> bool:
        says = self.calculation.get
        is_off = says("calcMode") == "manual" and not is_on(says("calcOnSave", "1"))
        return is_off or not is_on(says("calcCompleted", "1"))

    def _cell(self, element: Element, place: Place, results: SavedResults) -> Cell:
        kind, text, formula, shared = element.get("t", "n"), None, None, None
        cell: Cell = ""
        for child in element:
            tag = local(child.tag)
            if tag == "v":
                text = child.text or ""
            elif tag == "f":
                formula, shared = child.text or "", child.get("si")
            elif tag == "is":
                cell = _text(child)
        if formula is not None and cell == "":
            absent = text is None or (not text and kind != "str")
            # Programs that cannot calculate write 0, and ask for a calculation on opening.
            made_up = text == "0" and is_on(self.calculation.get("fullCalcOnLoad"))
            if absent or (made_up and kind in ("n", "str")):
                return formulas.without_result(formula)
            if self._is_uncalculated:
                return formulas.not_calculated(formula)
        if text:
            cell = self._stored(kind, text)
        if shared is not None and isinstance(cell, float):
            results.add_shared(place, formula or "", shared)
        elif formula and isinstance(cell, float):
            results.add(place, formula)
        cell_format = self.formats.get(int(element.get("s") or 0)) if self.formats else None
        if cell_format is None:
            return cell
        formatted = looks.apply_cell_format(cell, cell_format)
        if formatted is not cell and isinstance(cell, float):
            results.numbers[place] = cell
        return formatted

    def _stored(self, kind: str, text: str) -> Cell:
        if kind == "n":
            return looks.stored_number(text)
        if kind == "s":
            if int(text) < 0:
                raise ValueError("no text has this number")
            return self.strings[int(text)]
        if kind == "b":
            return "TRUE" if is_on(text) else "FALSE"
        if kind == "e":
            return error_cell(text[:100])
        return looks.date_cell(text) if kind == "d" else _unescaped(text)

    def fill(self, sheet: Sheet, part: str) -> None:
        merged: list[Span] = []
        results, row, shows_zeros = SavedResults(sheet), -1, True
        for tag, element in self.parts.stream(part, _SHEET_TAGS):
            if tag == "row":
                row = int(element.get("r", row + 2)) - 1
                for place, child in _cells(element, row):
                    sheet.put(*place, self._cell(child, place, results))
                if 0 <= row < len(sheet.rows) and _is_hidden(element, "ht"):
                    sheet.hidden_rows.add(row)
            elif tag == "mergeCell":
                corners = element.attrib["ref"].split(":")
                merged.append(Span(*position(corners[0]), *position(corners[-1])))
                limits.enforce(len(merged), limits.MERGED_RANGES, "merged ranges in a sheet")
            elif tag == "sheetView":
                shows_zeros &= is_on(element.get("showZeros", "1"))
            else:
                self._add_layout(sheet, tag, element)
        if is_on(self.calculation.get("fullPrecision", "1")):
            results.mark_stale()
        if not shows_zeros:
            looks.hide_zeros(sheet)
        looks.mark_merged(sheet, merged)

    def _add_layout(self, sheet: Sheet, tag: str, element: Element) -> None:
        for child in element:
            if tag == "headerFooter":
                kind = "page header" if local(child.tag).endswith("Header") else "page footer"
                remarks.add_page_text(sheet, kind, remarks.without_page_codes(child.text or ""))
            elif tag == "cols" and _is_hidden(child, "width"):
                first, last = int(child.attrib["min"]), int(child.attrib["max"])
                if first - 1 not in sheet.hidden_columns:
                    sheet.hidden_columns.update(range(max(first - 1, 0), min(last, limits.COLUMNS)))
            elif look := self.conditional_looks.get(child.get("dxfId", "")):
                remarks.add_conditional_format(sheet, look, element.get("sqref", "Some cells"))


def _workbook(parts: Parts) -> tuple[Element, dict[str, Link]]:
    main = dict(parts.links("").values())["officeDocument"]
    if main.endswith(".bin"):
        raise Refusal("The workbook is in Excel's binary format. Save it as .xlsx.")
    if main not in parts.archive:
        raise ValueError("the main part is absent")
    root = parts.tree(main)
    if local(root.tag) != "workbook":
        raise Refusal("The file is a document or slides. Send the table as .xlsx or .csv.")
    return root, parts.links(main)


def _settings(root: Element, tag: str) -> dict[str, str]:
    return next((one.attrib for one in root.iterfind(f"{{*}}{tag}")), {})


def read_xlsx(archive: Archive) -> list[Sheet]:
    parts = Parts(archive)
    root, links = _workbook(parts)
    by_kind = dict(links.values())
    if by_kind.get("styles", "[Content_Types].xml") not in archive:
        raise ValueError("without its styles, a percentage would pass for a plain number")
    styles = parts.tree(by_kind.get("styles", ""))
    grids = {part for kind, part in links.values() if kind == "worksheet" and part in archive}
    sheet_bytes = sum(archive[part].file_size for part in grids)
    book = _Book(
        parts,
        _strings(parts, by_kind.get("sharedStrings", ""), sheet_bytes),
        _cell_formats(styles, is_on(_settings(root, "workbookPr").get("date1904"))),
        _conditional_looks(styles),
        _settings(root, "calcPr"),
    )
    sheets: list[Sheet] = []
    for entry in map(attributes, root.iterfind("{*}sheets/*")):
        if not entry["id"]:
            continue  # a module of macros
        kind, part = links[entry["id"]]
        sheet = Sheet.after(sheets, entry["name"], entry.get("state", "visible") != "visible")
        sheets.append(sheet)
        if kind == "worksheet":
            grids.remove(part)  # no two sheets may share a part
            book.fill(sheet, part)
        add_remarks(sheet, parts, part)
    return sheets


def formula_results(archive: Archive) -> dict[str, dict[Place, tuple[str, str]]]:
    """The type and text of each formula's saved result, by sheet."""
    parts = Parts(archive)
    root, links = _workbook(parts)
    found: dict[str, dict[Place, tuple[str, str]]] = {}
    for entry in map(attributes, root.iterfind("{*}sheets/*")):
        results, row = found.setdefault(entry["name"], {}), -1
        for _, element in parts.stream(links[entry["id"]].part, ("row",)):
            row = int(element.get("r", row + 2)) - 1
            for place, cell in _cells(element, row):
                if cell.find("{*}f") is not None and (text := cell.findtext("{*}v")) is not None:
                    results[place] = cell.get("t", "n"), text
    return found
