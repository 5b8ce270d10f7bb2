"""Series that stand a year early or late, wholly or from some row on."""

from collections import defaultdict
from typing import NamedTuple

import numpy as np

from salmondb.schemas.checks import declared
from salmondb.schemas.checks.plausibility import relations
from salmondb.schemas.checks.plausibility.relations import Pairs
from salmondb.schemas.checks.plausibility.review import Review, grouped
from salmondb.schemas.checks.plausibility.robust import logs, same
from salmondb.schemas.checks.wording import shown, subject

# In logs of how much steadier a ratio becomes: the cost of each year, and what a run must gain.
COST, EVIDENCE = 0.7, 8


class Shift(NamedTuple):
    row: int
    late: int  # 1 if each value belongs to the year before, -1 if to the year after
    columns: np.ndarray


def _moved(values: np.ndarray, by: int) -> np.ndarray:
    """Each value, so many years later."""
    padded = np.pad(values, ((0, 0), (1, 1)), constant_values=np.nan)
    return padded[:, 1 - by : padded.shape[1] - 1 - by]


def _warn(review: Review, shifts: list[Shift], evidence: str) -> None:
    panel = review.panel
    for group in grouped(shifts, lambda s: (panel.table[s.row, s.columns[0]], s.late)):
        spots = review.in_file_order((shift.row, shift.columns[0]) for shift in group)
        spot, late = spots[0], group[0].late
        cell, years = panel.cell(spot), np.concatenate([shift.columns for shift in group])
        expected = _moved(panel.value[[spot[0]]], -late)[0, spot[1]]
        if panel.rewritten[spot]:
            expected = panel.stored[spot]
        message = (
            f"{subject(cell)} is {shown(cell)}, which seems to belong to {cell['year'] - late}."
            f" In {panel.span(range(years.min(), years.max() + 1))}, {review.names(spots)}"
            f" {evidence.format(s='s' * (len(spots) == 1))} when moved a year"
            f" {'earlier' if late > 0 else 'later'}. Look for a row that was added or lost."
        )
        review.warn(
            declared.SHIFTED_SERIES, spot, message, None if np.isnan(expected) else expected
        )
        for shift in group:
            ends = max(shift.columns[0] - 1, 0), min(shift.columns[-1] + 2, len(panel.years))
            panel.set_aside([shift.row], range(*ends))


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
            Shift(r, late, np.flatnonzero(fits[r])) for r in np.flatnonzero(fits.any(axis=1))
        ]
    _warn(review, shifts, "would match what is stored")


def _best_run(gains: np.ndarray) -> tuple[np.ndarray, np.ndarray, np.ndarray]:
    """In each row, the greatest sum of adjacent gains, where it starts and where it ends."""
    sums = np.pad(np.nan_to_num(gains).cumsum(axis=1), ((0, 0), (1, 0)))
    best = sums - np.minimum.accumulate(sums, axis=1)
    end = best.argmax(axis=1)
    earlier = np.where(np.arange(sums.shape[1]) <= end[:, None], sums, np.inf)
    return best.max(axis=1), sums.shape[1] - 1 - earlier[:, ::-1].argmin(axis=1), end


def against_partners(review: Review) -> None:
    """Two series move together, but only a year apart."""
    panel = review.panel
    # One cohort returns at two ages in successive years, so ages do move a year apart.
    pairs = [
        pair
        for pair in relations.ratios(panel)
        if not pair.neighbours or panel.series[pair.top[0]].age == panel.series[pair.bottom[0]].age
    ]
    pairs += relations.totals(panel) + relations.totals(panel, occasional=True)
    sides = Pairs(panel, pairs)
    top, bottom = (logs(x) - _moved(logs(x), 1) for x in (sides.top, sides.bottom))
    blur = 0.01 + np.nan_to_num(
        sides.top_rounding / sides.top + sides.bottom_rounding / sides.bottom
    )
    review.judges(declared.SHIFTED_SERIES, np.isfinite(top + bottom).sum(axis=1) >= 4)

    votes: dict[tuple[tuple[int, ...], int], float] = defaultdict(float)
    found = []
    gains = {
        late: np.log((np.abs(top - bottom) + blur) / (np.abs(top - _moved(bottom, late)) + blur))
        for late in (1, -1)
    }
    for late in gains:
        best, start, end = _best_run(gains[late] - COST)
        for at in np.flatnonzero(best > EVIDENCE / 4):
            either = (pairs[at].top, late), (pairs[at].bottom, -late)
            for suspect in either:
                votes[suspect] += best[at]
            needed = EVIDENCE * (1.5 if pairs[at].neighbours else 1)
            if best[at] > needed and end[at] - start[at] >= 4:
                found.append((either, range(max(start[at] - 1, 0), end[at])))

    def in_step(rows: tuple[int, ...], late: int, span: range) -> bool:
        """Whether the series keeps time with a partner in another table."""
        table = panel.table[:, span[-1]]
        return any(
            np.nansum(gains[way][at, span[1:]]) < -EVIDENCE
            for at, pair in enumerate(pairs)
            for side, other, way in ((pair.top, pair.bottom, late), (pair.bottom, pair.top, -late))
            if side == rows and table[other[0]] != table[rows[0]]
        )

    def suspicion(suspect: tuple[tuple[int, ...], int], span: range) -> tuple[bool, bool, float]:
        cells = np.ix_(suspect[0], span)
        return panel.changed[cells].any(), panel.incoming[cells].any(), votes[suspect]

    spans: dict[tuple[int, int], set[int]] = defaultdict(set)
    for either, span in found:
        if not (suspects := [suspect for suspect in either if not in_step(*suspect, span)]):
            continue
        rows, late = max(suspects, key=lambda suspect: suspicion(suspect, span))
        for row in rows:
            spans[row, late].update(column for column in span if panel.incoming[row, column])
    shifts = [Shift(*which, np.array(sorted(span))) for which, span in spans.items() if span]
    _warn(review, shifts, "would rise and fall with the related series")
