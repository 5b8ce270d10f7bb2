"""What marks a template as ours: its titles, and its hidden record of what was prefilled."""

import json
import math
import re
from typing import NamedTuple

from salmondb.etl.cells.grid import Sheet, text_of
from salmondb.schemas.areas import AREAS, find_area
from salmondb.schemas.keys import BASES, Key

# Cell A1 of each sheet that we write and that holds no data starts with one of these.
RECORD, DEFINITIONS, FINDINGS = NOT_DATA = (
    "salmondb record",
    "salmondb definitions",
    "salmondb findings",
)
# What each sheet of data is about, by the sheet's name.
SUBJECTS = {
    "Data": "annual data",
    "Totals": "commercial totals, which are used in place of the sums wherever they are given",
    "Biology": "biological characteristics; fill in a year only where it differs",
}
_TITLE = re.compile(rf"(.+) [0-9]{{4}}: (?:{'|'.join(SUBJECTS.values())})")


def title(area: str, year: int, sheet: str) -> str:
    return f"{AREAS[area].name} {year}: {SUBJECTS[sheet]}"


def area_of_title(text: str) -> str | None:
    """The area in a title that we wrote. Any other text gives None."""
    match = _TITLE.fullmatch(text)
    return find_area(match[1]) if match else None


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
