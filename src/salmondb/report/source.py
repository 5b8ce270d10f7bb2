"""One state of the warehouse, as far as one report may see it."""

from dataclasses import dataclass
from functools import cached_property
from typing import TYPE_CHECKING, Any

import polars as pl

from salmondb.schemas.areas import AREAS, within
from salmondb.schemas.keys import KEY

if TYPE_CHECKING:
    from salmondb import Warehouse

ESTIMATE_KEY = ["quantity", "area", "age", "year"]


@dataclass(frozen=True)
class Source:
    warehouse: "Warehouse"
    revision: int
    release: str | None
    area: str | None

    @classmethod
    def at(cls, warehouse: "Warehouse", ref: str | int | None, area: str | None) -> "Source":
        """The state is fixed here, so that a load made meanwhile cannot mix two revisions."""
        revision, names = warehouse.sql(
            """
            select
                (select coalesce(max(revision), 0) from revisions) as latest,
                (
                    select coalesce(list(name order by created_at), []) from releases
                    where revision = latest and run is not distinct from (select max(run) from runs)
                ) as names
            """,
            at=ref,
        ).row(0)
        if ref is not None and str(ref) != str(revision):
            return cls(warehouse, revision, str(ref), area)
        return cls(warehouse, revision, names[-1] if names else None, area)

    @property
    def ref(self) -> str | int:
        return self.release or self.revision

    @cached_property
    def areas(self) -> tuple[str, ...]:
        return within(self.area) if self.area else tuple(AREAS)

    def holds(self, area: str | None) -> bool:
        return self.area is None or area in self.areas

    def sql(self, query: str) -> pl.DataFrame:
        """A query's rows, less those of other jurisdictions."""
        rows = self.warehouse.sql(query, at=self.ref)
        if self.area and "area" in rows.columns:
            return rows.filter(pl.col("area").is_in(self.areas))
        return rows

    @cached_property
    def observations(self) -> pl.DataFrame:
        key = ", ".join(KEY)
        return self.sql(
            f"""
            select {key}, value, missing, basis, reason, revision, file, sheet, cell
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
        label = f"release {self.release}" if self.release else f"revision {self.revision}"
        return {"revision": self.revision, "release": self.release, "label": label}
