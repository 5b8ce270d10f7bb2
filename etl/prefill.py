"""A template's hidden record of what it was prefilled with."""

import json
import math
from typing import NamedTuple

from salmondb.etl.grid import Sheet, text_of
from salmondb.schemas.keys import BASES, Key

SHEET = "salmondb record"
TITLE = "salmondb template"  # how each sheet of a template begins


class Prefill(NamedTuple):
    value: float | None
    basis: str

    def is_in(self, found: object) -> bool:
        """Spreadsheets keep 15 digits, so an untouched cell may have lost the last two."""
        if self.value is None or not isinstance(found, float):
            return self.value is None and isinstance(found, str)
        return math.isclose(found, self.value, rel_tol=1e-14)


def line(key: Key, prefill: Prefill) -> str:
    """One entry as text, which no spreadsheet or locale will alter."""
    return json.dumps([*key, *prefill])


def read(sheet: Sheet) -> dict[Key, Prefill] | None:
    """The record, or None if it is damaged."""
    record = {}
    for cells in filter(None, sheet.rows[1:]):
        try:
            *key, value, basis = json.loads(text_of(cells[0]))
            record[Key(*key)] = Prefill(None if value is None else float(value), basis)
        except (ValueError, TypeError, OverflowError, RecursionError):
            return None
        if basis not in BASES:
            return None
    return record
