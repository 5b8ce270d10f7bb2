"""Running a user's SQL, which can change nothing and read no other file.

The query runs on a copy that is then thrown away, with DuckDB's file access switched off. So its
connection has no path to the warehouse itself, whatever the statements are.
"""

import re
import threading
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path

import duckdb
import polars as pl

from salmondb.schemas.findings import SalmonError
from salmondb.warehouse import file, queries
from salmondb.warehouse.failures import is_damage
from salmondb.warehouse.public_sql import require_public
from salmondb.warehouse.queries import Connection, Ref, resolve, view_at

# These could at most change the copy. They are refused so that they do not seem to have worked.
_WRITING = {
    duckdb.StatementType.DETACH,
    duckdb.StatementType.COPY,
    duckdb.StatementType.EXPORT,
}
_CLOSED = """set allow_persistent_secrets = false; set python_enable_replacements = false;
    set enable_external_access = false; set lock_configuration = true"""
_BATCH = 2048  # rows
# Some values of these do not survive Polars or Python: the date 'infinity', the largest UHUGEINT.
_RARE = re.compile(r"\b(INTERVAL|UNION|BIT|BLOB|UHUGEINT|VARINT|BIGNUM|DATE|TIME)")


def query(
    path: Path,
    sql: str,
    at: Ref = None,
    *,
    public_only: bool = False,
    max_rows: int | None = None,
    max_seconds: float | None = None,
    max_megabytes: int | None = None,
    rare_types_as_text: bool = False,
) -> pl.DataFrame:
    """The rows of a query, with every view showing the release or revision `at`.

    `public_only` allows one select, over the public views and macros. `max_megabytes` bounds
    DuckDB's working memory, and the size of the result. `rare_types_as_text` is for rows that are
    only to be shown: dates, intervals and the like come as text.
    """
    with file.reading_apart(path) as con:
        view_at(con, resolve(con, at))
        try:
            if max_megabytes is not None:
                con.execute(f"set memory_limit = '{max_megabytes:d}MB'; set temp_directory = ''")
            con.execute(_CLOSED)
            if public_only:
                require_public(con, sql)
            with _time_limit(con, max_seconds):
                result = _run(con, sql)
                if rare_types_as_text:
                    result = _with_text(result)
                return _fetch(result, max_rows, max_megabytes)
        except (
            duckdb.Error,
            pl.exceptions.PolarsError,
            pl.exceptions.PanicException,
            OSError,  # how Arrow passes on an error that comes after the first rows
        ) as error:
            if is_damage(error):
                raise
            if max_megabytes is not None and "Out of Memory Error" in str(error):
                raise _too_large(max_megabytes) from error
            raise SalmonError(f"The query failed. {error}", code="query-failed") from error


def _run(con: Connection, sql: str) -> duckdb.DuckDBPyRelation:
    for statement in con.extract_statements(sql):
        if statement.type in _WRITING:
            raise SalmonError(
                f"The query failed. sql only reads, so it cannot {statement.type.name.lower()}.",
                code="query-failed",
            )
    result = con.sql(sql)
    if result is None:
        raise SalmonError(
            "That statement gives no rows. sql only reads: use a select.", code="query-failed"
        )
    return result


def _with_text(result: duckdb.DuckDBPyRelation) -> duckdb.DuckDBPyRelation:
    rare = [bool(_RARE.search(str(kind))) for kind in result.types]
    if not any(rare):
        return result
    names = (name.replace('"', '""') for name in _distinct(result.columns))
    columns = (
        f'#{place}{"::varchar" * is_rare} as "{name}"'
        for place, (name, is_rare) in enumerate(zip(names, rare, strict=True), 1)
    )
    return result.project(", ".join(columns))


def _fetch(
    result: duckdb.DuckDBPyRelation, max_rows: int | None, max_megabytes: int | None
) -> pl.DataFrame:
    if max_rows is None and max_megabytes is None:
        return queries.as_frame(result)
    if not queries.HAS_PYARROW:  # the rows come all at once, and are measured afterwards
        found = queries.as_frame(result if max_rows is None else result.limit(max_rows + 1))
        _require_within(found.height, found.estimated_size(), max_rows, max_megabytes)
        return found
    import pyarrow as pa

    reader = result.to_arrow_reader(_BATCH)
    batches, count, size = [], 0, 0
    for batch in reader:
        batches.append(batch)
        count, size = count + batch.num_rows, size + batch.nbytes
        _require_within(count, size, max_rows, max_megabytes)
    table = pa.Table.from_batches(batches, reader.schema)
    return pl.DataFrame(table.rename_columns(_distinct(table.column_names)))


def _require_within(
    count: int, size: float, max_rows: int | None, max_megabytes: int | None
) -> None:
    if max_rows is not None and count > max_rows:
        raise SalmonError(
            f"The query gives more than {max_rows:,} rows. Narrow it, or add a limit.",
            code="query-too-many-rows",
        )
    if max_megabytes is not None and size > max_megabytes * 1_000_000:
        raise _too_large(max_megabytes)


def _distinct(names: list[str]) -> list[str]:
    """Number repeated column names, as DuckDB does for Polars: year, year_1."""
    distinct: list[str] = []
    for name in names:
        candidate, number = name, 0
        while candidate in distinct:
            number += 1
            candidate = f"{name}_{number}"
        distinct.append(candidate)
    return distinct


def _too_large(megabytes: int) -> SalmonError:
    return SalmonError(
        f"The query needs more than {megabytes:,} MB of memory. Narrow it.", code="query-too-large"
    )


@contextmanager
def _time_limit(con: Connection, seconds: float | None) -> Iterator[None]:
    if seconds is None:
        yield
        return
    finished, overdue = threading.Event(), threading.Event()

    def watch() -> None:
        wait = seconds
        # DuckDB forgets an interrupt between statements, so it is repeated.
        while not finished.wait(wait):
            overdue.set()
            con.interrupt()
            wait = 0.05

    watcher = threading.Thread(target=watch, daemon=True)
    watcher.start()
    try:
        yield
    except (duckdb.Error, OSError) as error:
        if not overdue.is_set():
            raise
        raise SalmonError(
            f"The query was stopped after {seconds:g} seconds. Narrow it.", code="query-too-slow"
        ) from error
    finally:
        finished.set()
        watcher.join()
