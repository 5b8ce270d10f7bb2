"""The page of catch options and advice."""

from collections.abc import Sequence
from typing import Any

import polars as pl

from salmondb.model.risk import ALL, marked
from salmondb.pages.analysis.notices import notices
from salmondb.pages.kit import (
    Block,
    Column,
    Details,
    Facts,
    Figure,
    HeatMap,
    Line,
    Page,
    Panel,
    Paragraph,
    Rule,
    Section,
    Table,
)
from salmondb.schemas.areas import AREAS
from salmondb.workflows.analysis.advice import Advice
from salmondb.workflows.analysis.fits import Fit
from salmondb.workflows.analysis.question import PLACES, columns_of, period
from salmondb.workflows.analysis.reference import Reference

_MOST_LINES = 8
_CHANCE: dict[str, Any] = {"y_label": "Chance of meeting it", "percent": True, "y_range": (0, 1)}


def _curves(rows: pl.DataFrame, tonnes: str) -> Figure:
    """A panel per year where the objectives are few enough to tell apart, else one per area."""
    few = rows["objective"].n_unique() <= _MOST_LINES
    panel_by, line_by = (["period"], ["objective"]) if few else (["place"], ["period", "age"])
    panels = []
    for (title,), panel in rows.group_by(panel_by, maintain_order=True):
        layers: list[Line | Rule] = [
            Line(
                line[tonnes],
                line["probability"],
                name=name,
                dashed=age == ["1SW"],
                markers=len(line) == 1,
                colour="black" if few and line["area"][0] == ALL else None,
            )
            for (name, *age), line in panel.group_by(line_by, maintain_order=True)
        ]
        levels = panel["mark"].drop_nulls().unique()
        layers += [Rule(y=level, name="Risk level", colour="red") for level in levels]
        panels.append(Panel(layers, title))
    dashes = "; 1SW is dashed" if not few and "1SW" in rows["age"] else ""
    x_label = f"Catch at {PLACES[tonnes]} (t)"
    caption = f"The chance of meeting each objective{dashes}"
    return Figure(caption, panels, x_label=x_label, **_CHANCE)


def _grids(rows: pl.DataFrame) -> Figure:
    panels, columns = [], columns_of("both")
    for (title,), year in rows.filter(area=ALL).group_by("period", maintain_order=True):
        grid = year.pivot("greenland_t", index="faroes_t", values="probability")
        x, y = ([f"{t:g}" for t in year[c].unique(maintain_order=True)] for c in columns)
        panels.append(Panel([HeatMap(x, y, grid.drop("faroes_t"), limits=(0, 1))], title))
    x_label, y_label = (f"Catch at {PLACES[column]} (t)" for column in columns)
    return Figure("The chance of meeting all at once", panels, x_label=x_label, y_label=y_label)


def _table(rows: pl.DataFrame, caption: str, options: list[str], value: str) -> Table:
    """A row per catch option, or per objective where those are many and one fishery is asked."""
    if len(options) == 1 and rows["objective"].n_unique() > _MOST_LINES:
        rows = rows.with_columns(heading=pl.Series([f"{t:g} t" for t in rows[options[0]]]))
        index, across, columns = ["objective"], "heading", [Column("Objective")]
    else:
        index, across = options, "objective"
        columns = [Column(f"Catch at {PLACES[option]} (t)", "g") for option in options]
    wide = rows.pivot(across, index=index, values=value)
    columns += [Column(name, ".1%") for name in wide.columns[len(index) :]]
    if value != "probability":
        return Table(caption, columns, wide.rows())
    passes = rows.with_columns(passes=pl.col(value) >= pl.col("mark"))
    verdicts = passes.pivot(across, index=index, values="passes").drop(index).rows()
    tones: dict[tuple[int, int], Any] = {
        (row, len(index) + column): "good" if verdict else "bad"
        for row, cells in enumerate(verdicts)
        for column, verdict in enumerate(cells)
        if verdict is not None
    }
    return Table(caption, columns, wide.rows(), tones=tones)


def _level_blocks(rows: pl.DataFrame, options: list[str]) -> list[Block]:
    def tables(value: str, caption: str) -> list[Block]:
        years = rows.drop_nulls(value).group_by("period", maintain_order=True)
        return [_table(year, f"{caption}, {name}", options, value) for (name,), year in years]

    chances = tables("probability", "Chance of meeting each objective")
    blocks: list[Block] = []
    if rows["required"].is_null().all():
        blocks.append(Paragraph("These are for information. The advice does not depend on them."))
    if len(options) == 1:
        blocks += [_curves(rows, options[0]), *chances]
    else:
        blocks += [_grids(rows), Details("Every pair of catches", chances)]
    if rates := tables("exploitation_rate", "Median exploitation rate of the fishery alone"):
        blocks.append(Details("Exploitation rates", rates))
    return blocks


def render(advice: Advice, fits: Sequence[Fit], reference: Reference) -> str:
    fishery = str(advice.question["fishery"])
    options = columns_of(fishery)
    names = {code: area.name for code, area in AREAS.items()} | {ALL: "All at once"}
    rows = (
        marked(advice.table)
        .with_columns(
            period=pl.Series([period(year, fishery) for year in advice.table["year"]]),
            place=pl.col("area").replace(names),
        )
        .with_columns(objective=pl.concat_str("place", "age", separator=" ", ignore_nulls=True))
    )
    facts: dict[str, object] = {"Warehouse at": reference.at}
    for name, value in advice.question.items():
        if isinstance(value, dict):
            value = f"share {100 * value['share']:g}%, risk level {100 * value['probability']:g}%"
        facts[name.capitalize()] = value
    sections = [
        Section(f"By {level}", _level_blocks(part, options))
        for (level,), part in rows.group_by("level", maintain_order=True)
    ]
    return Page(
        f"Catch options at {' and '.join(PLACES[option] for option in options)}",
        [*sections, Section("What was asked", [Facts(facts)])],
        subtitle="; ".join(fit.label for fit in fits),
        notices=notices(reference.caveats, "Advice", advice.sentence),
    ).render()
