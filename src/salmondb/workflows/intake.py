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
from salmondb.workflows.unused import overridden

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
    from salmondb.schemas.checks.free_names import respelled
    from salmondb.warehouse.resends import undone_revisions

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
    observations, of_names = respelled(reading.observations, stored)
    merged = merge(observations, stored)
    findings = [
        *reading.findings,
        *_unchecked_text(reading, merged),
        *of_names,
        *_of_values(reading, merged, catalogue),
        *merged.findings,
        *(undone_revisions(con, merged.state, reading.originals) if con else ()),
        *overtaken(merged.state),
        *overridden(merged.state),
    ]
    if con:
        findings, _ = split_accepted(con, findings)
    return Intake(reading, merged, notes, stakes.rank(findings, merged.state))


def _unchecked_text(reading: "Reading", merged: Merged) -> list[Finding]:
    """Text that is not understood gets a warning where no history could show what it meant."""
    from salmondb.schemas.checks.newcomers import sheets_without_history

    unchecked = sheets_without_history(merged.state) if reading.unread_text else set()
    return [one for one in reading.unread_text if (one.file, one.sheet) in unchecked]


def _of_values(reading: "Reading", merged: Merged, catalogue: Catalogue) -> list[Finding]:
    from salmondb.etl.checks import POSSIBLE_MISSING_CODE, STRAY_YEAR, YEAR_IN_DOUBT
    from salmondb.schemas.checks.newcomers import LESSER, check_newcomers
    from salmondb.schemas.checks.submission import check_submission

    def place(finding: Finding) -> tuple[str | None, ...]:
        return finding.file, finding.sheet, finding.cell

    # One fault makes one finding, so a cell that the reader has spoken of gets no more warnings.
    telling = (POSSIBLE_MISSING_CODE.id, STRAY_YEAR.id, YEAR_IN_DOUBT.id)
    said = {
        place(finding)
        for finding in reading.findings
        if finding.cell and (finding.severity == "error" or finding.check in telling)
    }
    found = check_submission(merged.cells, merged.state, catalogue)
    found = [one for one in found if one.severity == "error" or place(one) not in said]
    said |= set(map(place, found))
    new = check_newcomers(merged.state, reading.dashes, reading.receipts)
    return found + [one for one in new if one.check not in LESSER or place(one) not in said]
