"""Opening the warehouse file, and changing it all or nothing.

A write takes a lock, changes a copy, and swaps the copy in. So a crash or a full disk leaves the
old file whole, and an analyst's open connection neither blocks a write nor sees half of one.
"""

import os
import shutil
import tempfile
import time
from collections.abc import Iterator
from contextlib import contextmanager, suppress
from pathlib import Path

import duckdb

from salmondb.schemas.findings import SalmonError
from salmondb.warehouse import schema
from salmondb.warehouse.queries import Connection, Point, Ref, literal, resolve, rows

LOCK_WAIT = 60  # seconds
_SWAP_TRIES = 20
_CONFIG = {"autoinstall_known_extensions": False, "autoload_known_extensions": False}


@contextmanager
def reading(path: Path) -> Iterator[Connection]:
    """A read-only connection. A file of an older format is upgraded first."""
    with _opened(path) as (con, version):
        if version == schema.FORMAT:
            yield con
            return
    with writing(path):
        pass
    with _opened(path) as (con, _):
        yield con


@contextmanager
def reading_at(path: Path, at: Ref = None) -> Iterator[tuple[Connection, Point]]:
    """A read-only connection, and the release or revision that `at` names."""
    with reading(path) as con:
        yield con, resolve(con, at)


@contextmanager
def writing(path: Path, *, create: bool = False, format: int | None = None) -> Iterator[Connection]:
    """A connection to a copy, which replaces the file if the block changes it without error."""
    path = path.resolve()
    if not create:
        _require_file(path)
    draft = path.with_name(f"{path.name}.draft")
    with _plain_errors(path), _locked(path):
        _discard(draft)
        try:
            version = _copy(path, draft) if path.exists() else 0
            if version and not os.access(path, os.W_OK):
                raise SalmonError(f"{path} is read-only. Nothing was changed.", code="read-only")
            with _editing(draft, format) as (con, upgraded):
                size = schema.history_size(con)
                yield con
                changed = upgraded or schema.history_size(con) != size
            if 0 < version < schema.FORMAT:
                _back_up(path, version)
            if changed:
                _swap(draft, path)
        finally:
            _discard(draft)


@contextmanager
def rehearsing(path: Path) -> Iterator[Connection]:
    """As `writing`, on a copy that is then thrown away. With no file, on an empty warehouse."""
    with _plain_errors(path), tempfile.TemporaryDirectory(prefix="salmondb-") as folder:
        draft = Path(folder) / "rehearsal.duckdb"
        if path.exists():
            _copy(path.resolve(), draft)
            draft.chmod(0o600)
        with _editing(draft, None) as (con, _):
            yield con


def is_duckdb(path: Path) -> bool:
    with path.open("rb") as file:
        return file.read(12)[8:] == b"DUCK"


@contextmanager
def _attached(path: Path, options: str) -> Iterator[Connection]:
    # Attached under a fixed name, so that the file's own name never matters.
    with duckdb.connect(config=dict(_CONFIG)) as con:
        con.execute("set enable_progress_bar = false")
        con.execute(f"attach {literal(str(path))} as warehouse (type duckdb, {options})")
        con.execute("use warehouse")
        yield con


@contextmanager
def _opened(path: Path) -> Iterator[tuple[Connection, int]]:
    _require_file(path)
    with _plain_errors(path):
        if not is_duckdb(path):
            raise SalmonError(
                f"{path} is not a salmondb warehouse, or its start is damaged.",
                code="not-a-warehouse",
            )
        with _attached(path.resolve(), "read_only") as con:
            version = schema.format_of(con)
            if version == 0:
                raise SalmonError(
                    f"{path} is a DuckDB file, but not a salmondb warehouse.",
                    code="not-a-warehouse",
                )
            if version > schema.FORMAT:
                raise SalmonError(
                    f"{path} has format {version}, and this salmondb knows formats up to"
                    f" {schema.FORMAT}. Install a newer salmondb. The file was left untouched.",
                    code="newer-format",
                )
            yield con, version


@contextmanager
def _editing(draft: Path, format: int | None) -> Iterator[tuple[Connection, bool]]:
    # The oldest storage version, so that analysts' older clients can open the file.
    with _attached(draft, "storage_version 'v1.0.0'") as con:
        con.begin()
        yield con, schema.upgrade(con, format)
        con.commit()
        rows(con, "checkpoint")


def _require_file(path: Path) -> None:
    if not path.is_file():
        raise SalmonError(
            f"There is no warehouse at {path}. Name an existing one (--db), start an empty one"
            " (salmondb init), or build the example (salmondb demo DIR).",
            code="no-warehouse",
        )


def _copy(path: Path, draft: Path) -> int:
    with _opened(path) as (_, version):
        shutil.copy(path, draft)
        # What another program committed before it crashed is still in its log.
        if _wal_of(path).exists():
            shutil.copy(_wal_of(path), _wal_of(draft))
    return version


def _wal_of(path: Path) -> Path:
    return path.with_name(f"{path.name}.wal")


def _discard(draft: Path) -> None:
    _wal_of(draft).unlink(missing_ok=True)
    draft.unlink(missing_ok=True)


def _back_up(path: Path, version: int) -> None:
    partial = path.with_name(f"{path.name}.backup-draft")
    shutil.copy(path, partial)
    _swap(partial, path.with_name(f"{path.name}.format-{version}.bak"))


def _swap(draft: Path, path: Path) -> None:
    with draft.open("rb+") as file:
        os.fsync(file.fileno())
    for tries_left in reversed(range(_SWAP_TRIES)):
        try:
            draft.replace(path)
            break
        except PermissionError:  # Windows refuses while a reader has the file open
            if not tries_left:
                raise SalmonError(
                    f"{path} could not be replaced: another program has it open. Close that"
                    " program and try again. Nothing was changed.",
                    code="warehouse-busy",
                ) from None
            time.sleep(0.25)
    _wal_of(path).unlink(missing_ok=True)
    with suppress(OSError):  # not every system can sync a folder
        folder = os.open(path.parent, os.O_RDONLY)
        try:
            os.fsync(folder)
        finally:
            os.close(folder)


@contextmanager
def _locked(path: Path) -> Iterator[None]:
    from filelock import FileLock, Timeout

    path.parent.mkdir(parents=True, exist_ok=True)
    try:
        # The system frees the lock when its holder dies, so the file never needs removing.
        # It holds nothing, and every steward must be able to take it.
        with FileLock(path.with_name(f"{path.name}.lock"), timeout=LOCK_WAIT, mode=0o666):
            yield
    except Timeout:
        raise SalmonError(
            f"Someone else is writing to {path}. Wait for them to finish, then try again.",
            code="warehouse-busy",
        ) from None


@contextmanager
def _plain_errors(path: Path) -> Iterator[None]:
    try:
        yield
    except OSError as error:
        raise SalmonError(
            f"Could not use {path}: {error.strerror or error}. Nothing was changed.",
            code="file-error",
        ) from error
    except duckdb.Error as error:
        detail = str(error).splitlines()[0]
        words = detail.lower()
        if any(sign in words for sign in ("lock on file", "another process", "handle conflict")):
            code = "warehouse-busy"
            cause = "is open for writing in another program. Close it, or open it read-only"
        elif any(sign in words for sign in ("no space", "too large", "could not write", "quota")):
            code = "disk-full"
            cause = "could not be written: the disk may be full"
        elif "newer version" in words or "version number" in words:
            code = "warehouse-damaged"
            cause = "is damaged, or was written by a newer DuckDB"
        else:
            code = "warehouse-damaged"
            cause = "may be damaged. Verify it (salmondb verify), or restore a backup or an archive"
        raise SalmonError(f"{path} {cause}. Nothing was changed. ({detail})", code=code) from error
