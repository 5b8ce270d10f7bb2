"""Warnings on single cells, with the evidence in the provider's own headings and numbers."""

import math

import numpy as np

from salmondb.schemas.checks import declared
from salmondb.schemas.checks.plausibility import units
from salmondb.schemas.checks.plausibility.blame import Clue, Verdict, verdicts
from salmondb.schemas.checks.plausibility.panel import Panel, Spot
from salmondb.schemas.checks.plausibility.regularities import CHECKS, learn
from salmondb.schemas.checks.plausibility.review import Review, grouped
from salmondb.schemas.checks.wording import Cell, address, listed, mention, name, shown, subject
from salmondb.schemas.findings import Check

MANY_CELLS, MANY_YEARS = 4, 8  # so many doubts in one row, or in one series, may be one fault
_REMEDY = "Check it against its source; if it is right, accept the warning."


def single_cells(review: Review) -> None:
    panel = review.panel
    regularities = learn(panel)
    for regularity in regularities:
        review.judges(CHECKS[regularity.kind], regularity.tested)
    review.judges(declared.ODD_ROW, declared.OUTLIER in review.evaluated)
    found = sorted(verdicts(panel, regularities), key=lambda verdict: panel.index[verdict.spot])
    for verdict in found:
        if not panel.incoming[verdict.spot]:
            _warn_of_stored(review, verdict)
    incoming = [verdict for verdict in found if panel.incoming[verdict.spot]]
    for verdict in _odd_series(review, _odd_rows(review, incoming)):
        check, message = _describe(panel, verdict)
        review.warn(check, verdict.spot, f"{message} {_REMEDY}", verdict.expected)
    for verdict in found:
        panel.value[verdict.spot] = np.nan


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
            f" {_describe(panel, group[0])[1]} See whether the row has slid sideways, or belongs"
            " to another year or area."
        )
        review.warn(declared.ODD_ROW, spots[0], message, group[0].expected)
        panel.set_aside(np.flatnonzero(in_row & panel.changed[:, column]), [column])
    return rest


def _odd_series(review: Review, found: list[Verdict]) -> list[Verdict]:
    """Warn once of a relation that fails in most years, and return the other verdicts."""
    panel, rest = review.panel, []
    for group in grouped(found, lambda v: (id(_clearest(v)[0].regularity), _clearest(v)[0].at[0])):
        clue = _clearest(group[0])[0]
        if len(group) < max(MANY_YEARS, 0.5 * clue.regularity.tested[clue.at[0]].sum()):
            rest += group
            continue
        first = max(group, key=lambda verdict: (panel.changed[verdict.spot], verdict.spot[1]))
        check, message = _describe(panel, first)
        years = panel.span(verdict.spot[1] for verdict in group)
        message += f" The same holds for {years}. See whether the columns have the right headings."
        review.warn(check, first.spot, message, first.expected)
    return rest


def _warn_of_stored(review: Review, verdict: Verdict) -> None:
    """A stored cell comes into doubt only through new values: say so beside one of those."""
    panel, (_, column) = review.panel, verdict.spot
    witnesses = [
        [(row, column) for row in clue.rows if panel.changed[row, column]] for clue in verdict.clues
    ]
    if all(witnesses):
        cell, stored = panel.cell(witnesses[0][0]), panel.cell(verdict.spot)
        check, message = _describe(panel, verdict, seen_from=cell)
        place = f" ({address(stored, cell)})" if stored["cell"] else ""
        message = (
            f"{subject(cell)} is {shown(cell)}, which puts a stored value{place} in doubt."
            f" {message} Check both against their sources."
        )
        review.warn(check, witnesses[0][0], message)


def _clearest(verdict: Verdict) -> list[Clue]:
    return sorted(verdict.clues, key=lambda clue: list(CHECKS).index(clue.regularity.kind))


def _describe(panel: Panel, verdict: Verdict, seen_from: Cell | None = None) -> tuple[Check, str]:
    cell, clues, expected = panel.cell(verdict.spot), _clearest(verdict), verdict.expected
    check = CHECKS[clues[0].regularity.kind]
    text = f"{subject(cell)} is {shown(cell)}"
    if expected is not None:
        factor = next((f for f in units.FACTORS if math.isclose(cell["value"] * f, expected)), None)
        exact = factor or any(clue.regularity.exact and math.isfinite(clue.usual) for clue in clues)
        text += f", where {'' if exact else 'about '}{shown(cell, expected)} would fit"
        if factor and expected:
            check = declared.UNIT_SLIP
            text += f": it looks like {units.cause(cell, panel.variables[verdict.spot[0]].unit, factor)}"
    # One sentence for each pair of series, and at most three.
    clues = [group[0] for group in grouped(clues, lambda clue: clue.rows)][:3]
    sentences = [text, *(_sentence(panel, verdict.spot, clue, seen_from or cell) for clue in clues)]
    if panel.rewritten[verdict.spot]:
        sentences.append(f"The stored value is {shown(cell, cell['previous'])}")
    return check, ". ".join(sentences) + "."


def _sentence(panel: Panel, spot: Spot, clue: Clue, seen_from: Cell) -> str:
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
    top, bottom = (
        " + ".join(
            name(cell) if r == row else mention(panel.cell((r, column)), seen_from) for r in rows
        )
        for rows in (clue.pair.top, clue.pair.bottom)
    )
    if kind == "order":
        return f"{top} should not be above {bottom}"
    if kind == "total":
        return f"{top} makes {shown(cell, found.sides.top[clue.at])}, but should equal {bottom}"
    if kind == "equal":
        return f"{top} equals {bottom} in the years around it"
    ratio, usual = found.sides.top[clue.at] / found.sides.bottom[clue.at], found.usual[clue.at]
    digits = next((n for n in range(3, 9) if abs(ratio - usual) > 3 * usual * 10.0**-n * 10), 8)
    where = "that year in the columns like them" if kind == "columns" else "in the years around it"
    return (
        f"The ratio of {top} to {bottom} is {ratio:.{digits}g}, but"
        f" {'' if found.exact else 'about '}{usual:.{digits}g} {where}"
    )
