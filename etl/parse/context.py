"""What the reading of one file needs to know, and where it puts what it finds."""

from dataclasses import dataclass, field
from typing import Any

import polars as pl

from salmondb.etl.cells.prefill import Prefill
from salmondb.etl.parse.corrections import Corrections
from salmondb.schemas.catalogue import Catalogue
from salmondb.schemas.findings import Finding
from salmondb.schemas.frames import OBSERVATIONS
from salmondb.schemas.keys import Basis, Key
from salmondb.schemas.receipts import Receipt


@dataclass(frozen=True)
class Options:
    catalogue: Catalogue
    area: str | None
    basis: Basis
    decimal: str | None
    encoding: str | None
    unit_order: tuple[str, ...] | None
    corrections: Corrections


@dataclass
class ParsedFile:
    """The observations and notes read so far from one file."""

    file: str
    options: Options
    record: dict[Key, Prefill] = field(default_factory=dict)
    frames: list[pl.DataFrame] = field(default_factory=list)
    notes: list[tuple[Any, ...]] = field(default_factory=list)
    receipts: list[Receipt] = field(default_factory=list)
    dashes: list[tuple[str, str | None, str]] = field(default_factory=list)  # file, sheet and cell
    # A warning for each sheet with text that is not understood, for use if nothing is stored yet.
    unread_text: list[Finding] = field(default_factory=list)

    def add_notes(
        self, notes: list[tuple[str, str]], area: str | None, year: int | None, sheet: str | None
    ) -> None:
        self.notes += [(area, year, text, self.file, sheet, cell) for text, cell in notes if area]

    def add(self, frame: pl.DataFrame, sheet: str | None) -> None:
        """Add observations, with defaults for any columns that the frame lacks."""
        defaults = {
            "basis": self.options.basis,
            "prefilled": False,
            "scale": 1.0,
            "file": self.file,
            "sheet": sheet,
        }
        self.frames.append(
            frame.with_columns(
                pl.lit(defaults.get(name), dtype).alias(name)
                for name, dtype in SCHEMA.items()
                if name not in frame.columns
            ).select(SCHEMA.names())
        )


# A SalmoGlob dump's `version` is kept until every file has been read.
SCHEMA = pl.Schema({**OBSERVATIONS, "version": pl.Float64()})
