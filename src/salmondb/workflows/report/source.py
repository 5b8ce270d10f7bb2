"""What a report reads: the warehouse at one revision, for all areas or for one jurisdiction."""

from dataclasses import dataclass
from functools import cached_property
from typing import Any

import polars as pl

from salmondb.schemas.areas import within
from salmondb.schemas.keys import KEY
from salmondb.warehouse.queries import Connection, Point, frame, view_at

ESTIMATE_KEY = ["quantity", "area", "age", "year"]


@dataclass(frozen=True)
class Snapshot:
    con: Connection
    point: Point
    area: str | None

    @property
    def revision(self) -> int:
        return self.point.revision

    def sql(self, query: str, *params: Any) -> pl.DataFrame:
        """A query's rows, without those of other jurisdictions."""
        view_at(self.con, self.point)
        rows = frame(self.con, query, *params)
        if self.area and "area" in rows.columns:
            return rows.filter(pl.col("area").is_in(within(self.area)))
        return rows

    @cached_property
    def observations(self) -> pl.DataFrame:
        key = ", ".join(KEY)
        return self.sql(
            f"""
            select {key}, value, missing, basis, printed, reason, revision, file, sheet, cell
            from observations order by {key}
            """
        )

    @cached_property
    def estimates(self) -> pl.DataFrame:
        key = ", ".join(ESTIMATE_KEY)
        return self.sql(
            f"select {key}, q05, median, q95, basis, stale from estimates order by {key}"
        )

    def identity(self) -> dict[str, Any]:
        release = self.point.release
        label = f"release {release}" if release else f"revision {self.revision}"
        return {"revision": self.revision, "release": release, "label": label, "run": self._run()}

    def _run(self) -> dict[str, Any] | None:
        """The run reconstruction that the estimates come from."""
        if self.point.run is None:
            return None
        runs = self.sql("select run, revision, seed, draws from runs where run = ?", self.point.run)
        return runs.row(0, named=True) | {"stale": self.estimates["stale"].sum()}
