"""What a page is made of. `templates/blocks.html` has a macro named for each `kind`."""

import math
from collections.abc import Mapping, Sequence
from dataclasses import KW_ONLY, dataclass
from numbers import Real
from typing import Any, ClassVar, Literal

from salmondb.pages.kit.figures import Figure

Tone = Literal["good", "warning", "bad", "info"]


@dataclass(frozen=True)
class Paragraph:
    kind: ClassVar[str] = "paragraph"
    text: str


@dataclass(frozen=True)
class Heading:
    kind: ClassVar[str] = "heading"
    text: str


@dataclass(frozen=True)
class Notice:
    """What the reader must not miss."""

    kind: ClassVar[str] = "notice"
    tone: Tone
    title: str
    text: str = ""
    items: Sequence[str] = ()


@dataclass(frozen=True)
class Answer:
    """What the reader came for, in a sentence."""

    kind: ClassVar[str] = "answer"
    title: str
    text: str
    links: Sequence["Link"] = ()
    details: Sequence[str] = ()  # the evidence for it, a line each


@dataclass(frozen=True)
class Caveat:
    """A short warning that opens into its detail."""

    kind: ClassVar[str] = "caveat"
    tone: Tone
    title: str
    text: str
    blocks: Sequence["Block"]


@dataclass(frozen=True)
class Link:
    text: str
    path: str  # of a file, from the page's folder


@dataclass(frozen=True)
class Entry:
    """One item of a `Listing`."""

    title: str
    text: str = ""
    links: Sequence[Link] = ()


@dataclass(frozen=True)
class Listing:
    kind: ClassVar[str] = "listing"
    entries: Sequence[Entry]
    compact: bool = False  # in columns


@dataclass(frozen=True)
class Picture:
    """An image that lies beside the page."""

    kind: ClassVar[str] = "picture"
    path: str
    caption: str


@dataclass(frozen=True)
class Facts:
    """Labelled values, such as a fit's settings."""

    kind: ClassVar[str] = "facts"
    values: Mapping[str, object]


@dataclass(frozen=True)
class Column:
    heading: str
    format: str | None = None  # for numbers, as in `format`: ",.0f", ".2f", ".0%"
    total: bool = False  # set in bold

    def show(self, value: Any) -> str:
        if value is None or (isinstance(value, Real) and math.isnan(value)):
            return "–"
        if self.format is not None and isinstance(value, Real):
            return format(value, self.format)
        return str(value)


@dataclass(frozen=True)
class Table:
    """A table that sorts by any column. Its first column names the rows."""

    kind: ClassVar[str] = "table"
    caption: str
    columns: Sequence[Column]
    rows: Sequence[Sequence[Any]]
    _: KW_ONLY
    tones: Mapping[tuple[int, int], Tone] | None = None  # by (row, column)
    links: Mapping[tuple[int, int], str] | None = None  # addresses, by (row, column)
    totals: Sequence[int] = ()  # the rows to set in bold
    note: str = ""
    download: str | None = None  # a file name: offers the unrounded values as CSV

    def __post_init__(self) -> None:
        if any(len(row) != len(self.columns) for row in self.rows):
            raise ValueError(f"every row of '{self.caption}' needs {len(self.columns)} cells")

    def numeric(self) -> list[bool]:
        """Which columns are set to the right: those that have a format and hold no text."""
        return [
            column.format is not None and not any(isinstance(row[i], str) for row in self.rows)
            for i, column in enumerate(self.columns)
        ]


@dataclass(frozen=True)
class Details:
    """Blocks that stay folded until they are asked for or printed."""

    kind: ClassVar[str] = "details"
    summary: str
    blocks: Sequence["Block"]


Block = (
    Paragraph
    | Heading
    | Notice
    | Answer
    | Caveat
    | Listing
    | Picture
    | Facts
    | Table
    | Figure
    | Details
)


@dataclass(frozen=True)
class Section:
    title: str
    blocks: Sequence[Block]
