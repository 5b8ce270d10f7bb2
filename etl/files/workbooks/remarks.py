"""Words that are not in cells: comments, text boxes, and page headers and footers."""

import re

from salmondb.etl import limits
from salmondb.etl.cells.grid import CONDITIONAL_FORMAT, Aside, Place, Sheet, lines_of

SIGNATURE = "[salmondb]"  # ends each line that we write in a comment
# Templates from the first release have these lines unsigned.
_UNSIGNED = re.compile(
    r"This value is (assumed|imputed), not reported.{0,2000}?Overwrite it if you have one\."
    r"|This value was corrected( from \S+)? \(.*\)\.$"
)
# Excel's codes for fonts, colours, positions, page numbers and the like.
_PAGE_CODE = re.compile(r'&(?:"[^"]*"|K[0-9A-Fa-f+-]{6}|[0-9]+|[A-Za-z+-])')
_PAGE_NUMBER = re.compile(r"(?:page|side|sida|sivu|seite|of|sur|av|von|[\W\d])*+", re.IGNORECASE)


def their_words(comment: str) -> str:
    """A comment without the lines that a template or an annotated copy put there."""
    lines = (line.rpartition(SIGNATURE)[2] for line in comment.splitlines())
    theirs = (line[ours.end() :] if (ours := _UNSIGNED.match(line)) else line for line in lines)
    return "\n".join(lines_of("\n".join(theirs)))


def add_comment(sheet: Sheet, place: Place, comment: str) -> None:
    if min(place) < 0:
        raise ValueError("a comment has no address")
    if text := their_words(comment):
        sheet.comments[place] = text
        limits.enforce(len(sheet.comments), limits.COMMENTS, "comments in a sheet")


def add_aside(sheet: Sheet, kind: str, text: str = "", place: Place | None = None) -> None:
    sheet.asides.append(Aside(kind, "\n".join(lines_of(text)), place))
    limits.enforce(len(sheet.asides), limits.COMMENTS, "text boxes and pictures in a sheet")


def add_conditional_format(sheet: Sheet, look: str, cells: str = "Some cells") -> None:
    """Note a rule that may change what a cell shows. Where it applies is not worked out."""
    text = f"{cells[:100]} may be {look}"
    if Aside(CONDITIONAL_FORMAT, text) not in sheet.asides[-6:]:
        add_aside(sheet, CONDITIONAL_FORMAT, text)


def add_page_text(sheet: Sheet, kind: str, text: str) -> None:
    """Add a page header or footer, unless it only numbers the pages."""
    text = " ".join(text.split())
    if not _PAGE_NUMBER.fullmatch(text) and Aside(kind, text) not in sheet.asides[-6:]:
        add_aside(sheet, kind, text)


def without_page_codes(text: str) -> str:
    return "&".join(_PAGE_CODE.sub(" ", piece) for piece in text.split("&&"))
