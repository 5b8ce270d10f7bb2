"""The quality of what is stored: auditing, accepting, reporting and explaining."""

from dataclasses import dataclass
from pathlib import Path
from typing import Any

import polars as pl

from salmondb import estimation, filling, readiness
from salmondb.api.base import Base, PathLike, known_variable
from salmondb.explanation import Explanation, explain
from salmondb.folders import write_file
from salmondb.intake import split_accepted
from salmondb.schemas.areas import area_code
from salmondb.schemas.checks.readiness import Readiness
from salmondb.schemas.findings import Finding, Outcome, UsageError, errors, recounted
from salmondb.schemas.keys import KEY
from salmondb.warehouse import amendments, file
from salmondb.warehouse.merge import as_state
from salmondb.warehouse.queries import Connection, Point, Ref, view_at
from salmondb.warehouse.revisions import commit, standing
from salmondb.warehouse.schema import catalogue_at


@dataclass(frozen=True)
class Audit:
    ok: bool  # no rule is broken
    revision: int
    readiness: list[Readiness]
    outcomes: list[Outcome]
    findings: list[Finding]  # errors, then warnings by the fish at stake
    accepted: list[Finding]


@dataclass(frozen=True)
class Accepted:
    revision: int
    values: pl.DataFrame


class Quality(Base):
    def audit(self, *, at: Ref = None) -> Audit:
        """Check the warehouse as a whole, and whether each model has all that it needs."""
        with self._reading(at) as (con, point):
            return audit_at(con, point)

    def accept(
        self,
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
    ) -> Accepted:
        """Record that one stored value is right. It raises no warning until it changes."""
        if not reason.strip():
            raise UsageError("Say why the value is right, with --reason.")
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
            change = amendments.acceptance(found, reason)
            return Accepted(
                commit(con, change, author, reason), change.acceptances.select(*KEY, "value")
            )

    def report(
        self,
        out: PathLike | None = None,
        *,
        at: Ref = None,
        against: Ref = None,
        area: str | None = None,
    ) -> dict[str, Any]:
        """The quality report's facts; with `out`, also written as one offline HTML file.

        `against` is the release to compare with, by default the latest earlier one.
        """
        from salmondb.report.facts import gather
        from salmondb.report.page import render

        facts = gather(self, at=at, against=against, area=area)
        if out is not None:
            write_file(Path(out), render(facts))
        return facts

    def explain(
        self,
        name: str,
        *,
        area: str | None = None,
        year: int | None = None,
        age: str | None = None,
        bound: str | None = None,
        category: str | None = None,
        at: Ref = None,
        years: tuple[int, int] | None = None,
        nac_older: str | None = None,
    ) -> Explanation:
        """Trace an array cell, estimate or input to its formula and submitted cells.

        `years` and `nac_older` are those of the export that an array cell came from.
        """
        labels = {
            "area": area and area_code(area),
            "age": age,
            "year": year,
            "bound": bound,
            "category": category,
        }
        with self._reading(at) as (con, point):
            return explain(con, point, name, labels, years, {"nac_older": nac_older})


def audit_at(con: Connection, point: Point) -> Audit:
    from salmondb.schemas.checks.audit import audit

    view_at(con, point)
    state = as_state(standing(con, point.ref), incoming=True)
    models, hidden = readiness.assess(con, point)
    findings, outcomes = audit(state, catalogue_at(con, point.ref), models)
    still_open, accepted = split_accepted(
        con, estimation.rank([*findings, *hidden, *filling.overtaken(state)], state)
    )
    outcomes = recounted(outcomes, still_open)
    return Audit(not errors(findings), point.revision, models, outcomes, still_open, accepted)
