"""The history: reading it, undoing, releasing, verifying and archiving."""

from dataclasses import dataclass
from pathlib import Path, PurePosixPath

import polars as pl

from salmondb.api.base import HasPath, PathLike, areas_within, known_variable
from salmondb.schemas.areas import area_code
from salmondb.schemas.findings import Finding, SalmonError, UsageError, errors
from salmondb.schemas.keys import KEY
from salmondb.warehouse import amendments, file, history, releases
from salmondb.warehouse import archive as archives
from salmondb.warehouse.merge import as_state
from salmondb.warehouse.queries import Connection, Ref, head, resolve, rows
from salmondb.warehouse.revisions import Change, commit, current_observations
from salmondb.warehouse.schema import catalogue_at
from salmondb.warehouse.verify import alterations
from salmondb.workflows.audit import audit_at
from salmondb.workflows.folders import write_file, write_folder
from salmondb.workflows.impact import Impact
from salmondb.workflows.impact import impact as impact_of


@dataclass(frozen=True)
class Difference:
    old_revision: int
    new_revision: int
    changes: pl.DataFrame  # the columns of the SQL macro `difference`
    notes: pl.DataFrame
    impact: Impact | None


@dataclass(frozen=True)
class Amended:
    revision: int
    changes: pl.DataFrame


@dataclass(frozen=True)
class Released:
    name: str
    revision: int
    findings: list[Finding]


@dataclass(frozen=True)
class Verified:
    ok: bool
    submissions: int
    revisions: int
    runs: int
    releases: int
    findings: list[Finding]


def log(
    self: HasPath, *, area: str | None = None, variable: str | None = None, at: Ref = None
) -> pl.DataFrame:
    """The revisions, newest first; with a filter, those that touched the area or variable."""
    with file.reading_at(self.path, at) as (con, point):
        return history.log(con, point, areas_within(area), known_variable(con, variable))


def diff(
    self: HasPath,
    old: str | int,
    new: Ref = None,
    *,
    area: str | None = None,
    variable: str | None = None,
    impact: bool = False,
) -> Difference:
    """What differs between two releases or revisions. `new` defaults to the present."""
    areas = areas_within(area)
    with file.reading_at(self.path, old) as (con, a):
        b = resolve(con, new)
        changes = history.changes(con, a.revision, b.revision, areas, known_variable(con, variable))
        notes = history.notes(con, a.revision, b.revision, areas)
    moves = None
    if impact:
        with file.rehearsing(self.path) as con:
            moves = impact_of(con, a, b)
        if areas:
            here = pl.col("area").is_in(areas)
            moves = Impact(
                moves.estimates.filter(here),
                moves.arrays.filter(here | pl.col("area").is_null()),
            )
    return Difference(a.revision, b.revision, changes, notes, moves)


def revert(
    self: HasPath, revision: int, *, message: str | None = None, author: str | None = None
) -> Amended:
    """Add a revision that undoes an earlier one, unless later work conflicts."""
    with file.writing(self.path) as con:
        change = amendments.reversal(con, revision)
        amended = _amend(con, change, author, message or f"Revert revision {revision}")
        if broken := _broken_rules(con, amended.changes):
            raise SalmonError(
                f"Revision {revision} cannot be reverted: with later work, the restored values"
                " would break these rules. Load the right values instead.",
                broken,
            )
        return amended


def withdraw(
    self: HasPath,
    variable: str | None = None,
    *,
    reason: str,
    area: str | None = None,
    year: int | None = None,
    age: str | None = None,
    bound: str | None = None,
    category: str | None = None,
    column: str | None = None,
    author: str | None = None,
) -> Amended:
    """Remove the values that match, as a new revision. `column` is a heading as written."""
    if not (area or column or variable) or not reason.strip():
        raise UsageError(
            "Give a reason, and say which values: a variable, an --area or a --column."
        )
    with file.writing(self.path) as con:
        found = amendments.select(
            con,
            variable=known_variable(con, variable),
            area=area and area_code(area),
            year=year,
            age=age,
            bound=bound,
            category=category,
            column=column,
        )
        if not area and found["area"].n_unique() > 1:
            raise SalmonError("That matches values of several areas. Say which with --area.")
        return _amend(con, amendments.withdrawal(found, reason), author, reason)


def original(
    self: HasPath, submission: str | int, out: PathLike | None = None, *, at: Ref = None
) -> Path:
    """Write a submitted file again, byte for byte: by its number, or the latest of its name."""
    with file.reading_at(self.path, at) as (con, point):
        name, content = history.original(con, point, submission)
    path = Path(out or ".")
    if path.is_dir():
        path /= PurePosixPath(name.replace("\\", "/").replace(":", "_")).name
    if path.exists() and path.read_bytes() != content:
        raise SalmonError(f"{path} exists, with other content. Choose another --out.")
    return write_file(path, content)


def release(
    self: HasPath, name: str, *, message: str | None = None, author: str | None = None
) -> Released:
    """Audit the warehouse, then give its revision and estimates a permanent name."""
    with file.writing(self.path) as con:
        releases.require_free(con, name)
        point = resolve(con)
        if point.revision == 0:
            raise SalmonError("The warehouse is empty, so there is nothing to release.")
        audit = audit_at(con, point)
        if not audit.ok:
            raise SalmonError(
                f"{name} was not released: the audit found broken rules.", audit.findings
            )
        releases.store_release(con, name, point, audit.findings, author, message)
    return Released(name, point.revision, audit.findings)


def verify(self: HasPath) -> Verified:
    """Recompute every hash: originals, revisions, estimates and each release's arrays."""
    with file.reading_at(self.path) as (con, _):
        tables = ("submissions", "revisions", "runs", "releases")
        counts = [rows(con, f"select count(*) from store.{table}")[0][0] for table in tables]
        findings = alterations(con)
    return Verified(not findings, **dict(zip(tables, counts, strict=True)), findings=findings)


def archive(self: HasPath, out: PathLike, *, at: Ref = None) -> list[Path]:
    """Write a release and its history as Parquet and CSV files, with a manifest."""
    with file.reading_at(self.path, at) as (con, point):
        files = archives.archive(con, point)
    return write_folder(Path(out), files)


def restore(self: HasPath, folder: PathLike) -> int:
    """Create the warehouse from an archive. Returns its revision."""
    if self.path.exists():
        raise SalmonError(f"{self.path} already exists. Restore into a new file, with --db.")
    format, tables = archives.open_archive(Path(folder))
    with file.writing(self.path, create=True, format=format) as con:
        archives.restore(con, tables)
        if altered := alterations(con):
            raise SalmonError(
                f"{folder} does not match its own hashes. Nothing was restored.", altered
            )
        return head(con)


def _amend(con: Connection, change: Change, author: str | None, message: str) -> Amended:
    revision = commit(con, change, author, message)
    return Amended(revision, history.changes(con, revision - 1, revision))


def _broken_rules(con: Connection, changes: pl.DataFrame) -> list[Finding]:
    from salmondb.schemas.checks.submission import check_rules

    restored = changes.select(*KEY, incoming=True)
    state = as_state(
        current_observations(con, arrays=changes["variable"].unique().to_list()), incoming=False
    )
    state = state.drop("incoming").join(restored, on=KEY, how="left", nulls_equal=True)
    return errors(
        check_rules(state.with_columns(pl.col("incoming").fill_null(False)), catalogue_at(con))
    )
