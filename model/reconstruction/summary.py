"""The statistics that are stored for each set of draws."""

import math
from functools import cache
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

_PROBABILITIES = (0.05, 0.5, 0.95)
_BINS = 512


class Summary(NamedTuple):
    mean: float
    sd: float
    log_mean: float
    log_sd: float
    q05: float
    median: float
    q95: float


def summarise(draws: NDArray[np.float64] | float, counts: bool = True) -> Summary | None:
    """None where a draw is negative or not finite.

    Logs of counts take a draw under one fish as one, so that a zero catch has log mean 0.
    """
    values = np.atleast_1d(draws)
    low, high = float(values.min()), float(values.max())
    if not 0 <= low <= high < math.inf:
        return None
    least = 1.0 if counts else float(np.finfo(float).tiny)
    if low == high:
        return Summary(low, 0.0, math.log(max(low, least)), 0.0, low, low, low)
    logs = np.log(values if low >= least else np.maximum(values, least))
    return Summary(*_moments(values), *_moments(logs), *_quantiles(values, low, high))


def _moments(values: NDArray[np.float64]) -> tuple[float, float]:
    mean = float(values.sum()) / values.size
    squares = values - mean
    squares *= squares
    return mean, math.sqrt(squares.sum() / (values.size - 1))


@cache
def _ranks(size: int) -> tuple[NDArray[np.intp], list[float]]:
    """The two order statistics around each quantile, and its place between them."""
    below, parts = np.divmod(np.array(_PROBABILITIES) * (size - 1), 1)
    return (below[:, None] + (0, 1)).astype(np.intp).ravel(), parts.tolist()


def _quantiles(values: NDArray[np.float64], low: float, high: float) -> list[float]:
    """As `np.quantile`, several times faster: only the bins that hold a quantile are sorted."""
    ranks, parts = _ranks(values.size)
    bins = ((values - low) / ((high - low) / _BINS or 1)).astype(np.intp)
    sizes = np.bincount(bins)
    holders = sizes.cumsum().searchsorted(ranks, side="right")
    wanted = np.zeros(sizes.size, bool)
    wanted[holders] = True
    sizes[holders] = 0
    near = np.sort(values[wanted.take(bins)])
    pairs = near[ranks - sizes.cumsum()[holders]].reshape(-1, 2).tolist()
    return [a + part * (b - a) for (a, b), part in zip(pairs, parts, strict=True)]
