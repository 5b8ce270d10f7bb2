"""Self-contained HTML pages in one style. Any text given to them is shown as text."""

from salmondb.pages.kit.blocks import (
    Block,
    Column,
    Details,
    Facts,
    Heading,
    Notice,
    Paragraph,
    Section,
    Table,
)
from salmondb.pages.kit.figures import Figure, HeatMap, Line, Panel, Points, Rule, Shade
from salmondb.pages.kit.shell import Page

__all__ = [
    "Block",
    "Column",
    "Details",
    "Facts",
    "Figure",
    "Heading",
    "HeatMap",
    "Line",
    "Notice",
    "Page",
    "Panel",
    "Paragraph",
    "Points",
    "Rule",
    "Section",
    "Shade",
    "Table",
]
