"""Opening the warehouse file, and changing it all or nothing.

A write takes a lock, changes a copy, and swaps the copy in. So a crash or a full disk leaves the
old file whole, and an analyst's open connection neither blocks a write nor sees half of one.

Reading never writes. A file of an older format is read through an upgraded private copy.
"""

import os
import shutil
import tempfile
import time
from collections.abc import Iterator
from contextlib import contextmanager, suppress
from functools import partial
from pathlib import Path

import duckdb

from salmondb.schemas.findings import SalmonError
from salmondb.warehouse import copies, failures, schema
from salmondb.warehouse.copies import wal_of
from salmondb.warehouse.queries import Connection, Point, Ref, literal, resolve, rows

LOCK_WAIT = 60  # seconds
_SWAP_TRIES = 20
_CONFIG = {"autoinstall_known_extensions": False, "autoload_known_extensions": False}


_always_copy = False


def read_from_copies(on: bool = True) -> None:
    """Make this process read private copies, each renewed when its file changes.

    Windows refuses a write while any reader has the file open, so a server should switch this on.
    """
    global _always_copy
    _always_copy = on


@contextmanager
def reading(path: Path) -> Iterator[Connection]:
    """A read-only connection to the file, or to a private copy of it in the present format."""
    if not _always_copy:
        with _opened(path) as (con, version):
            if version == schema.FORMAT:
                yield con
                return
    with _source(path) as source, _plain_errors(path), _attached(source, "read_only") as con:
        yield con


@contextmanager
def reading_apart(path: Path) -> Iterator[Connection]:
    """As `reading`, on a copy that nobody else reads and that is then thrown away."""
    with _plain_errors(path), _scratch(path) as copy, _attached(copy, "read_only") as con:
        # DuckDB lets any query use this folder. By default it is in the working folder.
        con.execute(f"set temp_directory = {literal(str(copy.with_name('spill')))}")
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
        require_file(path)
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
    with (
        _plain_errors(path),
        _scratch(path if path.exists() else None) as draft,
        _attached(draft, "storage_version 'v1.0.0'") as con,
    ):
        con.begin()  # and never committed, which spares writing the copy
        schema.upgrade(con, None)
        yield con


def content_of(path: Path) -> bytes:
    """The whole file, as it was at one moment."""
    with _plain_errors(path), _source(path) as source:
        return source.read_bytes()


def is_duckdb(path: Path) -> bool:
    with path.open("rb") as file:
        return file.read(12)[8:] == b"DUCK"


@contextmanager
def _source(path: Path) -> Iterator[Path]:
    """The file to read: the warehouse itself, or the copy that this process keeps of it."""
    require_file(path)
    if not _always_copy and _format(path) == schema.FORMAT:
        yield path.resolve()
        return
    with _plain_errors(path):
        copy = copies.copy_of(path, partial(_copy_upgraded, path))
    yield copy.path


@contextmanager
def _scratch(path: Path | None) -> Iterator[Path]:
    """A temporary copy in the present format, or with no path just a place for one."""
    with tempfile.TemporaryDirectory(prefix="salmondb-") as folder:
        scratch = Path(folder) / "scratch.duckdb"
        if path is not None:
            with _source(path) as source:
                _copy_private(source, scratch)
        yield scratch


def _format(path: Path) -> int:
    with _opened(path) as (_, version):
        return version


def _copy_upgraded(path: Path, copy: Path) -> None:
    version = _format(path)
    _copy_private(path.resolve(), copy)
    if version < schema.FORMAT:
        with _editing(copy, None):
            pass


def _copy_private(path: Path, copy: Path) -> None:
    """Without the file's permissions, which may forbid writing."""
    shutil.copyfile(path, copy)
    # What another program committed before it crashed is still in its log.
    if wal_of(path).exists():
        shutil.copyfile(wal_of(path), wal_of(copy))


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
    require_file(path)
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


def require_file(path: Path) -> None:
    if not path.is_file():
        raise SalmonError(
            f"There is no warehouse at {path}. Name an existing one (--db), start an empty one"
            " (salmondb init), or build the example (salmondb demo DIR).",
            code="no-warehouse",
        )


def _copy(path: Path, draft: Path) -> int:
    with _opened(path) as (_, version):
        _copy_private(path, draft)
        shutil.copymode(path, draft)
    return version


def _discard(draft: Path) -> None:
    wal_of(draft).unlink(missing_ok=True)
    draft.unlink(missing_ok=True)


def _back_up(path: Path, version: int) -> None:
    unfinished = path.with_name(f"{path.name}.backup-draft")
    shutil.copy(path, unfinished)
    _swap(unfinished, path.with_name(f"{path.name}.format-{version}.bak"))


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
    wal_of(path).unlink(missing_ok=True)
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
        names_unknown = isinstance(error, duckdb.CatalogException | duckdb.BinderException)
        lost = _lost_part(path) if names_unknown else None
        raise failures.refusal(path, error, lost) from error


def _lost_part(path: Path) -> str | None:
    """A table, column, view or macro that the file's migrations made, and that is gone."""
    parts = """select schema_name || '.' || table_name || '.' || column_name from duckdb_columns()
        where database_name = current_database() and schema_name = 'store'
        union select schema_name || '.' || view_name from duckdb_views() where not internal
        union select schema_name || '.' || function_name from duckdb_functions()
        where not internal"""
    with (
        suppress(duckdb.Error),
        _attached(path.resolve(), "read_only") as con,
        duckdb.connect(config=dict(_CONFIG)) as fresh,
    ):
        schema.upgrade(fresh, schema.format_of(con))
        lost = set(rows(fresh, parts)) - set(rows(con, parts))
        return min(lost)[0] if lost else None
    return None
