"""Which cell to blame for a broken regularity, and which value would repair it."""

import heapq
import math
from collections import defaultdict
from collections.abc import Iterator
from dataclasses import dataclass, replace
from typing import NamedTuple

import numpy as np

from salmondb.schemas.checks.plausibility.panel import Panel, Spot
from salmondb.schemas.checks.plausibility.regularities import Regularity
from salmondb.schemas.checks.plausibility.relations import Pair
from salmondb.schemas.checks.plausibility.units import FACTORS

# Weights in the score of a candidate value. Repairing one exact regularity scores 1.
LOOSE_FIT_WEIGHT, CLOSENESS_WEIGHT, ONE_TYPO_BONUS, NEWLY_CHANGED_BONUS = 0.5, 0.2, 0.4, 0.8


class Clue(NamedTuple):
    """The values that one regularity allows for one cell, if its other cells are right."""

    regularity: Regularity
    at: Spot  # the pair and the year
    low: float
    high: float
    usual: float
    broken: bool

    @property
    def pair(self) -> Pair:
        return self.regularity.sides.pairs[self.at[0]]

    @property
    def rows(self) -> tuple[int, ...]:
        return tuple(row for row in self.pair.top + self.pair.bottom if row >= 0)

    @property
    def name(self) -> tuple[int, Spot]:
        return id(self.regularity), self.at

    def allows(self, value: float) -> bool:
        return self.low <= value <= self.high

    def distance(self, value: float) -> float:
        """How far a value is from the usual one, in logs if possible. A limit is about 1 away."""
        points = [value, self.usual, self.low, self.high]
        if self.low > 0:
            points = [math.log(max(point, self.low / 1000)) for point in points]
        return 2 * abs(points[0] - points[1]) / (points[3] - points[2])


@dataclass(frozen=True)
class Verdict:
    spot: Spot
    expected: float | None
    clues: list[Clue]  # the broken regularities that the expected value mends
    score: float


def verdicts(panel: Panel, regularities: list[Regularity]) -> list[Verdict]:
    """Take the best explanation, set aside what it explains, and repeat."""
    clues = _clues(panel, regularities)
    first = [_best_value(panel, spot, found) for spot, found in clues.items()]
    queue = [(-verdict.score, verdict.spot, verdict) for verdict in first if verdict]
    heapq.heapify(queue)
    explained: set[tuple[int, Spot]] = set()
    result = []
    while queue:
        _, spot, verdict = heapq.heappop(queue)
        left = [clue for clue in clues[spot] if clue.name not in explained]
        if len(left) == len(clues[spot]):
            result.append(verdict)
            explained.update(clue.name for clue in left if clue.broken)
        elif again := _best_value(panel, spot, left):
            heapq.heappush(queue, (-again.score, spot, again))
        clues[spot] = left
    return result


def _clues(panel: Panel, regularities: list[Regularity]) -> dict[Spot, list[Clue]]:
    """The clues on each cell of the broken regularities that involve an incoming cell."""
    suspect = np.zeros(panel.value.shape, bool)
    for regularity in regularities:
        for at, year in zip(*np.nonzero(regularity.broken), strict=True):
            pair = regularity.sides.pairs[at]
            rows = [row for row in pair.top + pair.bottom if row >= 0]
            suspect[rows, year] |= panel.incoming[rows, year].any()
    has_suspect = np.asarray(suspect.any(axis=1))
    clues = defaultdict(list)
    for regularity in regularities:
        places = [
            (at, year, row, row in pair.top)
            for at, pair in enumerate(regularity.sides.pairs)
            for row in pair.top + pair.bottom
            if has_suspect[row]
            for year in np.flatnonzero(suspect[row] & regularity.tested[at]).tolist()
        ]
        for (*_, row, _), clue in zip(
            places, _allowed_values(panel, regularity, places), strict=True
        ):
            clues[row, clue.at[1]].append(clue)
    return clues


def _allowed_values(panel: Panel, found: Regularity, places: list[tuple]) -> Iterator[Clue]:
    """The values of each cell that would keep a regularity."""
    if not places:
        return
    pairs, years, rows, on_top = map(np.array, zip(*places, strict=True))
    at, value = (pairs, years), panel.value[rows, years]
    # A proposed value must fit closely, or else no worse than the one that is there.
    above, below = replace(found, roundings=np.minimum(found.roundings, 1)).margins(at)
    above, below = (np.where(found.broken[at], x, x.clip(0)) for x in (above, below))
    top, bottom, usual = found.sides.top[at], found.sides.bottom[at], found.usual[at]
    low = np.where(on_top, -above, -below / found.high[at])
    high = np.where(on_top, below, np.where(found.low[at] > 0, above / found.low[at], np.inf))
    best = np.where(on_top, usual * bottom - top, top / usual - bottom)
    columns = (pairs, years, value + low, value + high, value + best, found.broken[at])
    for pair, year, *facts in zip(*(column.tolist() for column in columns), strict=True):
        yield Clue(found, (pair, year), *facts)


def _best_value(panel: Panel, spot: Spot, clues: list[Clue]) -> Verdict | None:
    """The best value for a cell, unless it would break as much as it mends."""
    broken = [clue for clue in clues if clue.broken]
    if not broken:
        return None
    value, step = float(panel.value[spot]), 2 * float(panel.rounding[spot])
    variable = panel.variables[spot[0]]
    least = -math.inf if variable.minimum is None else variable.minimum
    most = math.inf if variable.maximum is None else variable.maximum
    exact = [clue for clue in clues if clue.regularity.exact]
    loose = [clue for clue in clues if not clue.regularity.exact and clue.high > clue.low]
    mendable = [clue for clue in exact if clue.broken]

    # The values that the regularities imply come first, so that they win a tie.
    implied = [clue.usual for clue in mendable] + [
        float(f"{clue.usual:.3g}") for clue in loose if clue.broken
    ]
    implied += [end for clue in mendable for end in (clue.low + step / 2, clue.high - step / 2)]
    candidates = {round(round(v / step) * step, 9): 0.0 for v in implied if math.isfinite(v)}
    if narrow := [clue for clue in mendable if clue.high - clue.low < 30 * step]:
        start, end = min(clue.low for clue in narrow), max(clue.high for clue in narrow)
        candidates |= {
            round(v, 9): ONE_TYPO_BONUS for v in typo_corrections(value, step) if start <= v <= end
        }
    if not variable.unit.startswith("log"):
        for factor in FACTORS:
            printable = math.isclose(value * factor / step, round(value * factor / step))
            if printable and _is_unit_slip(value, factor, mendable, loose):
                candidates[round(value * factor, 9)] = ONE_TYPO_BONUS

    def support(candidate: float) -> float:
        kept = sum(clue.allows(candidate) for clue in exact)
        return kept + LOOSE_FIT_WEIGHT * sum(clue.allows(candidate) for clue in loose)

    def closeness(candidate: float) -> float:
        near = sum(math.log1p((4 * clue.distance(candidate)) ** 2) for clue in loose)
        off = sum(abs(candidate - c.usual) / step for c in mendable if math.isfinite(c.usual))
        return -CLOSENESS_WEIGHT * near - 0.01 * min(off, 5)

    scores = {
        candidate: support(candidate) + closeness(candidate) + bonus
        for candidate, bonus in candidates.items()
        if least <= candidate <= most and any(clue.allows(candidate) for clue in broken)
    }
    if not scores:
        return None
    best = max(scores, key=scores.__getitem__)
    mended = [clue for clue in broken if clue.allows(best)]
    if support(best) <= support(value) and not any(_always_warn(c, value) for c in mended):
        return None
    score = (
        scores[best] - support(value) - closeness(value) + NEWLY_CHANGED_BONUS * panel.changed[spot]
    )
    suggests = any(math.isfinite(clue.usual) for clue in mended)
    return Verdict(spot, best if suggests else None, mended, score)


def _is_unit_slip(value: float, factor: float, exact: list[Clue], loose: list[Clue]) -> bool:
    """Whether the factor brings the value to what is usual, and not merely within limits."""
    if any(clue.allows(value * factor) for clue in exact if math.isfinite(clue.usual)):
        return True
    near = 1.6 if factor in (10, 0.1) else 3
    return any(c.broken and c.usual / near < value * factor < c.usual * near for c in loose)


def _always_warn(clue: Clue, value: float) -> bool:
    """Warn even if the cell passes the other pattern checks."""
    kind = clue.regularity.kind
    return kind in ("order", "total") or (kind == "level" and clue.distance(value) > 1.8)


def typo_corrections(value: float, step: float) -> Iterator[float]:
    """The numbers that differ by one digit: changed, added, lost or swapped with the next."""
    digits = str(round(abs(value) / step))
    for at in range(len(digits) + 1):
        head, tail = digits[:at], digits[at:]
        texts = [head + digit + rest for digit in "0123456789" for rest in (tail, tail[1:])]
        for text in (*texts, head + tail[1:], head + tail[1::-1] + tail[2:]):
            yield math.copysign(int(text or 0) * step, value)
