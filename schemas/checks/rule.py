"""A rule, declared once for Pandera and Great Expectations to evaluate."""

from collections.abc import Callable, Iterable
from dataclasses import dataclass

import polars as pl

from salmondb.schemas.catalogue import Catalogue
from salmondb.schemas.checks.wording import Cell
from salmondb.schemas.findings import Check, Finding

SLACK = 1e-9  # what arithmetic on floats may lose


@dataclass(frozen=True)
class Rule:
    check: Check
    cases: Callable[[pl.DataFrame, Catalogue], pl.DataFrame]  # one row for each thing to judge
    holds: pl.Expr  # on the cases
    explain: Callable[[list[Cell], Catalogue], Iterable[Finding]]  # the cases where it does not


def each(
    explain: Callable[[Cell, Catalogue], Finding],
) -> Callable[[list[Cell], Catalogue], Iterable[Finding]]:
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
    """The worth of a number's last decimal: 0.01 for 2.73, and 1 for any whole number."""
    exact = (
        pl.when((value - value.round(places)).abs() < SLACK).then(10.0**-places)
        for places in range(finest)
    )
    return pl.coalesce(*exact, 10.0**-finest)
