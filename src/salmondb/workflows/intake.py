"""The submission gate: files are read, merged with what is stored, and checked."""

import codecs
from collections.abc import Sequence
from dataclasses import dataclass
from pathlib import Path
from typing import TYPE_CHECKING

import polars as pl

from salmondb.etl.files.sources import FileInMemory
from salmondb.schemas.catalogue import BUILT_IN, Catalogue
from salmondb.schemas.findings import Finding, UsageError
from salmondb.schemas.frames import NOTES
from salmondb.schemas.keys import STAND_INS
from salmondb.warehouse.merge import Merged, merge
from salmondb.warehouse.queries import Connection, frame
from salmondb.warehouse.revisions import current_observations
from salmondb.warehouse.schema import catalogue_at
from salmondb.workflows import stakes
from salmondb.workflows.acceptances import split_accepted
from salmondb.workflows.overtaken_fills import overtaken

if TYPE_CHECKING:
    from salmondb.etl.parse.reading import Reading


@dataclass(frozen=True)
class Request:
    """The files of a check or a load, and how to read them."""

    inputs: Sequence[Path | FileInMemory]
    area: str | None = None
    basis: str = "reported"
    corrections: Path | FileInMemory | None = None
    decimal: str | None = None
    encoding: str | None = None
    unit_order: Sequence[str] | None = None

    def __post_init__(self) -> None:
        if self.basis not in ("reported", *STAND_INS):
            raise UsageError(
                "The basis (--basis) is reported, imputed or assumed. To correct values, give a"
                " table of corrections (--corrections)."
            )
        if self.decimal not in (None, ".", ","):
            raise UsageError("The decimal mark (--decimal) is '.' or ','.")
        try:
            codecs.lookup(self.encoding or "utf-8")
        except LookupError:
            raise UsageError(
                f"'{self.encoding}' is not an encoding. Try utf-8 or cp1252."
            ) from None

    def read(self, catalogue: Catalogue) -> "Reading":
        from salmondb.etl.parse.reading import read

        return read(
            self.inputs,
            catalogue=catalogue,
            area=self.area,
            basis=self.basis,  # type: ignore[arg-type]
            corrections=self.corrections,
            decimal=self.decimal,
            encoding=self.encoding,
            unit_order=self.unit_order,
        )


@dataclass(frozen=True)
class Intake:
    """What was read, what it would change, and every finding on it."""

    reading: "Reading"
    merged: Merged
    notes: pl.DataFrame  # those not stored yet
    findings: list[Finding]


def examine(request: Request, con: Connection | None) -> Intake:
    catalogue = catalogue_at(con) if con else BUILT_IN
    return _examine(request.read(catalogue), catalogue, con)


def examine_filled(observations: pl.DataFrame, con: Connection) -> Intake:
    from salmondb.etl.parse.reading import Reading

    reading = Reading(observations, pl.DataFrame(schema=NOTES), [], {}, 0, 0)
    return _examine(reading, catalogue_at(con), con)


def _examine(reading: "Reading", catalogue: Catalogue, con: Connection | None) -> Intake:
    from salmondb.etl.checks import POSSIBLE_MISSING_CODE
    from salmondb.schemas.checks.submission import check_submission

    stored, notes = None, reading.notes
    if con:
        variables = reading.observations["variable"].unique().to_list()
        stored = current_observations(con, arrays=variables, withdrawn=True)
        stored_notes = frame(con, "select distinct area, year, note from store.notes")
        notes = notes.join(
            stored_notes,
            on=stored_notes.columns,
            how="anti",
            nulls_equal=True,
            maintain_order="left",
        )
    merged = merge(reading.observations, stored)
    # A cell that could not be read has its finding already, so its value gets no warning.
    unread = {
        (f.file, f.sheet, f.cell)
        for f in reading.findings
        if f.cell and (f.severity == "error" or f.check == POSSIBLE_MISSING_CODE.id)
    }
    of_values = [
        finding
        for finding in check_submission(merged.cells, merged.state, catalogue)
        if finding.severity == "error" or (finding.file, finding.sheet, finding.cell) not in unread
    ]
    findings = [*reading.findings, *of_values, *merged.findings, *overtaken(merged.state)]
    if con:
        findings, _ = split_accepted(con, findings)
    return Intake(reading, merged, notes, stakes.rank(findings, merged.state))
