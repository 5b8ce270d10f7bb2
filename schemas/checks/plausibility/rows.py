"""Faults within one year's row: half a range, and a copy of the year before."""

import numpy as np

from salmondb.schemas.checks import declared
from salmondb.schemas.checks.plausibility.panel import Panel, Spot, spots_of
from salmondb.schemas.checks.plausibility.relations import stock_of
from salmondb.schemas.checks.plausibility.review import Review, grouped
from salmondb.schemas.checks.plausibility.robust import quantile, same
from salmondb.schemas.checks.wording import shown, subject

COPY_PROBABILITY = 1e-4  # a repeat that is less likely than this is taken for a copy
MOST_JOINT_REPEATS = 2  # columns that repeat together more often than this are given so on purpose
_BOUNDS = {"min": "minimum", "max": "maximum"}


def open_ranges(review: Review) -> None:
    panel = review.panel
    given = panel.index >= 0
    for row, series in enumerate(panel.series):
        if series.bound not in _BOUNDS:
            continue
        review.record_evaluated(declared.OPEN_RANGE, True)
        (lacking,) = set(_BOUNDS) - {series.bound}
        other = panel.find(series, bound=lacking)
        alone = panel.incoming[row] & (other is None or ~given[other])
        if alone.any():
            columns = np.flatnonzero(alone)
            cell = panel.cell((row, columns[0]))
            others = f" The same holds for {panel.span(columns)}." if len(columns) > 1 else ""
            message = (
                f"{subject(cell)} is {shown(cell)}, but its range has no {_BOUNDS[lacking]}."
                f"{others} Give both bounds, or neither."
            )
            review.warn(declared.OPEN_RANGE, (row, columns[0]), message)


def copied_rows(review: Review) -> None:
    panel = review.panel
    before = np.pad(panel.value, ((0, 0), (1, 0)), constant_values=np.nan)[:, :-1]
    compared = np.isfinite(panel.value + before) & (panel.value != 0) & panel.measured
    repeated = compared & same(panel.value, before)
    others = compared.sum(axis=1, keepdims=True) - 1
    repeat_rate = (repeated.sum(axis=1, keepdims=True) - repeated) / others.clip(1)
    # Counts always vary. Any other series needs eight years to show that it does.
    counts = panel.per_variable(lambda v: v.unit in ("fish", "t")) | panel.is_log
    varies = compared & (repeat_rate <= 0.1) & (counts | (others >= 8)) & ~panel.is_sd
    review.record_evaluated(declared.COPIED_ROW, varies)

    moves = quantile(np.where(compared & ~repeated, np.abs(panel.value - before), np.nan))[:, None]
    moves = np.where(np.isnan(moves), 0.1 * np.abs(panel.value), moves)
    chance = np.maximum(panel.rounding / moves, repeat_rate / 4).clip(max=1)
    touched = panel.incoming | np.roll(panel.incoming, 1, axis=1)
    areas = np.unique([s.area for s in panel.series] + ["", ""], return_inverse=True)[1]
    repeats = spots_of(varies & repeated & touched)
    copies: set[Spot] = set()
    for part in (areas, 0 * areas):  # one area's columns of a table, then all of them
        for spots in _by_row(panel, repeats, part):
            row, column = spots[0]
            peers = (part == part[row]) & (panel.table[:, column] == panel.table[row, column])
            # The bounds, returns and spawners of the same fish repeat together.
            stocks = grouped(spots, lambda spot: stock_of(panel.series[spot[0]]))
            odds = np.prod([min(chance[spot] for spot in stock) for stock in stocks])
            most = len(spots) >= 0.5 * (peers & varies[:, column]).sum()
            times = repeated[[row for row, _ in spots]].all(axis=0).sum()
            if odds < COPY_PROBABILITY and most and times <= MOST_JOINT_REPEATS:
                copies.update(spots)
    for spots in _by_row(panel, sorted(copies), 0 * areas):
        row, column = spots[0]
        # Most of a row was copied, so its other repeats are a part of the fault.
        in_row = repeated[:, column] & (panel.table[:, column] == panel.table[row, column])
        whole = len(spots) >= 0.5 * (varies[:, column] & panel.incoming[:, column]).sum()
        _warn_of_copy(review, spots, np.flatnonzero(in_row).tolist() if whole else [])


def _by_row(panel: Panel, spots: list[Spot], part: np.ndarray) -> list[list[Spot]]:
    return grouped(spots, lambda spot: (panel.table[spot], part[spot[0]], spot[1]))


def _warn_of_copy(review: Review, spots: list[Spot], also: list[int]) -> None:
    panel = review.panel
    rows, later = [row for row, _ in review.in_file_order(spots)], spots[0][1]
    blame = [
        panel.changed[rows, c].sum() + panel.incoming[rows, c].sum() for c in (later - 1, later)
    ]
    copy, source = (later - 1, later) if blame[0] > blame[1] else (later, later - 1)
    spot = next((row, copy) for row in rows if panel.incoming[row, copy])
    cell, rest = panel.cell(spot), [(row, copy) for row in rows if row != spot[0]]
    message = (
        f"{subject(cell)} is {shown(cell)}, exactly as in {panel.years[source]},"
        + (f" and so {'are' if rest[1:] else 'is'} {review.names(rest)}," if rest else "")
        + " though the other years almost never repeat. If the row was copied, give the year's"
        " own values; if it stands in for them, load it as imputed (--basis imputed)."
    )
    stored = panel.stored[spot] if panel.rewritten[spot] else None
    review.warn(declared.COPIED_ROW, spot, message, stored)
    panel.set_aside(rows + also, [copy])
