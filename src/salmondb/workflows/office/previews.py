"""What a submission's files would do to the warehouse as it now is."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from pathlib import Path
from typing import TYPE_CHECKING, Any

import polars as pl

from salmondb.etl.files.sources import FileInMemory
from salmondb.schemas.areas import AREAS, COMPLEXES, STOCK_UNITS, reporter_of, within
from salmondb.schemas.checks.wording import listed
from salmondb.schemas.findings import Finding, SalmonError, errors
from salmondb.schemas.keys import KEY, PLACE
from salmondb.schemas.receipts import Receipt
from salmondb.warehouse import file, history
from salmondb.warehouse.queries import Connection, resolve
from salmondb.workflows import intake, loading
from salmondb.workflows.impact import estimates_moved

if TYPE_CHECKING:
    from salmondb.etl.parse.display import DisplaySheet

Files = Sequence[tuple[str, bytes]]
_MOST_FILES_SHOWN, _MOST_CELLS_SHOWN = 40, 20_000


@dataclass(frozen=True)
class Preview:
    """How files were read, and what they would change. With an error, they change nothing."""

    revision: int  # of the warehouse that they were set against
    digest: str  # of the changes, for `Office.accept`; empty if there is an error
    findings: list[Finding]
    receipts: list[Receipt]
    areas: list[str]  # all that a value or note was read for
    values: pl.DataFrame  # each value that was read, and its cell
    changes: pl.DataFrame  # as `Warehouse.diff` gives them
    rewritten: pl.DataFrame  # variable, area, years: reported numbers that would be replaced
    remarks: pl.DataFrame  # new notes and cell comments
    effect: pl.DataFrame | None  # as `Impact.estimates`; None if it was not worked out
    sheets: "dict[str, list[DisplaySheet]]"  # by file: its cells as text

    @property
    def ok(self) -> bool:
        return not errors(self.findings)


def examine(
    con: Connection, files: Files, options: Mapping[str, str], permitted: Sequence[str] | None
) -> intake.Intake:
    """Read and check the files. `permitted` is the sender's areas, or None for any."""
    request = intake.Request(
        [FileInMemory(*one) for one in files],
        area=options.get("area"),
        decimal=options.get("decimal"),
        encoding=options.get("encoding"),
    )
    taken = intake.examine(request, con)
    if permitted is not None:
        own = {code for area in permitted for code in within(area)}
        if others := [code for code in taken.reading.areas if code not in own]:
            raise SalmonError(
                f"This holds values for {_names(others)}, and you may send only those for"
                f" {_names(permitted)}. Nothing was kept. Take the other values out, or ask the"
                " steward to add that area to yours.",
                code="outside-your-areas",
            )
    return taken


def _names(codes: Sequence[str]) -> str:
    return listed([AREAS[code].name for code in dict.fromkeys(map(reporter_of, codes))])


def preview(
    path: Path,
    files: Files,
    options: Mapping[str, str],
    permitted: Sequence[str] | None,
    *,
    with_effect: bool = True,
) -> Preview:
    """Do the real load on a copy, and throw the copy away."""
    from salmondb.etl.parse.display import display_sheets

    file.require_file(path)
    with file.rehearsing(path) as con:
        taken, before = examine(con, files, options, permitted), resolve(con)
        digest, effect = "", None
        if errors(taken.findings):
            changes = history.changes(con, before.revision, before.revision)
        else:
            loaded = loading.store(con, "load", taken, True, None, None)
            changes, digest = loaded.changes, loaded.digest
            if with_effect and not changes.is_empty():
                effect = estimates_moved(con, before, resolve(con))
    reading = taken.reading
    shown = list(reading.originals.items())[:_MOST_FILES_SHOWN]
    encoding = options.get("encoding")
    return Preview(
        before.revision,
        digest,
        taken.findings,
        reading.receipts,
        reading.areas,
        reading.observations.select(*KEY, "value", *PLACE),
        changes,
        loading.rewritten(changes),
        taken.notes,
        effect,
        {name: display_sheets(content, encoding, _MOST_CELLS_SHOWN) for name, content in shown},
    )


def summary(seen: Preview) -> dict[str, Any]:
    """What a stored submission keeps of its preview."""
    faults = len(errors(seen.findings))
    return {
        "areas": list(dict.fromkeys(map(reporter_of, seen.areas))),
        "errors": faults,
        "warnings": len(seen.findings) - faults,
        "changes": seen.changes.height,
        "fish_at_stake": max(_fish_in_doubt(seen.findings), _fish_revised(seen.effect)),
    }


def _fish_in_doubt(findings: Sequence[Finding]) -> float:
    """A cell that several checks doubt counts once."""
    by_cell: dict[object, float] = {}
    for finding in findings:
        cell = tuple(getattr(finding, label) for label in KEY)
        by_cell[cell] = max(by_cell.get(cell, 0), finding.fish or 0)
    return sum(by_cell.values())


def _fish_revised(effect: pl.DataFrame | None) -> float:
    """How far existing estimates move: returns, spawners or PFA, whichever moves most.

    A new year's fish are not counted, or a large stock's routine report would always come first.
    """
    if effect is None:
        return 0
    is_pfa = pl.col("quantity") == "pfa"
    counted = effect.filter(
        pl.when(is_pfa)
        .then(pl.col("area").is_in(COMPLEXES))
        .otherwise(pl.col("area").is_in(STOCK_UNITS)),
        pl.col("age") != "2SW",  # these are part of the large fish
    )
    moves = counted.group_by("quantity").agg(pl.col("change").abs().sum())["change"]
    return max(moves, default=0)
