"""What a running app shares between its requests."""

import os
import threading
from collections.abc import Callable, Hashable
from contextlib import suppress
from functools import partial
from typing import TypeVar

from salmondb.api import Warehouse, browsing
from salmondb.api.browsing import Memo, Views
from salmondb.schemas.findings import SalmonError
from salmondb.web.assessing import Assessor
from salmondb.web.pool import Pool
from salmondb.web.settings import Settings

T = TypeVar("T")
_FIRST_PAGE = 0.5  # seconds that the first page gets, before any other work starts
_TIDY_EVERY = 2  # seconds
_AT_ONCE = 0.2  # seconds that a page waits for slow work, before it says that it is working


class StillWorkingError(Exception):
    """The page is not ready. Its text says what is being done."""


class Site:
    def __init__(self, settings: Settings) -> None:
        self.settings = settings
        self.path = settings.db
        self.warehouse = Warehouse(settings.db)
        self.views = Views(settings.db)
        self.previews, self.results = Memo(64), Memo(32)
        # Apart, so that a flood of one kind of work never holds up another.
        cores = min(max(os.cpu_count() or 2, 2), 4)
        warm_up = partial(browsing.grid.warm_up, settings.db)
        self.uploads = Pool(cores, ready=1, queue=100, patience=300, warm_up=warm_up)
        self.queries = Pool(cores, ready=1, queue=30, patience=20)
        self.tasks = Pool(2, ready=0, queue=30, patience=120)
        self.public_tasks = Pool(1, ready=0, queue=10, patience=30)
        self.assessor = Assessor()
        self._pools = self.uploads, self.queries, self.tasks, self.public_tasks, self.assessor.pool
        self._stopping = threading.Event()

    def soon(self, doing: str, key: Hashable, make: Callable[[], T]) -> T:
        """A slow result, kept under `key`. Until it is ready, this raises `StillWorkingError`."""
        try:
            return self.results.get(key, make, _AT_ONCE)
        except TimeoutError:
            raise StillWorkingError(doing) from None

    def start(self) -> None:
        threading.Thread(target=self._keep_tidy, daemon=True).start()
        threading.Thread(target=self._read_ahead).start()

    def _read_ahead(self) -> None:
        if not self._stopping.wait(_FIRST_PAGE):
            with suppress(SalmonError):  # the pages will say what is wrong
                self.views.read_ahead()

    def _keep_tidy(self) -> None:
        wait = _FIRST_PAGE
        while not self._stopping.wait(wait):
            wait = _TIDY_EVERY
            for pool in self._pools:
                pool.tidy()

    def stop(self) -> None:
        """End every worker. A write that was under way leaves the warehouse as it was."""
        self._stopping.set()
        for pool in self._pools:
            pool.close()
