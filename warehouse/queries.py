"""Small helpers over a DuckDB connection."""

from collections.abc import Iterator
from contextlib import contextmanager
from dataclasses import dataclass
from importlib.util import find_spec
from typing import Any

import duckdb
import polars as pl

from salmondb.schemas.findings import SalmonError
from salmondb.schemas.names import suggestion

Connection = duckdb.DuckDBPyConnection
Ref = str | int | None
# Windows on Arm has no pyarrow. There, DuckDB and Polars pass tables through Arrow's C interface.
HAS_PYARROW = find_spec("pyarrow") is not None


def as_frame(result: duckdb.DuckDBPyRelation) -> pl.DataFrame:
    if HAS_PYARROW:
        return result.pl()
    # `project` numbers repeated column names. `materialize` lets DuckDB raise its own errors.
    return pl.DataFrame(result.project("*").materialize())


def frame(con: Connection, query: str, *params: Any) -> pl.DataFrame:
    return as_frame(con.sql(query, params=list(params) or None))


def rows(con: Connection, query: str, *params: Any) -> list[tuple[Any, ...]]:
    return con.execute(query, list(params)).fetchall()


def scalar(con: Connection, query: str, *params: Any) -> Any:
    found = rows(con, query, *params)
    return found[0][0] if found else None


def literal(text: str) -> str:
    """For the statements that take no parameters."""
    return "'" + text.replace("'", "''") + "'"


class _ArrowStream:
    """A frame that DuckDB does not recognise as Polars', and so reads without pyarrow."""

    def __init__(self, table: pl.DataFrame) -> None:
        self.table = table

    def __arrow_c_stream__(self, requested_schema: object = None) -> object:
        return self.table.__arrow_c_stream__(requested_schema)


@contextmanager
def registered(con: Connection, name: str, table: pl.DataFrame) -> Iterator[None]:
    con.register(name, table.to_arrow() if HAS_PYARROW else _ArrowStream(table))
    yield
    con.unregister(name)


def insert(con: Connection, table: str, new_rows: pl.DataFrame) -> None:
    if not new_rows.is_empty():
        with registered(con, "new_rows", new_rows):
            con.execute(f"insert into store.{table} by name select * from new_rows")


def insert_row(con: Connection, table: str, **values: Any) -> None:
    marks = ", ".join("?" * len(values))
    con.execute(
        f"insert into store.{table} ({', '.join(values)}) values ({marks})", [*values.values()]
    )


@dataclass(frozen=True)
class Point:
    """A moment in the warehouse's history."""

    ref: str  # what the SQL macros take
    revision: int
    run: int | None
    release: str | None


def head(con: Connection) -> int:
    return scalar(con, "select coalesce(max(revision), 0) from store.revisions")


def resolve(con: Connection, at: Ref = None) -> Point:
    releases = {
        name: (revision, run)
        for name, revision, run in rows(
            con, "select name, revision, run from store.releases order by created_at"
        )
    }
    latest = head(con)
    ref = str(latest if at is None else at).strip()
    if ref in releases:
        return Point(ref, *releases[ref], ref)
    if not (ref.isascii() and ref.isdigit() and len(ref) < 10 and int(ref) <= latest):
        names = f" Releases: {', '.join(releases)}." if releases else " There is no release yet."
        raise SalmonError(
            f"There is no release or revision '{ref}'.{suggestion(ref, releases) or names}"
            f" The latest revision is {latest}.",
            code="no-such-revision",
        )
    ref = str(int(ref))
    state = int(ref), scalar(con, "select store.run_at(?)", ref)
    return Point(ref, *state, next((name for name in releases if releases[name] == state), None))


def view_at(con: Connection, point: Point) -> None:
    """Make the public views show a point in history."""
    con.execute(f"set variable salmondb_at = {literal(point.ref)}")
