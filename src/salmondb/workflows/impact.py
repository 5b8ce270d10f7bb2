"""What a change to the inputs does downstream."""

from concurrent.futures import ThreadPoolExecutor
from dataclasses import dataclass

import polars as pl

from salmondb.defaults import DRAWS, SEED
from salmondb.schemas.contracts import NEWEST
from salmondb.warehouse.export.arrays import choose_options, read_cells
from salmondb.warehouse.export.holes import LABELS
from salmondb.warehouse.queries import Connection, Point, frame, resolve, rows
from salmondb.warehouse.runs import run_at
from salmondb.workflows import reconstruction

QUANTITIES = ["returns", "spawners", "pfa"]


@dataclass(frozen=True)
class Impact:
    """What moves, largest first. A null `old` or `new` means that one side has no such value."""

    estimates: pl.DataFrame  # quantity, area, age, year, old, new, change, percent; mean fish
    arrays: pl.DataFrame  # contract, name, year, area, age, category, old, new, change, percent


_Results = tuple[pl.DataFrame, pl.DataFrame]  # the estimates and the arrays' cells
# A server previews many files against one revision, so the last old side is kept.
_last_old_side: dict[tuple[object, ...], _Results] = {}


def impact(con: Connection, old: Point, new: Point) -> Impact:
    """Both sides get the same seed, so only the data differs. `con` must be a rehearsal."""
    seed, draws = _settings(con, old, new)
    identity = (*_identity(con, old), seed, draws)
    if before := _last_old_side.get(identity):
        after = before if new == old else _results(con, new, seed, draws)
    else:
        before, after = _both_sides(con, old, new, seed, draws)
        _last_old_side.clear()
        _last_old_side[identity] = before
    return Impact(moves(before[0], after[0]), moves(before[1], after[1]))


def estimates_moved(con: Connection, old: Point, new: Point) -> pl.DataFrame:
    """`impact` without the model arrays, which is quicker."""
    settings = _settings(con, old, new)
    return moves(*(_estimates(con, _reconstructed(con, side, *settings)) for side in (old, new)))


def _settings(con: Connection, old: Point, new: Point) -> tuple[int, int]:
    stored = run_at(con, new) or run_at(con, old)
    return (stored.seed, stored.draws) if stored else (SEED, DRAWS)


def _reconstructed(con: Connection, point: Point, seed: int, draws: int) -> Point:
    if reconstruction.is_current(con, point, seed, draws):
        return point
    reconstruction.store_new_run(con, point, seed, draws, author=None)
    return resolve(con, point.revision)


def _identity(con: Connection, point: Point) -> tuple[object, ...]:
    """The same only for the same inputs and stored estimates, in whichever file."""
    query = """select (select hash from store.revisions where revision = ?),
        (select hash from store.runs where run = ?)"""
    return point, *rows(con, query, point.revision, point.run)[0]


def _both_sides(
    con: Connection, old: Point, new: Point, seed: int, draws: int
) -> tuple[_Results, _Results]:
    if not reconstruction.is_current(con, old, seed, draws):
        return _results(con, old, seed, draws), _results(con, new, seed, draws)
    # The old side is stored already, so it can be read while the new one is worked out.
    with ThreadPoolExecutor(1) as thread:
        reading = thread.submit(_stored_results, con.cursor(), old)
        after = _results(con, new, seed, draws)
        return reading.result(), after


def _stored_results(cursor: Connection, point: Point) -> _Results:
    with cursor:
        cursor.execute("use warehouse")
        return _estimates(cursor, point), _arrays(cursor, point)


def _results(con: Connection, point: Point, seed: int, draws: int) -> _Results:
    point = _reconstructed(con, point, seed, draws)
    return _estimates(con, point), _arrays(con, point)


def _estimates(con: Connection, point: Point) -> pl.DataFrame:
    query = """select quantity, area, age, year, mean as value from store.estimates
        where run = ? and quantity in (select unnest(?::varchar[]))"""
    return frame(con, query, point.run, QUANTITIES)


def _arrays(con: Connection, point: Point) -> pl.DataFrame:
    columns = ", ".join(["name", *LABELS, "value"])
    return pl.concat(
        read_cells(con, contract, point, None, choose_options(contract, {}), columns).select(
            pl.lit(contract.name).alias("contract"), "name", *LABELS, "value"
        )
        for contract in NEWEST.values()
    )


def moves(old: pl.DataFrame, new: pl.DataFrame) -> pl.DataFrame:
    labels = [column for column in old.columns if column != "value"]
    both = old.rename({"value": "old"}).join(
        new.rename({"value": "new"}), on=labels, how="full", coalesce=True, nulls_equal=True
    )
    change = pl.col("new") - pl.col("old")
    return (
        both.filter(pl.col("old").ne_missing(pl.col("new")))
        .with_columns(change=change, percent=100 * change / pl.col("old").abs().replace(0, None))
        .sort(-change.abs(), *labels, nulls_last=True)
    )
