"""Any series by area and year, with its basis. Each number leads to where it came from."""

from collections.abc import Callable, Iterator, Mapping, Sequence
from itertools import cycle
from typing import Any, get_args

import polars as pl

from salmondb.pages.app import words
from salmondb.pages.kit import Column, Figure, Line, Panel, Points, Table
from salmondb.pages.kit.figures import Colour, Symbol
from salmondb.workflows.browsing.series import LABELS, Topic

Link = Callable[[Mapping[str, Any]], str]  # from a row to its own page
_MOST_PANELS, _MOST_ROWS = 20, 400
_PANEL = ["age", "category"]
_BASES: dict[str, Symbol] = {"corrected": "circle", "imputed": "square", "assumed": "diamond"}


def figure(
    topic: Topic, rows: pl.DataFrame, link: Link, other: pl.DataFrame | None, other_name: str
) -> Figure:
    """A panel for each age and category. `other` has the same series at another release."""
    lines = rows.select("area", "bound").unique(maintain_order=True).rows()
    looks = dict(zip(lines, zip(cycle(get_args(Colour)), cycle(get_args(Symbol))), strict=False))
    earlier = {} if other is None else other.partition_by(_PANEL, as_dict=True)
    parts = rows.partition_by(_PANEL, as_dict=True)
    panels = []
    for key, part in list(parts.items())[:_MOST_PANELS]:
        layers: list[Line | Points] = []
        # Values that hold in every year are drawn side by side, unless there are yearly ones.
        drawn = part.drop_nulls("year") if part["year"].is_not_null().any() else part
        for (area, bound), own in drawn.group_by("area", "bound", maintain_order=True):
            name, (colour, symbol) = words.joined(words.place(area), bound), looks[area, bound]
            if key in earlier:
                was = earlier[key].filter(
                    pl.col("area").eq_missing(area),
                    pl.col("bound").eq_missing(bound),
                    pl.col("year").is_null() == own["year"].has_nulls(),
                )
                layers += _earlier(was, f"{name or topic.label}, {other_name}", colour)
            layers.append(_layer(own, name or topic.label, colour, symbol, link))
        layers += _stand_ins(drawn, link)
        panels.append(Panel(layers, words.part(part.row(0, named=True), *_PANEL)))
    band = ": medians and 90% intervals" if topic.kind == "estimate" else ""
    more = f" (the first {_MOST_PANELS} of {len(parts)} panels)" * (len(parts) > _MOST_PANELS)
    return Figure(
        f"{topic.label}{band}{more}",
        panels,
        y_label=topic.unit,
        x_label="",
        from_zero=not topic.unit.startswith("log"),
        columns=1 if len(panels) < 3 else 2,
        height=320 if len(panels) == 1 else 260,
    )


def _by_position(rows: pl.DataFrame) -> dict[Any, Mapping[str, Any]]:
    """The rows by where they stand on the x axis. A missing year is an empty row."""
    if rows["year"].has_nulls():
        return {words.place(r["area"]) or words.EVERY_YEAR: r for r in rows.iter_rows(named=True)}
    known = {row["year"]: row for row in rows.iter_rows(named=True)}
    return {year: known.get(year, {}) for year in range(min(known), max(known) + 1)}


def _layer(
    rows: pl.DataFrame, name: str, colour: Colour, symbol: Symbol, link: Link
) -> Line | Points:
    at = _by_position(rows)
    value, low, high = ([row.get(c) for row in at.values()] for c in ("value", "low", "high"))
    band: dict[str, Any] = {"low": low, "high": high} if rows["low"].is_not_null().any() else {}
    links = [link(row) if row else None for row in at.values()]
    kind = Points if rows["year"].has_nulls() else Line
    return kind(list(at), value, name=name, colour=colour, symbol=symbol, links=links, **band)


def _earlier(rows: pl.DataFrame, name: str, colour: Colour) -> Iterator[Line | Points]:
    if rows.is_empty():
        return
    at = _by_position(rows)
    x, y = list(at), [row.get("value") for row in at.values()]
    if rows["year"].has_nulls():
        yield Points(x, y, name=name, colour=colour, hollow=True, size=12)
    else:
        yield Line(x, y, name=name, colour=colour, dashed=True)


def _stand_ins(rows: pl.DataFrame, link: Link) -> Iterator[Points]:
    """An outline round each number that is not simply as reported."""
    for basis, symbol in _BASES.items():
        if own := rows.filter(basis=basis).to_dicts():
            yield Points(
                [row["year"] or words.place(row["area"]) or words.EVERY_YEAR for row in own],
                [row["value"] for row in own],
                name=f"Rests on {basis} values",
                colour="grey",
                symbol=symbol,
                hollow=True,
                size=12,
                links=[link(row) for row in own],
            )


def beside(rows: pl.DataFrame, other: pl.DataFrame | None) -> pl.DataFrame:
    """With `other`, each number beside its value there."""
    if other is None:
        return rows
    theirs = other.select(*LABELS, other_value="value")
    return rows.join(
        theirs, on=LABELS, how="full", coalesce=True, nulls_equal=True, maintain_order="left_right"
    )


def table(topic: Topic, rows: pl.DataFrame, link: Link, other_name: str) -> Table:
    """The newest years first. `rows` is what `beside` gives."""
    number = ",.0f" if topic.kind == "estimate" and topic.unit in ("fish", "eggs") else ",.7g"
    columns = {"value": Column("Median" if topic.kind == "estimate" else "Value", number)}
    if topic.kind == "estimate":
        columns |= {"low": Column("5%", number), "high": Column("95%", number)}
    if "other_value" in rows.columns:
        columns["other_value"] = Column(f"At {other_name}", number)
    newest = rows.sort("year", descending=True, maintain_order=True).head(_MOST_ROWS).to_dicts()
    cells: list[Sequence[Any]] = [
        [
            str(row["year"] or words.EVERY_YEAR),
            words.joined(words.place(row["area"]), words.part(row)) or topic.label,
            *(row[column] for column in columns),
            words.joined(row["basis"], "out of date" if row["stale"] else ""),
        ]
        for row in newest
    ]
    more = f" These are the newest {_MOST_ROWS} of {rows.height:,}; the CSV file has them all."
    return Table(
        f"The numbers ({topic.unit})",
        [Column("Year"), Column("Series"), *columns.values(), Column("Basis")],
        cells,
        links={(n, 2): link(row) for n, row in enumerate(newest) if row["value"] is not None},
        note="Each number leads to where it came from." + more * (rows.height > _MOST_ROWS),
    )
