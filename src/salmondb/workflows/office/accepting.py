"""Accepting a submission: storing just what the steward was shown, exactly once."""

from collections.abc import Sequence
from pathlib import Path

import polars as pl

from salmondb.schemas.findings import Finding
from salmondb.schemas.keys import KEY
from salmondb.schemas.office import Person, Submission
from salmondb.warehouse import file as warehouse_file
from salmondb.warehouse.office import file, submissions
from salmondb.warehouse.queries import Connection, scalar
from salmondb.warehouse.revisions import Change, commit, current_observations
from salmondb.workflows import loading
from salmondb.workflows.office import interrupted, previews
from salmondb.workflows.office.submissions import changeable, decide, one, require_steward


def accept(path: Path, number: int, digest: str, by: Person) -> Submission:
    require_steward(by)
    with interrupted.accepting(path):
        with file.reading(path) as con:
            submission = changeable(con, number, by, "accepted", "waiting")
            files = submissions.files(con, number)
            permitted = submissions.permitted_areas(con, number)
        with warehouse_file.writing(path) as warehouse:
            taken = previews.examine(warehouse, files, submission.options, permitted)
            author = _both_names(submission.sender, by.name)
            loaded = loading.store(
                warehouse, "load", taken, False, author, _message(submission, taken.findings)
            )
            loading.require_as_previewed(loaded, str(digest))
            if loaded.revision:
                _accept_answered_values(warehouse, submission, taken.findings, author)
            _record(path, warehouse, number, loaded.revision, by)
    return one(path, number, by)


def _record(
    path: Path, warehouse: Connection, number: int, revision: int | None, by: Person
) -> None:
    """Called just before the warehouse is swapped in. `interrupted` finishes the job after it."""
    with file.writing(path) as con:
        # Its sender may have withdrawn it while its files were being read.
        changeable(con, number, by, "accepted", "waiting")
        if revision is None:
            decide(con, number, "accepted", by)
            return
        intent = {
            "revision": revision,
            "hash": scalar(
                warehouse, "select hash from store.revisions where revision = ?", revision
            ),
            "decision": {"decided_by": by.name, "decided_at": file.stamp()},
        }
        submissions.update(con, number, accepting=intent)


def _both_names(sender: str, steward: str) -> str:
    return sender if sender == steward else f"{sender}, accepted by {steward}"


def _message(submission: Submission, findings: Sequence[Finding]) -> str:
    """The sender's message and answers go into the log, since the office is never published."""
    answers = [
        f"On {finding.cell or finding.check}: {submission.answers[finding.id]}"
        for finding in findings
        if finding.id in submission.answers
    ]
    return "\n".join(filter(None, [f"Submission {submission.id}", submission.message, *answers]))


def _accept_answered_values(
    warehouse: Connection, submission: Submission, findings: Sequence[Finding], author: str
) -> None:
    """A value whose warning the sender has answered is recorded as right, with that reason."""
    answered = [
        {label: getattr(finding, label) for label in (*KEY, "value")}
        | {"reason": submission.answers[finding.id]}
        for finding in findings
        if finding.id in submission.answers and isinstance(finding.value, int | float)
    ]
    if not answered:
        return
    stored = current_observations(warehouse).select(*KEY, "value")
    accepted = (
        pl.DataFrame(answered, schema={**stored.schema, "reason": pl.String})
        .join(stored, on=stored.columns, how="semi", nulls_equal=True)
        .group_by(stored.columns, maintain_order=True)
        .agg(pl.col("reason").unique(maintain_order=True).str.join(" "), withdrawn=False)
    )
    if not accepted.is_empty():
        message = f"The answers to the warnings of submission {submission.id}"
        commit(warehouse, Change("accept", acceptances=accepted), author, message)
