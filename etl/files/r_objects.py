"""R's objects, from the files that its saveRDS and save write.

Every length in the file is checked against the bytes that follow, so damage cannot exhaust memory.
The format is described in R Internals, section 1.8.
"""

import bz2
import lzma
import re
import struct
import zlib
from dataclasses import dataclass, field
from typing import Any

from salmondb.etl import limits
from salmondb.etl.limits import Refusal

# A workspace has a first line of its own. X is the usual format; A is text, and B is native.
_START = re.compile(rb"(RD[XAB][23]\r?\n)?(X\n\0\0\0|A\r?\n[23]\r?\n[0-9]{6}\r?\n|B\n[\2\3]\0\0\0)")
PEEK_BYTES = 1_000_000  # enough to tell an R file, as bzip2 unpacks whole blocks
_UNPACKERS: dict[bytes, Any] = {
    b"\x1f\x8b": lambda: zlib.decompressobj(31),
    b"BZh": bz2.BZ2Decompressor,
    b"\xfd7zXZ\0": lambda: lzma.LZMADecompressor(memlimit=limits.FILE_BYTES),
}
_SYMBOL, _PAIR, _CHARS, _LOGICALS, _INTEGERS, _REALS, _STRINGS, _LIST = 1, 2, 9, 10, 13, 14, 16, 19
_COMPLEX, _POINTER, _RAW, _S4 = 15, 22, 24, 25
_ALTREP, _NULL, _REFERENCE = 238, 254, 255
_HAS_ATTRIBUTES, _HAS_TAG, _LATIN_1 = 1 << 9, 1 << 10, 4 << 12
_NA_INTEGER, _NA_PAYLOAD = -(2**31), struct.pack(">i", 1954)
_UTF8 = 8 << 12
_NATIVE_ENCODINGS = {b"CP1252": "cp1252", b"CP1251": "cp1251", b"ISO-8859-1": "latin-1"}
_PLAIN_CLASSES = {"AsIs", "array", "matrix", "numeric", "integer", "table", "xtabs"}
_STRUCTURE = {"names", "row.names", "class", "levels", "tzone", "sorted"}
_CHANGING_ATTRIBUTES = {
    "levels": "a factor",
    "tsp": "a time series",
    "scaled:center": "centred by scale()",
    "scaled:scale": "scaled by scale()",
}
ADVICE = "Save one data frame, or a named list of numeric arrays, with saveRDS() and its defaults."


@dataclass(slots=True)
class Vector:
    """Numbers, strings or other vectors, column by column. R's NA is None."""

    items: list[Any] = field(default_factory=list)
    attributes: dict[str, "Vector"] = field(default_factory=dict)

    def attribute(self, name: str) -> list[Any]:
        return self.attributes[name].items if name in self.attributes else []

    def texts_of(self, name: str) -> list[str]:
        return self.attributes[name].texts() if name in self.attributes else []

    def remarks(self) -> dict[str, str]:
        """The attributes that someone has added in words, such as a comment or a unit."""
        return {
            name: " ".join(one.items)
            for name, one in self.attributes.items()
            if name not in _STRUCTURE and all(isinstance(item, str) for item in one.items)
            if any(one.items)
        }

    def special_kind(self) -> str | None:
        """What the vector is, if its stored numbers are not simply its values."""
        for name, kind in _CHANGING_ATTRIBUTES.items():
            if name in self.attributes:
                return kind
        special = [name for name in self.texts_of("class") if name not in _PLAIN_CLASSES]
        return f"of class {special[0][:50]}" if special else None

    def texts(self) -> list[str]:
        """As R's as.character gives them."""
        items = self.items
        if levels := {float(i): level for i, level in enumerate(self.attribute("levels"), 1)}:
            items = [levels.get(item) if isinstance(item, float) else None for item in items]
        return [
            f"{item:.15g}" if isinstance(item, float) else item if isinstance(item, str) else "NA"
            for item in items
        ]


def is_r_file(data: bytes) -> bool:
    """Whether R wrote this. The first `PEEK_BYTES` are enough."""
    for mark, make in _UNPACKERS.items():
        if data.startswith(mark):
            try:
                data = make().decompress(data[:PEEK_BYTES], 32)
            except (zlib.error, lzma.LZMAError, OSError):
                return False
            break
    return bool(_START.match(data))


class _Stream:
    def __init__(self, data: bytes, at: int) -> None:
        self.data, self.at, self.cells, self.objects = data, at, 0, 0
        self.encoding = "utf-8"  # of the strings that do not name their own
        self.symbols: list[Vector] = []

    def take(self, size: int) -> bytes:
        if not 0 <= size <= len(self.data) - self.at:
            raise ValueError("cut short")
        self.at += size
        return self.data[self.at - size : self.at]

    def integer(self) -> int:
        return int.from_bytes(self.take(4), signed=True)

    def counted(self, length: int) -> int:
        self.cells += abs(length)
        limits.enforce(self.cells, limits.ROWS, "values in an R file")
        return length

    def item(self) -> Vector:
        flags = self.integer()
        kind = flags & 255
        self.objects += 1
        limits.enforce(self.objects, limits.R_OBJECTS, "objects in an R file")
        if kind == _NULL:
            return Vector()
        if kind == _SYMBOL:
            self.symbols.append(Vector([self._string()]))
            return self.symbols[-1]
        if kind == _REFERENCE:
            return self.symbols[(flags >> 8 or self.integer()) - 1]
        if kind == _PAIR:
            return self._pairs(flags)
        if kind == _ALTREP:
            return self._compact()
        vector = Vector(self._items(kind))
        if flags & _HAS_ATTRIBUTES:
            vector.attributes = self.item().attributes
        if kind in (_COMPLEX, _RAW):
            vector.attributes["class"] = Vector(["complex" if kind == _COMPLEX else "raw"])
        return vector

    def _pairs(self, flags: int) -> Vector:
        """A pairlist: its values in `items`, and those with a tag in `attributes` too."""
        pairs = Vector()
        while flags & 255 == _PAIR:
            if flags & _HAS_ATTRIBUTES:
                self.item()
            tag = self.item().items[0] if flags & _HAS_TAG else None
            pairs.items.append(self.item())
            if isinstance(tag, str):
                pairs.attributes[tag] = pairs.items[-1]
            flags = self.integer()
        self.at -= 4
        pairs.items += self.item().items  # the end, which is nearly always NULL
        return pairs

    def _string(self) -> str | None:
        flags, length = struct.unpack(">ii", self.take(8))
        if flags & 255 != _CHARS:
            raise ValueError("not a string")
        encoding = "latin-1" if flags & _LATIN_1 else "utf-8" if flags & _UTF8 else self.encoding
        return None if length == -1 else self.take(length).decode(encoding, "replace")

    def _items(self, kind: int) -> list[Any]:
        if kind == _POINTER:  # data.table and readr keep one beside their tables
            self.symbols.append(Vector())
            self.item(), self.item()
        if kind in (_POINTER, _S4):
            return []
        if kind not in (_LOGICALS, _INTEGERS, _REALS, _COMPLEX, _STRINGS, _LIST, _RAW):
            raise Refusal(f"The R file holds a function or other object, not data. {ADVICE}")
        length = self.counted(self.integer())
        if length < 0:
            raise ValueError("no vector of ours is so long")
        if kind in (_COMPLEX, _RAW):
            self.take(length * (16 if kind == _COMPLEX else 1))
            return [None] * length
        if kind == _STRINGS:
            return [self._string() for _ in range(length)]
        if kind == _LIST:
            return [self.item() for _ in range(length)]
        if kind == _REALS:
            raw = self.take(8 * length)
            return [
                None if real != real and raw[8 * i + 4 : 8 * i + 8] == _NA_PAYLOAD else real
                for i, real in enumerate(struct.unpack(f">{length}d", raw))
            ]
        cast = bool if kind == _LOGICALS else float
        numbers = struct.unpack(f">{length}i", self.take(4 * length))
        return [None if number == _NA_INTEGER else cast(number) for number in numbers]

    def _compact(self) -> Vector:
        """Expand R's compact (ALTREP) forms of 1:n, as.character(x) and wrapped vectors."""
        kind, state, attributes = self.item().items[0].items[0], self.item(), self.item().attributes
        if kind.startswith("compact_"):
            length, start, step = state.items
            return Vector([start + i * step for i in range(self.counted(int(length)))], attributes)
        if kind == "deferred_string":
            self.counted(len(state.items[0].items))
            return Vector(state.items[0].texts(), attributes)
        if kind.startswith("wrap_"):
            return Vector(state.items[0].items, attributes)
        raise Refusal(f"The R file holds a vector of an unknown kind. {ADVICE}")


def _unpacked(data: bytes) -> bytes:
    for mark, make in _UNPACKERS.items():
        if data.startswith(mark):
            unpacker = make()
            data = unpacker.decompress(data, limits.FILE_BYTES + 1)
            limits.enforce(len(data), limits.FILE_BYTES, "bytes in a file")
            if not unpacker.eof:
                raise ValueError("cut short")
            break
    return data


def read_object(data: bytes) -> tuple[Vector, bool]:
    """The file's one object, and whether it is a workspace, which is given as a named list."""
    try:
        data = _unpacked(data)
        start = _START.match(data)
        if not start or not start[2].startswith(b"X"):
            raise Refusal(f"The file is not in R's usual RDS format. {ADVICE}")
        stream = _Stream(data, start.start(2) + 2)
        version, _, _ = (stream.integer() for _ in range(3))
        if version == 3:
            stream.encoding = _NATIVE_ENCODINGS.get(stream.take(stream.integer()), "utf-8")
        whole = stream.item()
    except Refusal:
        raise
    except Exception as error:  # damage shows as an error of any kind
        raise Refusal("The R file is damaged or cut short. Send it again.") from error
    if start[1]:
        return Vector(whole.items, {"names": Vector(list(whole.attributes))}), True
    return whole, False
