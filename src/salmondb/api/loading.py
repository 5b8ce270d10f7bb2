"""Getting data in: templates, checking, loading, filling and declaring."""

import os
from collections.abc import Iterable, Sequence
from dataclasses import dataclass, field
from pathlib import Path

import polars as pl

from salmondb.api.base import HasPath, PathLike
from salmondb.schemas.areas import AREAS, area_code, units_of
from salmondb.schemas.catalogue import parse_declarations
from salmondb.schemas.findings import Finding, SalmonError, UsageError, errors
from salmondb.schemas.keys import STAND_INS
from salmondb.schemas.variables import EARLIEST_YEAR, LATEST_YEAR
from salmondb.warehouse import amendments, file, history
from salmondb.warehouse.queries import Connection, Ref, head, resolve
from salmondb.warehouse.revisions import Change, commit, current_observations
from salmondb.warehouse.schema import catalogue_at, sync_catalogue
from salmondb.workflows import filling, intake, reconstruction
from salmondb.workflows.folders import write_file
from salmondb.workflows.impact import Impact
from salmondb.workflows.impact import impact as impact_of

Files = PathLike | Iterable[PathLike]


@dataclass(frozen=True)
class Checked:
    ok: bool
    files: list[str]
    observations: int
    against_warehouse: bool  # False where there is none, and the files were checked alone
    corrections_applied: int
    corrections_skipped: int
    findings: list[Finding]


@dataclass(frozen=True)
class Loaded:
    revision: int | None  # None where nothing changed, and in a dry run
    dry_run: bool
    changes: pl.DataFrame  # as `diff` gives them
    rewritten: pl.DataFrame  # variable, area, years: reported numbers that were replaced
    files: list[str] = field(default_factory=list)
    unchanged: int = 0
    notes: int = 0
    corrections_applied: int = 0
    corrections_skipped: int = 0
    corrections_kept: int = 0
    findings: list[Finding] = field(default_factory=list)
    impact: Impact | None = None


@dataclass(frozen=True)
class Declared:
    revision: int | None
    variables: list[str]


def template(
    self: HasPath, area: str, year: int, out: PathLike | None = None, *, at: Ref = None
) -> list[Path]:
    """Write the workbook of a stock unit or fishery, or of each one within an area, or 'all'.

    `out` is a folder, or for one workbook a name ending in .xlsx.
    """
    from salmondb.etl.write.template import TEMPLATE_AREAS, template

    _require_year(year)
    code = None if area.lower() == "all" else area_code(area)
    chosen = [a for a in TEMPLATE_AREAS if code in (None, a) or a in units_of(str(code))]
    if not chosen:
        raise UsageError(f"{code} has no template of its own. Ask for {AREAS[str(code)].parent}.")
    target = Path(out or ".")
    named = target.suffix.lower() == ".xlsx"
    if named and len(chosen) > 1:
        raise UsageError(f"{area} has {len(chosen)} templates, so --out must be a folder.")
    paths = [target if named else target / f"{a}-{year}.xlsx" for a in chosen]
    with file.reading_at(self.path, at) as (con, point):
        stored, catalogue = (
            current_observations(con, point.ref, arrays=[]),
            catalogue_at(con, point.ref),
        )
    books = {
        path: template(a, year, stored, catalogue) for a, path in zip(chosen, paths, strict=True)
    }
    for path, content in books.items():
        if path.exists() and path.read_bytes() != content:
            raise SalmonError(
                f"{path} exists, and may hold someone's entries. Move it, or choose another --out."
            )
    return [write_file(path, content) for path, content in books.items()]


def check(
    self: HasPath,
    files: Files,
    *,
    area: str | None = None,
    basis: str = "reported",
    corrections: PathLike | None = None,
    decimal: str | None = None,
    encoding: str | None = None,
    unit_order: Sequence[str] | None = None,
    annotate: PathLike | None = None,
) -> Checked:
    """Check files, against the warehouse if there is one. Faults are returned, not raised."""
    request = intake.Request(_paths(files), area, basis, corrections, decimal, encoding, unit_order)
    if annotate and any(Path(annotate).resolve() == path.resolve() for path in request.paths):
        raise UsageError("--annotate would overwrite the file being checked. Give another name.")
    if against := self.path.exists():
        with file.reading_at(self.path) as (con, _):
            taken = intake.examine(request, con)
    else:
        taken = intake.examine(request, None)
    reading = taken.reading
    if annotate:
        from salmondb.etl.write.annotate import annotate as annotated

        write_file(Path(annotate), annotated(reading.originals, taken.findings, encoding))
    return Checked(
        not errors(taken.findings),
        list(reading.originals),
        reading.observations.height,
        against,
        reading.corrections_applied,
        reading.corrections_skipped,
        taken.findings,
    )


def load(
    self: HasPath,
    files: Files,
    *,
    area: str | None = None,
    basis: str = "reported",
    corrections: PathLike | None = None,
    decimal: str | None = None,
    encoding: str | None = None,
    unit_order: Sequence[str] | None = None,
    dry_run: bool = False,
    impact: bool = False,
    message: str | None = None,
    author: str | None = None,
) -> Loaded:
    """Check files and merge them as one revision. The warehouse is created if there is none."""
    if impact and not dry_run:
        raise UsageError("--impact goes with --dry-run. For a stored change, use diff --impact.")
    request = intake.Request(_paths(files), area, basis, corrections, decimal, encoding, unit_order)
    with file.rehearsing(self.path) if dry_run else file.writing(self.path, create=True) as con:
        taken = intake.examine(request, con)
        before = resolve(con)
        outcome = _store(con, "load", taken, dry_run, author, message)
        reading = taken.reading
        return Loaded(
            **outcome,
            files=list(reading.originals),
            notes=taken.notes.height,
            corrections_applied=reading.corrections_applied,
            corrections_skipped=reading.corrections_skipped,
            corrections_kept=taken.merged.corrections_kept,
            impact=impact_of(con, before, resolve(con)) if impact else None,
        )


def fill(
    self: HasPath,
    area: str,
    years: int | Iterable[int],
    *,
    dry_run: bool = False,
    message: str | None = None,
    author: str | None = None,
) -> Loaded:
    """Impute the missing years of a European country or stock unit from its national catch."""
    wanted = [years] if isinstance(years, int) else sorted(set(years))
    for year in wanted:
        _require_year(year)
    code = area_code(area)
    with file.reading(self.path):
        pass  # a rehearsal would otherwise start from nothing
    with file.rehearsing(self.path) if dry_run else file.writing(self.path) as con:
        inputs = reconstruction.inputs_at(con, resolve(con))
        taken = intake.examine_filled(filling.filled(inputs, code, wanted), con)
        wording = message or f"Fill {code} in {', '.join(map(str, wanted))}"
        return Loaded(**_store(con, "fill", taken, dry_run, author, wording))


def declare(
    self: HasPath, declarations: PathLike, *, message: str | None = None, author: str | None = None
) -> Declared:
    """Add the variables of a TOML file to this warehouse's catalogue."""
    path = Path(declarations)
    try:
        content = path.read_bytes()
    except OSError as error:
        raise SalmonError(f"Could not read {path}: {error.strerror}.") from error
    arrays = parse_declarations(content, path.name)
    with file.writing(self.path, create=True) as con:
        change = amendments.declaration(con, arrays, {path.name: content})
        revision = commit(con, change, author, message) if change.declarations else None
        sync_catalogue(con)
    return Declared(revision, [array.name for array in change.declarations])


def _paths(files: Files) -> list[Path]:
    paths = [Path(files)] if isinstance(files, str | os.PathLike) else [Path(f) for f in files]
    if not paths:
        raise UsageError("Name at least one file.")
    return paths


def _require_year(year: int) -> None:
    if not EARLIEST_YEAR <= year <= LATEST_YEAR:
        raise UsageError(f"{year} is not a year from {EARLIEST_YEAR} to {LATEST_YEAR}.")


def _store(
    con: Connection,
    action: str,
    taken: intake.Intake,
    dry_run: bool,
    author: str | None,
    message: str | None,
) -> dict:
    """Commit what was taken in, unless it has errors. Gives the fields that all loads share."""
    if faults := errors(taken.findings):
        count = f"{len(faults)} error{'s' * (len(faults) > 1)}"
        raise SalmonError(f"Refused, with {count}. Nothing was changed.", taken.findings)
    before, revision = head(con), None
    if not (taken.merged.changes.is_empty() and taken.notes.is_empty()):
        change = Change(
            action,
            taken.merged.changes,
            taken.reading.originals,
            taken.notes,
            findings=taken.findings,
        )
        revision = commit(con, change, author, message)
    changes = history.changes(con, before, revision or before)
    rewritten = (
        changes.filter(pl.col("old_value").is_not_null(), pl.col("change") != "relabelled")
        .filter(~pl.col("old_basis").is_in(STAND_INS))
        .drop_nulls("year")
        .group_by("area", "variable", maintain_order=True)
        .agg(years=pl.col("year").unique().sort())
    )
    return {
        "revision": None if dry_run else revision,
        "dry_run": dry_run,
        "changes": changes,
        "rewritten": rewritten,
        "unchanged": taken.merged.unchanged,
        "findings": taken.findings,
    }
