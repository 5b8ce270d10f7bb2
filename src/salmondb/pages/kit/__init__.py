"""Self-contained HTML pages in one style. Any text given to them is shown as text."""

from salmondb.pages.kit.blocks import (
    Answer,
    Block,
    Caveat,
    Column,
    Details,
    Entry,
    Facts,
    Heading,
    Link,
    Listing,
    Notice,
    Paragraph,
    Picture,
    Section,
    Table,
)
from salmondb.pages.kit.figures import Figure, HeatMap, Line, Panel, Points, Rule, Shade
from salmondb.pages.kit.shell import Page

__all__ = [
    "Answer",
    "Block",
    "Caveat",
    "Column",
    "Details",
    "Entry",
    "Facts",
    "Figure",
    "Heading",
    "HeatMap",
    "Line",
    "Link",
    "Listing",
    "Notice",
    "Page",
    "Panel",
    "Paragraph",
    "Picture",
    "Points",
    "Rule",
    "Section",
    "Shade",
    "Table",
]
