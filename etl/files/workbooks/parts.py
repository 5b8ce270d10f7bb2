"""The XML parts of a workbook."""

import io
from collections.abc import Iterator
from functools import lru_cache
from typing import Literal
from xml.etree.ElementTree import Element, fromstring, iterparse

from salmondb.etl.files.sources import Archive


@lru_cache(maxsize=1024)
def local(name: str) -> str:
    """A tag without its namespace, which differs between strict and ordinary workbooks."""
    return name.rpartition("}")[2]


def attributes(element: Element) -> dict[str, str]:
    return {local(name): value for name, value in element.attrib.items()}


def is_on(value: str | None) -> bool:
    return value in ("1", "true")


def _content(archive: Archive, name: str) -> bytes:
    content = archive.read(name)
    if b"<!DOCTYPE" in content[:10_000].replace(b"\0", b""):
        raise ValueError("no spreadsheet program declares entities")
    return content


def tree(archive: Archive, name: str) -> Element:
    return fromstring(_content(archive, name))


def stream(
    archive: Archive, name: str, *events: Literal["start", "end"]
) -> Iterator[tuple[str, Element]]:
    """For parts that may be large. The caller clears each element that it has used."""
    return iterparse(io.BytesIO(_content(archive, name)), events or ("end",))
