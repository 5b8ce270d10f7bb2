"""What advice needs from the warehouse, with a record of how far each value can be trusted."""

from collections.abc import Sequence
from dataclasses import dataclass, field, fields
from functools import cached_property
from pathlib import Path
from typing import Any

import numpy as np
import polars as pl

from salmondb.model.catch_options import FaroesSamples, GreenlandSamples
from salmondb.schemas.findings import SalmonError
from salmondb.schemas.keys import Key
from salmondb.workflows.analysis.caveats import Caveats
from salmondb.workflows.query import query

RECENT_YEARS = 5  # of the Greenland catch (Stock Annex 3.4.2)


def revision_hash(path: Path, revision: int) -> str | None:
    found = query(path, f"select hash from revisions where revision = {revision:d}")
    return found.item() if len(found) else None


@dataclass
class Reference:
    """Reads limits and catch samples at one release or revision, and notes their caveats."""

    path: Path
    at: str | None
    last_year: int  # of the fit's data
    caveats: Caveats = field(default_factory=Caveats)

    def sql(self, text: str) -> pl.DataFrame:
        return query(self.path, text, self.at)

    def note(self, text: str) -> None:
        self.caveats.add("notes", text)

    def _missing(self, what: str, remedy: str) -> SalmonError:
        where = f" at {self.at}" if self.at else ""
        return SalmonError(
            f"The warehouse{where} has no {what}. {remedy}, then name that revision (--at).",
            code="advice-input-missing",
        )

    def rely_on(self, rows: pl.DataFrame, name: str) -> None:
        """Refuse rows that are stale, and note any that are imputed or assumed."""
        if rows["stale"].any():
            raise SalmonError(
                f"The estimates behind {name} are stale. Reconstruct them again "
                "(salmondb reconstruct), then name that revision (--at).",
                code="stale-estimates",
            )
        for basis in rows["basis"].unique().sort():
            self.caveats.rest_on(basis, name)

    def _by_area(
        self, rows: pl.DataFrame, areas: Sequence[str], what: str, remedy: str
    ) -> pl.DataFrame:
        if absent := [area for area in areas if area not in rows["area"]]:
            raise self._missing(f"{what} for {', '.join(absent)}", remedy)
        return pl.DataFrame({"area": list(areas)}).join(rows, on="area", maintain_order="left")

    @cached_property
    def points(self) -> pl.DataFrame:
        return self.sql("select * from reference_points")

    def limits(
        self, age: str, areas: Sequence[str], column: str = "conservation_limit"
    ) -> np.ndarray:
        rows = self._by_area(
            self.points.filter(age=age).drop_nulls(column),
            areas,
            f"{column.replace('_', ' ')} ({age})",
            "Load the limits and objectives, or the inputs that they are derived from",
        )
        self.rely_on(rows, "reference points")
        self.caveats.add("derived", *rows.filter("derived")["area"])
        return rows[column].to_numpy()

    def origin_shares(self, quantity: str, age: str, areas: Sequence[str]) -> np.ndarray:
        shares = self.sql(f"select * from estimates where quantity = '{quantity}'")
        rows = self._by_area(
            shares.filter(age=age),
            areas,
            quantity,
            "Load its inputs and reconstruct the estimates (salmondb reconstruct)",
        )
        self.rely_on(rows, quantity)
        return rows["mean"].to_numpy()

    @cached_property
    def _sea_inputs(self) -> dict[Key, tuple[float, str]]:
        rows = self.sql(
            f"select {', '.join(Key._fields)}, value, basis from observations"
            " where area in ('GLD', 'NEC', 'Atlantic') and value is not null"
        )
        return {Key(*key): (value, basis) for *key, value, basis in rows.iter_rows()}

    def value(self, variable: str, area: str, **labels: Any) -> float:
        """An input of the sea fisheries."""
        key = Key(variable, area, **labels)
        if key not in self._sea_inputs:
            raise self._missing(str(key), "Load it")
        value, basis = self._sea_inputs[key]
        self.caveats.rest_on(basis, variable)
        return value

    def _greenland_year(self, year: int) -> list[float]:
        def of(variable: str, **labels: str) -> float:
            return self.value(variable, "GLD", year=year, **labels)

        counts = (Key("sampled_fish", "GLD", year=year, category=c) for c in ("NAC", "NEC"))
        if any(self._sea_inputs.get(key, (0,))[0] for key in counts):
            origin = [of("sampled_fish", category="NAC"), of("sampled_fish", category="NEC"), 0, 0]
        else:
            origin = [0, 0, of("nac_share", bound="min"), of("nac_share", bound="max")]
        one_sw = (of("continent_one_sw_share", category=c) for c in ("NAC", "NEC"))
        return [of("mean_weight_kg"), *one_sw, *origin]

    def greenland(self) -> GreenlandSamples:
        years = range(self.last_year - RECENT_YEARS + 1, self.last_year + 1)
        return GreenlandSamples(*np.transpose([self._greenland_year(year) for year in years]))

    def faroes(self) -> FaroesSamples:
        samples = FaroesSamples(
            *(self.value(f"faroes_{part.name}", "NEC") for part in fields(FaroesSamples))
        )
        if samples.discarded_share == 1:
            raise self._missing("faroes_discarded_share below 1", "Correct it")
        return samples
