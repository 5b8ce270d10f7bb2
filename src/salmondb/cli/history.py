"""Commands on the history."""

from pathlib import Path
from typing import Annotated, Any

from salmondb.cli import show
from salmondb.cli.app import (
    Age,
    Area,
    At,
    Author,
    Bound,
    Category,
    Column,
    Db,
    Impact,
    Json,
    Message,
    Variable,
    Year,
    argument,
    command,
    finish,
    option,
    warehouse,
)

OnlyVariable = Annotated[str | None, option("Only this variable.", "NAME")]
_MOST_FILES, _MOST_CHANGES = 4, 1000


@command
def log(
    area: Area = None,
    variable: OnlyVariable = None,
    at: At = None,
    db: Db = None,
    json: Json = False,
) -> None:
    """List the revisions and releases, newest first."""
    finish({"revisions": warehouse(db).log(area=area, variable=variable, at=at)}, json, _show_log)


def _show_log(result: dict[str, Any]) -> None:
    if result["revisions"].is_empty():
        show.say("No revisions.")
    for row in result["revisions"].iter_rows(named=True):
        released = f"  [release {', '.join(row['releases'])}]" if row["releases"] else ""
        show.say(
            f"{row['revision']}  {row['created_at']:%Y-%m-%d %H:%M} UTC"
            f"  {show.text_of(row['author'])}  {row['action']},"
            f" {show.count(row['cells'], 'value')}{released}"
        )
        files, seeds = row["files"], row["reconstruction_seeds"]
        more = f" and {len(files) - _MOST_FILES} more" if len(files) > _MOST_FILES else ""
        for line in (
            show.text_of(row["message"]),
            show.text_of(files[:_MOST_FILES]) + more,
            seeds and f"reconstructed with seed {show.text_of(seeds)}",
        ):
            if line:
                show.say(f"     {line}")


@command
def diff(
    old: Annotated[str, argument("A release or revision.", "A")],
    new: Annotated[str | None, argument("Another. Default: the present.", "[B]")] = None,
    area: Area = None,
    variable: OnlyVariable = None,
    impact: Impact = False,
    db: Db = None,
    json: Json = False,
) -> None:
    """Show what differs between two releases or revisions."""
    finish(
        warehouse(db).diff(old, new, area=area, variable=variable, impact=impact), json, _show_diff
    )


def _show_diff(result: Any) -> None:
    differences = show.count(result.changes.height, "difference")
    show.say(f"From revision {result.old_revision} to {result.new_revision}: {differences}.")
    show.changes(result.changes, _MOST_CHANGES)
    if not result.notes.is_empty():
        show.say("\nProviders' notes:")
        show.table(result.notes.select("revision", "area", "year", "note"))
    show.impact(result.impact)


def _show_amended(result: Any) -> None:
    show.changes(result.changes, 30)
    changed = f"{show.count(result.changes.height, 'value')} changed"
    done = "an acceptance is reversed" if result.changes.is_empty() else changed
    show.say(f"\nRevision {result.revision}: {done}.")


@command
def revert(
    revision: Annotated[int, argument("The revision to undo.")],
    message: Message = None,
    author: Author = None,
    db: Db = None,
    json: Json = False,
) -> None:
    """Undo a revision, as a new revision."""
    finish(warehouse(db).revert(revision, message=message, author=author), json, _show_amended)


@command
def withdraw(
    reason: Annotated[str, option("Why the values are withdrawn.", "TEXT")],
    variable: Variable = None,
    area: Area = None,
    year: Year = None,
    age: Age = None,
    bound: Bound = None,
    category: Category = None,
    column: Column = None,
    author: Author = None,
    db: Db = None,
    json: Json = False,
) -> None:
    """Remove values filed under the wrong year or area. The history keeps them."""
    result = warehouse(db).withdraw(
        variable, reason=reason, area=area, year=year, age=age, bound=bound, category=category,
        column=column, author=author,
    )  # fmt: skip
    finish(result, json, _show_amended)


@command
def original(
    submission: Annotated[
        str, argument("A file's name, for the latest of that name, or its number.")
    ],
    out: Annotated[
        Path | None, option("A file, or an existing folder (default: this one).", "PATH")
    ] = None,
    at: At = None,
    db: Db = None,
    json: Json = False,
) -> None:
    """Get a submitted file back, byte for byte."""
    path = warehouse(db).original(submission, out, at=at)
    finish({"file": path}, json, lambda _: show.say(f"Wrote {path}"))


@command
def release(
    name: Annotated[str, argument("A permanent name, such as wgnas-2015.")],
    reconstruct: Annotated[
        bool, option("First bring the estimates up to date.", None, "--reconstruct")
    ] = False,
    message: Message = None,
    author: Author = None,
    db: Db = None,
    json: Json = False,
) -> None:
    """Audit the warehouse, then name its present revision and estimates for good."""
    result = warehouse(db).release(name, message=message, author=author, reconstruct=reconstruct)
    finish(result, json, _show_release)


def _show_release(result: Any) -> None:
    unready = [finding for finding in result.findings if finding.check == "model-not-ready"]
    stale = [finding for finding in result.findings if finding.check == "estimates-not-current"]
    show.findings([one for one in result.findings if one not in unready + stale], most=5)
    show.findings(unready)
    if result.reconstructed:
        show.say(f"Reconstructed the estimates, as run {result.run}.")
    warnings = show.count(len(result.findings), "warning")
    show.say(f"Released revision {result.revision} as {result.name}, with {warnings} recorded.")
    if stale:
        show.say(f"\nWARNING: {stale[0].message}")
    elif unready:
        show.say("Not every model is ready, as said above. Mending that takes a new release.")


@command
def verify(db: Db = None, json: Json = False) -> None:
    """Recompute every stored hash, and name whatever was altered."""
    finish(warehouse(db).verify(), json, _show_verified)


def _show_verified(result: Any) -> None:
    show.findings(result.findings)
    counts = (
        show.count(getattr(result, f"{n}s"), n)
        for n in ("submission", "revision", "run", "release")
    )
    show.say(f"Checked {', '.join(counts)}: {'all intact' if result.ok else 'ALTERED'}.")


@command
def archive(
    out: Annotated[Path, option("The folder to write.", "DIR")],
    at: At = None,
    db: Db = None,
    json: Json = False,
) -> None:
    """Write a release and its history as Parquet and CSV files."""
    paths = warehouse(db).archive(out, at=at)
    finish({"files": paths}, json, lambda _: show.say(f"Wrote {len(paths)} files to {out}."))


@command
def restore(
    folder: Annotated[Path, argument("An archive.", "DIR")], db: Db = None, json: Json = False
) -> None:
    """Create a warehouse from an archive."""
    target = warehouse(db)
    revision = target.restore(folder)
    done = f"Restored {target.path} up to revision {revision}, and verified it."
    finish({"revision": revision}, json, lambda _: show.say(done))
