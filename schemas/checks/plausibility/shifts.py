"""Series that are a year early or late, wholly or from some row on."""

from collections import defaultdict
from collections.abc import Iterator
from itertools import chain
from typing import NamedTuple

import numpy as np

from salmondb.schemas.checks import declared
from salmondb.schemas.checks.plausibility import relations
from salmondb.schemas.checks.plausibility.panel import Panel, Spot
from salmondb.schemas.checks.plausibility.relations import Pair, Pairs
from salmondb.schemas.checks.plausibility.review import Review, grouped
from salmondb.schemas.checks.plausibility.robust import logs, same
from salmondb.schemas.checks.wording import shown, subject

# A shift gains the log of how much steadier it makes a ratio. Each shifted year costs COST, and a
# run of years must gain EVIDENCE in all.
COST, EVIDENCE = 0.7, 8
FEWEST_YEARS = 4


class Shift(NamedTuple):
    rows: tuple[int, ...]
    late: int  # 1 if each value belongs to the year before, -1 if to the year after
    columns: np.ndarray
    partners: tuple[int, ...] = ()  # the related rows that show it; empty if stored values do


def _moved(values: np.ndarray, by: int) -> np.ndarray:
    """Each value, so many years later."""
    padded = np.pad(values, ((0, 0), (1, 1)), constant_values=np.nan)
    return padded[:, 1 - by : padded.shape[1] - 1 - by]


def _table_and_direction(panel: Panel, shift: Shift) -> tuple[int, int]:
    """Shifts of one table in one direction are one fault."""
    return panel.table[shift.rows[0], shift.columns[-1]], shift.late


def _years(panel: Panel, shifts: list[Shift], rows: list[int]) -> np.ndarray:
    """The years that have moved. Related series date the start roughly, a repeated row exactly."""
    starts = [shift.columns[0] for shift in shifts]
    first, last = min(starts), max(shift.columns[-1] for shift in shifts)
    if shifts[0].partners:
        first = int(np.quantile(starts, 0.25, method="lower"))
        values = panel.value[rows]
        repeats = ((values == _moved(values, 1)) & (values > 0)).mean(axis=0)[:last]
        if shifts[0].late > 0 and repeats.max() > 0.8:
            first = min(np.flatnonzero(repeats > 0.8).tolist(), key=lambda at: abs(at - first))
    return np.arange(first, last + 1)


def _warn(review: Review, shifts: list[Shift]) -> None:
    panel = review.panel
    for found in sorted(
        grouped(shifts, lambda shift: _table_and_direction(panel, shift)), key=len, reverse=True
    ):
        # A larger shift that has been set aside may explain these.
        group = [
            shift
            for shift in found
            if np.isfinite(panel.value[[*shift.rows, *shift.partners]].sum(0)[shift.columns]).any()
        ]
        if not group:
            continue
        table, late = _table_and_direction(panel, group[0])
        rows = sorted({row for shift in group for row in shift.rows})
        years = _years(panel, group, rows)
        spots = review.in_file_order(_first_cells(panel, rows, years))
        spot = min(spots, key=lambda spot: spot[1])
        match, doubt = "match what is stored", ""
        if partners := sorted({row for shift in group for row in shift.partners}):
            match = f"rise and fall with {review.names(_first_cells(panel, partners, years))}"
            doubt = ", on either side"
        cell = panel.cell(spot)
        message = (
            f"{subject(cell)} is {shown(cell)}, which seems to belong to {cell['year'] - late}."
            f" In {panel.span(years)}, {review.names(spots)} would {match} if moved a year"
            f" {'earlier' if late > 0 else 'later'}. Look for a row that was added or lost{doubt}."
        )
        expected = (panel.stored if panel.rewritten[spot] else _moved(panel.value, -late))[spot]
        review.warn(
            declared.SHIFTED_SERIES, spot, message, None if np.isnan(expected) else expected
        )
        # Where much of a table has moved, so have the columns that vary too little to show it.
        in_table = np.flatnonzero(panel.table[:, spot[1]] == table).tolist()
        whole = len(rows) > 1 and len(rows) >= len(in_table) / 3
        start = min(years[0], *(shift.columns[0] for shift in group))
        around = range(max(start - 1, 0), min(years[-1] + 3, len(panel.years)))
        panel.set_aside({*rows, *in_table} if whole else rows, around)


def _first_cells(panel: Panel, rows: list[int], columns: np.ndarray) -> list[Spot]:
    given = panel.index[:, columns] >= 0
    return [(row, columns[given[row].argmax()]) for row in rows if given[row].any()]


def against_stored(review: Review) -> None:
    panel = review.panel
    if not panel.rewritten.any():
        return
    shifts = []
    for late in (1, -1):
        stored = _moved(panel.stored, late)
        testable = panel.rewritten & np.isfinite(stored + panel.value)
        fits = testable & same(panel.value, stored)
        mostly = fits.sum(axis=1) >= np.maximum(1, 0.8 * testable.sum(axis=1))
        # A rate that seldom changes shows the shift in few cells, so it needs a column beside it.
        tables = panel.table[fits & (mostly & (fits.sum(axis=1) >= 3))[:, None]]
        fits &= np.isin(panel.table, tables) & mostly[:, None]
        shifts += [
            Shift((r,), late, np.flatnonzero(fits[r]))
            for r in np.flatnonzero(fits.any(axis=1)).tolist()
        ]
    _warn(review, shifts)


def _largest_run_sum(gains: np.ndarray) -> tuple[np.ndarray, np.ndarray, np.ndarray]:
    """In each row, the greatest sum of adjacent gains, where it starts and where it ends."""
    sums = np.pad(np.nan_to_num(gains).cumsum(axis=1), ((0, 0), (1, 0)))
    best = sums - np.minimum.accumulate(sums, axis=1)
    end = best.argmax(axis=1)
    earlier = np.where(np.arange(sums.shape[1]) <= end[:, None], sums, np.inf)
    return best.max(axis=1), sums.shape[1] - 1 - earlier[:, ::-1].argmin(axis=1), end


class _Partners:
    """How much steadier each pair's ratio would be, were its top a year late or early."""

    def __init__(self, panel: Panel) -> None:
        self.panel = panel
        self.pairs = relations.ratios(panel)
        self.pairs += relations.totals(panel) + relations.totals(panel, occasional=True)
        sides = Pairs(panel, self.pairs)
        top, bottom = (logs(x) - _moved(logs(x), 1) for x in (sides.top, sides.bottom))
        rounding = sides.top_rounding / sides.top + sides.bottom_rounding / sides.bottom
        blur = 0.01 + np.nan_to_num(rounding)
        self.testable = np.isfinite(top + bottom).sum(axis=1) >= FEWEST_YEARS
        self.gains = {
            late: np.log((abs(top - bottom) + blur) / (abs(top - _moved(bottom, late)) + blur))
            for late in (1, -1)
        }

    def _needed(self, pair: Pair) -> float:
        if not pair.neighbours:
            return EVIDENCE
        # One cohort returns at two ages in successive years, so ages do move a year apart.
        one, other = (self.panel.series[rows[0]] for rows in (pair.top, pair.bottom))
        return 1.5 * EVIDENCE if one.age == other.age else np.inf

    def disputes(self) -> Iterator[list[Shift]]:
        """For each pair that is out of step, the shifts that would explain it."""
        needed = np.array([self._needed(pair) for pair in self.pairs])
        for late, gains in self.gains.items():
            best, start, end = _largest_run_sum(gains - COST)
            for at in np.flatnonzero((best > needed) & (end - start >= FEWEST_YEARS)):
                pair, columns = self.pairs[at], np.arange(max(start[at] - 1, 0), end[at])
                either = (
                    Shift(pair.top, late, columns, pair.bottom),
                    Shift(pair.bottom, -late, columns, pair.top),
                )
                if possible := [
                    shift for shift in either if not self._in_step_with_another_table(shift)
                ]:
                    yield possible

    def _gains_by_partner(self, shift: Shift) -> Iterator[tuple[int, float]]:
        """Each partner's row, and what it gains by the shift."""
        for at, pair in enumerate(self.pairs):
            for side, other, way in ((pair.top, pair.bottom, 1), (pair.bottom, pair.top, -1)):
                if side == shift.rows:
                    yield other[0], np.nansum(self.gains[way * shift.late][at, shift.columns[1:]])

    def _in_step_with_another_table(self, shift: Shift) -> bool:
        """A series that agrees with a related one in another table has not moved."""
        table = self.panel.table[:, shift.columns[-1]]
        elsewhere = (
            gain
            for row, gain in self._gains_by_partner(shift)
            if table[row] != table[shift.rows[0]]
        )
        return any(gain < -EVIDENCE for gain in elsewhere)

    def support(self, shift: Shift) -> float:
        """A series that is late from some row on starts with the row before it, repeated."""
        start = self.panel.value[shift.rows[0], max(shift.columns[0] - 2, 0) : shift.columns[2]]
        repeats = shift.late > 0 and (np.diff(start) == 0).any()
        return sum(gain for _, gain in self._gains_by_partner(shift)) + len(shift.columns) * repeats


def against_partners(review: Review) -> None:
    """Two series move together, but only a year apart."""
    panel, partners = review.panel, _Partners(review.panel)
    review.record_evaluated(declared.SHIFTED_SERIES, partners.testable)
    disputes = list(partners.disputes())
    by_table: dict[tuple[int, int], float] = defaultdict(float)
    for shift in chain(*disputes):
        by_table[_table_and_direction(panel, shift)] += partners.support(shift)

    def suspicion(shift: Shift) -> tuple:
        cells, other = (
            np.ix_(np.array(shift.rows), shift.columns),
            shift._replace(rows=shift.partners),
        )
        in_two_tables = _table_and_direction(panel, shift) != _table_and_direction(panel, other)
        support = (
            by_table[_table_and_direction(panel, shift)]
            if in_two_tables
            else partners.support(shift)
        )
        return panel.changed[cells].any(), panel.incoming[cells].any(), support

    shifts = [max(dispute, key=suspicion) for dispute in disputes]
    _warn(review, [s for s in shifts if panel.incoming[s.rows[0], s.columns].all()])
