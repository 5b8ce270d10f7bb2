"""Limits on what is read, each far above real use, and the refusal of a whole file."""

from salmondb.etl.checks import LIMIT_EXCEEDED, UNREADABLE_FILE
from salmondb.schemas.findings import Check

MEGABYTE = 1_000_000
FILE_BYTES = 100 * MEGABYTE
UNPACKED_BYTES = 300 * MEGABYTE  # all that one zip or workbook unpacks to
FILES = 2_000  # in one folder or zip
NESTING = 2  # a zip inside a zip
SHEETS = 500
ROWS = 1_000_000
COLUMNS = 1_000
WIDE_ROWS, WIDE_CELLS = 20_000, 500_000  # in a table with a column per series
TABLES = 2_000  # in one sheet
TITLE_ROWS = 200  # above the first row of headings
CELLS = 12_000_000  # in one file
UNKNOWN_LABELS = 5_000  # different ones, in a long table
FINDINGS = 1_000  # of one check in one file; the rest are counted


class Refusal(Exception):
    """A file cannot be read at all."""

    def __init__(self, message: str, check: Check = UNREADABLE_FILE) -> None:
        super().__init__(message)
        self.check = check


def enforce(amount: int, limit: int, what: str) -> None:
    if amount > limit:
        raise Refusal(
            f"This is past the limit of {limit:,} {what}. Remove what is not data, or split it.",
            LIMIT_EXCEEDED,
        )


def enforce_sheet_size(rows: int, columns: int, cells: int) -> None:
    enforce(rows, ROWS, "rows")
    enforce(columns, COLUMNS, "columns")
    enforce(cells, CELLS, "cells")
