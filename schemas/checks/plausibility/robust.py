"""Robust comparisons of each year with the years around it. Rows are series; NaN is no value."""

from typing import NamedTuple

import numpy as np

from salmondb.schemas.checks.rule import SLACK


class NearbyYears:
    """The years with a value on either side of each year."""

    def __init__(self, valid: np.ndarray) -> None:
        self.valid = valid
        self.order = np.argsort(~valid, axis=1, kind="stable")
        self.count = valid.sum(axis=1, keepdims=True)
        self.before = valid.cumsum(axis=1) - valid
        self.after = self.count - self.before - valid

    def _take(self, values: np.ndarray, others: np.ndarray) -> np.ndarray:
        """By position among the other years that have a value."""
        position = others + ((others >= self.before[..., None]) & self.valid[..., None])
        packed = np.where(self.valid, values, np.nan)
        packed = np.take_along_axis(packed, self.order, axis=1)
        packed = np.pad(packed, ((0, 0), (0, 1)), constant_values=np.nan)
        position[(others < 0) | (position >= self.count[..., None])] = -1
        return packed[np.arange(len(values))[:, None, None], position]

    def sides(self, values: np.ndarray, each: int) -> np.ndarray:
        """For each year, the `each` values before it, then the `each` values after it."""
        return self._take(values, self.before[..., None] + np.arange(-each, each))

    def nearest(self, values: np.ndarray, count: int) -> np.ndarray:
        """The `count` values around each year; near an end, more come from the other side."""
        start = np.minimum(self.before - count // 2, self.before + self.after - count).clip(0)
        return self._take(values, start[..., None] + np.arange(count))

    def usually(self, holds: np.ndarray, count: int, share: float, least: int) -> np.ndarray:
        """Whether something holds in `share` of the nearest years, and in `least` or more."""
        near = self.nearest(holds.astype(float), count)
        times = (near == 1).sum(axis=-1)
        return (times >= least) & (times >= share * np.isfinite(near).sum(axis=-1))


def logs(values: np.ndarray) -> np.ndarray:
    return np.log(np.where(values > 0, values, np.nan))


def same(one: np.ndarray, other: np.ndarray | float) -> np.ndarray:
    return np.abs(one - other) <= SLACK * np.abs(other)


def quantile(values: np.ndarray, share: float = 0.5) -> np.ndarray:
    """Along the last axis, ignoring NaN. Far quicker than NumPy's on many short rows."""
    ordered = np.sort(values, axis=-1)
    at = ((~np.isnan(values)).sum(axis=-1, keepdims=True) - 1).clip(0) * share
    low, high = (np.take_along_axis(ordered, f(at).astype(int), -1) for f in (np.floor, np.ceil))
    return (low + (high - low) * (at % 1))[..., 0]


class Consensus(NamedTuple):
    """The range that most of a set of intervals share."""

    low: np.ndarray
    high: np.ndarray
    agree: np.ndarray  # which intervals share it

    @classmethod
    def of(cls, low: np.ndarray, high: np.ndarray) -> "Consensus":
        """Along the last axis."""
        holds = (low[..., None, :] <= low[..., None]) & (low[..., None] <= high[..., None, :])
        best = holds.sum(axis=-1, dtype=np.int8).argmax(axis=-1)
        point = np.take_along_axis(low, best[..., None], -1)
        agree = (low <= point) & (point <= high)
        return cls(point[..., 0], np.where(agree, high, np.inf).min(axis=-1), agree)


class Level(NamedTuple):
    """The medians of the years before and after each year. A value may fit either."""

    low: np.ndarray
    high: np.ndarray
    lowest: np.ndarray  # of the two adjacent years
    highest: np.ndarray
    at_end: np.ndarray

    @classmethod
    def of(cls, values: np.ndarray, around: NearbyYears) -> "Level":
        near = around.sides(values, 3)
        before, after = quantile(near[..., :3]), quantile(near[..., 3:])
        adjacent = near[..., 2], near[..., 3]
        return cls(
            np.fmin(before, after),
            np.fmax(before, after),
            np.fmin(*adjacent),
            np.fmax(*adjacent),
            np.isnan(before) | np.isnan(after),
        )

    @property
    def centre(self) -> np.ndarray:
        return (self.low + self.high) / 2

    def limits(self, reach: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
        """Limits that are `reach` beyond both levels, and half of it beyond the adjacent years."""
        reach = np.where(self.at_end, 1.25, 1) * reach  # one side is weaker evidence than two
        return (
            np.minimum(self.low - reach, self.lowest - reach / 2),
            np.maximum(self.high + reach, self.highest + reach / 2),
        )


def levels_before_and_after(values: np.ndarray, at: int) -> tuple[float, float]:
    """The levels of a series without gaps just before a position, and from it on."""
    return float(np.median(values[max(at - 3, 0) : at])), float(np.median(values[at : at + 3]))


def spread(values: np.ndarray, around: NearbyYears) -> np.ndarray:
    """Each series' SD about its level, from its yearly changes, which a step barely affects."""
    changes = np.abs(values - around.sides(values, 1)[..., 0])
    middle = quantile(changes) / 0.954  # the median and the 80% point of |N(0, 2)|
    upper = quantile(changes, 0.8) / 1.812  # guards against long tails, given enough years
    return np.where(around.count[:, 0] > 15, np.maximum(middle, upper), middle)[:, None]
