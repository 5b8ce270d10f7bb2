"""Warnings on single cells, with the evidence in the provider's own headings and numbers."""

import math
from typing import NamedTuple

import numpy as np

from salmondb.schemas.checks import declared
from salmondb.schemas.checks.plausibility import units
from salmondb.schemas.checks.plausibility.blame import Clue, Verdict, verdicts
from salmondb.schemas.checks.plausibility.panel import Panel, Spot
from salmondb.schemas.checks.plausibility.regularities import CHECKS, learn
from salmondb.schemas.checks.plausibility.relations import stock_of
from salmondb.schemas.checks.plausibility.review import Review, grouped
from salmondb.schemas.checks.wording import Row, address, listed, mention, number, shown, subject
from salmondb.schemas.findings import Check

MANY_CELLS, MANY_YEARS = 4, 8  # so many doubts in one row, or in one series, may be one fault
REMEDY = "Check it against its source. If it is right, the steward can accept it."
# A real good or bad year breaks these regularities too, in several columns at once.
_BROKEN_BY_AN_UNUSUAL_YEAR = ("level", "usual ratio", "constant", "equal")


class Description(NamedTuple):
    check: Check
    message: str
    detail: str  # the message without the cell's name and value, to follow an error on that cell


def single_cells(review: Review) -> None:
    panel = review.panel
    regularities = learn(panel)
    for regularity in regularities:
        review.record_evaluated(CHECKS[regularity.kind], regularity.tested)
    review.record_evaluated(declared.ODD_ROW, declared.OUTLIER in review.evaluated)
    found = sorted(verdicts(panel, regularities), key=lambda verdict: panel.index[verdict.spot])
    for verdict in found:
        if not panel.incoming[verdict.spot]:
            _warn_of_stored(review, verdict)
    incoming = [verdict for verdict in found if panel.incoming[verdict.spot]]
    singles = _odd_series(review, _odd_rows(review, incoming))
    for group in grouped(singles, lambda verdict: _common_cause(panel, verdict)):
        verdict = max(group, key=lambda verdict: panel.changed[verdict.spot])
        check, message, detail = _describe(panel, verdict)
        others = [other.spot for other in group if other is not verdict]
        also = f" The same holds for {review.names(others)}." if others else ""
        message += f"{also} {REMEDY}"
        review.warn(check, verdict.spot, message, verdict.expected, detail + also)
    for verdict in found:
        panel.value[verdict.spot] = np.nan


def _common_cause(panel: Panel, verdict: Verdict) -> tuple:
    """A key that groups the doubts caused by one rise or fall of the same fish or rate."""
    if verdict.expected is None or any(
        c.regularity.kind not in _BROKEN_BY_AN_UNUSUAL_YEAR for c in verdict.clues
    ):
        return verdict.spot
    row, column = verdict.spot
    stock = stock_of(panel.series[row])._replace(age=None)
    return stock, column, verdict.expected > panel.value[verdict.spot]


def _odd_rows(review: Review, found: list[Verdict]) -> list[Verdict]:
    """Warn once of each row with many doubts, and return the other verdicts."""
    panel, rest = review.panel, []
    for group in grouped(found, lambda verdict: (panel.table[verdict.spot], verdict.spot[1])):
        spots = [verdict.spot for verdict in group]
        column = spots[0][1]
        in_row = panel.table[:, column] == panel.table[spots[0]]
        if len(group) < max(MANY_CELLS, 0.3 * in_row.sum()):
            rest += group
            continue
        message = (
            f"{len(group)} values of {panel.years[column]} are out of line: {review.names(spots)}."
            f" {_describe(panel, group[0]).message} See whether the row has slid sideways, or"
            " belongs to another year or area."
        )
        review.warn(declared.ODD_ROW, spots[0], message, group[0].expected)
        panel.set_aside(np.flatnonzero(in_row & panel.changed[:, column]), [column])
    return rest


def _odd_series(review: Review, found: list[Verdict]) -> list[Verdict]:
    """Warn once of a relation that fails in many years, and return the other verdicts."""
    panel, rest = review.panel, []
    for group in grouped(
        found, lambda v: (id(_clearest_first(v)[0].regularity), _clearest_first(v)[0].at[0])
    ):
        clue = _clearest_first(group[0])[0]
        most = len(group) >= max(MANY_YEARS, 0.5 * clue.regularity.tested[clue.at[0]].sum())
        if not most:
            # Years that only break the order, as stocked years do, share one warning.
            order_only = [v for v in group if {c.regularity.kind for c in v.clues} == {"order"}]
            order_only = order_only if len(order_only) >= MANY_CELLS else []
            rest += [verdict for verdict in group if not any(verdict is v for v in order_only)]
            group = order_only
        if not group:
            continue
        last = max(group, key=lambda verdict: (panel.changed[verdict.spot], verdict.spot[1]))
        check, message, detail = _describe(panel, last)
        years = panel.span(verdict.spot[1] for verdict in group)
        also = f" The same holds for {years}."
        if most:
            also += " See whether the columns have the right headings."
        message += also if most else f"{also} {REMEDY}"
        review.warn(check, last.spot, message, last.expected, detail + also)
    return rest


def _warn_of_stored(review: Review, verdict: Verdict) -> None:
    """When new values put a stored one in doubt, place the warning on one of the new cells."""
    panel, (_, column) = review.panel, verdict.spot
    new_cells = [
        [(row, column) for row in clue.rows if panel.changed[row, column]] for clue in verdict.clues
    ]
    if all(new_cells):
        cell, stored = panel.cell(new_cells[0][0]), panel.cell(verdict.spot)
        check, message, _ = _describe(panel, verdict, seen_from=cell)
        place = f" ({address(stored, cell)})" if stored["cell"] else ""
        message = (
            f"{subject(cell)} is {shown(cell)}, which puts a stored value{place} in doubt."
            f" {message} Check both against their sources."
        )
        review.warn(check, new_cells[0][0], message)


def _clearest_first(verdict: Verdict) -> list[Clue]:
    return sorted(verdict.clues, key=lambda clue: list(CHECKS).index(clue.regularity.kind))


def _describe(panel: Panel, verdict: Verdict, seen_from: Row | None = None) -> Description:
    cell, clues, expected = panel.cell(verdict.spot), _clearest_first(verdict), verdict.expected
    check = CHECKS[clues[0].regularity.kind]
    fit = ""
    if expected is not None:
        factor = next((f for f in units.FACTORS if math.isclose(cell["value"] * f, expected)), None)
        exact = factor or any(clue.regularity.exact and math.isfinite(clue.usual) for clue in clues)
        fit = f"{'' if exact else 'about '}{shown(cell, expected)} would fit"
        if factor and expected:
            check = declared.UNIT_SLIP
            fit += f": it may be {units.cause(cell, panel.variables[verdict.spot[0]].unit, factor)}"
    # One sentence for each pair of series, and at most three.
    clues = [group[0] for group in grouped(clues, lambda clue: clue.rows)][:3]
    sentences = [_sentence(panel, verdict.spot, clue, seen_from or cell) for clue in clues]
    if panel.rewritten[verdict.spot]:
        sentences.append(f"The stored value is {shown(cell, cell['previous'])}")
    opening, evidence = f"{subject(cell)} is {shown(cell)}", ". ".join(sentences) + "."
    if not fit:
        return Description(check, f"{opening}. {evidence}", evidence)
    return Description(check, f"{opening}, where {fit}. {evidence}", f"Here {fit}. {evidence}")


def _sentence(panel: Panel, spot: Spot, clue: Clue, seen_from: Row) -> str:
    found, (row, column) = clue.regularity, spot
    cell, kind = panel.cell(spot), found.kind
    if kind == "constant":
        return f"The years around it all have {shown(cell, clue.usual)}"
    if kind == "level":
        known = np.flatnonzero(np.isfinite(panel.value[row]))
        nearest = sorted(sorted(known, key=lambda other: abs(other - column))[1:5])
        years = (f"{shown(cell, panel.value[row, c])} in {panel.years[c]}" for c in nearest)
        return f"Its series has {listed(years)}"
    if kind == "removals":
        low, high = (panel.value[r, column] for r in clue.pair.top)
        most, least = (panel.value[r, column] for r in clue.pair.bottom)
        return (
            f"Returns less spawners is {shown(cell, low - least)} at the minimum and"
            f" {shown(cell, most - high)} at the maximum, but the two agree in other years"
        )
    on_top = row in clue.pair.top
    own, opposite = (clue.pair.top, clue.pair.bottom)[:: 1 if on_top else -1]
    beside, other = (
        listed(mention(panel.cell((r, column)), seen_from) for r in rows if r != row)
        for rows in (own, opposite)
    )
    if kind == "order":
        if on_top:
            return f"It is above {other}, which should include these fish"
        return f"It is below {other}, which should be a part of it"
    if kind == "total":
        total = shown(cell, found.sides.top[clue.at])
        if on_top:
            return f"With {beside} it makes {total}, but the total is {other}"
        return f"Its parts, {other}, make {total}"
    if kind == "equal":
        return f"In the years around it, it equals {other}"
    ratio, usual = found.sides.top[clue.at] / found.sides.bottom[clue.at], found.usual[clue.at]
    if not on_top:
        ratio, usual = 1 / ratio, 1 / usual
    digits = next((n for n in range(3, 9) if abs(ratio - usual) > 30 * usual * 10.0**-n), 8)
    ratio, usual = (number(float(f"{x:.{digits}g}")) for x in (ratio, usual))
    where = "in the like columns that year" if kind == "columns" else "in the years around it"
    return f"It is {ratio} times {other}, against {'' if found.exact else 'about '}{usual} {where}"
