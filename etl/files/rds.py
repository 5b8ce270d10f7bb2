"""Named lists of vectors and arrays, from the files that R's saveRDS writes.

Every length in the file is checked against the bytes that follow, so damage cannot exhaust memory.
The format is described in R Internals, section 1.8.
"""

import bz2
import lzma
import struct
import zlib
from dataclasses import dataclass, field
from typing import Any

from salmondb.etl import limits
from salmondb.etl.limits import Refusal

_XDR = b"X\n"
_UNPACKERS: dict[bytes, Any] = {
    b"\x1f\x8b": lambda: zlib.decompressobj(31),
    b"BZh": bz2.BZ2Decompressor,
    b"\xfd7zXZ\0": lambda: lzma.LZMADecompressor(memlimit=limits.UNPACKED_BYTES),
}
_SYMBOL, _PAIR, _CHARS, _LOGICALS, _INTEGERS, _REALS, _STRINGS, _LIST = 1, 2, 9, 10, 13, 14, 16, 19
_ALTREP, _NULL, _REFERENCE = 238, 254, 255
_HAS_ATTRIBUTES, _HAS_TAG, _LATIN_1 = 1 << 9, 1 << 10, 4 << 12
_NA_INTEGER, _NA_PAYLOAD = -(2**31), struct.pack(">i", 1954)
_ADVICE = "Save a named list of numeric arrays with saveRDS() and its defaults."


@dataclass
class Vector:
    """Numbers, strings or other vectors, column by column. R's NA is None."""

    items: list[Any] = field(default_factory=list)
    attributes: dict[str, "Vector"] = field(default_factory=dict)

    def attribute(self, name: str) -> list[Any]:
        return self.attributes[name].items if name in self.attributes else []

    def texts(self) -> list[str]:
        """As R's as.character gives them."""
        items = self.items
        if levels := {float(i): level for i, level in enumerate(self.attribute("levels"), 1)}:
            items = [levels.get(item) if isinstance(item, float) else None for item in items]
        return [
            f"{item:.15g}" if isinstance(item, float) else item if isinstance(item, str) else "NA"
            for item in items
        ]


def is_rds(name: str, data: bytes) -> bool:
    is_packed = data.startswith(tuple(_UNPACKERS))
    return data.startswith(_XDR + b"\0\0\0") or (is_packed and name.casefold().endswith(".rds"))


class _Stream:
    def __init__(self, data: bytes) -> None:
        self.data, self.at, self.cells = data, len(_XDR), 0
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
        if kind == _NULL:
            return Vector()
        if kind == _SYMBOL:
            self.symbols.append(self.item())
            return self.symbols[-1]
        if kind == _REFERENCE:
            return self.symbols[(flags >> 8 or self.integer()) - 1]
        if kind == _PAIR:
            return self._pairs(flags)
        if kind == _ALTREP:
            return self._compact()
        vector = Vector(self._items(kind, flags))
        if flags & _HAS_ATTRIBUTES:
            vector.attributes = self.item().attributes
        return vector

    def _pairs(self, flags: int) -> Vector:
        """A pairlist: its values in `items`, and those with a tag in `attributes` too."""
        if flags & _HAS_ATTRIBUTES:
            self.item()
        tag = self.item().items[0] if flags & _HAS_TAG else None
        first, rest = self.item(), self.item()
        return Vector([first, *rest.items], ({tag: first} if tag else {}) | rest.attributes)

    def _items(self, kind: int, flags: int) -> list[Any]:
        if kind not in (_CHARS, _LOGICALS, _INTEGERS, _REALS, _STRINGS, _LIST):
            raise Refusal(f"The R file holds a function or other object, not data. {_ADVICE}")
        length = self.integer()
        if kind == _CHARS:
            encoding = "latin-1" if flags & _LATIN_1 else "utf-8"
            return [None if length == -1 else self.take(length).decode(encoding, "replace")]
        self.counted(length)
        if kind in (_STRINGS, _LIST):
            items = [self.item() for _ in range(length)]
            return items if kind == _LIST else [item.items[0] for item in items]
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
            return Vector(state.items[0].texts(), attributes)
        if kind.startswith("wrap_"):
            return Vector(state.items[0].items, attributes)
        raise Refusal(f"The R file holds a vector of an unknown kind. {_ADVICE}")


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


def read_list(data: bytes) -> list[tuple[str, Vector]]:
    try:
        stream = _Stream(_unpacked(data))
        if not stream.data.startswith(_XDR):
            raise Refusal(f"The file is not in R's usual RDS format. {_ADVICE}")
        version, _, _ = (stream.integer() for _ in range(3))
        if version == 3:
            stream.take(stream.integer())  # the name of the writer's encoding
        whole = stream.item()
    except Refusal:
        raise
    except Exception as error:  # damage shows as an error of any kind
        raise Refusal("The R file is damaged or cut short. Send it again.") from error
    names = whole.attributes.get("names", Vector()).texts()
    is_list = all(isinstance(item, Vector) for item in whole.items)
    if not (names and is_list and len(names) == len(whole.items)):
        raise Refusal(f"The R file does not hold a named list. {_ADVICE}")
    return list(zip(names, whole.items, strict=True))
