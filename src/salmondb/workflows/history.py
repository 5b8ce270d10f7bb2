"""Reading the history: the log, differences and original files."""

from collections.abc import Sequence
from dataclasses import dataclass
from pathlib import Path, PurePosixPath

import polars as pl

from salmondb.schemas.findings import SalmonError, UsageError
from salmondb.schemas.names import suggestion
from salmondb.warehouse import file, history
from salmondb.warehouse.queries import Connection, Ref, resolve
from salmondb.warehouse.schema import catalogue_at
from salmondb.workflows.folders import write_file
from salmondb.workflows.impact import Impact, impact

Areas = Sequence[str] | None  # None is every area


@dataclass(frozen=True)
class Difference:
    """What differs between two releases or revisions."""

    old_revision: int
    new_revision: int
    changes: pl.DataFrame  # the columns of the SQL macro `difference`
    notes: pl.DataFrame  # providers' remarks that were loaded between the two
    impact: Impact | None


def require_variable(con: Connection, name: str | None) -> None:
    variables = catalogue_at(con).variables
    if name is not None and name not in variables:
        raise UsageError(f"There is no variable '{name}'.{suggestion(name, variables)}")


def log(path: Path, areas: Areas, variable: str | None, at: Ref) -> pl.DataFrame:
    with file.reading_at(path, at) as (con, point):
        require_variable(con, variable)
        return history.log(con, point, areas, variable)


def diff(
    path: Path, old: Ref, new: Ref, areas: Areas, variable: str | None, with_impact: bool
) -> Difference:
    with file.reading_at(path, old) as (con, before):
        after = resolve(con, new)
        require_variable(con, variable)
        changes = history.changes(con, before.revision, after.revision, areas, variable)
        notes = history.notes(con, before.revision, after.revision, areas)
    moves = None
    if with_impact:
        with file.rehearsing(path) as con:
            moves = impact(con, before, after)
        if areas:
            here = pl.col("area").is_in(areas)
            moves = Impact(
                moves.estimates.filter(here), moves.arrays.filter(here | pl.col("area").is_null())
            )
    return Difference(before.revision, after.revision, changes, notes, moves)


def write_original(path: Path, submission: str | int, out: Path, at: Ref) -> Path:
    with file.reading_at(path, at) as (con, point):
        name, content = history.original(con, point, submission)
    if out.is_dir():
        out /= PurePosixPath(name.replace("\\", "/").replace(":", "_")).name
    if out.exists() and out.read_bytes() != content:
        raise SalmonError(
            f"{out} exists, with other content. Write somewhere else (--out).", code="file-exists"
        )
    return write_file(out, content)
