"""A template's hidden record of what it was prefilled with."""

import json
import math
from typing import NamedTuple

from salmondb.etl.cells.grid import Sheet, text_of
from salmondb.schemas.keys import BASES, Key

# Cell A1 of each sheet that we write and that holds no data starts with one of these.
RECORD, DEFINITIONS, FINDINGS = NOT_DATA = (
    "salmondb record",
    "salmondb definitions",
    "salmondb findings",
)


class Prefill(NamedTuple):
    value: float | None
    basis: str
    printed: float | None
    reason: str | None

    def matches(self, found: object) -> bool:
        """Whether a cell still holds this value, to the 15 digits that spreadsheets keep."""
        if self.value is None or not isinstance(found, float):
            return self.value is None and isinstance(found, str)
        return math.isclose(found, self.value, rel_tol=1e-14)


def line(key: Key, prefill: Prefill) -> str:
    """One entry as text, which no spreadsheet or locale will alter."""
    return json.dumps([*key, *prefill])


def read(sheets: list[Sheet]) -> dict[Key, Prefill]:
    """A workbook's record. It is empty if there is none, or if it is damaged."""
    ours = (sheet for sheet in sheets if text_of(sheet.get(0, 0)).startswith(RECORD))
    record = {}
    for cells in (cells for sheet in ours for cells in sheet.rows[1:] if cells):
        try:
            *key, value, basis, printed, reason = json.loads(text_of(cells[0]))
            value, printed = (None if one is None else float(one) for one in (value, printed))
            reason = None if reason is None else reason.encode("utf-8", "replace").decode()
            record[Key(*key)] = Prefill(value, basis, printed, reason)
        except (ValueError, TypeError, AttributeError, OverflowError, RecursionError):
            return {}
        if basis not in BASES:
            return {}
    return record
