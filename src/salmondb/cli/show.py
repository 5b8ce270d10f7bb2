"""Plain text for people. Submitted text is printed as text, never as terminal codes."""

import re
import sys
from collections import Counter
from collections.abc import Iterable, Sequence
from datetime import datetime
from typing import TYPE_CHECKING, Any

from salmondb.schemas.findings import Finding
from salmondb.schemas.keys import KEY
from salmondb.schemas.receipts import Receipt

if TYPE_CHECKING:
    import polars as pl

    from salmondb.api.public import Impact

_MOST_ERRORS, _MOST_WARNINGS = 500, 30
_MOST_RECEIPTS, _MOST_QUOTES, _QUOTE_LENGTH = 12, 5, 1_000
_CONTROL = re.compile(r"[\x00-\x09\x0b-\x1f\x7f-\x9f]")


def say(text: str = "", err: bool = False) -> None:
    print(_CONTROL.sub(" ", text), file=sys.stderr if err else sys.stdout)


def progress(text: str) -> None:
    say(f"{text} ...", err=True)


def count(number: int, noun: str) -> str:
    return f"{number:,} {noun}{'' if number == 1 else 's'}"


def text_of(value: Any) -> str:
    if isinstance(value, float):
        return f"{value:.10g}"
    if isinstance(value, datetime):
        return f"{value:%Y-%m-%d %H:%M:%S}"
    if isinstance(value, list):
        return ", ".join(map(text_of, value))
    return "" if value is None else " ".join(str(value).split())


def table(frame: "pl.DataFrame", most: int | None = None, rest: str = "--json gives all") -> None:
    """Aligned columns. With `most`, only that many rows, and no column that is empty in them."""
    shown = frame if most is None else frame.head(most)
    columns = []
    for column in shown:
        if most is None or column.null_count() < len(column):
            cells = [column.name, *map(text_of, column.to_list())]
            align = str.rjust if column.dtype.is_numeric() else str.ljust
            columns.append([align(cell, max(map(len, cells))) for cell in cells])
    for row in zip(*columns, strict=True):
        say("  ".join(row).rstrip())
    if shown.height < frame.height:
        say(f"... and {frame.height - shown.height:,} more; {rest}.")


def findings(found: Sequence[Finding], err: bool = False, most: int = _MOST_WARNINGS) -> None:
    for severity, limit in (("error", _MOST_ERRORS), ("warning", most)):
        chosen = [finding for finding in found if finding.severity == severity]
        for finding in chosen[:limit]:
            say(f"{severity} [{finding.check}] {_place(finding)}".rstrip(), err)
            stake = (
                f" At stake: about {finding.fish:,.0f} fish." if (finding.fish or 0) >= 1 else ""
            )
            say(f"  {text_of(finding.message)}{stake}", err)
        if rest := Counter(finding.check for finding in chosen[limit:]):
            kinds = ", ".join(f"{number} {check}" for check, number in rest.most_common())
            say(
                f"... and {count(rest.total(), f'more {severity}')} ({kinds}); --json gives all.",
                err,
            )


def receipts(found: Sequence[Receipt], err: bool = False) -> None:
    """A line or two for each table. One with text that was not understood is always shown."""
    tables = [receipt for receipt in found if receipt.form or receipt.quotes]
    shown = [one for n, one in enumerate(tables) if n < _MOST_RECEIPTS or one.quotes]
    for receipt in shown:
        place = (receipt.file, receipt.sheet and f"sheet {receipt.sheet}", receipt.range)
        say(", ".join(text_of(part) for part in place if part), err)
        say(f"  {receipt.summary()}", err)
        for quote in receipt.quotes[:_MOST_QUOTES]:
            text = text_of(quote.text)
            text = text if len(text) <= _QUOTE_LENGTH else f"{text[:_QUOTE_LENGTH]}..."
            say(f"  Not understood, {quote.cell}: '{text}'", err)
        if receipt.not_understood > _MOST_QUOTES:
            say(f"  ... and {receipt.not_understood - _MOST_QUOTES:,} more (see --json).", err)
    if rest := len(tables) - len(shown):
        say(f"... and {count(rest, 'more table')}, understood in full; --json gives all.", err)


def remarks(notes: "pl.DataFrame") -> None:
    """Providers' new notes and cell comments, each in full."""
    if not notes.is_empty():
        say(f"\nNew notes ({notes.height:,}):")
    for note in notes.iter_rows(named=True):
        place = (note["area"], note["year"], note["file"], note["sheet"], note["cell"])
        say(f"  {', '.join(text_of(part) for part in place if part)}: {text_of(note['note'])}")


def tally(found: Iterable[Finding]) -> str:
    counts = Counter(finding.severity for finding in found)
    return f"{count(counts['error'], 'error')}, {count(counts['warning'], 'warning')}"


def _place(finding: Finding) -> str:
    parts = (
        finding.file,
        finding.sheet and f"sheet {finding.sheet}",
        finding.cell and f"cell {finding.cell}",
        finding.column and f"column '{finding.column}'",
        finding.area,
        finding.year,
    )
    return ", ".join(text_of(part) for part in parts if part)


def changes(frame: "pl.DataFrame", most: int) -> None:
    """Changed numbers first, since a rewritten past matters most."""
    import polars as pl

    basis = (
        pl.when(pl.col("old_basis") != pl.col("new_basis"))
        .then(pl.format("{} > {}", "old_basis", "new_basis"))
        .when(pl.col("new_basis") != "reported")
        .then("new_basis")
    )
    for kind in ("changed", "removed", "relabelled", "added"):
        part = frame.filter(pl.col("change") == kind)
        if not part.is_empty():
            say(f"\n{kind.capitalize()} ({part.height:,}):")
            columns = part.select(
                *KEY,
                old="old_value",
                new="new_value",
                **{"%": pl.col("percent").round_sig_figs(3)},
                missing="new_missing",
                basis=basis,
                note="note",
            )
            table(columns, most)


def estimates_moved(moves: "pl.DataFrame") -> None:
    import polars as pl

    if not moves.is_empty():
        say(f"\n{count(moves.height, 'estimate')} move (mean fish), largest first:")
        rounded = pl.col("old", "new", "change").round(0), pl.col("percent").round(2)
        table(moves.with_columns(*rounded), 20)


def impact(moves: "Impact | None") -> None:
    if moves is None:
        return
    import polars as pl

    if moves.estimates.is_empty() and moves.arrays.is_empty():
        say("\nWith the same seed on both sides, no estimate or model array moves.")
    estimates_moved(moves.estimates)
    if not moves.arrays.is_empty():
        say("\nModel arrays that move, each with its largest change:")
        arrays = moves.arrays.group_by("contract", "name", maintain_order=True).agg(
            pl.len().alias("cells"),
            pl.col("year", "area").first(),
            pl.col("old", "new").first().round_sig_figs(7),
        )
        table(arrays.sort("contract", "name"), 100)
