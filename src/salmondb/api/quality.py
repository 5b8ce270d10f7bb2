"""The quality of what is stored: auditing, accepting, reporting and explaining."""

from dataclasses import dataclass
from pathlib import Path
from typing import Any

import polars as pl

from salmondb.api.base import HasPath, PathLike, known_variable
from salmondb.schemas.areas import area_code
from salmondb.schemas.findings import UsageError
from salmondb.schemas.keys import KEY
from salmondb.warehouse import amendments, file
from salmondb.warehouse.queries import Ref
from salmondb.warehouse.revisions import commit
from salmondb.workflows import explanation
from salmondb.workflows.audit import Audit, audit_at
from salmondb.workflows.explanation import Explanation
from salmondb.workflows.folders import write_file


@dataclass(frozen=True)
class Accepted:
    revision: int
    values: pl.DataFrame


def audit(self: HasPath, *, at: Ref = None) -> Audit:
    """Check the warehouse as a whole, and whether each model has all that it needs."""
    with file.reading_at(self.path, at) as (con, point):
        return audit_at(con, point)


def accept(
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
    self: HasPath,
    out: PathLike | None = None,
    *,
    at: Ref = None,
    against: Ref = None,
    area: str | None = None,
) -> dict[str, Any]:
    """The quality report's facts; with `out`, also written as one offline HTML file.

    `against` is the release to compare with, by default the latest earlier one.
    """
    from salmondb.pages.report.page import render
    from salmondb.workflows.report.facts import gather

    facts = gather(self.path, at=at, against=against, area=area)
    if out is not None:
        write_file(Path(out), render(facts))
    return facts


def explain(
    self: HasPath,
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
    with file.reading_at(self.path, at) as (con, point):
        return explanation.explain(con, point, name, labels, years, {"nac_older": nac_older})
