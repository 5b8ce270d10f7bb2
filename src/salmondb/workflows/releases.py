"""Making a release, verifying the history, and archiving and restoring it."""

from dataclasses import dataclass
from pathlib import Path

from salmondb.defaults import DRAWS, SEED
from salmondb.schemas.findings import Check, Finding, SalmonError, with_distinct_ids
from salmondb.warehouse import archive, file, releases, runs
from salmondb.warehouse.queries import Connection, Point, Ref, head, resolve, scalar
from salmondb.warehouse.verify import alterations
from salmondb.workflows.audit import audit_at
from salmondb.workflows.folders import write_folder
from salmondb.workflows.reconstruction import is_current, store_new_run

ESTIMATES_NOT_CURRENT = Check(
    "estimates-not-current", "warning", "A release was made with stale estimates, or with none"
)


@dataclass(frozen=True)
class Released:
    """A new release."""

    name: str
    revision: int
    findings: list[Finding]  # the audit's warnings, which are stored with it
    run: int | None = None  # whose estimates it holds
    reconstructed: bool = False  # that run was made for this release


@dataclass(frozen=True)
class Verified:
    """How many records of each kind were checked against their hashes, and what was altered."""

    ok: bool
    submissions: int
    revisions: int
    runs: int
    releases: int
    findings: list[Finding]


def release(
    path: Path, name: str, author: str | None, message: str | None, reconstruct: bool = False
) -> Released:
    with file.writing(path) as con:
        releases.require_free(con, name)
        point = resolve(con)
        if point.revision == 0:
            raise SalmonError(
                "The warehouse is empty, so there is nothing to release.", code="empty-warehouse"
            )
        reconstructed = reconstruct and _renew_estimates(con, point, author)
        point = resolve(con)
        audit = audit_at(con, point)
        if not audit.ok:
            raise SalmonError(
                f"{name} was not released: the audit found errors.",
                audit.findings,
                code="audit-failed",
            )
        findings = [*_not_current(con, point, name), *audit.findings]
        releases.store_release(con, name, point, findings, author, message)
    return Released(name, point.revision, findings, point.run, reconstructed)


def _renew_estimates(con: Connection, point: Point, author: str | None) -> bool:
    """Reconstruct with the stored run's seed and draws. False if that run is up to date."""
    stored = runs.run_at(con, point)
    seed, draws = (stored.seed, stored.draws) if stored else (SEED, DRAWS)
    if is_current(con, point, seed, draws):
        return False
    if store_new_run(con, point, seed, draws, author) is None:
        raise SalmonError(
            "Nothing was released: the stored inputs give no estimate. Load the jurisdictions'"
            " catches and rates first, or release without reconstructing.",
            code="no-estimates",
        )
    return True


def _not_current(con: Connection, point: Point, name: str) -> list[Finding]:
    stored = runs.run_at(con, point)
    if stored is not None and stored.stale:
        fault = (
            f"{name} holds stale estimates: they were made at revision {stored.revision}, and"
            " their inputs have changed since. It will never be able to export, or fit a model to,"
            " arrays that rest on the stale ones."
        )
    elif stored is None and _has_inputs(con, point):
        fault = (
            f"{name} holds no estimates: its inputs were never reconstructed. It will never be"
            " able to give returns or spawners, nor export arrays that are made from them."
        )
    else:
        return []
    return [
        ESTIMATES_NOT_CURRENT.finding(
            f"{fault} A release cannot be changed, so make another under a new name, and"
            " reconstruct first (salmondb release NAME --reconstruct)."
        )
    ]


def _has_inputs(con: Connection, point: Point) -> bool:
    """A warehouse of submitted model arrays alone needs no reconstruction."""
    return scalar(
        con,
        """select count(value) > 0 from store.observations_at(?)
        where variable in (select name from store.variables where reconstruction)""",
        point.ref,
    )


def verify(path: Path) -> Verified:
    with file.reading(path) as con:
        counts = {
            table: scalar(con, f"select count(*) from store.{table}")
            for table in ("submissions", "revisions", "runs", "releases")
        }
        findings = with_distinct_ids(alterations(con))
    return Verified(not findings, **counts, findings=findings)


def write_archive(path: Path, out: Path, at: Ref) -> list[Path]:
    with file.reading_at(path, at) as (con, point):
        files = archive.archive(con, point)
    return write_folder(out, files)


def restore(path: Path, folder: Path) -> int:
    if path.exists():
        raise SalmonError(
            f"{path} already exists. Restore into a new file (--db).", code="file-exists"
        )
    format, tables = archive.open_archive(folder)
    with file.writing(path, create=True, format=format) as con:
        archive.restore(con, tables)
        if altered := alterations(con):
            raise SalmonError(
                f"{folder} does not match its own hashes. Nothing was restored.",
                altered,
                code="archive-altered",
            )
        return head(con)
