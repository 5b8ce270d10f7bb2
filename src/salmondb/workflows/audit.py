"""Checking the warehouse as a whole."""

from dataclasses import dataclass
from functools import partial
from pathlib import Path

from salmondb.schemas.checks.readiness import Readiness
from salmondb.schemas.findings import Finding, Outcome, errors, recounted
from salmondb.warehouse import file
from salmondb.warehouse.merge import as_state
from salmondb.warehouse.queries import Connection, Point, Ref, frame, view_at
from salmondb.warehouse.revisions import current_observations
from salmondb.warehouse.run_findings import run_findings
from salmondb.warehouse.schema import catalogue_at
from salmondb.workflows import readiness, stakes
from salmondb.workflows.acceptances import split_accepted
from salmondb.workflows.folders import write_file
from salmondb.workflows.overtaken_fills import overtaken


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
    outcomes = recounted(outcomes, still_open)
    return Audit(not errors(findings), point.revision, models, outcomes, still_open, accepted)
