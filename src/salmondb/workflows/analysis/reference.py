"""What advice needs from the warehouse, with a record of how far each value can be trusted."""

from collections.abc import Sequence
from dataclasses import dataclass, field
from functools import cached_property
from pathlib import Path
from typing import Any

import numpy as np
import polars as pl

from salmondb.model.catch_options import FaroesSamples, GreenlandSamples, draw_shares
from salmondb.schemas.findings import SalmonError
from salmondb.schemas.keys import Key
from salmondb.schemas.mortality import Mortality, mortality_in
from salmondb.schemas.variables import GREENLAND_UNIT_SHARES, SEA_AGES
from salmondb.warehouse import file
from salmondb.warehouse.queries import frame, scalar, view_at
from salmondb.workflows.analysis.caveats import Caveats
from salmondb.workflows.analysis.reserves import RESERVE, with_mortality

RECENT_YEARS = 5  # of the Greenland catch (Stock Annex 3.4.2)
_FAROES_SAMPLES = (
    "faroes_mean_weight_kg",
    "faroes_one_sw_share",
    "faroes_discarded_share",
    "faroes_farmed_share",
)


def revision_hash(path: Path, revision: int) -> str | None:
    with file.reading(path) as con:
        return scalar(con, "select hash from store.revisions where revision = ?", revision)


def unidentified(limits: pl.DataFrame) -> list[str]:
    """The areas whose limits rest on a hockey stick without a clear break."""
    if "identified" not in limits.columns:  # the limits of an older fit
        return []
    return limits.filter(~pl.col("identified").cast(bool))["area"].to_list()


@dataclass
class Reference:
    """Reads limits and catch samples at one release or revision, and notes their caveats."""

    path: Path
    at: str | None
    last_year: int  # of the fit's data
    caveats: Caveats = field(default_factory=Caveats)
    # The rows of reference points that were used, by area and age. `value` is the one asked for.
    used: dict[tuple[str, str], dict[str, Any]] = field(default_factory=dict)

    def sql(self, text: str) -> pl.DataFrame:
        with file.reading_at(self.path, self.at) as (con, point):
            view_at(con, point)
            return frame(con, text)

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
        return self._limits(self.points, age, areas, column)

    def reserves(self, age: str, areas: Sequence[str], mortality: Mortality) -> np.ndarray:
        """European spawner escapement reserves, raised by a fit's natural mortality."""
        points = with_mortality(self.points, self.path, self.at, "NEC", mortality.mean)
        return self._limits(points, age, areas, RESERVE)

    def _limits(
        self, points: pl.DataFrame, age: str, areas: Sequence[str], column: str
    ) -> np.ndarray:
        rows = self._by_area(
            points.filter(age=age).drop_nulls(column),
            areas,
            f"{column.replace('_', ' ')} ({age})",
            "Load the limits and objectives, or the inputs that they are derived from",
        )
        self.rely_on(rows, "reference points")
        self.caveats.add("derived", *rows.filter("derived")["area"])
        self.caveats.add("unidentified", *unidentified(rows))
        for row in rows.iter_rows(named=True):
            self.used[row["area"], age] = row | {"column": column, "value": row[column]}
        return rows[column].to_numpy()

    def _origin(self, quantity: str, age: str, areas: Sequence[str]) -> pl.DataFrame:
        shares = self.sql(f"select * from estimates where quantity = '{quantity}'")
        rows = self._by_area(
            shares.filter(age=age),
            areas,
            quantity,
            "Load its inputs and reconstruct the estimates (salmondb reconstruct)",
        )
        self.rely_on(rows, quantity)
        return rows

    def faroes_origin(
        self, age: str, areas: Sequence[str], draws: int, rng: np.random.Generator
    ) -> np.ndarray:
        """Shares of the European fish at the Faroes by (draw, area), with their standard errors."""
        rows = self._origin("faroes_origin_share", age, areas)
        return draw_shares(rows["mean"].to_numpy(), rows["sd"].fill_null(0).to_numpy(), draws, rng)

    def greenland_origin(self, area: str) -> np.ndarray:
        """An area's share of the European fish at West Greenland, in each recent year."""
        yearly = self.sql("select * from estimates where quantity = 'greenland_yearly_share'")
        yearly = yearly.filter(pl.col("year").is_in(self.recent_years), area=area)
        self.rely_on(yearly, "greenland_yearly_share")
        shares = yearly.sort("year")["mean"].to_list()
        if others := RECENT_YEARS - len(shares):
            shares += [
                self._origin("greenland_origin_share", "MSW", [area])["mean"].item()
            ] * others
        return np.array(shares)

    def has_north_american_origins(self) -> bool:
        """Whether any year's North American catch at West Greenland is loaded by region."""
        variable = GREENLAND_UNIT_SHARES["NAC"]
        return len(self.sql(f"from observations where variable = '{variable}' limit 1")) > 0

    @property
    def recent_years(self) -> list[int]:
        return list(range(self.last_year - RECENT_YEARS + 1, self.last_year + 1))

    @cached_property
    def _sea_inputs(self) -> dict[Key, tuple[float, str]]:
        rows = self.sql(
            f"select {', '.join(Key._fields)}, value, basis from observations"
            " where area in ('GLD', 'FAR', 'NEC', 'NAC', 'Atlantic') and value is not null"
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
        return GreenlandSamples(*np.transpose([self._greenland_year(y) for y in self.recent_years]))

    def mortality(self, continent: str) -> Mortality:
        """The latest natural mortality that is loaded."""
        values = {key: value for key, (value, _) in self._sea_inputs.items()}
        years = [key.year for key in values if key.year and "mortality" in key.variable]
        return mortality_in(values.get, continent, max(years, default=self.last_year))

    def _years_of(self, *variables: str) -> list[int]:
        return sorted({k.year for k in self._sea_inputs if k.variable in variables and k.year})

    def faroes_nac_share(self, age: str) -> float:
        """The share of North American fish in the wild catch of a future season.

        A sea age's own share comes first, and a share without a year before the latest year's.
        """
        years = (None, *reversed(self._years_of("faroes_nac_share")))
        for own in (age, None):
            for year in years:
                if Key("faroes_nac_share", "FAR", age=own, year=year) in self._sea_inputs:
                    return self.value("faroes_nac_share", "FAR", age=own, year=year)
        return 0

    def _faroes_season(self, variable: str, year: int | None) -> float:
        """The season's own value, else the one for all seasons."""
        own, general = (Key(variable, "NEC", year=y) in self._sea_inputs for y in (year, None))
        return self.value(variable, "NEC", year=None if general and not own else year)

    def faroes(self) -> FaroesSamples:
        seasons: Sequence[int | None] = self._years_of(*_FAROES_SAMPLES) or [None]
        weight, one_sw, discarded, farmed = (
            np.array([self._faroes_season(variable, year) for year in seasons])
            for variable in _FAROES_SAMPLES
        )
        if (discarded == 1).any():
            raise self._missing("faroes_discarded_share below 1", "Correct it")
        young, old = map(self.faroes_nac_share, SEA_AGES)
        return FaroesSamples(weight, one_sw, discarded, farmed, (young, old))
