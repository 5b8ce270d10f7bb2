"""Named lists of arrays in R's serialisation format, version 2.

They are left uncompressed, because compressed bytes differ between versions of zlib.
"""

import struct
from collections.abc import Mapping, Sequence
from typing import Any

import numpy as np
from numpy.typing import NDArray

_SYMBOL, _PAIR, _CHARS, _INTEGERS, _REALS, _STRINGS, _LIST, _NULL = 1, 2, 9, 13, 14, 16, 19, 254
_HAS_ATTRIBUTES, _HAS_TAG, _UTF8 = 1 << 9, 1 << 10, 8 << 12
_HEADER = b"X\n" + struct.pack(">3i", 2, 0x040000, 0x020300)  # written as by R 4.0, for R >= 2.3


def _integers(*numbers: int) -> bytes:
    return struct.pack(f">{len(numbers)}i", *numbers)


def _chars(text: str) -> bytes:
    encoded = text.encode("utf-8")
    return _integers(_CHARS | _UTF8, len(encoded)) + encoded


def _vector(kind: int, length: int, body: bytes, **attributes: bytes) -> bytes:
    if not attributes:
        return _integers(kind, length) + body
    pairs = b"".join(
        _integers(_PAIR | _HAS_TAG, _SYMBOL) + _chars(name) + value
        for name, value in attributes.items()
    )
    return _integers(kind | _HAS_ATTRIBUTES, length) + body + pairs + _integers(_NULL)


def strings(texts: Sequence[Any]) -> bytes:
    return _vector(_STRINGS, len(texts), b"".join(_chars(str(text)) for text in texts))


def _list(items: Mapping[str, bytes]) -> bytes:
    return _vector(_LIST, len(items), b"".join(items.values()), names=strings(list(items)))


def array(values: NDArray[np.float64], labels: Mapping[str, Sequence[Any]]) -> bytes:
    """A scalar, a named vector, or an array with named dimnames."""
    attributes = {}
    if values.ndim == 1:
        attributes["names"] = strings(*labels.values())
    elif values.ndim > 1:
        attributes["dim"] = _vector(_INTEGERS, values.ndim, _integers(*values.shape))
        attributes["dimnames"] = _list({name: strings(texts) for name, texts in labels.items()})
    return _vector(_REALS, values.size, np.asarray(values, ">f8").tobytes("F"), **attributes)


def rds(items: Mapping[str, bytes]) -> bytes:
    return _HEADER + _list(items)
