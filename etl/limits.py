"""Limits on what is read, each far above real use, and the refusal of a whole file."""

from typing import Any

from salmondb.etl.checks import LIMIT_EXCEEDED, UNREADABLE_FILE
from salmondb.schemas.findings import Check

MEGABYTE = 1_000_000
FILE_BYTES = 100 * MEGABYTE
LOAD_BYTES = 150 * MEGABYTE  # all the files of a load, with those inside its zips
UNPACKED_BYTES = 300 * MEGABYTE  # all that the zips and workbooks of a load unpack to
PACKING_RATIO = 200  # real tables shrink 5 to 80 times when zipped
PACKING_EXEMPT_BYTES = 3 * MEGABYTE  # up to this size, any ratio is allowed
PART_BYTES, PART_TAGS = 16 * MEGABYTE, 400_000  # of a workbook's XML that is not cells
MANIFEST_BYTES = 10 * MEGABYTE
LINE_LENGTH = 1_000_000  # characters in a line of text
NUMBER_FORMATS = 5_000  # different ones, in a workbook
COMMENTS = 50_000  # in a sheet
MERGED_RANGES, MERGED_CELLS = 50_000, 2_000_000  # in a sheet; only filled rows count
REPEATED_CELLS = 100_000  # that an ods stores as copies, beyond five for each cell written out
R_OBJECTS = 100_000  # vectors and lists in an R file
FILES = 2_000  # in one folder or zip
NESTING = 2  # a zip inside a zip
SHEETS = 500
ROWS = 1_000_000  # in one file
COLUMNS = 1_000
WIDE_ROWS, WIDE_CELLS = 20_000, 500_000  # in a table with a column per series
TABLES = 2_000  # in one sheet
TITLE_ROWS = 200  # above the first row of headings
CELLS = 12_000_000  # in one file
UNKNOWN_LABELS = 5_000  # different ones, in a long table
FINDINGS = 1_000  # of one check in one file; the rest are counted


class Refusal(Exception):
    """A file cannot be read at all."""

    def __init__(self, message: str, check: Check = UNREADABLE_FILE, **where: str | None) -> None:
        super().__init__(message)
        self.check = check
        self.where: dict[str, Any] = where  # the sheet and cell, if one cell is the cause


def enforce(amount: int, limit: int, what: str) -> None:
    if amount > limit:
        raise Refusal(
            f"This is past the limit of {limit:,} {what}. Remove what is not data, or split it.",
            LIMIT_EXCEEDED,
        )
