"""The styles of an OpenDocument spreadsheet, with its number formats in Excel's terms."""

from dataclasses import dataclass, field
from xml.etree.ElementTree import Element

from salmondb.etl import limits
from salmondb.etl.files.workbooks.looks import CellFormat
from salmondb.etl.files.workbooks.number_formats import (
    NEUTRAL,
    NumberFormat,
    Section,
    parse_section,
)
from salmondb.etl.files.workbooks.parts import attributes, bloated, local

_MAX_DEPTH = 10  # how many parent styles are searched
_MAX_STYLES = 100_000
_MAX_PARTS = 50  # of one number format
_DIGITS = ("number", "scientific-number", "fraction")


def _quoted(text: str | None) -> str:
    return '"' + (text or "").replace('"', "'") + '"'


def _digits(part: Element) -> str:
    own = attributes(part)
    places = own.get("min-decimal-places", own.get("decimal-places", "0"))
    hides_zero = own.get("min-integer-digits") == places == "0" and local(part.tag) == "number"
    digit = "#" if hides_zero else "0"
    inside = "".join(_quoted(text.text) for text in part.iterfind("{*}embedded-text"))
    return digit + inside + digit + ("," if float(own.get("display-factor", 1)) != 1 else "")


def _section(style: Element, condition: str = "") -> Section:
    """A number style, by way of the Excel format that says the same."""
    kind = local(style.tag)
    code = condition + ("y" if kind in ("date-style", "time-style") else "")
    for part in style[:_MAX_PARTS]:
        tag = local(part.tag)
        if tag in _DIGITS:
            code += _digits(part)
        elif tag == "text-content":
            code += "@"
        elif tag in ("text", "currency-symbol"):
            pieces = (
                (part.text or "").split("%") if kind == "percentage-style" else [part.text or ""]
            )
            code += "%".join(map(_quoted, pieces))
    return parse_section(code)


@dataclass
class Styles:
    _properties: dict[str, dict[str, str]] = field(default_factory=dict)
    _conditional: dict[str, list[str]] = field(default_factory=dict)  # styles that may apply
    _number_styles: dict[str, Element] = field(default_factory=dict)
    _number_formats: dict[str, NumberFormat] = field(default_factory=dict)
    _cell_formats: dict[str | None, CellFormat] = field(default_factory=dict)

    def add(self, holder: Element) -> None:
        for style in holder:
            name, tag = attributes(style).get("name", ""), local(style.tag)
            if tag == "style":
                parts = (style, *(part for part in style if local(part.tag) != "map"))
                self._properties[name] = {
                    key: value for part in parts for key, value in attributes(part).items()
                }
                if rules := style.findall("{*}map")[:_MAX_PARTS]:
                    applied = (attributes(rule).get("apply-style-name", "") for rule in rules)
                    self._conditional[name] = list(applied)
            elif name and tag.endswith("-style"):
                self._number_styles[name] = style
            if len(self._properties) + len(self._number_styles) > _MAX_STYLES:
                raise bloated("its styles")

    def get(self, name: str | None, key: str) -> str:
        for _ in range(_MAX_DEPTH):
            own = self._properties.get(name or "", {})
            if key in own or not own:
                return own.get(key, "")
            name = own.get("parent-style-name")
        return ""

    def is_struck(self, name: str | None) -> bool:
        # LibreOffice may give a run of text only the line's type.
        line = self.get(name, "text-line-through-style") or self.get(name, "text-line-through-type")
        return line not in ("", "none")

    def is_raised(self, name: str | None) -> bool:
        return self.get(name, "text-position")[:1] not in "0"

    def _number_format(self, name: str) -> NumberFormat:
        style = self._number_styles.get(name)
        if style is None or local(style.tag) == "boolean-style":
            return NumberFormat()
        sections = []
        for rule in map(attributes, style.findall("{*}map")[:_MAX_PARTS]):
            condition = f"[{rule['condition'].removeprefix('value()')}]"
            sections.append(_section(self._number_styles[rule["apply-style-name"]], condition))
        if local(style.tag) == "text-style":
            return NumberFormat(tuple(sections), _section(style))
        return NumberFormat((*sections, _section(style)))

    def cell_format(self, name: str | None) -> CellFormat:
        if name not in self._cell_formats:
            number_style = self.get(name, "data-style-name")
            if number_style not in self._number_formats:
                self._number_formats[number_style] = self._number_format(number_style)
                limits.enforce(len(self._number_formats), limits.NUMBER_FORMATS, "number formats")
            number_format = self._number_formats[number_style]
            self._cell_formats[name] = CellFormat(number_format, self.is_struck(name))
        return self._cell_formats[name]

    def conditional_look(self, name: str | None) -> str | None:
        """What a style's conditions may do to a cell's meaning."""
        for other in map(self.cell_format, self._conditional.get(name or "", ())):
            if other.struck:
                return "struck out"
            if other.number_format not in NEUTRAL:
                return "shown in another number format"
        return None
