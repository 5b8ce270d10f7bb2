"""What xlrd passes over in an xls sheet: formulas, calculation settings and drawings.

The records are described in Microsoft's [MS-XLS], section 2.4.
"""

import struct
from collections.abc import Iterator
from dataclasses import dataclass, field

import xlrd

from salmondb.etl.cells.grid import Place

_FORMULA, _EOF, _CALC_MODE, _HEADER, _FOOTER, _CONTINUE = 0x06, 0x0A, 0x0D, 0x14, 0x15, 0x3C
_OBJECT, _UNCALCULATED, _CALC_ON_SAVE, _TEXT_OBJECT, _BOF = 0x5D, 0x5E, 0x5F, 0x1B6, 0x809
_SHARED_FORMULA, _CONDITIONAL_FORMAT = 0x4BC, 0x1B1
_HAS_NUMBER_FORMAT, _HAS_FONT, _STRIKEOUT = 1 << 25, 1 << 26, 0x80
_FONT_STYLE, _FONT_STYLE_IGNORED = 80, 100  # offsets in a rule that sets no number format
_EMPTY_RESULT, _EMPTY_TEXT = b"\x03\0\0\0\0\0\xff\xff", (b"\x17\0\0", b"\x17\0\x01")
_COMMENT = 0x19  # a type of object
_WORDLESS = {0x05: "chart", 0x08: "picture"}
_OFF = b"\0\0"


@dataclass
class SheetRecords:
    formulas: set[Place] = field(default_factory=set)
    has_results: bool = False  # some formula has one, or has a reason to show a blank
    is_uncalculated: bool = False
    drawings: list[tuple[str, str]] = field(default_factory=list)  # kind and text
    conditional_looks: list[str] = field(default_factory=list)
    page_texts: list[tuple[str, str]] = field(default_factory=list)


def _records(stream: bytes, at: int) -> Iterator[tuple[int, bytes]]:
    """A sheet's own records, without those of the charts inside it."""
    depth = 0
    while True:
        code, size = struct.unpack_from("<HH", stream, at)
        depth += (code == _BOF) - (code == _EOF)
        if depth <= 0:
            return
        if depth == 1:
            yield code, stream[at + 4 : at + 4 + size]
        at += 4 + size


def _characters(data: bytes) -> str:
    """Text after a byte that says whether each character takes one byte or two."""
    return data[1:].decode("utf-16-le" if data[0] & 1 else "latin-1", "replace")


def _conditional_look(rule: bytes) -> str | None:
    """What a conditional format may do to a cell's meaning."""
    flags = int.from_bytes(rule[6:10], "little")
    if flags & _HAS_NUMBER_FORMAT:
        return "shown in another number format"
    if flags & _HAS_FONT and rule[_FONT_STYLE] & ~rule[_FONT_STYLE_IGNORED] & _STRIKEOUT:
        return "struck out"
    return None


def scan_sheet(book: xlrd.Book, start: int) -> SheetRecords:
    found, settings = SheetRecords(), {}
    object_type, wanted, text = 0, 0, ""
    for code, data in _records(book.mem, start):
        if code in (_FORMULA, _SHARED_FORMULA):
            found.has_results |= any(token in data[8:] for token in _EMPTY_TEXT)
            if code == _FORMULA:
                found.formulas.add(struct.unpack_from("<HH", data))
                found.has_results |= data[6:14] != _EMPTY_RESULT
        elif code in (_CALC_MODE, _CALC_ON_SAVE, _UNCALCULATED):
            settings[code] = data
        elif book.biff_version < 80:
            continue  # Excel 5 and 95 store drawings and headers in other ways
        elif code in (_HEADER, _FOOTER) and len(data) > 3:
            kind = "page header" if code == _HEADER else "page footer"
            found.page_texts.append((kind, _characters(data[2:])))
        elif code == _CONDITIONAL_FORMAT:
            found.conditional_looks += filter(None, [_conditional_look(data)])
        elif code == _OBJECT:
            object_type = int.from_bytes(data[4:6], "little")
            if object_type in _WORDLESS:
                found.drawings.append((_WORDLESS[object_type], ""))
        elif code == _TEXT_OBJECT and object_type != _COMMENT:
            wanted, text = int.from_bytes(data[10:12], "little"), ""
        elif code == _CONTINUE and len(text) < wanted:
            text += _characters(data)
            if len(text.encode("utf-16-le")) // 2 >= wanted:
                found.drawings.append(("text box", text))
                wanted = 0
    is_off = settings.get(_CALC_MODE) == settings.get(_CALC_ON_SAVE) == _OFF
    found.is_uncalculated = is_off or _UNCALCULATED in settings
    return found
