"""Private copies of a warehouse file, kept for as long as the file stays as it is."""

import shutil
import tempfile
import threading
import weakref
from collections.abc import Callable, Hashable
from pathlib import Path

_MOST_FILES = 4  # whose copies one process keeps
_HEADERS = 3 * 4096  # bytes. DuckDB rewrites its headers whenever it changes a file


class Copy:
    """A place for one copy. It is cleared when nothing refers to it, or when the process ends."""

    def __init__(self) -> None:
        folder = tempfile.mkdtemp(prefix="salmondb-")
        weakref.finalize(self, shutil.rmtree, folder, ignore_errors=True)
        self.path = Path(folder) / "copy.duckdb"


_kept: dict[Path, tuple[Hashable, Copy]] = {}
_lock = threading.Lock()


def copy_of(path: Path, make: Callable[[Path], None]) -> Copy:
    """The kept copy, or a new one that `make` writes. Hold on to the result while reading it."""
    path = path.resolve()
    with _lock:
        # Taken first, so that a change during the copying is noticed next time.
        identity = identity_of(path)
        known, copy = _kept.pop(path, (None, None))
        # A system may clear old temporary files under a process that runs for weeks.
        if copy is None or known != identity or not copy.path.exists():
            copy = Copy()
            make(copy.path)
        _kept[path] = identity, copy
        if len(_kept) > _MOST_FILES:
            del _kept[next(iter(_kept))]
        return copy


def forget() -> None:
    """Let go of every copy. One that is being read stays until its reader has finished."""
    with _lock:
        _kept.clear()


def wal_of(path: Path) -> Path:
    return path.with_name(f"{path.name}.wal")


def identity_of(path: Path) -> Hashable:
    """Differs whenever the file has changed."""
    states = [file.stat() for file in (path, wal_of(path)) if file.exists()]
    with path.open("rb") as file:
        headers = file.read(_HEADERS)
    return headers, *((state.st_ino, state.st_size, state.st_mtime_ns) for state in states)
