"""Making a release, verifying the history, and archiving and restoring it."""

from dataclasses import dataclass
from pathlib import Path

from salmondb.schemas.findings import Finding, SalmonError, with_distinct_ids
from salmondb.warehouse import archive, file, releases
from salmondb.warehouse.queries import Ref, head, resolve, scalar
from salmondb.warehouse.verify import alterations
from salmondb.workflows.audit import audit_at
from salmondb.workflows.folders import write_folder


@dataclass(frozen=True)
class Released:
    """A new release."""

    name: str
    revision: int
    findings: list[Finding]  # the audit's warnings, which are stored with it


@dataclass(frozen=True)
class Verified:
    """How many records of each kind were checked against their hashes, and what was altered."""

    ok: bool
    submissions: int
    revisions: int
    runs: int
    releases: int
    findings: list[Finding]


def release(path: Path, name: str, author: str | None, message: str | None) -> Released:
    with file.writing(path) as con:
        releases.require_free(con, name)
        point = resolve(con)
        if point.revision == 0:
            raise SalmonError(
                "The warehouse is empty, so there is nothing to release.", code="empty-warehouse"
            )
        audit = audit_at(con, point)
        if not audit.ok:
            raise SalmonError(
                f"{name} was not released: the audit found errors.",
                audit.findings,
                code="audit-failed",
            )
        releases.store_release(con, name, point, audit.findings, author, message)
    return Released(name, point.revision, audit.findings)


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
