"""The XML parts of a workbook, parsed within the limits."""

import posixpath
from collections.abc import Container, Iterator
from contextlib import suppress
from functools import lru_cache
from typing import Any, NamedTuple, NoReturn
from xml.etree.ElementTree import Element, XMLParser, XMLPullParser
from xml.parsers import expat

from salmondb.etl import checks, limits
from salmondb.etl.files.archive import Archive
from salmondb.etl.limits import Refusal


@lru_cache(maxsize=1024)
def local(name: str) -> str:
    """A tag without its namespace, which differs between strict and ordinary workbooks."""
    return name.rpartition("}")[2]


def attributes(element: Element) -> dict[str, str]:
    return {local(name): value for name, value in element.attrib.items()}


def is_on(value: str | None) -> bool:
    return value in ("1", "true")


def bloated(part: str) -> Refusal:
    return Refusal(
        f"The workbook holds far more than its cells need (in {part[:100]}). Copy the table into "
        "a new workbook, and send that.",
        checks.LIMIT_EXCEEDED,
    )


class Link(NamedTuple):
    """One part's reference to another."""

    kind: str
    part: str


class _RootReached(Exception):
    """No DOCTYPE can follow."""


def _stop_at_root(*_: object) -> NoReturn:
    raise _RootReached


def _refuse_doctype(*_: object) -> NoReturn:
    raise Refusal(
        "The workbook has an XML DOCTYPE, which no spreadsheet program writes. Open it and save "
        "it again as .xlsx."
    )


class Parts:
    """A workbook's parts. Those that are held whole share one allowance of bytes and tags."""

    def __init__(self, archive: Archive) -> None:
        self.archive = archive
        self._bytes = self._tags = 0

    def _chunks(self, name: str) -> Iterator[bytes]:
        """A second parser runs ahead to find any DOCTYPE, wherever it is and in any encoding."""
        scout, in_prologue = expat.ParserCreate(), True
        scout.StartDoctypeDeclHandler, scout.StartElementHandler = _refuse_doctype, _stop_at_root
        if hasattr(scout, "SetReparseDeferralEnabled"):  # newer expats would lag behind
            scout.SetReparseDeferralEnabled(False)
        for chunk in self.archive.chunks(self.archive[name]):
            if in_prologue:
                in_prologue = False
                with suppress(_RootReached):
                    scout.Parse(chunk)
                    in_prologue = True
            yield chunk

    def tree(self, name: str) -> Element:
        """A whole part. One that is absent is empty, as openxlsx links to parts it never writes."""
        if name not in self.archive:
            return Element("absent")
        self._bytes += self.archive[name].file_size
        if self._bytes > limits.PART_BYTES:
            raise bloated(name)
        parser = XMLParser()
        for chunk in self._chunks(name):
            self._tags += chunk.count(b"<")
            if self._tags > limits.PART_TAGS:
                raise bloated(name)
            parser.feed(chunk)
        root: Element = parser.close()
        return root

    def stream(
        self, name: str, ends: Container[str], starts: Container[str] = ()
    ) -> Iterator[tuple[str, Element]]:
        """The wanted elements of a large part, by tag. Each is emptied once it has been used.

        An element in `starts` is also given as it opens, as "<tag".
        """
        parser: Any = XMLPullParser(("start", "end") if starts else ("end",))
        held_bytes = held_tags = 0  # since the last element that was wanted
        for chunk in self._chunks(name):
            if held_bytes > limits.PART_BYTES or held_tags > limits.PART_TAGS:
                raise bloated(name)
            held_bytes, held_tags = held_bytes + len(chunk), held_tags + chunk.count(b"<")
            parser.feed(chunk)
            if hasattr(parser, "flush"):
                parser.flush()
            for event, element in parser.read_events():
                tag = local(element.tag)
                if event == "start":
                    if tag in starts:
                        yield f"<{tag}", element
                elif tag in ends:
                    yield tag, element
                    element.clear()
                    held_bytes = held_tags = 0
        parser.close()

    def links(self, part: str) -> dict[str, Link]:
        """The parts that an xlsx part refers to, by their ids."""
        folder, name = posixpath.split(part)
        links = {}
        for link in self.tree(posixpath.join(folder, "_rels", f"{name}.rels")):
            target = link.get("Target", "").replace("\\", "/")
            path = posixpath.normpath(posixpath.join("/", folder, target)).lstrip("/")
            links[link.attrib["Id"]] = Link(posixpath.basename(link.attrib["Type"]), path)
        return links
