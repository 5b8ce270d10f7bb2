"""Stored run reconstructions."""

from dataclasses import dataclass

import polars as pl

from salmondb.warehouse import hashes
from salmondb.warehouse.queries import Connection, Point, insert, insert_row, rows, scalar
from salmondb.warehouse.revisions import author_and_time


@dataclass(frozen=True)
class StoredRun:
    run: int
    revision: int
    seed: int
    draws: int
    software: str
    estimates: int
    stale: bool


def run_at(con: Connection, point: Point) -> StoredRun | None:
    found = rows(
        con,
        """select run, revision, seed, draws, software,
            (select count(*) from store.estimates where run = $1),
            exists (select 1 from store.changed_inputs($2))
        from store.runs where run = $1""",
        point.run,
        point.ref,
    )
    return StoredRun(*found[0]) if found else None


def input_rows(con: Connection, point: Point) -> list[tuple]:
    """The reconstruction's inputs: the key's columns, then value, basis, id and revision."""
    return rows(
        con,
        """select variable, area, age, year, bound, category, value, basis, id, revision
        from store.observations_at(?)
        where value is not null
            and variable in (select name from store.variables where kind = 'input')
        order by id""",
        point.ref,
    )


def store_run(
    con: Connection, estimates: pl.DataFrame, author: str | None, **settings: int | str
) -> None:
    """`settings` are the revision, seed, draws and software."""
    run = scalar(con, "select coalesce(max(run), 0) + 1 from store.runs")
    insert_row(con, "runs", run=run, **settings, **author_and_time(author))
    insert(con, "estimates", estimates.with_columns(run=run))
    hashes.store_hash(con, "runs", run)
