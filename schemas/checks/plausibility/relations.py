"""Which series are worth comparing. Whether a comparison holds is learnt from the data."""

from collections import defaultdict
from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from itertools import pairwise

import numpy as np

from salmondb.schemas.areas import AREAS, children, reporter_of
from salmondb.schemas.checks.plausibility.panel import ZERO, Panel, Series
from salmondb.schemas.variables import INPUTS, SIZES

_YOUNGER = {"2SW": "large", "large": "small", "MSW": "1SW"}
_DERIVED_FROM = {
    "spawners": "returns",
    "north_east_one_sw_share": "one_sw_share",
    "declared_rod_catch": "declared_net_catch",
} | {v.name: v.uncertainty_of for v in INPUTS.values() if v.uncertainty_of}
_AT_MOST = {
    "spawners": "returns",
    "log_C6_mu": "log_N6_mu",
    "log_C9_mu": "log_N9_mu",
}
_LABRADOR = children("LB")
# Commercial catches by area. The last holds only since Newfoundland's fishery closed.
_AREA_TOTALS = (("SFA1_7", ("LB", "SFA3_7")), ("LB", _LABRADOR))
_OCCASIONAL_TOTALS = (("SFA1_7", _LABRADOR),)


@dataclass(frozen=True)
class Pair:
    """Two sums of the panel's rows."""

    top: tuple[int, ...]
    bottom: tuple[int, ...]
    groups: tuple[tuple, ...] = ()  # pairs in one group may share a ratio in each year
    neighbours: bool = False  # two areas or ages, rather than two figures for the same fish
    removals: bool = False  # the top is spawners, and the bottom is their returns


class Pairs:
    """The two sides of many pairs, by year, with how far rounding may have moved each."""

    def __init__(self, panel: Panel, pairs: Sequence[Pair], stand_ins: bool = False) -> None:
        self.pairs = pairs
        value = panel.value if stand_ins else np.where(panel.measured, panel.value, np.nan)
        tops, bottoms = _padded([p.top for p in pairs]), _padded([p.bottom for p in pairs])
        self.top, self.top_rounding = value[tops].sum(1), panel.rounding[tops].sum(1)
        self.bottom, self.bottom_rounding = value[bottoms].sum(1), panel.rounding[bottoms].sum(1)
        self.valid = np.isfinite(self.top + self.bottom)


def _padded(sums: list[tuple[int, ...]]) -> np.ndarray:
    width = max(map(len, sums), default=1)
    return np.array([rows + (ZERO,) * (width - len(rows)) for rows in sums], int).reshape(-1, width)


def _inputs(panel: Panel) -> Iterator[tuple[int, Series]]:
    return ((row, s) for row, s in enumerate(panel.series) if s.variable in INPUTS)


def stock_of(series: Series) -> Series:
    """One key for the bounds, returns and spawners of the same fish."""
    variable = "returns" if series.variable == "spawners" else series.variable
    age = "large" if series.age == "2SW" else series.age
    return series._replace(variable=variable, age=age, bound=None)


def ratios(panel: Panel) -> list[Pair]:
    """Series that differ in one thing: bound, age, variable or area."""
    pairs = []
    siblings = defaultdict(list)
    for row, s in _inputs(panel):
        # The same ratio in the other fishing areas or river categories of a stock unit.
        across = (reporter_of(s.area), s.variable, s.age, s.bound)
        if s.bound == "max" and (other := panel.find(s, bound="min")) is not None:
            pairs.append(Pair((row,), (other,), (("bound", *across),)))
        if s.age in _YOUNGER and (other := panel.find(s, age=_YOUNGER[s.age])) is not None:
            groups: tuple = (("age", *across), ("age", s.area, s.age, s.category))
            pairs.append(Pair((row,), (other,), groups, neighbours=s.age != "2SW"))
        source = _DERIVED_FROM.get(s.variable)
        if source and (other := panel.find(s, variable=source)) is not None:
            groups = (("variable", *across),)
            pairs.append(Pair((row,), (other,), groups, removals=source == "returns"))
        weight = panel.find(s, variable="reported_harvest_t", age=None)
        if s.variable == "declared_catch" and weight is not None:
            pairs.append(Pair((row,), (weight,)))
        if (parent := AREAS[s.area].parent) and AREAS[parent].kind not in ("complex", "region"):
            siblings[s._replace(area=parent)].append(row)
    place = {code: at for at, code in enumerate(AREAS)}
    for rows in siblings.values():
        rows.sort(key=lambda row: place[panel.series[row].area])
        pairs += (Pair((a,), (b,), neighbours=True) for b, a in pairwise(rows))
    return pairs


def removals(panel: Panel) -> list[Pair]:
    """Minimum returns and maximum spawners, against maximum returns and minimum spawners."""
    return [
        pair
        for row, s in _inputs(panel)
        if (s.variable, s.bound) == ("returns", "min")
        for pair in _complete(
            [row, panel.find(s, variable="spawners", bound="max")],
            [panel.find(s, bound="max"), panel.find(s, variable="spawners")],
        )
    ]


def _complete(top: list[int | None], bottom: list[int | None]) -> list[Pair]:
    """The pair, if all its series are loaded."""
    return [] if None in top + bottom else [Pair(tuple(top), tuple(bottom))]  # type: ignore[arg-type]


def totals(panel: Panel, occasional: bool = False) -> list[Pair]:
    """Parts and their total: by definition, or else only in some years."""
    pairs = []
    for row, s in _inputs(panel):
        for total, parts in _OCCASIONAL_TOTALS if occasional else _AREA_TOTALS:
            if (s.variable, s.area) == ("commercial_catch", total):
                pairs += _complete([panel.find(s, area=part) for part in parts], [row])
        if occasional:
            continue
        if s.age == "all":
            pairs += _complete([panel.find(s, age=size) for size in SIZES], [row])
        if s.variable in ("returns", "spawners") and (areas := children(s.area)):
            pairs += _complete([panel.find(s, area=area) for area in areas], [row])
    return pairs


def orders(panel: Panel) -> list[Pair]:
    """Series of which the first cannot exceed the second."""
    pairs = []
    for row, s in enumerate(panel.series):
        if s.variable in _AT_MOST:
            pairs += _complete([row], [panel.find(s, variable=_AT_MOST[s.variable])])
        if s.age == "2SW" and s.variable in ("returns", "spawners"):
            pairs += _complete([row], [panel.find(s, age="large")])
    return pairs
