"""Finishing an acceptance whose process was killed between the warehouse and the office.

Before the warehouse is written, the office notes what the new revision will look like. If that
note is still there and nobody is accepting, the warehouse's log says whether the write happened.
"""

from collections.abc import Iterator
from contextlib import contextmanager, suppress
from pathlib import Path

from filelock import FileLock, Timeout

from salmondb.schemas.findings import SalmonError
from salmondb.warehouse import file as warehouse_file
from salmondb.warehouse.office import file, submissions
from salmondb.warehouse.queries import scalar


def _lock(path: Path, seconds: float) -> FileLock:
    return FileLock(file.beside(path, "office.lock"), timeout=seconds, mode=0o666)


@contextmanager
def accepting(path: Path) -> Iterator[None]:
    """One acceptance at a time. However it ends, the office then agrees with the warehouse."""
    try:
        with _lock(path, warehouse_file.LOCK_WAIT):
            _settle(path)
            try:
                yield
            finally:
                _settle(path)
    except Timeout:
        raise SalmonError(
            "Someone else is accepting a submission. Wait for them to finish, then try again.",
            code="warehouse-busy",
        ) from None


def settle(path: Path) -> None:
    warehouse_file.require_file(path)
    with file.reading(path) as con:
        unfinished = submissions.being_accepted(con)
    if unfinished:
        with suppress(Timeout), _lock(path, 0):  # whoever holds the lock is still at work
            _settle(path)


def _settle(path: Path) -> None:
    with file.reading(path) as con:
        unfinished = submissions.being_accepted(con)
    for number, intent in unfinished.items():
        with warehouse_file.reading(path) as warehouse:
            written = scalar(
                warehouse,
                "select count(*) from store.revisions where revision = ? and hash = ?",
                intent["revision"],
                intent["hash"],
            )
        outcome = {"state": "accepted", "revision": intent["revision"], **intent["decision"]}
        with file.writing(path) as con:
            submissions.update(con, number, accepting=None, **(outcome if written else {}))
