"""What the reconstruction says about the stocks at one release. None of it needs a fit."""

from collections.abc import Sequence
from dataclasses import dataclass
from datetime import datetime
from functools import cached_property
from typing import Any

import polars as pl

from salmondb.schemas.areas import ancestors
from salmondb.schemas.findings import SalmonError
from salmondb.schemas.keys import BASES, STAND_INS
from salmondb.schemas.variables import SEA_AGES, SIZES
from salmondb.warehouse.hashes import sha256
from salmondb.workflows.report.source import Snapshot

_TRUST = pl.Enum(BASES)  # the most trusted first


@dataclass(frozen=True)
class Stocks:
    label: str  # such as "release wgnas-2015"
    release: str | None
    revision: int
    revision_hash: str
    changed_at: datetime
    run: dict[str, Any] | None  # the reconstruction's revision, seed and draws
    estimates: pl.DataFrame  # with `exploitation_rate` as one more quantity
    limits: pl.DataFrame  # the view reference_points
    status: pl.DataFrame  # the view stock_status
    stand_ins: pl.DataFrame  # the variables that have imputed or assumed values

    @cached_property
    def _series(self) -> dict[tuple[Any, ...], pl.DataFrame]:
        return self.estimates.partition_by("quantity", "area", "age", as_dict=True)

    def series(self, quantity: str, area: str, age: str) -> pl.DataFrame:
        """One estimate, year by year. It has no rows if it was not estimated."""
        found = self._series.get((quantity, area, age))
        return self.estimates.clear() if found is None else found

    def timeless(self, quantity: str, area: str, age: str) -> float | None:
        rows = self.series(quantity, area, age)
        return rows["mean"][0] if len(rows) else None

    @cached_property
    def _limits(self) -> dict[tuple[str, str], dict[str, Any]]:
        return {(row["area"], row["age"]): row for row in self.limits.to_dicts()}

    def limit(self, area: str, age: str) -> dict[str, Any] | None:
        return self._limits.get((area, age))

    def estimated(self, areas: Sequence[str]) -> list[str]:
        """Those of the areas that have any returns."""
        known = {area for quantity, area, _ in self._series if quantity == "returns"}
        return [area for area in areas if area in known]

    def content_hash(self) -> str:
        """A revision's hash covers the inputs, but not the estimates or the release's name."""
        tables = (table.write_csv() for table in (self.estimates, self.limits))
        return sha256("\n".join([self.label, self.revision_hash, *tables]).encode())


def ages_of(area: str) -> tuple[str, ...]:
    """The classes in which an area's returns, catches and spawners are counted."""
    return (*SIZES, "2SW") if "NAC" in ancestors(area) else SEA_AGES


def least_trusted(bases: pl.Expr) -> pl.Expr:
    return bases.cast(_TRUST).max().cast(pl.String)


def read_stocks(snapshot: Snapshot) -> Stocks:
    identity = snapshot.identity()
    if snapshot.revision == 0:
        raise SalmonError(
            "The warehouse holds nothing to assess. Load the submissions first (salmondb load).",
            code="no-values",
        )
    if identity["run"] and identity["run"]["stale"]:
        raise SalmonError(
            f"At {identity['label']}, inputs have changed since the estimates were made. "
            "Reconstruct the estimates again (salmondb reconstruct), or assess a release (--at).",
            code="stale-estimates",
        )
    revision_hash, changed_at = snapshot.sql(
        "select hash, created_at from revisions where revision = ?", snapshot.revision
    ).row(0)
    estimates = snapshot.sql(
        """select quantity, area, age, year, mean, sd, q05, median, q95, basis
        from estimates order by quantity, area, age, year"""
    )
    return Stocks(
        **identity,
        revision_hash=revision_hash,
        changed_at=changed_at,
        estimates=pl.concat([estimates, exploitation_rates(estimates)], how="diagonal"),
        limits=snapshot.sql("select * from reference_points order by area, age"),
        status=snapshot.sql("select * from stock_status order by area, age, year"),
        stand_ins=snapshot.sql(
            f"""select distinct basis, variable from observations
            where basis in {STAND_INS} order by basis, variable"""
        ),
    )


def exploitation_rates(estimates: pl.DataFrame) -> pl.DataFrame:
    """Median homewater catch over median returns. A ratio of medians has no interval."""
    key = ["area", "age", "year"]
    returns = estimates.filter(pl.col("median") > 0, quantity="returns")
    both = estimates.filter(quantity="homewater_catch").join(
        returns, on=key, suffix="_returns", maintain_order="left"
    )
    return both.select(
        pl.lit("exploitation_rate").alias("quantity"),
        *key,
        median=pl.col("median") / pl.col("median_returns"),
        basis=pl.max_horizontal(pl.col("basis", "basis_returns").cast(_TRUST)).cast(pl.String),
    )
