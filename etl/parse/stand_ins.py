"""Imputed and assumed values in a template stay so, also when their row is copied."""

import re
from collections import defaultdict

from salmondb.etl import checks
from salmondb.etl.cells.grid import shown, text_of
from salmondb.etl.cells.prefill import Prefill
from salmondb.etl.parse.table import Table
from salmondb.schemas.keys import BASES, STAND_INS, Key


def least_trusted(*bases: str) -> str:
    return max(bases, key=BASES.index)


def _mark(table: Table, row: int) -> str | None:
    """The basis that a row is marked with under 'Prefilled as'."""
    column = table.header.roles.get("prefilled")
    text = text_of(table.sheet.get(row, column))
    words = re.findall(r"[^\s,;]+", text.casefold())
    if column is not None and not set(words) <= {*BASES, "na"}:
        message = (
            f"'{shown(text)}' is not a known mark. Leave it blank, or write imputed or assumed; "
            "remarks go in Notes."
        )
        table.report(checks.UNKNOWN_LABEL, message, row, column, value=shown(text))
    return next((basis for basis in reversed(STAND_INS) if basis in words), None)


class StandIns:
    """The rows of a template that were prefilled with imputed or assumed values."""

    def __init__(self, record: dict[Key, Prefill]) -> None:
        self._record = record
        rows = {(key.area, key.year) for key, one in record.items() if one.basis in STAND_INS}
        self._by_series: dict[Key, list[Prefill]] = defaultdict(list)
        for key, one in record.items():
            if (key.area, key.year) in rows:
                self._by_series[key._replace(year=None)].append(one)

    def _stand_in(self, key: Key) -> Prefill | None:
        one = self._record.get(key)
        return one if one and one.basis in STAND_INS else None

    def bases(
        self, table: Table, row: int, keys: list[Key], typed: dict[Key, float]
    ) -> dict[Key, str]:
        """The basis of those typed numbers of a row that are no reports."""
        mark = _mark(table, row)
        if not typed or any(map(self._stand_in, keys)):
            return {}  # we prefilled this row, so whatever was typed over it is a report
        if mark is None:
            return self._copies_of_all_years(typed)
        copies = {
            key: mark
            for key, number in typed.items()
            if any(one.matches(number) for one in self._by_series[key._replace(year=None)])
        }
        if copies:
            return copies
        message = (
            f"This row is marked {mark}, and nothing says which of its cells are, so the whole "
            f"row counts as {mark}. Send the whole workbook, with its hidden sheet, or clear the "
            "mark if you report every number in the row."
        )
        column = table.header.roles["prefilled"]
        table.report(checks.TEMPLATE_RECORD_LOST, message, row, column, group=table.top)
        return dict.fromkeys(typed, mark)

    def _copies_of_all_years(self, typed: dict[Key, float]) -> dict[Key, str]:
        """Numbers pasted from the row for all years, without its mark. One alone may be chance."""
        copies = {
            key: one.basis
            for key, number in typed.items()
            if (one := self._stand_in(key._replace(year=None))) and one.matches(number)
        }
        telling = [key for key, number in typed.items() if number]
        copied = sum(key in copies for key in telling)
        return copies if copied > max(1, len(telling) / 2) else {}
