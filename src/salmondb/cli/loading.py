"""Commands that get data in."""

from pathlib import Path
from typing import Annotated, Any

from salmondb.cli import show
from salmondb.cli.app import (
    At,
    Author,
    Db,
    Impact,
    Json,
    Message,
    argument,
    command,
    finish,
    option,
    warehouse,
)
from salmondb.schemas.names import year_spans

Files = Annotated[list[Path], argument("Tables, workbooks, RDS pairs, folders or zips.", "FILE...")]
FileArea = Annotated[
    str | None, option("The area, where the file's name does not give it.", "CODE")
]
Basis = Annotated[str, option("reported (default), imputed or assumed.", "B")]
Corrections = Annotated[Path | None, option("A table of cells to replace, with reasons.", "FILE")]
Decimal = Annotated[
    str | None, option("The decimal mark, '.' or ',', where it is ambiguous.", "MARK")
]
Encoding = Annotated[str | None, option("The text encoding, where it is ambiguous.", "NAME")]
UnitOrder = Annotated[
    str | None, option("Stock unit order of an RDS pair that has none.", "LB,NF,...")
]
Expect = Annotated[
    str | None, option("Refuse unless the changes have this digest, from a dry run.", "DIGEST")
]
DryRun = Annotated[
    bool, option("Run the real write, show it, and roll it back.", None, "--dry-run")
]


def _units(text: str | None) -> list[str] | None:
    return [unit.strip() for unit in text.split(",")] if text else None


@command
def template(
    area: Annotated[str, argument("A stock unit, fishery, country or complex, or 'all'.")],
    year: Annotated[int, option("The year to ask for.", "Y")],
    out: Annotated[
        Path | None, option("A folder (default: this one), or FILE.xlsx.", "PATH")
    ] = None,
    at: At = None,
    db: Db = None,
    json: Json = False,
) -> None:
    """Write prefilled workbooks for the data call."""
    paths = warehouse(db).template(area, year, out, at=at)
    finish({"files": paths}, json, lambda _: show.say("\n".join(f"Wrote {path}" for path in paths)))


@command
def check(
    files: Files,
    area: FileArea = None,
    basis: Basis = "reported",
    corrections: Corrections = None,
    decimal: Decimal = None,
    encoding: Encoding = None,
    unit_order: UnitOrder = None,
    annotate: Annotated[
        Path | None, option("Write a copy with the faults marked.", "OUT.xlsx")
    ] = None,
    db: Db = None,
    json: Json = False,
) -> None:
    """Check files without loading them. No warehouse is needed."""
    target = warehouse(db)
    result = target.check(
        files, area=area, basis=basis, corrections=corrections, decimal=decimal,
        encoding=encoding, unit_order=_units(unit_order), annotate=annotate,
    )  # fmt: skip

    def for_people(_: Any) -> None:
        show.receipts(result.receipts)
        show.findings(result.findings)
        show.remarks(result.remarks)
        _show_corrections(result)
        how = (
            f"against {target.path}"
            if result.against_warehouse
            else f"alone (there is no {target.path})"
        )
        values = show.count(result.observations, "value")
        show.say(f"Checked {values} {how}: {show.tally(result.findings)}.")
        if annotate:
            show.say(f"Wrote {annotate}")

    finish(result, json, for_people)


@command
def load(
    files: Files,
    area: FileArea = None,
    basis: Basis = "reported",
    corrections: Corrections = None,
    decimal: Decimal = None,
    encoding: Encoding = None,
    unit_order: UnitOrder = None,
    dry_run: DryRun = False,
    impact: Impact = False,
    expect: Expect = None,
    message: Message = None,
    author: Author = None,
    db: Db = None,
    json: Json = False,
) -> None:
    """Check files and merge them as one revision, or change nothing."""
    target = warehouse(db)
    existed = target.path.exists()
    result = target.load(
        files, area=area, basis=basis, corrections=corrections, decimal=decimal,
        encoding=encoding, unit_order=_units(unit_order), dry_run=dry_run, impact=impact,
        expect=expect, message=message, author=author,
    )  # fmt: skip
    if not existed:
        verb = "would start" if dry_run else "started"
        show.say(f"There was no {target.path}, so this {verb} a new warehouse.", err=True)
    finish(result, json, show_load)
    if dry_run and not json:
        show.say(f"To store exactly this, load again with --expect {result.digest}")


@command
def declare(
    file: Annotated[Path, argument("A TOML file with one table per variable.")],
    message: Message = None,
    author: Author = None,
    db: Db = None,
    json: Json = False,
) -> None:
    """Add new variables to the warehouse's catalogue."""
    result = warehouse(db).declare(file, message=message, author=author)
    done = f"Revision {result.revision}: declared {', '.join(result.variables)}."
    finish(
        result,
        json,
        lambda _: show.say(done if result.revision else "Already declared; no change."),
    )


def _show_corrections(result: Any) -> None:
    if result.corrections_applied or result.corrections_skipped:
        show.say(
            f"Corrections: {result.corrections_applied} applied, {result.corrections_skipped}"
            " skipped because their files are not in this load."
        )


def show_load(result: Any) -> None:
    show.receipts(result.receipts)
    show.findings(result.findings)
    show.changes(result.changes, 60 if result.dry_run else 12)
    show.impact(result.impact)
    if not result.rewritten.is_empty():
        show.say("\nPast years rewritten:")
        for (area,), part in result.rewritten.group_by("area", maintain_order=True):
            series = (
                f"{name} {year_spans(years)}" for name, years in part.drop("area").iter_rows()
            )
            show.say(f"  {area}: {'; '.join(series)}")
    show.remarks(result.remarks)
    show.say()
    _show_corrections(result)
    if result.corrections_kept:
        show.say(f"Stored corrections that keep applying: {result.corrections_kept}.")
    kinds = dict(result.changes["change"].value_counts().sort("change").iter_rows())
    counts = [
        f"{number:,} {kind}" for kind, number in (kinds | {"unchanged": result.unchanged}).items()
    ]
    if result.notes:
        counts.append(show.count(result.notes, "note"))
    opening = (
        "Dry run, nothing stored" if result.dry_run
        else f"Revision {result.revision}" if result.revision
        else "No change, so no revision"
    )  # fmt: skip
    show.say(f"{opening}: {', '.join(counts)}; {show.count(len(result.findings), 'warning')}.")
