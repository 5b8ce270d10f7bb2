"""Changed inputs: old and new series drawn together, and every change in a table."""

from collections.abc import Iterator
from typing import Any

import polars as pl

from salmondb.pages.app import words
from salmondb.pages.kit import Block, Column, Details, Figure, Line, Panel, Points, Table
from salmondb.schemas.keys import SERIES
from salmondb.workflows.report.labels import counted

_OPEN_PANELS, _MOST_PANELS, _MOST_ROWS = 12, 150, 400


def figures(before: pl.DataFrame, changes: pl.DataFrame, old: str, new: str) -> Iterator[Block]:
    """A panel for each series that changes. `before` has the observations as they were."""
    yearly = changes.drop_nulls("year").sort(
        pl.col("percent").abs().max().over(SERIES),
        descending=True,
        nulls_last=True,
        maintain_order=True,
    )
    changed = yearly.partition_by(SERIES, as_dict=True)
    past = (
        before.drop_nulls("year")
        .join(yearly, on=SERIES, how="semi", nulls_equal=True)
        .partition_by(SERIES, as_dict=True)
    )
    several = yearly["area"].n_unique() > 1
    panels = [
        _panel(past.get(key, before.clear()), rows, old, new, several)
        for key, rows in list(changed.items())[:_MOST_PANELS]
    ]
    first, rest = panels[:_OPEN_PANELS], panels[_OPEN_PANELS:]
    if first:
        yield Figure("Old and new series", first, x_label="", height=190)
    if rest:
        more = Figure("Old and new series, continued", rest, x_label="", height=190)
        beyond = len(changed) - len(panels)
        left_out = f"; another {beyond:,} are in the table alone" if beyond else ""
        yield Details(f"{len(rest):,} more series{left_out}", [more])


def _panel(past: pl.DataFrame, changes: pl.DataFrame, old: str, new: str, several: bool) -> Panel:
    first = changes.row(0, named=True)
    scale, unit = words.as_sent(first["variable"])
    was = dict(past.select("year", pl.col("value") * scale).iter_rows())
    moved = dict(changes.select("year", pl.col("new_value") * scale).iter_rows())
    area = words.place(first["area"]) if several else ""
    title = words.joined(area, words.variable_name(first["variable"]), words.part(first))
    return Panel(old_and_new(was, moved, old, new), f"{title} ({unit})" if unit else title)


def old_and_new(
    was: dict[int, Any], moved: dict[int, Any], old: str, new: str
) -> list[Line | Points]:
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
