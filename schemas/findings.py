"""Findings: what every gate reports, and the errors that carry them."""

import hashlib
import json
from collections import Counter
from collections.abc import Iterable
from dataclasses import dataclass, replace
from typing import Any, Literal

from salmondb.schemas.receipts import Receipt

Severity = Literal["error", "warning"]
Status = Literal["passed", "failed", "not evaluated"]

# What a finding's id is made from. The message is left out, so that it can be reworded.
_IDENTITY = (
    "check", "file", "sheet", "cell", "column", "variable", "areas", "age", "year", "bound",
    "category", "subject",
)  # fmt: skip


@dataclass(frozen=True)
class Finding:
    """One fault or doubt, where it is, and how to fix it."""

    check: str
    severity: Severity
    message: str
    file: str | None = None
    sheet: str | None = None
    cell: str | None = None  # A1 form, for text files too
    column: str | None = None  # the heading as written
    variable: str | None = None
    area: str | None = None
    age: str | None = None
    year: int | None = None
    bound: str | None = None
    category: str | None = None
    value: float | str | None = None  # a number is in the stored unit; text is the cell's own
    expected: float | None = None  # in the stored unit, where the evidence implies a value
    fish: float | None = None  # roughly how many fish are at stake
    areas: tuple[str, ...] = ()  # every area that it concerns; `area` is None if they are several
    subject: str | None = None  # what it is about, where the fields above do not say: a model, say
    detail: str | None = None  # what the message says, without naming its own cell or areas
    id: str = ""  # the same for the same fault in every run; worked out if not given

    def __post_init__(self) -> None:
        areas = dict.fromkeys(filter(None, (self.area, *self.areas)))
        object.__setattr__(self, "areas", tuple(areas))
        if not self.id:
            identity = json.dumps([getattr(self, name) for name in _IDENTITY], default=str)
            object.__setattr__(self, "id", hashlib.sha256(identity.encode()).hexdigest()[:16])


@dataclass(frozen=True)
class Check:
    """The declaration of a check. The list of checks in the docs is generated from these."""

    id: str
    severity: Severity
    summary: str
    load_only: bool = False  # it compares a load with what was stored, so an audit cannot run it

    def finding(self, message: str, **where: Any) -> Finding:
        return Finding(self.id, self.severity, message, **where)

    def outcome(self, status: Status, **rest: Any) -> "Outcome":
        return Outcome(self.id, self.summary, status, severity=self.severity, **rest)


@dataclass(frozen=True)
class Outcome:
    """Whether a check ran, and what came of it."""

    check: str
    summary: str
    status: Status
    findings: int = 0
    reason: str | None = None  # why it was not evaluated
    severity: Severity = "warning"  # of the check's findings
    crashed: bool = False  # it was not evaluated because it could not run, not for lack of data


def errors(findings: Iterable[Finding]) -> list[Finding]:
    return [finding for finding in findings if finding.severity == "error"]


def with_distinct_ids(findings: Iterable[Finding]) -> list[Finding]:
    """Where one check finds several faults in one place, number the later ones: ID-2, ID-3."""
    seen: Counter[str] = Counter()
    distinct = []
    for finding in findings:
        seen[finding.id] += 1
        count = seen[finding.id]
        distinct.append(finding if count == 1 else replace(finding, id=f"{finding.id}-{count}"))
    return distinct


def recounted(outcomes: Iterable[Outcome], findings: Iterable[Finding]) -> list[Outcome]:
    """Each outcome over just these findings, such as those that nobody has accepted."""
    counts = Counter(finding.check for finding in findings)
    return [
        outcome
        if outcome.status == "not evaluated"
        else replace(outcome, status="failed" if n else "passed", findings=n)
        for outcome in outcomes
        for n in [counts[outcome.check]]
    ]


class SalmonError(Exception):
    """A request was refused, and nothing was changed.

    The message says why and what to do, and its wording may change. `code` names the cause, such
    as "no-warehouse", and is the same in every release. `findings` lists the faults, if any.
    For a refused load, `receipts` says how each table was understood.
    """

    code = "refused"

    def __init__(
        self,
        message: str,
        findings: Iterable[Finding] = (),
        *,
        code: str | None = None,
        receipts: Iterable[Receipt] = (),
    ) -> None:
        super().__init__(message)
        self.findings = tuple(with_distinct_ids(findings))
        self.receipts = tuple(receipts)
        self.code = code or self.code


class UsageError(SalmonError):
    """An argument is not one that the command takes."""

    code = "invalid-argument"
