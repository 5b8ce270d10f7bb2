"""The history: reading it, undoing, releasing, verifying and archiving."""

from pathlib import Path

import polars as pl

from salmondb.api.base import HasPath, PathLike, areas_within, labels_of
from salmondb.schemas.findings import UsageError
from salmondb.warehouse.queries import Ref
from salmondb.workflows import amendments, history, releases
from salmondb.workflows.amendments import Amended
from salmondb.workflows.history import Difference
from salmondb.workflows.releases import Released, Verified


def log(
    self: HasPath, *, area: str | None = None, variable: str | None = None, at: Ref = None
) -> pl.DataFrame:
    """List the revisions, newest first.

    Args:
        area: Only revisions that touched this area, or one within it.
        variable: Only revisions that touched this variable.
        at: The last release or revision to list. By default the present.

    Returns:
        One row for each revision: who made it, when and why, its files and its releases.

    Raises:
        UsageError: The area or variable is unknown.
    """
    return history.log(self.path, areas_within(area), variable, at)


def diff(
    self: HasPath,
    old: str | int,
    new: Ref = None,
    *,
    area: str | None = None,
    variable: str | None = None,
    impact: bool = False,
) -> Difference:
    """Show what differs between two releases or revisions.

    Args:
        old: A release or revision. Revision 0 is the empty warehouse.
        new: Another. By default the present.
        area: Only this area, and those within it.
        variable: Only this variable.
        impact: Also work out which estimates and model arrays move.

    Returns:
        Each value that was added, changed or removed, and the providers' notes.

    Raises:
        SalmonError: There is no such release or revision.
    """
    return history.diff(self.path, old, new, areas_within(area), variable, impact)


def revert(
    self: HasPath, revision: int, *, message: str | None = None, author: str | None = None
) -> Amended:
    """Add a revision that undoes an earlier one.

    Args:
        revision: The number of the revision to undo.
        message: Why, for the log.
        author: Who, for the log. By default $SALMONDB_AUTHOR, else your login.

    Returns:
        The new revision, and what it changed.

    Raises:
        SalmonError: Later revisions changed the same values, or the restored values would break a
            rule. Its `findings` name them.
    """
    return amendments.revert(self.path, revision, author, message)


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
    """Remove the values that match every label given, as a new revision. The history keeps them.

    Args:
        variable: Such as "declared_catch".
        reason: Why the values are withdrawn.
        area: An area's code or name.
        year: The year. Leave it out for values that hold in every year.
        age: Such as "1SW" or "large".
        bound: "min" or "max".
        category: Such as a river category, "C1".
        column: The heading that the values had in their file.
        author: Who, for the log. By default $SALMONDB_AUTHOR, else your login.

    Returns:
        The new revision, and what it removed.

    Raises:
        SalmonError: No value matches, or values of several areas do.
    """
    if not (area or column or variable) or not reason.strip():
        raise UsageError(
            "Give a reason, and say which values: a variable, an area (--area) or a heading"
            " (--column)."
        )
    labels = labels_of(area, age, year, bound, category)
    return amendments.withdraw(
        self.path, {"variable": variable, **labels, "column": column}, reason, author
    )


def original(
    self: HasPath, submission: str | int, out: PathLike | None = None, *, at: Ref = None
) -> Path:
    """Write a submitted file again, byte for byte.

    Args:
        submission: The file's number in the view `submissions`, or its name, for the latest file
            of that name.
        out: A file, or an existing folder. By default the current folder.
        at: The last release or revision to look in. By default the present.

    Returns:
        The path written.

    Raises:
        SalmonError: There is no such file, or `out` exists with other content.
    """
    return history.write_original(self.path, submission, Path(out or "."), at)


def release(
    self: HasPath,
    name: str,
    *,
    message: str | None = None,
    author: str | None = None,
    reconstruct: bool = False,
) -> Released:
    """Audit the warehouse, then give its present revision and estimates a permanent name.

    Args:
        name: Up to 64 letters, digits, dots and hyphens, such as "wgnas-2015".
        message: What the release is, for the log.
        author: Who, for the log. By default $SALMONDB_AUTHOR, else your login.
        reconstruct: First bring the estimates up to date, with the stored run's seed and draws.
            If the release is then refused, the new estimates are not kept.

    Returns:
        The revision and run released, and the audit's warnings. If the estimates are stale or
        absent, the first warning is "estimates-not-current".

    Raises:
        SalmonError: The name is taken, the warehouse is empty, the audit found errors, or there
            is nothing to reconstruct from.
    """
    return releases.release(self.path, name, author, message, reconstruct)


def verify(self: HasPath) -> Verified:
    """Recompute every hash: of the originals, revisions, estimates and each release's arrays.

    Returns:
        A finding for each record that was altered. `ok` is true if there is none.

    Raises:
        SalmonError: The file cannot be read at all.
    """
    return releases.verify(self.path)


def archive(self: HasPath, out: PathLike, *, at: Ref = None) -> list[Path]:
    """Write a release and the history that led to it as Parquet and CSV files, with a manifest.

    Args:
        out: The folder to write.
        at: A release or revision. By default the present.

    Returns:
        The paths written.

    Raises:
        SalmonError: `out` holds another kind of output, or cannot be written.
    """
    return releases.write_archive(self.path, Path(out), at)


def restore(self: HasPath, folder: PathLike) -> int:
    """Create the warehouse from an archive, and verify it.

    Args:
        folder: What `archive` wrote.

    Returns:
        The latest revision.

    Raises:
        SalmonError: The warehouse exists already, or the archive is incomplete or altered.
    """
    return releases.restore(self.path, Path(folder))
