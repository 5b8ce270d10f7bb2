"""Columns that only number the rows, as R and pandas write them."""

import re

from salmondb.etl import checks
from salmondb.etl.cells.grid import text_of
from salmondb.etl.parse.table import Table

# Headings that can only mean row numbers, and those that R or pandas gives a column without one.
_NAMED = re.compile(
    r"_*(index|level)([_. ]?level)?([_. ]?[0-9])?_*|\.?row[_. ]?(id|names?|num(ber)?|nr|no)?|rn"
    r"|df_index|line",
    re.IGNORECASE,
)
_UNNAMED = re.compile(r"|X(\.?[0-9])?|V1|\.\.\.[0-9]|Unnamed[:.][ .]0(\.[0-9])?|[Cc]olumn_?[01]|#")
_ID = re.compile(r"\.?id|n[or°]\.?|obs", re.IGNORECASE)
_MANY = 9  # so many rising numbers are no accident
_HIGHEST_OLD_NUMBER = 1_000  # a larger one is likelier to be a year or a catch


def _counts_rows(heading: str, numbers: list[int], is_leading: bool) -> bool:
    """Whether these can only be row numbers."""
    if _NAMED.fullmatch(heading):
        return True
    if not is_leading or len(set(numbers)) < len(numbers):
        return False
    first, count = min(numbers), len(numbers)
    is_run = max(numbers) - first == count - 1
    if _UNNAMED.fullmatch(heading) or _ID.fullmatch(heading):
        is_subset = count > _MANY and numbers == sorted(numbers)  # R keeps the old numbers
        return is_subset or (is_run and (first <= 1 or count > 2))
    return count > _MANY and first <= 1 and numbers == list(range(first, first + count))


def _may_count_rows(heading: str, numbers: list[int]) -> bool:
    """Rows keep their old numbers when a few are picked out, or when tables are joined."""
    return bool(_UNNAMED.fullmatch(heading)) and max(numbers) < _HIGHEST_OLD_NUMBER


def _warn_of_column(table: Table, column: int) -> None:
    """The numbers could also be values that have lost their heading, if the table lacks one."""
    header = table.header
    if len(header.columns) < len(header.layout.columns):
        message = (
            "This column was taken for row numbers, and was not read. If it holds data, give it "
            "its heading."
        )
        table.report(checks.SKIPPED_COLUMN, message, table.top, column)


def take_out_row_numbers(table: Table) -> None:
    """Blank such columns, so that nothing later takes them for data."""
    header, is_leading = table.header, True
    for column in range(len(header.cells)):
        heading, fault = header.text(column) or "", header.faults.get(column)
        if heading and not (fault and fault.check is checks.UNKNOWN_HEADING):
            is_leading = False
            continue
        if not (is_leading or _NAMED.fullmatch(heading)):
            continue
        rows = table.sheet.rows[table.top + 1 : table.end]
        filled = [
            (row, text) for row in rows if len(row) > column and (text := text_of(row[column]))
        ]
        numbered = [(row, int(text)) for row, text in filled if text.isdecimal() and len(text) < 9]
        # A title or a footnote may stand alone in the column.
        alone = sum(not text.isdecimal() and len(row) - row.count("") == 1 for row, text in filled)
        numbers = [number for _, number in numbered]
        if not numbers or len(numbered) + alone < len(filled):
            continue
        if not _counts_rows(heading, numbers, is_leading):
            if not _may_count_rows(heading, numbers):
                continue
            _warn_of_column(table, column)
        for row in (table.sheet.rows[table.top], *(row for row, _ in numbered)):
            row[column] = ""
        table.row_numbers += len(numbered) + bool(heading)
        header.faults.pop(column, None)
