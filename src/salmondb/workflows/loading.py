"""Checking files, and storing them as a revision."""

from dataclasses import dataclass, field, replace
from pathlib import Path

import polars as pl

from salmondb.schemas.findings import Finding, SalmonError, errors
from salmondb.schemas.frames import NOTES
from salmondb.schemas.keys import KEY, STAND_INS
from salmondb.schemas.receipts import Receipt
from salmondb.warehouse import file, hashes, history
from salmondb.warehouse.queries import Connection, head, resolve
from salmondb.warehouse.revisions import Change, commit
from salmondb.workflows import intake
from salmondb.workflows.folders import write_file
from salmondb.workflows.impact import Impact, impact

_OLD_AND_NEW = [
    f"{side}_{part}" for side in ("old", "new") for part in ("value", "missing", "basis")
]


@dataclass(frozen=True)
class Checked:
    """What a check found."""

    ok: bool  # there is no error, so the files would load
    files: list[str]
    observations: int  # how many were read
    against_warehouse: bool  # False where there is none, and the files were checked alone
    corrections_applied: int
    corrections_skipped: int  # those for files that were not given
    findings: list[Finding]
    receipts: list[Receipt] = field(default_factory=list)  # how each table was understood
    areas: list[str] = field(default_factory=list)  # all that a value or note was read for
    remarks: pl.DataFrame = field(default_factory=NOTES.to_frame)  # new notes and cell comments


@dataclass(frozen=True)
class Loaded:
    """What a load or a fill changed, or in a dry run would change."""

    revision: int | None  # None where nothing changed, and in a dry run
    dry_run: bool
    changes: pl.DataFrame  # as `diff` gives them
    rewritten: pl.DataFrame  # variable, area, years: reported numbers that were replaced
    files: list[str] = field(default_factory=list)
    unchanged: int = 0  # values that were stored already
    notes: int = 0  # providers' remarks that are new
    corrections_applied: int = 0
    corrections_skipped: int = 0  # those for files that were not given
    corrections_kept: int = 0  # stored ones whose cells are still not mended
    findings: list[Finding] = field(default_factory=list)
    impact: Impact | None = None
    digest: str = ""  # of the changes, for `load(expect=...)`
    receipts: list[Receipt] = field(default_factory=list)  # how each table was understood
    areas: list[str] = field(default_factory=list)  # all that a value or note was read for
    remarks: pl.DataFrame = field(default_factory=NOTES.to_frame)  # new notes and cell comments


def check(path: Path, request: intake.Request, annotate: Path | None) -> Checked:
    if against := path.exists():
        with file.reading(path) as con:
            taken = intake.examine(request, con)
    else:
        taken = intake.examine(request, None)
    reading = taken.reading
    if annotate:
        from salmondb.etl.write.annotate import annotate as marked_copy

        write_file(annotate, marked_copy(reading.originals, taken.findings, request.encoding))
    return Checked(
        not errors(taken.findings),
        list(reading.originals),
        reading.observations.height,
        against,
        reading.corrections_applied,
        reading.corrections_skipped,
        taken.findings,
        reading.receipts,
        reading.areas,
        taken.notes,
    )


def load(
    path: Path,
    request: intake.Request,
    *,
    dry_run: bool = False,
    with_impact: bool = False,
    expect: str | None = None,
    author: str | None = None,
    message: str | None = None,
) -> Loaded:
    with file.rehearsing(path) if dry_run else file.writing(path, create=True) as con:
        taken = intake.examine(request, con)
        before = resolve(con)
        loaded = store(con, "load", taken, dry_run, author, message)
        require_as_previewed(loaded, expect)
        return replace(loaded, impact=impact(con, before, resolve(con)) if with_impact else None)


def require_as_previewed(loaded: Loaded, expect: str | None) -> None:
    if expect is not None and loaded.digest != expect:
        raise SalmonError(
            "This would no longer do what its preview showed: its values, or the stored values"
            " that they replace, have changed since. Nothing was changed. Look at a new preview"
            " (--dry-run).",
            code="preview-outdated",
        )


def store(
    con: Connection,
    action: str,
    taken: intake.Intake,
    dry_run: bool,
    author: str | None,
    message: str | None,
) -> Loaded:
    """Commit what was taken in, unless it has errors."""
    if faults := errors(taken.findings):
        count = "1 error" if len(faults) == 1 else f"{len(faults)} errors"
        raise SalmonError(
            f"Refused, with {count}. Nothing was changed.",
            taken.findings,
            code="load-refused",
            receipts=taken.reading.receipts,
        )
    reading, merged = taken.reading, taken.merged
    before, revision = head(con), None
    if not (merged.changes.is_empty() and taken.notes.is_empty()):
        change = Change(
            action, merged.changes, reading.originals, taken.notes, findings=taken.findings
        )
        revision = commit(con, change, author, message)
    changes = history.changes(con, before, revision or before)
    return Loaded(
        revision=None if dry_run else revision,
        dry_run=dry_run,
        changes=changes,
        rewritten=rewritten(changes),
        files=list(reading.originals),
        unchanged=merged.unchanged,
        notes=taken.notes.height,
        corrections_applied=reading.corrections_applied,
        corrections_skipped=reading.corrections_skipped,
        corrections_kept=merged.corrections_kept,
        findings=taken.findings,
        digest=_digest(changes, taken),
        receipts=reading.receipts,
        areas=reading.areas,
        remarks=taken.notes,
    )


def rewritten(changes: pl.DataFrame) -> pl.DataFrame:
    return (
        changes.filter(pl.col("old_value").is_not_null(), pl.col("change") != "relabelled")
        .filter(~pl.col("old_basis").is_in(STAND_INS))
        .drop_nulls("year")
        .group_by("area", "variable", maintain_order=True)
        .agg(years=pl.col("year").unique().sort())
    )


def _digest(changes: pl.DataFrame, taken: intake.Intake) -> str:
    """A hash of each changed value before and after, and of new corrections and notes.

    Revision numbers stay out of it, so a load for another area leaves it as it was.
    """
    corrections = taken.merged.changes.filter(basis="corrected")
    return hashes.digest(
        changes.select(*KEY, *_OLD_AND_NEW),
        corrections.select(*KEY, "printed", "reason").sort(KEY),
        taken.notes.select("area", "year", "note").sort(pl.all()),
    )
