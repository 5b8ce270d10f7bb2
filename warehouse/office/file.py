"""Opening the office file. It is made, or brought up to date, when it is first needed."""

import os
import sqlite3
from collections.abc import Iterator
from contextlib import closing, contextmanager
from datetime import UTC, datetime
from importlib import resources
from pathlib import Path
from typing import Any

from salmondb.schemas.findings import SalmonError

Connection = sqlite3.Connection

MIGRATIONS = sorted(
    (
        file
        for file in (resources.files("salmondb.migrations") / "office").iterdir()
        if file.name.endswith(".sql")
    ),
    key=lambda file: file.name,
)
FORMAT = len(MIGRATIONS)
_APPLICATION_ID = 0x53414C4D  # "SALM"
_WAIT = 30  # seconds, for another process's write


def beside(warehouse: Path, ending: str) -> Path:
    whole = warehouse.resolve()
    return whole.with_name(f"{whole.name}.{ending}")


def office_of(warehouse: Path) -> Path:
    return beside(warehouse, "office.sqlite")


@contextmanager
def reading(warehouse: Path) -> Iterator[Connection]:
    """A connection that sees one moment."""
    with _opened(warehouse) as con:
        con.execute("begin")
        yield con


@contextmanager
def writing(warehouse: Path) -> Iterator[Connection]:
    """A transaction that is on the disk when the block ends, or is undone if it raises."""
    with _opened(warehouse) as con:
        con.execute("begin immediate")
        yield con
        con.commit()


def now() -> datetime:
    return datetime.now(UTC).replace(tzinfo=None)


def stamp(moment: datetime | None = None) -> str:
    return (moment or now()).isoformat(timespec="microseconds")


def fields_of(row: sqlite3.Row, **parsed: Any) -> dict[str, Any]:
    """A row by column. Those that end in `_at` become times, and `parsed` replaces others."""
    return {
        name: datetime.fromisoformat(value) if value and name.endswith("_at") else value
        for name, value in dict(row).items()
    } | parsed


@contextmanager
def _opened(warehouse: Path) -> Iterator[Connection]:
    path = office_of(warehouse)
    try:
        if not path.exists():
            # It holds files that nobody has accepted, so other users of the machine are kept out.
            os.close(os.open(path, os.O_CREAT | os.O_WRONLY, 0o600))
        with closing(sqlite3.connect(path, timeout=_WAIT, isolation_level=None)) as con:
            con.row_factory = sqlite3.Row
            con.execute("pragma foreign_keys = on")
            con.execute("pragma synchronous = extra")
            if _format_of(con, path) < FORMAT:
                _upgrade(con, path)
            yield con
    except (OSError, sqlite3.OperationalError) as error:
        raise SalmonError(
            f"Could not use {path}: {error}. Nothing was changed.", code="file-error"
        ) from error
    except sqlite3.DatabaseError as error:
        if error.sqlite_errorname not in ("SQLITE_NOTADB", "SQLITE_CORRUPT"):
            raise
        raise _not_an_office(path) from error


def _format_of(con: Connection, path: Path) -> int:
    ours, version, tables = con.execute(
        """select application_id = ?, user_version, (select count(*) from sqlite_master)
        from pragma_application_id, pragma_user_version""",
        [_APPLICATION_ID],
    ).fetchone()
    if tables and not ours:
        raise _not_an_office(path)
    if version > FORMAT:
        raise SalmonError(
            f"{path} has format {version}, and this salmondb knows formats up to {FORMAT}."
            " Install a newer salmondb. The file was left untouched.",
            code="newer-format",
        )
    return int(version)


def _upgrade(con: Connection, path: Path) -> None:
    con.execute("begin immediate")
    # Asked again, since another process may have done it meanwhile.
    for migration in MIGRATIONS[_format_of(con, path) :]:
        # One statement at a time, because executescript would end the transaction.
        statement = ""
        for line in migration.read_text(encoding="utf-8").splitlines(keepends=True):
            statement += line
            if sqlite3.complete_statement(statement):
                con.execute(statement)
                statement = ""
    con.execute(f"pragma application_id = {_APPLICATION_ID}")
    con.execute(f"pragma user_version = {FORMAT}")
    con.commit()


def _not_an_office(path: Path) -> SalmonError:
    return SalmonError(
        f"{path} is damaged, or is not salmondb's file of people and submissions. Restore it from"
        " a backup. The warehouse itself is not affected.",
        code="office-damaged",
    )
