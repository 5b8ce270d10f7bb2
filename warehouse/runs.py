"""Stored run reconstructions."""

from collections.abc import Iterable, Mapping, Sequence
from dataclasses import dataclass

import polars as pl

from salmondb.schemas.findings import Finding
from salmondb.schemas.keys import KEY, Key
from salmondb.warehouse import hashes
from salmondb.warehouse.queries import Connection, Point, frame, insert, insert_row, rows, scalar
from salmondb.warehouse.revisions import author_and_time
from salmondb.warehouse.run_facts import record_run_facts, variables_read
from salmondb.warehouse.run_findings import record_run_findings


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
    con: Connection,
    estimates: pl.DataFrame,
    findings: Sequence[Finding],
    variables: Iterable[str],
    parameters: Mapping[str, float],
    author: str | None,
    **settings: int | str,
) -> int:
    """Store a run, with the variables that it looked up and the parameters that it used.

    `settings` are the revision, seed, draws and software. Returns the run's number.
    """
    run = scalar(con, "select coalesce(max(run), 0) + 1 from store.runs")
    insert_row(con, "runs", run=run, **settings, **author_and_time(author))
    insert(con, "estimates", estimates.with_columns(run=run))
    record_run_findings(con, run, findings)
    record_run_facts(con, run, variables, parameters)
    hashes.store_hash(con, "runs", run)
    return run


@dataclass(frozen=True)
class LastRun:
    """The latest run, with what lets the next one reuse its estimates."""

    revision: int
    years: range
    variables: set[str]  # that it looked up
    estimates: pl.DataFrame  # the columns of store.estimates
    lookups: pl.DataFrame  # the columns of store.lookups


def store_lookups(
    con: Connection, run: int, formulas: str, years: range, lookups: pl.DataFrame
) -> None:
    con.execute("delete from store.lookups; delete from store.lookups_of")
    insert_row(
        con, "lookups_of", run=run, formulas=formulas, first_year=years[0], last_year=years[-1]
    )
    insert(con, "lookups", lookups)


def formulas_of(con: Connection, run: int) -> str | None:
    """The hash of the code that made a run, where that is still on record."""
    return scalar(con, "select formulas from store.lookups_of where run = ?", run)


def last_run(
    con: Connection, seed: int, draws: int, software: str, formulas: str
) -> LastRun | None:
    """None unless it was made in just this way, and still matches its hash."""
    found = rows(
        con,
        """select run, revision, first_year, last_year, hash
        from store.lookups_of join store.runs using (run)
        where seed = ? and draws = ? and software = ? and formulas = ?""",
        seed,
        draws,
        software,
        formulas,
    )
    if not found:
        return None
    run, revision, first, last, stored_hash = found[0]
    if hashes.hash_of(con, "runs", run) != stored_hash:
        return None
    estimates = frame(con, "select * exclude (run) from store.estimates where run = ?", run)
    lookups = frame(con, "select * from store.lookups")
    return LastRun(revision, range(first, last + 1), variables_read(con, run), estimates, lookups)


def keys_written(con: Connection, one: int, other: int) -> list[Key]:
    """The keys that have a new row between two revisions."""
    found = rows(
        con,
        f"""select distinct {", ".join(KEY)} from store.observations
        where (revision <= ?) != (revision <= ?)
            and variable in (select name from store.variables where kind = 'input')""",
        one,
        other,
    )
    return [Key(*key) for key in found]
