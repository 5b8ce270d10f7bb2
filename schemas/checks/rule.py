"""Rules written in Polars, for what spans several rows, and the expressions that they share."""

from collections.abc import Callable, Iterable
from dataclasses import dataclass, field

import polars as pl

from salmondb.schemas.catalogue import Catalogue
from salmondb.schemas.checks.wording import Row
from salmondb.schemas.findings import Check, Finding

SLACK = 1e-9  # what arithmetic on floats may lose

RunSql = Callable[[str], pl.DataFrame]  # runs a query on the warehouse


@dataclass(frozen=True)
class Rule:
    check: Check
    cases: Callable[[pl.DataFrame, Catalogue], pl.DataFrame]  # one row for each thing to judge
    holds: pl.Expr  # on the cases
    explain: Callable[[list[Row], Catalogue], Iterable[Finding]]  # the cases where it does not

    def apply(self, frame: pl.DataFrame, catalogue: Catalogue) -> list[Finding] | None:
        """The findings, or None if the frame holds nothing that the rule applies to."""
        cases = self.cases(frame, catalogue)
        if cases.is_empty():
            return None
        failed = cases.filter(~self.holds.fill_null(False))  # a case that cannot be judged fails
        return list(self.explain(failed.to_dicts(), catalogue))


@dataclass
class SuiteResult:
    """What the Great Expectations suite found, by the check that its expectations belong to."""

    checks: set[Check] = field(default_factory=set)  # all that it holds
    had_data: set[Check] = field(default_factory=set)
    rejected: dict[Check, set[int]] = field(default_factory=dict)  # the numbers of the rows
    crashes: dict[Check, str] = field(default_factory=dict)


def each(
    explain: Callable[[Row, Catalogue], Finding],
) -> Callable[[list[Row], Catalogue], Iterable[Finding]]:
    """For a rule that makes one finding of each failed case."""
    return lambda cases, catalogue: (explain(case, catalogue) for case in cases)


def differs(one: pl.Expr, other: pl.Expr) -> pl.Expr:
    return (one - other).abs() > SLACK * pl.max_horizontal(one.abs(), other.abs())


def in_range(catalogue: Catalogue) -> pl.Expr:
    """Whether a value is possible for its variable. Any value of an unknown variable is."""
    value, variables = pl.col("value"), catalogue.variables.values()

    def fact(name: str) -> pl.Expr:
        facts = {v.name: float(getattr(v, name)) for v in variables if getattr(v, name) is not None}
        return pl.col("variable").replace_strict(facts, default=None, return_dtype=pl.Float64)

    outside = value.lt(fact("minimum")), value.gt(fact("maximum") + SLACK)
    return ~pl.any_horizontal(*outside, fact("positive").eq(1) & value.le(0)).fill_null(False)


def printed_step(value: pl.Expr, finest: int = 6) -> pl.Expr:
    """The size of a number's last decimal place: 0.01 for 2.73, and 1 for any whole number."""
    exact = (
        pl.when((value - value.round(places)).abs() < SLACK).then(10.0**-places)
        for places in range(finest)
    )
    return pl.coalesce(*exact, 10.0**-finest)
