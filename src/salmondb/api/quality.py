"""The quality of what is stored: auditing, accepting, reporting and explaining."""

from pathlib import Path
from typing import Any

from salmondb.api.base import HasPath, PathLike, labels_of
from salmondb.schemas.findings import UsageError
from salmondb.warehouse.queries import Ref
from salmondb.workflows import amendments, explanation
from salmondb.workflows.amendments import Accepted
from salmondb.workflows.audit import Audit
from salmondb.workflows.audit import audit as run_audit
from salmondb.workflows.explanation import Explanation
from salmondb.workflows.folders import write_file
from salmondb.workflows.report.facts import gather


def audit(self: HasPath, *, at: Ref = None, suite: PathLike | None = None) -> Audit:
    """Check the warehouse as a whole, and whether each model has all that it needs.

    Args:
        at: A release or revision. By default the present.
        suite: Where to write the Great Expectations suite that the audit runs, as JSON.

    Returns:
        The findings, the outcome of each check, and each model's readiness. `ok` is false if there
        is an error, or if a check for errors could not run.

    Raises:
        SalmonError: There is no such release or revision.
    """
    return run_audit(self.path, at, Path(suite) if suite else None)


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
    value: float | None = None,
    author: str | None = None,
) -> Accepted:
    """Record that one stored value is right. It raises no warning until it changes.

    Args:
        variable: Such as "declared_catch".
        reason: Why the value is right.
        area: An area's code or name.
        year: The year. Leave it out for a value that holds in every year.
        age: Such as "1SW" or "large".
        bound: "min" or "max".
        category: Such as a river category, "C1".
        column: The heading that the value had in its file.
        value: The number that you have seen, in its stored unit. If another is stored by now,
            nothing is accepted.
        author: Who, for the log. By default $SALMONDB_AUTHOR, else your login.

    Returns:
        The new revision, and the value accepted.

    Raises:
        SalmonError: The labels match no value, or more than one.
    """
    if not reason.strip():
        raise UsageError("Say why the value is right (--reason).")
    labels = labels_of(area, age, year, bound, category)
    return amendments.accept(
        self.path,
        {"variable": variable, **labels, "column": column, "value": value},
        reason,
        author,
    )


def report(
    self: HasPath,
    out: PathLike | None = None,
    *,
    at: Ref = None,
    against: Ref = None,
    area: str | None = None,
) -> dict[str, Any]:
    """Make the quality report: who has reported, what is doubtful, and what has changed.

    Args:
        out: Where to write it, as one HTML file that works offline. By default nothing is written.
        at: A release or revision. By default the present.
        against: The release or revision to compare with. By default the release before.
        area: Report on this jurisdiction alone.

    Returns:
        All that the report says, as lists, dictionaries, numbers and text.

    Raises:
        SalmonError: There is no such release or revision, or `out` cannot be written.
    """
    from salmondb.pages.report.page import render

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
    """Trace one number to its formula, and to the spreadsheet cells that it came from.

    Args:
        name: An estimate ("pfa"), an input ("declared_catch") or an array ("log_N6_mu"). Where an
            array shares its name, put its model first: "lcm.eggs".
        area: An area's code or name.
        year: The year.
        age: Such as "1SW" or "large".
        bound: "min" or "max".
        category: Such as a river category, "C1".
        at: A release or revision. By default the present.
        years: For an array, the first and last year of the export that it came from.
        nac_older: For an array, that export's older North American fish: "large" or "2SW".

    Returns:
        The value and its formula, with every estimate and input behind it.

    Raises:
        SalmonError: The labels match no number, or more than one. The message lists the choices.
    """
    labels = labels_of(area, age, year, bound, category)
    return explanation.explain(self.path, name, labels, at, years, {"nac_older": nac_older})
