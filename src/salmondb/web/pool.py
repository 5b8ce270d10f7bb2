"""A few worker processes that take jobs in turn."""

import threading
import time
from collections.abc import Callable
from functools import partial
from typing import Any, TypeVar

from salmondb.schemas.findings import SalmonError
from salmondb.web.settings import Limits
from salmondb.web.worker import Job, Listener, Worker

T = TypeVar("T")
_IDLE = 60  # seconds, after which a worker that is not needed ends
_RESTING_MEGABYTES = 350  # a worker whose jobs have left it larger is replaced once it is idle


class Pool:
    """Each job gets a worker to itself.

    Args:
        size: The most jobs at once.
        ready: How many workers wait even when there is no work, so that a job starts at once.
        queue: The most jobs that may wait.
        patience: The seconds that one may wait.
        warm_up: What each new worker does first.
    """

    def __init__(
        self, size: int, *, ready: int, queue: int, patience: float, warm_up: Job | None = None
    ) -> None:
        self._ready, self._patience, self._warm_up = ready, patience, warm_up
        self._turns = threading.Semaphore(size)
        self._places = threading.Semaphore(size + queue)
        self._lock = threading.Lock()
        self._idle: list[tuple[Worker, float]] = []  # and since when; the latest last
        self._busy: set[Worker] = set()
        self._closed = False

    def run(self, limits: Limits, job: Callable[..., T], /, *arguments: Any, **named: Any) -> T:
        result: T = self.follow(limits, partial(job, *arguments, **named), None, None)
        return result

    def follow(
        self, limits: Limits, job: Job, listener: Listener | None, cancel: threading.Event | None
    ) -> Any:
        if not self._places.acquire(blocking=False):
            raise _busy()
        try:
            if not self._turns.acquire(timeout=self._patience):
                raise _busy()
            try:
                return self._with_a_worker(limits, job, listener, cancel)
            finally:
                self._turns.release()
        finally:
            self._places.release()

    def _with_a_worker(
        self, limits: Limits, job: Job, listener: Listener | None, cancel: threading.Event | None
    ) -> Any:
        with self._lock:
            if self._closed:
                raise _busy()
            self._retire(lambda worker, _: not worker.is_alive())
            worker = self._idle.pop()[0] if self._idle else Worker(self._warm_up)
            self._busy.add(worker)
        try:
            return worker.run(job, limits, listener, cancel)
        finally:
            # Memory that one job left behind must not count against the next.
            if worker.megabytes() > limits.megabytes / 2:
                worker.stop()
            with self._lock:
                self._busy.remove(worker)
                if not worker.stopped:
                    self._idle.append((worker, time.monotonic()))

    def tidy(self) -> None:
        """End the workers that are not needed, and start those that should be ready."""
        long_ago = time.monotonic() - _IDLE
        with self._lock:
            kept = [worker for worker, _ in self._idle[::-1][: self._ready]]

            def is_spent(worker: Worker, since: float) -> bool:
                grown = worker.used and worker.megabytes() > _RESTING_MEGABYTES
                unwanted = grown or worker not in kept
                return not worker.is_alive() or (since < long_ago and unwanted)

            self._retire(is_spent)
            while not self._closed and len(self._idle) + len(self._busy) < self._ready:
                self._idle.append((Worker(self._warm_up), time.monotonic()))

    def _retire(self, is_spent: Callable[[Worker, float], bool]) -> None:
        for worker, since in self._idle:
            if is_spent(worker, since):
                worker.stop()
        self._idle = [(worker, since) for worker, since in self._idle if not worker.stopped]

    def close(self) -> None:
        with self._lock:
            self._closed = True
            self._retire(lambda *_: True)
            for worker in self._busy:
                worker.stop()


def _busy() -> SalmonError:
    return SalmonError("The server is busy with other work. Try again in a minute.", code="busy")
