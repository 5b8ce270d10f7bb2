"""Two columns that hold each other's values, in one year or in many."""

from itertools import combinations, pairwise

import numpy as np

from salmondb.schemas.checks import declared
from salmondb.schemas.checks.plausibility.panel import Panel
from salmondb.schemas.checks.plausibility.review import Review, grouped
from salmondb.schemas.checks.plausibility.robust import NearbyYears, levels_before_and_after, spread
from salmondb.schemas.checks.wording import mention, shown, subject

EVIDENCE = 36  # what undoing a swap must gain, in squared SDs of the yearly changes
SMALLEST_SD = 0.04


def _warn(review: Review, rows: list[int], columns: np.ndarray, evidence: str) -> None:
    panel = review.panel
    incoming = columns[panel.incoming[rows][:, columns].all(axis=0)]
    if len(incoming):
        spot, other = review.in_file_order((row, incoming[0]) for row in rows)
        cell, partner = panel.cell(spot), panel.cell(other)
        others = f" The same holds for {panel.span(incoming)}." if len(incoming) > 1 else ""
        message = (
            f"{subject(cell)} is {shown(cell)}, and seems to have changed places with"
            f" {mention(partner, cell)}: {evidence}.{others} If so, swap them back."
        )
        review.warn(declared.SWAPPED_COLUMNS, spot, message, partner["value"])
        panel.set_aside(rows, columns)


def against_stored(review: Review) -> None:
    panel = review.panel
    rewritten = panel.rewritten & np.isfinite(panel.value)
    waiting: dict[tuple, int] = {}
    for row in np.flatnonzero(rewritten.any(axis=1)).tolist():
        columns = np.flatnonzero(rewritten[row])
        where = panel.table[row, columns[0]], columns.tobytes()
        new, old = (m[row, columns].round(9).tobytes() for m in (panel.value, panel.stored))
        if (other := waiting.pop((*where, old, new), None)) is None:
            waiting[*where, new, old] = row
            continue
        # New years go with the swap if it reaches the last stored one.
        added = panel.incoming[row] & np.isnan(panel.stored[row])
        added &= not np.isfinite(panel.stored[row, columns[-1] + 1 :]).any()
        added[: columns[-1]] = False
        evidence = "each holds what is stored for the other"
        _warn(review, [other, row], np.flatnonzero(rewritten[row] | added), evidence)


def _candidates(panel: Panel) -> np.ndarray:
    """Series in one unit: any two inputs of one area, and any two that stand side by side."""
    rows = np.flatnonzero((panel.incoming & ~panel.is_sd).any(axis=1)).tolist()
    last = panel.index.max(axis=1)
    pairs = set(pairwise(sorted(rows, key=last.__getitem__)))
    inputs = (row for row in rows if panel.is_input[row, 0])
    for group in grouped(inputs, lambda row: (panel.series[row].area, panel.series[row].category)):
        pairs.update(combinations(group, 2))
    alike = {
        (min(a, b), max(a, b))
        for a, b in pairs
        if panel.variables[a].unit == panel.variables[b].unit
    }
    return np.array(sorted(alike), int).reshape(-1, 2)


def within_series(review: Review) -> None:
    """Where a swap starts or ends, A/B suddenly becomes B/A, while A x B is unchanged."""
    panel = review.panel
    pairs = _candidates(panel)
    pairs = pairs[
        ((panel.table[pairs[:, 0]] == panel.table[pairs[:, 1]]) & panel.incoming[pairs[:, 0]]).any(
            axis=1
        )
    ]
    one, other = panel.logs()[pairs.T]
    ratio, product = one - other, one + other
    around = NearbyYears(np.isfinite(ratio))
    before = around.sides(ratio, 1)[..., 0]
    sd = np.sqrt(2) * np.maximum(spread(ratio, around), SMALLEST_SD)
    straight, crossed = np.abs(ratio - before) / sd, np.abs(ratio + before) / sd
    moved = np.abs(product - around.sides(product, 1)[..., 0]) / sd
    turns = (straight > 2) & (crossed < straight / 2) & (around.count >= 5)
    clear = turns & (crossed < 3) & (moved < 0.6 * straight)
    gain = np.where(clear, straight**2 - crossed**2, 0).sum(axis=1)
    review.record_evaluated(declared.SWAPPED_COLUMNS, around.count >= 5)
    found: list[tuple[list[int], np.ndarray]] = []
    for at in sorted(np.flatnonzero(gain > EVIDENCE), key=lambda at: -gain[at]):
        rows, columns = pairs[at].tolist(), np.flatnonzero(around.valid[at])
        turned = turns[at, columns].cumsum() % 2 == 1
        mended = np.where(turned, -1, 1) * ratio[at, columns]
        steps = (
            levels_before_and_after(mended, turn)
            for turn in np.flatnonzero(turns[at, columns]).tolist()
        )
        if any(abs(after - before) > abs(after + before) / 3 for before, after in steps):
            continue
        columns = columns[turned if turned.mean() <= 0.5 else ~turned]
        in_one_table = (panel.table[rows[0], columns] == panel.table[rows[1], columns]).all()
        taken = any({*rows} & {*others} and np.isin(columns, span).any() for others, span in found)
        if in_one_table and turns[at].sum() <= 2 and not taken:
            found.append((rows, columns))
    # Several swaps in one row are rather a row that has slid sideways.
    for group in grouped(found, lambda s: (panel.table[s[0][0], s[1][0]], s[1].tobytes())):
        if len(group) == 1 or len(group[0][1]) > 1:
            for rows, columns in group:
                _warn(review, rows, columns, "each fits the other's series, and not its own")
