"""Everything that the report says, as data that JSON can hold."""

from collections import Counter
from collections.abc import Iterable, Iterator
from dataclasses import asdict, replace
from typing import TYPE_CHECKING, Any

import polars as pl

from salmondb.api.quality import audit_at
from salmondb.report import comparison, summary
from salmondb.report.source import Source
from salmondb.report.steps import next_steps
from salmondb.schemas.areas import AREAS, area_code, within
from salmondb.schemas.checks.declared import MODEL_NOT_READY
from salmondb.schemas.findings import Finding, Outcome
from salmondb.warehouse import file
from salmondb.warehouse.queries import resolve

if TYPE_CHECKING:
    from salmondb import Warehouse

Facts = dict[str, Any]


def gather(
    warehouse: "Warehouse",
    *,
    at: str | int | None = None,
    against: str | int | None = None,
    area: str | None = None,
) -> Facts:
    """The facts at a release or revision, set against another: by default the release before."""
    with file.reading(warehouse.path) as con:
        source = Source(con, resolve(con, at), None if area is None else area_code(area))
        against = comparison.earlier_release(source) if against is None else against
        earlier = None if against is None else replace(source, point=resolve(con, against))
        return _facts(source, earlier)


def _facts(source: Source, earlier: Source | None) -> Facts:
    stocks = summary.stocks(source.area)
    facts = source.identity() | {
        "area": source.area,
        "steps": [],
        **_audit(source),
        "run": _run(source),
        "coverage": source.sql("select * from coverage").to_dicts(),
        "stocks": stocks,
        "stock_status": _of_stocks(source, "stock_status", stocks, "year, age"),
        "reference_points": _of_stocks(source, "reference_points", stocks, "age"),
        "summary_tables": summary.yearly_tables(source.estimates, stocks),
        "comparison": comparison.compare(earlier, source) if earlier else None,
        "revisions": _revisions(source),
        "variables": source.sql("select variable, kind, meaning, unit from variables").to_dicts(),
        "observations": source.observations.to_dicts(),
        "estimates": source.estimates.to_dicts(),
    }
    return facts | {"steps": next_steps(facts)}


def _audit(source: Source) -> Facts:
    audit = audit_at(source.con, source.point)
    findings = list(_own(source, audit.findings))
    outcomes: Iterable[Outcome] = audit.outcomes
    readiness = [asdict(model) | {"problems": list(model.problems)} for model in audit.readiness]
    if source.area:
        # What a model waits for is mostly other jurisdictions' business.
        readiness = [model | {"problems": []} for model in readiness]
        outcomes = _recounted(outcomes, findings)
    return {
        "readiness": readiness,
        "findings": [asdict(finding) for finding in findings],
        "accepted": source.sql(_ACCEPTED).to_dicts(),
        "checks": [asdict(outcome) for outcome in outcomes],
    }


# An acceptance lapses when its value changes.
_ACCEPTED = """
select a.*
from acceptances as a
semi join observations as o
    on (o.variable, o.area, o.age, o.year, o.bound, o.category, o.value)
    is not distinct from (a.variable, a.area, a.age, a.year, a.bound, a.category, a.value)
order by a.area, a.variable, a.year, a.age, a.bound, a.category
"""


def _own(source: Source, findings: Iterable[Finding]) -> Iterator[Finding]:
    """A finding about several areas opens with their names: keep only this jurisdiction's."""
    labels = [f"{AREAS[code].name} ({code})" for code in (within(source.area) if source.area else ())]
    for finding in findings:
        if not source.area or finding.area in within(source.area):
            yield finding
        elif finding.area is None and finding.check != MODEL_NOT_READY.id:
            named, _, rest = finding.message.partition(": ")
            if own := [label for label in labels if label in named]:
                yield replace(finding, area=source.area, message=f"{', '.join(own)}: {rest}")


def _recounted(outcomes: Iterable[Outcome], findings: list[Finding]) -> Iterator[Outcome]:
    counts = Counter(finding.check for finding in findings)
    for outcome in outcomes:
        if outcome.status == "not evaluated":
            yield outcome
        elif outcome.check != MODEL_NOT_READY.id:
            count = counts[outcome.check]
            yield replace(outcome, status="failed" if count else "passed", findings=count)


def _run(source: Source) -> Facts | None:
    """The run reconstruction that the estimates come from."""
    runs = source.sql(
        "select run, revision, seed, draws from runs where run in (select run from estimates)"
    )
    if runs.is_empty():
        return None
    return runs.row(0, named=True) | {"stale": source.estimates["stale"].sum()}


def _of_stocks(source: Source, view: str, stocks: list[str], order: str) -> list[Facts]:
    rows = source.sql(f"select * from {view} order by area, {order}")
    return rows.filter(pl.col("area").is_in(stocks)).to_dicts()


def _revisions(source: Source) -> list[Facts]:
    """The log, newest first. A jurisdiction sees the revisions that touched its own values."""
    log = source.sql(
        """
        select
            revision, strftime(created_at, '%Y-%m-%dT%H:%M:%SZ') as created_at,
            author, action, message,
            (
                select coalesce(list(name order by releases.created_at), []) from releases
                where releases.revision = revisions.revision
            ) as releases
        from revisions order by revision desc
        """
    )
    written = (
        source.sql("select * from contributions")
        .group_by("revision")
        .agg(
            pl.col("cells").sum().cast(pl.Int64), files=pl.col("file").drop_nulls().unique().sort()
        )
    )
    how: Any = "inner" if source.area else "left"
    log = log.join(written, on="revision", how=how, maintain_order="left")
    return log.with_columns(pl.col("cells").fill_null(0), pl.col("files").fill_null([])).to_dicts()
