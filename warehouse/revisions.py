"""Adding a revision, and reading the latest value of each observation."""

import getpass
import os
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field
from datetime import UTC, datetime
from typing import Any

import polars as pl

from salmondb.schemas.contracts.base import Array
from salmondb.schemas.findings import Finding
from salmondb.schemas.frames import OBSERVATIONS
from salmondb.schemas.keys import KEY
from salmondb.warehouse import hashes
from salmondb.warehouse.queries import Connection, Ref, frame, head, insert, insert_row, scalar

_STORED = [
    *KEY, "value", "missing", "withdrawn", "basis", "printed", "reason", "scale", "submission",
    "sheet", "cell", "heading",
]  # fmt: skip
_FINDINGS: dict[str, Any] = {
    "check": pl.String, "severity": pl.String, "message": pl.String,
    **{name: OBSERVATIONS[name] for name in ("file", "sheet", "cell", "column", *KEY, "value")},
    "expected": pl.Float64, "fish": pl.Float64,
}  # fmt: skip


@dataclass
class Change:
    """Everything that one revision adds."""

    action: str
    observations: pl.DataFrame = field(default_factory=pl.DataFrame)
    originals: Mapping[str, bytes] = field(default_factory=dict)
    notes: pl.DataFrame = field(default_factory=pl.DataFrame)
    acceptances: pl.DataFrame = field(default_factory=pl.DataFrame)
    declarations: Sequence[Array] = ()
    findings: Sequence[Finding] = ()
    reverts: int | None = None


def author_and_time(author: str | None) -> dict[str, object]:
    """The columns that revisions, runs and releases share. The hash is filled in later."""
    return {
        "created_at": datetime.now(UTC).replace(tzinfo=None),
        "author": author_name(author),
        "hash": "",
    }


def author_name(author: str | None) -> str:
    return storable(author or os.environ.get("SALMONDB_AUTHOR") or _login()) or ""


def storable(text: str | None) -> str | None:
    """Replace characters that UTF-8 cannot store, as a console in the wrong encoding may give."""
    return text and text.encode("utf-8", "surrogateescape").decode("utf-8", "replace")


def _login() -> str:
    try:
        return getpass.getuser()
    except (KeyError, OSError, ImportError):
        return "unknown"


def commit(con: Connection, change: Change, author: str | None, message: str | None) -> int:
    revision = head(con) + 1
    insert_row(
        con,
        "revisions",
        revision=revision,
        action=change.action,
        reverts=change.reverts,
        message=storable(message),
        **author_and_time(author),
    )
    submissions = _keep_originals(con, revision, change.originals)
    if not change.observations.is_empty():
        _append(con, revision, change.observations, submissions)
    for table, content in (("notes", change.notes), ("acceptances", change.acceptances)):
        if not content.is_empty():
            insert(con, table, content.with_columns(revision=revision))
    for array in change.declarations:
        text = array.model_dump_json()
        insert_row(con, "declarations", revision=revision, name=array.name, declaration=text)
    record_findings(con, change.findings, revision)
    hashes.store_hash(con, "revisions", revision)
    return revision


def _keep_originals(
    con: Connection, revision: int, originals: Mapping[str, bytes]
) -> dict[str, int]:
    first = scalar(con, "select coalesce(max(submission), 0) + 1 from store.submissions")
    numbers = {file: number for number, file in enumerate(originals, start=first)}
    for file, content in originals.items():
        sha256 = hashes.sha256(content)
        if not scalar(con, "select count(*) from store.originals where sha256 = ?", sha256):
            insert_row(con, "originals", sha256=sha256, content=content)
        insert_row(
            con,
            "submissions",
            submission=numbers[file],
            revision=revision,
            file=file,
            sha256=sha256,
        )
    return numbers


def _append(con: Connection, revision: int, new: pl.DataFrame, submissions: dict[str, int]) -> None:
    first = scalar(con, "select coalesce(max(id), 0) + 1 from store.observations")
    new = new.rename({"column": "heading"}, strict=False)
    if submissions:
        new = new.with_columns(submission=pl.col("file").replace_strict(submissions, default=None))
    if "withdrawn" not in new.columns:
        new = new.with_columns(withdrawn=False)
    kept = new.select(column for column in _STORED if column in new.columns)
    ids = pl.int_range(first, first + new.height, dtype=pl.Int64)
    insert(con, "observations", kept.with_columns(id=ids, revision=revision))


def record_findings(
    con: Connection, findings: Sequence[Finding], revision: int, release: str | None = None
) -> None:
    columns = {name: [getattr(finding, name) for finding in findings] for name in _FINDINGS}
    columns["value"] = [None if isinstance(value, str) else value for value in columns["value"]]
    table = pl.DataFrame(columns, schema=_FINDINGS, strict=False).with_row_index("position")
    table = table.rename({"check": "check_id", "column": "heading"})
    insert(
        con, "findings", table.with_columns(revision=revision, release=pl.lit(release, pl.String))
    )


def current_observations(
    con: Connection,
    ref: Ref = None,
    *,
    arrays: Sequence[str] | None = None,
    withdrawn: bool = False,
) -> pl.DataFrame:
    """The latest value of each observation at a revision.

    The columns are those of OBSERVATIONS, plus `id`, `revision` and `withdrawn`.

    `arrays` limits the submitted model arrays, which can be far more than all other inputs.
    """
    found = frame(
        con,
        """select o.*, s.file, o.heading as "column", false as prefilled
        from store.observations as o
        left join store.submissions as s using (submission)
        where ($3 or not o.withdrawn) and o.id in (
            select max(id) from store.observations
            where revision <= revision_at($1::varchar) and (
                $2::varchar[] is null or list_contains($2::varchar[], variable)
                or variable in (select name from store.variables where kind = 'input')
            )
            group by variable, area, age, year, bound, category
        )
        order by o.id""",
        ref,
        arrays,
        withdrawn,
    )
    kept = found.select(*OBSERVATIONS, "id", "revision", "withdrawn")
    return kept.with_columns(pl.col("scale").fill_null(1.0))
