"""Changed inputs: old and new series drawn together, and every change in a table."""

from collections import defaultdict
from collections.abc import Iterator
from typing import Any

import polars as pl

from salmondb.pages.app import words
from salmondb.pages.kit import Block, Column, Details, Figure, Line, Panel, Points, Table
from salmondb.schemas.keys import KEY, SERIES, Key
from salmondb.workflows.report.labels import counted

_OPEN_PANELS, _MOST_PANELS, _MOST_ROWS = 12, 150, 400
Years = dict[int, Any]  # a series: each year's value, or None


def figures(before: pl.DataFrame, changes: pl.DataFrame, old: str, new: str) -> Iterator[Block]:
    """A panel for each series that changes: rewritten ones first, then by how far they step.

    `before` has the observations as they were.
    """
    yearly = changes.drop_nulls("year")
    touched = before.drop_nulls("year").join(yearly, on=SERIES, how="semi", nulls_equal=True)
    was, moved = _by_series(touched, "value"), _by_series(yearly, "new_value")
    steps = {key: _largest_step(was[key], years) for key, years in moved.items()}
    rewritten = {key for key, years in moved.items() if _rewrites(was[key], years)}
    ranked = sorted(steps, key=lambda key: (key in rewritten, steps[key]), reverse=True)
    several = yearly["area"].n_unique() > 1
    panels = [
        Panel(old_and_new(was[key], moved[key], old, new), _title(key, several))
        for key in ranked[:_MOST_PANELS]
    ]
    shown = min(sum(step > 0 for step in steps.values()) or _OPEN_PANELS, _OPEN_PANELS)
    first, rest = panels[:shown], panels[shown:]
    if first:
        yield Figure("Old and new series", first, x_label="", height=190)
    if rest:
        more = Figure("Old and new series, continued", rest, x_label="", height=190)
        steady = sum(step > 0 for step in steps.values()) <= shown
        beyond = len(steps) - len(panels)
        left_out = f"; another {beyond:,} are in the table alone" if beyond else ""
        yield Details(f"{len(rest):,} more series{', as before' * steady}{left_out}", [more])


def _by_series(rows: pl.DataFrame, column: str) -> dict[Key, Years]:
    """In the units that providers write."""
    found: dict[Key, Years] = defaultdict(dict)
    for *labels, value in rows.select(*KEY, column).iter_rows():
        key = Key(*labels)
        scaled = None if value is None else value * words.as_sent(key.variable)[0]
        found[key._replace(year=None)][key.year or 0] = scaled
    return found


def _rewrites(was: Years, moved: Years) -> bool:
    return any(was.get(year) not in (None, value) for year, value in moved.items())


def _largest_step(was: Years, moved: Years) -> float:
    """From 0 to 1: how far a value is from the one that it replaces, or else the latest before."""
    known = [year for year, value in was.items() if value is not None]

    def before(year: int) -> float:
        return was.get(max((when for when in known if when <= year), default=0)) or 0

    pairs = ((before(year), value or 0) for year, value in moved.items())
    return float(max(abs(b - a) / (abs(a) + abs(b) or 1) for a, b in pairs))


def _title(key: Key, with_area: bool) -> str:
    unit = words.as_sent(key.variable)[1]
    title = words.joined(words.variable_name(key.variable), words.part(key._asdict()))
    return f"{f'{words.place(key.area)}: ' * with_area}{title}{f' ({unit})' * bool(unit)}"


def old_and_new(was: Years, moved: Years, old: str, new: str) -> list[Line | Points]:
    """The old series, and a dashed one that leaves it only where a value moves."""
    now = was | moved
    years = range(min(now), max(now) + 1)
    near = {year + step for year in moved for step in (-1, 0, 1)}
    return [
        Line(years, [was.get(year) for year in years], name=old, colour="grey"),
        Line(years, [now.get(y) if y in near else None for y in years], colour="blue", dashed=True),
        Points(moved.keys(), moved.values(), name=new, colour="blue", symbol="diamond", size=9),
    ]


def table(changes: pl.DataFrame) -> Table:
    """Changed numbers first, since a rewritten past matters most."""
    ordered = changes.sort(
        pl.col("change") != "changed",
        -pl.col("percent").abs(),
        nulls_last=True,
        maintain_order=True,
    )
    rows = []
    for row in ordered.head(_MOST_ROWS).iter_rows(named=True):
        scale, unit = words.as_sent(row["variable"])
        what = words.joined(words.variable_name(row["variable"]), words.part(row))
        sides = (row[f"{side}_value"] for side in ("old", "new"))
        bases = dict.fromkeys(filter(None, (row["old_basis"], row["new_basis"])))
        rows.append(
            [
                words.place(row["area"]),
                f"{what} ({unit})" if unit else what,
                str(row["year"] or words.EVERY_YEAR),
                *(None if value is None else value * scale for value in sides),
                row["percent"],
                row["change"],
                " → ".join(bases),
                row["cell"],
            ]
        )
    columns = [
        *map(Column, ("Area", "Quantity", "Year")),
        *(Column(side, words.EXACT) for side in ("Old", "New")),
        Column("Change (%)", "+,.1f"),
        *map(Column, ("Kind", "Basis", "Cell")),
    ]
    note = f"These are the first {_MOST_ROWS}." if changes.height > _MOST_ROWS else ""
    return Table(counted(changes.height, "change"), columns, rows, note=note)


def notes(remarks: pl.DataFrame) -> Table:
    rows = [
        [words.place(row["area"]), row["year"] and str(row["year"]), row["cell"], row["note"]]
        for row in remarks.head(_MOST_ROWS).iter_rows(named=True)
    ]
    columns = [*map(Column, ("Area", "Year", "Cell", "Note"))]
    return Table(counted(remarks.height, "note"), columns, rows)
