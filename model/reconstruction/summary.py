"""The statistics that are stored for each set of draws."""

import math
import sys
from collections import deque
from collections.abc import Hashable, Iterator, Mapping, Sequence
from concurrent.futures import Future, ThreadPoolExecutor
from typing import NamedTuple, TypeVar

import numpy as np
from numpy.typing import NDArray

Name = TypeVar("Name", bound=Hashable)
Floats = NDArray[np.float64]
_Work = tuple[Floats, float | None]  # draws, and the floor for their logs if any lies below it

_BATCH = 120_000  # numbers summarised at a time
_BATCHES_WAITING = 8


class Summary(NamedTuple):
    mean: float
    sd: float
    log_mean: float
    log_sd: float
    q05: float
    median: float
    q95: float


def summarise(draws: Floats | float, counts: bool = True) -> Summary | None:
    """None where a draw is negative or not finite.

    Logs of counts take a draw under one fish as one, so that a zero catch has log mean 0.
    """
    summaries: Summaries[None] = Summaries({})
    return summaries[None] if summaries.add(None, draws, counts) else None


class Summaries(Mapping[Name, Summary]):
    """Summaries by name. They are half of a run's work, so a second thread makes them."""

    def __init__(self, known: dict[Name, Summary]) -> None:
        self._done = known
        self._pending: dict[Name, _Work] = {}
        self._batch: list[Name] = []
        self._running: deque[tuple[list[Name], Future[list[Summary]]]] = deque()
        self._thread = ThreadPoolExecutor(1)  # starts with the first batch, and ends with this

    def add(self, name: Name, draws: Floats | float, counts: bool) -> bool:
        """False, and nothing is added, where a draw is negative or not finite."""
        values = np.asarray(draws)
        low, high = float(values.min()), float(values.max())
        if not 0 <= low <= high < math.inf:
            return False
        floor = 1.0 if counts else sys.float_info.min
        if low == high:
            self._done[name] = Summary(low, 0.0, math.log(max(low, floor)), 0.0, low, low, low)
            return True
        self._pending[name] = values, floor if low < floor else None
        self._batch.append(name)
        if len(self._batch) * values.size >= _BATCH:
            self._hand_over()
        return True

    def __contains__(self, name: object) -> bool:
        return name in self._done or name in self._pending

    def __getitem__(self, name: Name) -> Summary:
        if name in self._pending and name in self._batch:
            self._summarise_batch()  # without waiting for the thread's queue
        while name in self._pending:
            self._collect()
        return self._done[name]

    def __iter__(self) -> Iterator[Name]:
        self._finish()
        return iter(self._done)

    def __len__(self) -> int:
        return len(self._done) + len(self._pending)

    def _hand_over(self) -> None:
        names, self._batch = self._batch, []
        work = [self._pending[name] for name in names]
        self._running.append((names, self._thread.submit(_summarise_all, work)))
        if len(self._running) > _BATCHES_WAITING:
            self._collect()

    def _collect(self) -> None:
        names, future = self._running.popleft()
        self._keep(names, future.result())

    def _summarise_batch(self) -> None:
        names, self._batch = self._batch, []
        if names:
            self._keep(names, _summarise_all([self._pending[name] for name in names]))

    def _finish(self) -> None:
        self._summarise_batch()
        while self._running:
            self._collect()

    def _keep(self, names: list[Name], summaries: list[Summary]) -> None:
        for name, summary in zip(names, summaries, strict=True):
            self._done[name] = summary
            del self._pending[name]


def _summarise_all(work: Sequence[_Work]) -> list[Summary]:
    """Each row is summed on its own, so a summary does not depend on the rest of its batch."""
    draws = np.array([values for values, _ in work], dtype=float)
    scratch = np.empty_like(draws)
    moments = _moments(draws, scratch)
    logs = draws
    if any(floor for _, floor in work):
        logs = np.maximum(draws, [[floor or 0] for _, floor in work], out=scratch)
    log_moments = _moments(np.log(logs, out=scratch), scratch)
    table = np.column_stack([*moments, *log_moments, *_quantiles(draws)])
    return list(map(Summary._make, table.tolist()))


def _moments(rows: Floats, scratch: Floats) -> tuple[Floats, Floats]:
    size = rows.shape[1]
    mean = rows.sum(axis=1) / size
    deviations = np.subtract(rows, mean[:, None], out=scratch)
    return mean, np.sqrt(np.square(deviations, out=scratch).sum(axis=1) / (size - 1))


def _quantiles(rows: Floats) -> list[Floats]:
    """As `np.quantile` at 5%, 50% and 95%, and several times faster. The rows are reordered."""
    last = rows.shape[1] - 1
    places, parts = np.divmod(np.array([0.05, 0.5, 0.95]) * last, 1)
    low, middle, high = ranks = places.astype(int).tolist()
    # NumPy has a fast path for a single rank, and each tail needs only its own half.
    rows.partition(middle)
    if low < middle:
        rows[:, :middle].partition(low)
    if high > middle:
        rows[:, middle + 1 :].partition(high - middle - 1)
    quantiles = []
    for rank, part in zip(ranks, parts, strict=True):
        end = min((other for other in ranks if other > rank), default=last)
        lower, upper = rows[:, rank], rows[:, rank + 1 : end + 1].min(axis=1)
        quantiles.append(lower + part * (upper - lower))
    return quantiles
