"""Regularities, learnt from the data. Each says within what limits a pair's ratio should lie."""

from collections import defaultdict
from collections.abc import Iterator
from dataclasses import dataclass, replace
from functools import cached_property
from typing import Any, Literal

import numpy as np

from salmondb.schemas.checks import declared
from salmondb.schemas.checks.plausibility import relations
from salmondb.schemas.checks.plausibility.panel import ONE, Panel
from salmondb.schemas.checks.plausibility.relations import Pair, Pairs
from salmondb.schemas.checks.plausibility.robust import (
    Consensus,
    Level,
    NearbyYears,
    logs,
    quantile,
    spread,
)
from salmondb.schemas.checks.rule import SLACK
from salmondb.schemas.contracts import LCM_2024
from salmondb.schemas.findings import Check
from salmondb.schemas.variables import INPUTS

Kind = Literal[
    "order", "total", "removals", "equal", "years", "columns", "constant", "usual ratio", "level"
]
CHECKS: dict[Kind, Check] = {  # the clearest evidence first
    "order": declared.OUT_OF_ORDER,
    "total": declared.PARTS_AND_TOTAL,
    "removals": declared.UNEQUAL_REMOVALS,
    "constant": declared.BROKEN_CONSTANT,
    "years": declared.BROKEN_RATIO,
    "columns": declared.BROKEN_RATIO,
    "equal": declared.BROKEN_RATIO,
    "level": declared.OUTLIER,
    "usual ratio": declared.BROKEN_RATIO,
}
FEWEST_YEARS = 6  # from which a series' level and spread are judged
LEVEL_SDS, LEVEL_FACTOR = 3.5, 1.6  # an outlier is beyond both
ARRAY_SDS, ARRAY_FACTOR = 6, 4  # for all but inputs, of which we know less
RATIO_SDS, RATIO_FACTOR = 8, 1.02
# Three ways for a ratio to count as steady over ten years. Each gives the most that rounding may
# blur it, how many years must be that precise, and how many years must agree on it.
_STEADY = ((0.002, 4, 4), (0.01, 6, 6), (0.02, 5, 9))
MOST_ROUNDINGS_OF_A_NEAR_MISS = 12  # in roundings
_MODEL_ARRAYS = {array.name for array in LCM_2024.arrays}


@dataclass
class Regularity:
    """Matrices of pairs by years. The limits are NaN where no regularity was found."""

    kind: Kind
    sides: Pairs
    low: np.ndarray
    high: np.ndarray
    usual: np.ndarray
    exact: bool = True  # only rounding may move the ratio; if false, it varies naturally
    roundings: np.ndarray | float = 1  # how many times each number may have been rounded

    @cached_property
    def tested(self) -> np.ndarray:
        return self.sides.valid & ~np.isnan(self.low + self.high)

    @cached_property
    def broken(self) -> np.ndarray:
        return self.tested & (np.minimum(*self.margins(...)) < 0)

    def margins(self, at: Any) -> tuple[np.ndarray, np.ndarray]:
        """How far the top is above its least and below its most, allowing for rounding."""
        sides, low, high = self.sides, self.low[at], self.high[at]
        top, bottom = sides.top[at], sides.bottom[at]
        # Rounding moves a number by less than half a unit, never by quite that much each time.
        share = 0.999 * np.broadcast_to(self.roundings, self.low.shape)[at]
        loose_top = share * sides.top_rounding[at] + SLACK * np.abs(top)
        loose_bottom = share * sides.bottom_rounding[at]
        least = np.where(np.isinf(low), low, low * (bottom - loose_bottom))
        return top + loose_top - least, high * (bottom + loose_bottom) - top + loose_top

    def only(self, where: np.ndarray) -> "Regularity":
        return replace(self, low=np.where(where, self.low, np.nan))


def learn(panel: Panel) -> list[Regularity]:
    ratios = Pairs(panel, relations.ratios(panel))
    return [
        _order(panel),
        _sides_equal("total", Pairs(panel, relations.totals(panel))),
        _only_where_usually_kept(
            _sides_equal("total", Pairs(panel, relations.totals(panel, occasional=True)))
        ),
        _equal_removals(panel),
        _equal_rates(panel, ratios),
        _constant(panel),
        *_steady_ratios(ratios),
        _usual_ratio(ratios),
        _level(panel),
    ]


def _order(panel: Panel) -> Regularity:
    sides = Pairs(panel, relations.orders(panel), stand_ins=True)
    one = np.ones(sides.top.shape)
    return Regularity("order", sides, -np.inf * one, one, np.nan * one)


def _sides_equal(kind: Kind, sides: Pairs, roundings: float = 1) -> Regularity:
    one = np.ones(sides.top.shape)
    return Regularity(kind, sides, one, one, one, roundings=roundings)


def _widened_for_near_misses(found: Regularity) -> Regularity:
    """Widen the tolerance where two nearby years miss narrowly: the provider rounds roughly."""
    sides = found.sides
    rounding = sides.top_rounding + found.usual * sides.bottom_rounding
    miss = np.where(found.broken, -np.minimum(*found.margins(...)) / rounding + found.roundings, 0)
    miss[miss > MOST_ROUNDINGS_OF_A_NEAR_MISS] = 0
    rough = (miss > 0).sum(axis=1) > 2
    near = NearbyYears(found.tested[rough]).nearest(miss[rough], 12)
    roundings = np.full(miss.shape, found.roundings, float)
    roundings[rough] = np.maximum(roundings[rough], 2 * np.sort(np.nan_to_num(near))[..., -2])
    return replace(found, roundings=roundings)


def _only_where_usually_kept(
    found: Regularity, informative: np.ndarray | bool = True
) -> Regularity:
    """Apply a regularity only in the years whose neighbours mostly satisfy it."""
    around, holds = NearbyYears(found.sides.valid & informative), ~found.broken
    adjacent = (around.sides(holds.astype(float), 1) != 0).all(axis=-1)
    nearby = adjacent & around.usually(holds, 6, share=0.8, least=4)
    return found.only(nearby | around.usually(holds, 12, share=0.8, least=8))


def _equal_removals(panel: Panel) -> Regularity:
    pairs = relations.removals(panel)
    found = _sides_equal("removals", Pairs(panel, pairs))
    returns = panel.value[[pair.bottom[0] for pair in pairs]]
    spawners = panel.value[[pair.top[1] for pair in pairs]]
    # Removals of five fish or fewer can be equal at both bounds by rounding alone.
    in_most_years = _only_where_usually_kept(found, informative=returns - spawners > 5)
    in_all_years = (found.broken.sum(axis=1) <= 1) & (found.tested.sum(axis=1) > FEWEST_YEARS)
    # Where more were removed than the minimum returned, the minimum spawners stop at zero.
    floored = (panel.value[[pair.bottom[1] for pair in pairs]] == 0) & (
        found.sides.top < found.sides.bottom
    )
    return _widened_for_near_misses(
        found.only((in_most_years.tested | in_all_years[:, None]) & ~floored)
    )


def _equal_rates(panel: Panel, ratios: Pairs) -> Regularity:
    """Rates that the provider gives alike for two ages or areas."""
    pairs = [
        pair
        for pair in ratios.pairs
        if pair.neighbours and panel.variables[pair.top[0]].unit == "proportion"
    ]
    return _only_where_usually_kept(_sides_equal("equal", Pairs(panel, pairs), roundings=0))


def _single_series(panel: Panel, rows: list[int]) -> Pairs:
    return Pairs(panel, [Pair((row,), (ONE,)) for row in rows], stand_ins=True)


def _constant(panel: Panel) -> Regularity:
    repeats = (panel.value[:, 1:] == panel.value[:, :-1]).sum(axis=1) >= 2
    rows = [r for r, s in enumerate(panel.series) if repeats[r] and s.variable not in _MODEL_ARRAYS]
    sides = _single_series(panel, rows)
    around = NearbyYears(sides.valid)
    adjacent = around.sides(sides.top, 1)
    before, after = adjacent[..., 0], adjacent[..., 1]
    usual = np.where(np.isnan(before), after, before)
    near = around.nearest(sides.top, 8)
    same = (near == usual[..., None]).sum(axis=-1)
    constant = np.where(np.isnan(before + after), same == 8, (before == after) & (same >= 4))
    # A series may go back and forth between two values, as with and without a fishery.
    constant &= (sides.top == usual) | ((near == sides.top[..., None]).sum(axis=-1) < 2)
    # Small counts repeat by chance, and a fishery may close or reopen.
    counts = np.array([panel.variables[row].unit in ("fish", "t") for row in rows])[:, None]
    constant &= ~counts.astype(bool) | (usual > 20 * sides.top_rounding) & (same >= 6)
    usual = np.where(constant, usual, np.nan)
    return Regularity("constant", sides, usual, usual, usual, roundings=0)


def _steady_ratios(sides: Pairs) -> Iterator[Regularity]:
    valid = sides.valid & (sides.top > 0) & (sides.bottom > 0)
    low = np.where(valid, sides.top - sides.top_rounding, np.nan)
    low /= sides.bottom + sides.bottom_rounding
    high = np.where(valid, sides.top + sides.top_rounding, np.nan)
    high /= sides.bottom - sides.bottom_rounding
    yield _over_years(sides, low, high)
    yield from _across_columns(sides, low, high)


def _over_years(sides: Pairs, low: np.ndarray, high: np.ndarray) -> Regularity:
    around = NearbyYears(np.isfinite(low))
    near_low, near_high = around.nearest(low, 10), around.nearest(high, 10)
    shared = Consensus.of(near_low, near_high)
    blur = np.where(shared.agree, near_high / near_low - 1, np.inf)
    # The more rounding blurs a ratio, the more years must share it to rule out chance.
    steady = np.zeros(low.shape, bool)
    for most_blur, sharp_years, all_years in _STEADY:
        steady |= ((blur < most_blur).sum(axis=-1) >= sharp_years) & (
            shared.agree.sum(axis=-1) >= all_years
        )
    # Where an adjacent year differs too, the ratio has changed for good.
    next_low, next_high = around.sides(low, 1), around.sides(high, 1)
    gap = np.maximum(next_low - shared.high[..., None], shared.low[..., None] - next_high)
    apart = gap > 2 * (next_high - next_low)
    # Two columns that never move have a steady ratio, but that is no further evidence.
    tops = around.nearest(sides.top, 10)
    moves = (tops != tops[..., :1]) & shared.agree
    return _ratio("years", sides, shared, steady & ~apart.any(axis=-1) & (moves.sum(axis=-1) >= 3))


def _across_columns(sides: Pairs, low: np.ndarray, high: np.ndarray) -> Iterator[Regularity]:
    for which in range(2):
        groups = defaultdict(list)
        for at, pair in enumerate(sides.pairs):
            for group in pair.groups[which : which + 1]:
                groups[group].append(at)
        # Each pair's peers, padded with a last row that holds nothing.
        peers = np.full((len(low), max(map(len, groups.values()), default=1)), -1)
        for members in groups.values():
            peers[members, : len(members)] = members
        peers[peers == np.arange(len(low))[:, None]] = -1
        nothing = np.full((1, low.shape[1]), np.nan)
        peer_low, peer_high = (np.vstack([x, nothing])[peers].swapaxes(1, 2) for x in (low, high))
        shared = Consensus.of(peer_low, peer_high)
        sharp = peer_high / peer_low < 1.02
        agreeing = (sharp & shared.agree).sum(axis=-1)
        exists = (agreeing >= 2) & (agreeing >= 0.6 * sharp.sum(axis=-1))
        exists &= shared.agree.sum(axis=-1) >= 3
        follows = (low <= shared.high) & (high >= shared.low)
        usually = NearbyYears(exists & np.isfinite(low)).usually(follows, 10, share=0.9, least=4)
        yield _ratio("columns", sides, shared, exists & usually)


def _ratio(kind: Kind, sides: Pairs, shared: Consensus, where: np.ndarray) -> Regularity:
    low = np.where(where, shared.low, np.nan)
    # Where few fish are removed, spawners are a steady share of returns by chance.
    derived = np.array([pair.removals for pair in sides.pairs], bool)[:, None]
    low[derived & ((1 - shared.high) * sides.bottom < 50 * sides.bottom_rounding)] = np.nan
    # Each side may be a sum of rounded numbers, or worked out from one.
    usual = (low + shared.high) / 2
    return _widened_for_near_misses(Regularity(kind, sides, low, shared.high, usual, roundings=3))


def _usual_ratio(sides: Pairs) -> Regularity:
    """Ratios that vary, but by far less than either series."""
    ratio = logs(sides.top) - logs(sides.bottom)
    around = NearbyYears(np.isfinite(ratio))
    level = Level.of(ratio, around)
    near = around.nearest(ratio, 12)
    local = quantile(np.abs(near - quantile(near)[..., None]), 0.75) / 1.15
    overall = spread(ratio, around)
    # A ratio may vary more in one era than another. A widely varying one has lighter tails, so
    # it gets fewer SDs.
    reach = np.minimum(RATIO_SDS * np.fmax(local, overall / 2), 4.5 * np.fmax(local, overall) + 0.1)
    counted = np.sqrt(sides.top_rounding / sides.top + sides.bottom_rounding / sides.bottom)
    neighbours = np.array([pair.neighbours for pair in sides.pairs], bool)[:, None]
    least = np.where(neighbours, np.log(LEVEL_FACTOR) + 2 * counted, np.log(RATIO_FACTOR))
    low, high = np.exp(level.limits(np.maximum(reach, least)))
    enough = (around.count >= FEWEST_YEARS) & around.valid & (overall > 0)
    return Regularity(
        "usual ratio", sides, np.where(enough, low, np.nan), high, np.exp(level.centre), exact=False
    )


def _level(panel: Panel) -> Regularity:
    """Each series against itself: on the log scale, unless it is a log or may be negative."""
    rows = np.flatnonzero(np.isfinite(panel.value[:-2]).sum(axis=1) >= FEWEST_YEARS).tolist()
    sides, variables = _single_series(panel, rows), [panel.variables[row] for row in rows]
    is_log, is_input, signed = (
        np.array(flags, bool)[:, None]
        for flags in (
            [v.unit.startswith("log") and v.minimum != 0 for v in variables],
            [v.name in INPUTS for v in variables],
            [v.minimum is None or v.minimum < 0 for v in variables],
        )
    )
    linear = is_log | signed & (sides.top <= 0).any(axis=1, keepdims=True)
    values = np.where(linear, sides.top, logs(sides.top))
    values[is_log & (values == 0)] = np.nan  # the models' log of no fish
    around = NearbyYears(np.isfinite(values))
    level = Level.of(values, around)

    least = np.log(np.where(is_input, LEVEL_FACTOR, ARRAY_FACTOR)) * (is_log | ~linear)
    least = least + np.where(linear, 0, 3 * np.sqrt(sides.top_rounding / np.exp(level.centre)))
    reach = np.maximum(np.where(is_input, LEVEL_SDS, ARRAY_SDS) * spread(values, around), least)
    low, high, usual = (
        np.where(linear, x, np.exp(x)) for x in (*level.limits(reach), level.centre)
    )
    # Next to a year without fish, a fishery is opening or closing, and any small number fits.
    adjacent = NearbyYears(sides.valid).sides(sides.top, 2)
    low = np.where(~linear & (adjacent[..., 1:3] == 0).any(axis=-1), 0, low)
    # A zero is judged only if the years around it are all well above zero.
    lone_zero = (sides.top == 0) & ~linear & (low > 10 * sides.top_rounding)
    lone_zero &= (adjacent > 0).all(axis=-1)
    judged = (around.valid | lone_zero) & (around.count >= FEWEST_YEARS) & (reach > 0)
    return Regularity("level", sides, np.where(judged, low, np.nan), high, usual, exact=False)
