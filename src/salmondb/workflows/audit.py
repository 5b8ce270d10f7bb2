"""Checking the warehouse as a whole."""

from dataclasses import dataclass
from functools import partial
from pathlib import Path

from salmondb.model import reconstruction
from salmondb.schemas.checks.readiness import Readiness
from salmondb.schemas.findings import Finding, Outcome, errors, recounted
from salmondb.warehouse import file
from salmondb.warehouse.export.arrays import HIDES_NEWER, HIDES_REPORTED
from salmondb.warehouse.merge import as_state
from salmondb.warehouse.queries import Connection, Point, Ref, frame, view_at
from salmondb.warehouse.revisions import current_observations
from salmondb.warehouse.run_facts import parameters_of
from salmondb.warehouse.run_findings import run_findings
from salmondb.warehouse.schema import catalogue_at
from salmondb.workflows import readiness, stakes
from salmondb.workflows.acceptances import split_accepted
from salmondb.workflows.folders import write_file
from salmondb.workflows.overtaken_fills import FILL_OUTDATED, PARTLY_FILLED, overtaken

_OF_FILLS_AND_ARRAYS = (PARTLY_FILLED, FILL_OUTDATED, HIDES_NEWER, HIDES_REPORTED)


@dataclass(frozen=True)
class Audit:
    ok: bool  # every error check could run, and none found a fault
    revision: int
    readiness: list[Readiness]
    outcomes: list[Outcome]
    findings: list[Finding]  # errors, then warnings by the fish at stake
    accepted: list[Finding]


def audit(path: Path, at: Ref, suite: Path | None = None) -> Audit:
    """With `suite`, also write the Great Expectations suite that the audit runs to that file."""
    with file.reading_at(path, at) as (con, point):
        if suite is not None:
            from salmondb.schemas.checks.suite import suite_json

            write_file(suite, suite_json(catalogue_at(con, point.ref)))
        return audit_at(con, point)


def audit_at(con: Connection, point: Point) -> Audit:
    from salmondb.schemas.checks.audit import audit

    view_at(con, point)
    state = as_state(current_observations(con, point.ref), incoming=True)
    models, of_arrays = readiness.assess(con, point)
    findings, outcomes = audit(state, catalogue_at(con, point.ref), models, partial(frame, con))
    found = [*findings, *of_arrays, *overtaken(state), *run_findings(con, point.run)]
    still_open, accepted = split_accepted(con, stakes.rank(found, state))
    outcomes += [
        check.outcome("not evaluated", reason="There is nothing to check.")
        if state.is_empty()
        else check.outcome("passed")
        for check in _OF_FILLS_AND_ARRAYS
    ]
    outcomes = recounted([*outcomes, *_outcomes_of_run(con, point)], still_open)
    return Audit(not errors(findings), point.revision, models, outcomes, still_open, accepted)


def _outcomes_of_run(con: Connection, point: Point) -> list[Outcome]:
    """The reconstruction's checks. Each passes until its stored findings are counted."""
    if point.run is not None and parameters_of(con, point.run):  # older runs recorded nothing
        return [check.outcome("passed") for check in reconstruction.CHECKS]
    reason = "No reconstruction has recorded its findings."
    return [check.outcome("not evaluated", reason=reason) for check in reconstruction.CHECKS]
