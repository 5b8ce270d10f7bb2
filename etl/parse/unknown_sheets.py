"""Sheets that hold no table of ours."""

from salmondb.etl import checks, limits
from salmondb.etl.cells import prefill
from salmondb.etl.cells.grid import Sheet, shown, text_of
from salmondb.etl.cells.units import names_multiple
from salmondb.etl.files.copies import FACT_COLUMN
from salmondb.etl.parse import headings
from salmondb.etl.parse.ledger import Ledger

_HEAD = 20  # the rows in which an unknown table's headings are looked for
_MOST_QUOTED = 12
# How many columns we fill on each of our own sheets.
_OUR_WIDTHS = {prefill.RECORD: 1, prefill.DEFINITIONS: 6, prefill.FINDINGS: FACT_COLUMN + 1}


def is_ours(sheet: Sheet) -> bool:
    """Whether we wrote this sheet, for something other than data."""
    return text_of(sheet.get(0, 0)).startswith(prefill.NOT_DATA)


def know_our_text(ledger: Ledger) -> None:
    """Enter what we wrote on a sheet of ours. Anything typed beside or below it is left over."""
    title = text_of(ledger.sheet.get(0, 0))
    kind = next(kind for kind in prefill.NOT_DATA if title.startswith(kind))
    width, rows = _OUR_WIDTHS[kind], range(len(ledger.sheet.rows))
    if kind == prefill.DEFINITIONS:
        full = [row for row in rows if ledger.sheet.get(row, width - 1) != ""]
        rows = range(max(full, default=0) + 1)
    ledger.known.update((row, column) for row in rows for column in range(width))


def _listed(texts: list[str]) -> str:
    more = ", ..." if len(texts) > _MOST_QUOTED else ""
    return ", ".join(f"'{text}'" for text in texts[:_MOST_QUOTED]) + more


def report_unknown(ledger: Ledger, must_be_read: bool) -> None:
    """Quote the likeliest row of headings, and say which known ones are nearest."""
    head = ledger.sheet.rows[:_HEAD] or [[]]
    row = max(range(len(head)), key=lambda i: sum(text_of(c)[:1].isalpha() for c in head[i]))
    texts = {column: text for column, cell in enumerate(head[row]) if (text := shown(cell))}
    found = list(texts.values())
    place = row, max(texts, key=lambda column: len(texts[column]), default=0)
    has = f" Row {row + 1} has {_listed(found)}." if found else ""
    if not must_be_read:
        hint = headings.nearest_heading(texts[place[1]]) if len(found) > 2 else ""
        message = f"This sheet has no known headings, and was not read.{has}{hint}"
        ledger.report(checks.SKIPPED_SHEET, message, place)
        return
    nearest = headings.nearest_form(found)
    hint = f" The nearest form ({nearest[0].title}) has {_listed(nearest[1])}." if nearest else ""
    message = (
        f"No row has the headings of a known table.{has}{hint} Put known headings in one "
        "row above the numbers, as in a template, and write the numbers in their units."
    )
    ledger.report(checks.UNKNOWN_LAYOUT, message, place)


def check_for_multiples(ledger: Ledger) -> None:
    """A sheet of explanations may say that the numbers on the others are in thousands."""
    for row in range(min(len(ledger.sheet.rows), limits.TITLE_ROWS)):
        for column, text in ledger.filled(row).items():
            is_text = isinstance(ledger.sheet.get(row, column), str)
            if is_text and (row, column) not in ledger.known and names_multiple(text):
                message = (
                    f"'{shown(text)}' speaks of thousands, or another multiple, but the numbers "
                    "on the other sheets are read as they stand. Write them in full."
                )
                ledger.report(checks.UNIT_IN_DOUBT, message, (row, column))
                return
