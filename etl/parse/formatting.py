"""What a workbook adds to a table besides its cells: merges, lines through text, and comments."""

from bisect import bisect_left

from salmondb.etl import checks
from salmondb.etl.cells.grid import CONDITIONAL_FORMAT, Fault, Place, Span, address, shown, text_of
from salmondb.etl.parse.ledger import Ledger
from salmondb.etl.parse.table import Table


def _filled(table: Table, span: Span) -> list[Place]:
    rows = range(span.top, min(span.bottom + 1, table.end))
    cells = ((row, column) for row in rows for column in table.ledger.filled(row))
    return [place for place in cells if span.holds(*place)]


def _spans(table: Table) -> list[Span]:
    return [one for one in table.sheet.merged if one.top < table.end and one.bottom > table.top]


def spread_merged_labels(table: Table) -> list[Span]:
    """Give a label that is merged down its column to each of its rows. Returns the other merges."""
    sheet, others = table.sheet, []
    for span in _spans(table):
        first = (span.top, span.left)
        is_label = span.left == span.right and span.left in table.header.label_columns
        label = sheet.merged_numbers.get(first, sheet.get(*first))
        if not (is_label and span.top > table.top and _filled(table, span) == [first]):
            others.append(span)
            continue
        for row in range(span.top, min(span.bottom + 1, table.end)):
            if table.ledger.filled(row):
                table.added += sheet.get(row, span.left) == ""
                cells = sheet.rows[row]
                cells += [""] * (span.left + 1 - len(cells))
                cells[span.left] = label
    return others


def check_merges(table: Table, spans: list[Span]) -> None:
    """Any other merge over labels or values leaves it unclear which cell a text belongs to."""
    columns = {*table.header.label_columns, *table.header.value_columns}
    for span in spans:
        next_row = bisect_left(table.rows, span.top)
        in_data = next_row < len(table.rows) and table.rows[next_row] <= span.bottom
        if not (in_data and any(span.left <= column <= span.right for column in columns)):
            continue
        for place in _filled(table, span)[:1]:
            cell = table.sheet.get(*place)
            if not (isinstance(cell, Fault) and place in table.ledger.refused):
                message = (
                    f"'{shown(cell)}' is in merged cells ({address(span.top, span.left)}:"
                    f"{address(span.bottom, span.right)}). Unmerge them, and fill in each cell."
                )
                table.report(checks.MERGED_CELLS, message, *place)


def check_struck(table: Table) -> None:
    """A line through a heading or a label may withdraw its whole column or row."""
    struck = [place for place in table.sheet.struck if table.top <= place[0] < table.end]
    rows = {table.top, *table.rows} if struck else set()
    for row, column in sorted(struck):
        if row in rows and (row, column) not in table.ledger.refused:
            if column in table.header.notes or column in table.header.ignored:
                continue
            message = (
                f"'{shown(table.sheet.get(row, column))}' is struck out. Delete what should not "
                "be loaded, or remove the line through it."
            )
            table.report(checks.CELL_FORMAT, message, row, column)


def check_conditional_formats(ledger: Ledger) -> None:
    if rules := [one.text for one in ledger.sheet.asides if one.kind == CONDITIONAL_FORMAT]:
        message = (
            f"{shown(rules[0])}, by a conditional format. The numbers were read as they are "
            "stored. Remove the format, and check that they are what you mean."
        )
        ledger.report(checks.CONDITIONAL_FORMAT, message, None)


def comments_in(table: Table, rows: range) -> dict[Place, str]:
    comments = sorted(table.sheet.comments.items())
    return {place: text_of(text) for place, text in comments if place[0] in rows and text_of(text)}
