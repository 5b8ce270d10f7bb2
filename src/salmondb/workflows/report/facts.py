"""Everything that the report says, as data that JSON can hold."""

from dataclasses import replace
from pathlib import Path
from typing import Any

import polars as pl

from salmondb.schemas.areas import AREAS, area_code
from salmondb.warehouse import file
from salmondb.warehouse.queries import Ref, resolve
from salmondb.workflows.report import comparison, findings, summary
from salmondb.workflows.report.source import Snapshot
from salmondb.workflows.report.steps import next_steps

Facts = dict[str, Any]


def gather(path: Path, *, at: Ref = None, against: Ref = None, area: str | None = None) -> Facts:
    """The facts at a release or revision, set against another: by default the release before."""
    with file.reading(path) as con:
        snapshot = Snapshot(con, resolve(con, at), None if area is None else area_code(area))
        against = comparison.earlier_release(snapshot) if against is None else against
        earlier = None if against is None else replace(snapshot, point=resolve(con, against))
        return _facts(snapshot, earlier)


def _facts(snapshot: Snapshot, earlier: Snapshot | None) -> Facts:
    stocks = summary.stocks(snapshot.area)
    facts = snapshot.identity() | {
        "area": snapshot.area,
        "steps": [],
        **findings.audited(snapshot, since=earlier.revision if earlier else 0),
        "coverage": coverage(snapshot),
        "stocks": stocks,
        "stock_status": _of_stocks(snapshot, "stock_status", stocks, "year, age"),
        "reference_points": _of_stocks(snapshot, "reference_points", stocks, "age"),
        "summary_tables": summary.yearly_tables(snapshot.estimates, stocks),
        "comparison": comparison.compare(earlier, snapshot) if earlier else None,
        "revisions": _revisions(snapshot),
        "variables": snapshot.sql("select variable, kind, meaning, unit from variables").to_dicts(),
        "observations": snapshot.observations.to_dicts(),
        "estimates": snapshot.estimates.to_dicts(),
    }
    return facts | {"steps": next_steps(facts)}


def coverage(snapshot: Snapshot) -> list[Facts]:
    """A year is partial with under half as many values as the area's earlier years usually have."""
    rows = snapshot.sql(
        """
        select *, cells > 0 and coalesce(cells < median(nullif(cells, 0)) over past / 2, false)
            as partial
        from coverage
        window past as (partition by area order by year)
        """
    )
    order = pl.col("area").replace_strict(list(AREAS), range(len(AREAS)), return_dtype=pl.Int32)
    return rows.sort(order, "year").to_dicts()


def _of_stocks(snapshot: Snapshot, view: str, stocks: list[str], order: str) -> list[Facts]:
    rows = snapshot.sql(f"select * from {view} order by area, {order}")
    return rows.filter(pl.col("area").is_in(stocks)).to_dicts()


def _revisions(snapshot: Snapshot) -> list[Facts]:
    """The log, newest first. A jurisdiction sees the revisions that touched its own values."""
    log = snapshot.sql(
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
        snapshot.sql("select * from contributions")
        .group_by("revision")
        .agg(
            pl.col("cells").sum().cast(pl.Int64), files=pl.col("file").drop_nulls().unique().sort()
        )
    )
    how: Any = "inner" if snapshot.area else "left"
    log = log.join(written, on="revision", how=how, maintain_order="left")
    return log.with_columns(pl.col("cells").fill_null(0), pl.col("files").fill_null([])).to_dicts()
