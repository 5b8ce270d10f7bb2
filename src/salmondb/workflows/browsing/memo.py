"""Remembering results, so that thirty people who ask the same thing cost one calculation."""

import threading
from collections import OrderedDict
from collections.abc import Callable, Hashable
from concurrent.futures import Future
from typing import Any, TypeVar

T = TypeVar("T")


class Memo:
    """The results that were used last. A failure is given to those who wait, and then forgotten."""

    def __init__(self, size: int) -> None:
        self._size = size
        self._results: OrderedDict[Hashable, Future[Any]] = OrderedDict()
        self._lock = threading.Lock()

    def get(self, key: Hashable, make: Callable[[], T], seconds: float | None = None) -> T:
        """With `seconds`, raise TimeoutError after that long, while the work goes on."""
        with self._lock:
            is_new = key not in self._results
            result = self._results.setdefault(key, Future())
            self._used(key)
        if is_new and seconds is None:
            _fulfil(result, make)
        elif is_new:
            threading.Thread(target=_fulfil, args=(result, make), daemon=True).start()
        if result.exception(seconds):
            with self._lock:
                if self._results.get(key) is result:
                    del self._results[key]
        return result.result()

    def put(self, key: Hashable, value: object) -> None:
        result: Future[Any] = Future()
        result.set_result(value)
        with self._lock:
            self._results[key] = result
            self._used(key)

    def _used(self, key: Hashable) -> None:
        self._results.move_to_end(key)
        if len(self._results) > self._size:
            self._results.popitem(last=False)


def _fulfil(result: Future[T], make: Callable[[], T]) -> None:
    try:
        result.set_result(make())
    except BaseException as error:
        result.set_exception(error)
