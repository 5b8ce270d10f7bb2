"""What advice needs from the warehouse, with a record of how far each value can be trusted."""

from collections.abc import Sequence
from dataclasses import dataclass, field, fields
from functools import cached_property
from typing import Any, Protocol

import numpy as np
import polars as pl

from salmondb.model.catch_options import FaroesSamples, GreenlandSamples
from salmondb.schemas.findings import SalmonError
from salmondb.schemas.keys import STAND_INS, Key

RECENT_YEARS = 5  # of the Greenland catch (Stock Annex 3.4.2)


class Source(Protocol):
    def sql(self, query: str, *, at: str | int | None = None) -> pl.DataFrame: ...


def revision_hash(source: Source, revision: int) -> str | None:
    found = source.sql(f"select hash from revisions where revision = {revision:d}")
    return found.item() if len(found) else None


@dataclass
class Caveats:
    """What a result rests on."""

    unconverged: list[str] = field(default_factory=list)
    assumed: list[str] = field(default_factory=list)
    imputed: list[str] = field(default_factory=list)
    derived: list[str] = field(default_factory=list)  # areas whose limits were not loaded
    notes: list[str] = field(default_factory=list)

    def add(self, kind: str, *names: str) -> None:
        known = getattr(self, kind)
        known.extend(name for name in dict.fromkeys(names) if name not in known)

    def rest_on(self, basis: str, name: str) -> None:
        if basis in STAND_INS:
            self.add(basis, name)

    def titled(self) -> list[tuple[str, str]]:
        """The warnings, the gravest first."""
        kinds = (
            ("Not converged", "Do not rely on the figures from {}.", self.unconverged),
            (
                "Rests on assumed values",
                "Replace these before giving real advice: {}.",
                self.assumed,
            ),
            ("Rests on imputed values", "These were partly filled in: {}.", self.imputed),
            (
                "Uses derived limits",
                "No such limits are loaded for {}.",
                self.derived,
            ),
        )
        return [(title, text.format(", ".join(names))) for title, text, names in kinds if names]

    def sentences(self) -> list[str]:
        warnings = [f"{title}. {text}" for title, text in self.titled()]
        return warnings + [f"Note. {note}" for note in self.notes]


@dataclass
class Reference:
    """The warehouse at one point. `last_year` is the last year of the fit's data."""

    source: Source
    at: str | None
    last_year: int
    caveats: Caveats = field(default_factory=Caveats)

    def note(self, text: str) -> None:
        self.caveats.add("notes", text)

    def _lacks(self, what: str, remedy: str) -> SalmonError:
        where = f" at {self.at}" if self.at else ""
        return SalmonError(
            f"The warehouse{where} has no {what}. {remedy}, then name that revision with --at."
        )

    def trust(self, rows: pl.DataFrame, name: str) -> None:
        if rows["stale"].any():
            raise SalmonError(
                f"The estimates behind {name} are stale. Run 'salmondb reconstruct', "
                "then name that revision with --at."
            )
        for basis in rows["basis"].unique().sort():
            self.caveats.rest_on(basis, name)

    def _by_area(
        self, rows: pl.DataFrame, areas: Sequence[str], what: str, remedy: str
    ) -> pl.DataFrame:
        if absent := [area for area in areas if area not in rows["area"]]:
            raise self._lacks(f"{what} for {', '.join(absent)}", remedy)
        return pl.DataFrame({"area": list(areas)}).join(rows, on="area", maintain_order="left")

    @cached_property
    def points(self) -> pl.DataFrame:
        return self.source.sql("select * from reference_points", at=self.at)

    def limits(
        self, age: str, areas: Sequence[str], column: str = "conservation_limit"
    ) -> np.ndarray:
        rows = self._by_area(
            self.points.filter(age=age).drop_nulls(column),
            areas,
            f"{column.replace('_', ' ')} ({age})",
            "Load the limits and objectives, or the inputs that 'salmondb reconstruct' derives "
            "them from",
        )
        self.trust(rows, "reference points")
        self.caveats.add("derived", *rows.filter("derived")["area"])
        return rows[column].to_numpy()

    def origin_shares(self, quantity: str, age: str, areas: Sequence[str]) -> np.ndarray:
        shares = self.source.sql(
            f"select * from estimates where quantity = '{quantity}'", at=self.at
        )
        rows = self._by_area(
            shares.filter(age=age),
            areas,
            quantity,
            "Load its inputs and run 'salmondb reconstruct'",
        )
        self.trust(rows, quantity)
        return rows["mean"].to_numpy()

    @cached_property
    def _sea(self) -> dict[Key, tuple[float, str]]:
        rows = self.source.sql(
            f"select {', '.join(Key._fields)}, value, basis from observations"
            " where area in ('GLD', 'NEC', 'Atlantic') and value is not null",
            at=self.at,
        )
        return {Key(*key): (value, basis) for *key, value, basis in rows.iter_rows()}

    def value(self, variable: str, area: str, **labels: Any) -> float:
        """An input of the sea fisheries."""
        key = Key(variable, area, **labels)
        if key not in self._sea:
            raise self._lacks(str(key), "Load it")
        value, basis = self._sea[key]
        self.caveats.rest_on(basis, variable)
        return value

    def _greenland_year(self, year: int) -> list[float]:
        def of(variable: str, **labels: str) -> float:
            return self.value(variable, "GLD", year=year, **labels)

        counts = (Key("sampled_fish", "GLD", year=year, category=c) for c in ("NAC", "NEC"))
        if any(self._sea.get(key, (0,))[0] for key in counts):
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
            raise self._lacks("faroes_discarded_share below 1", "Correct it")
        return samples
