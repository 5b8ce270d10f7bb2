"""The page of catch options and advice."""

from collections.abc import Sequence
from typing import Any

import polars as pl

from salmondb.model.risk import ALL
from salmondb.pages.analysis.notices import notices
from salmondb.pages.analysis.words import catch_heading, fit_name, named_options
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
from salmondb.workflows.analysis.question import PLACES, UNITS, columns_of
from salmondb.workflows.analysis.reference import Reference
from salmondb.workflows.report.labels import capitalised, in_words, limit_kind

_MOST_LINES = 8
_LEVELS = {
    "unit": "By stock unit",
    "country": "By country",
    "complex": "By stock complex",
    "complex, every country at once": "Every country of a complex at once",
}
_PLANS = {"greenland": "West Greenland", "faroes": "The Faroes", "north_america": "North America"}
_CHOICES = {
    "homewater": "Homewater catches",
    "limits": "Limits are tested",
    "greenland_catch": "Catch assumed at West Greenland (t)",
}
_CHOSEN = {
    "sharing": "Their share of the whole harvest",
    "mean": "At their five-year mean",
    "eggs": "In eggs",
    "sea-age": "By sea age",
}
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
        layers += [Rule(y=level, name="Chance required", colour="red") for level in levels]
        panels.append(Panel(layers, title))
    dashes = "; 1SW is dashed" if not few and "1SW" in rows["age"] else ""
    x_label = catch_heading(tonnes)
    caption = f"The chance of meeting each objective{dashes}"
    return Figure(caption, panels, x_label=x_label, **_CHANCE)


def _grids(rows: pl.DataFrame) -> Figure:
    panels, columns = [], columns_of("both")
    for (title,), year in rows.filter(area=ALL).group_by("period", maintain_order=True):
        grid = year.pivot("greenland_t", index="faroes_t", values="probability")
        x, y = ([f"{t:g}" for t in year[c].unique(maintain_order=True)] for c in columns)
        panels.append(Panel([HeatMap(x, y, grid.drop("faroes_t"), limits=(0, 1))], title))
    x_label, y_label = map(catch_heading, columns)
    return Figure("The chance of meeting all at once", panels, x_label=x_label, y_label=y_label)


def _table(rows: pl.DataFrame, caption: str, options: list[str], value: str) -> Table:
    """A row per catch option, or per objective where those are many and one fishery is asked."""
    if len(options) == 1 and rows["objective"].n_unique() > _MOST_LINES:
        headings = [f"{catch:,g} {UNITS[options[0]]}" for catch in rows[options[0]]]
        rows = rows.with_columns(heading=pl.Series(headings))
        index, across, columns = ["objective"], "heading", [Column("Objective")]
    else:
        index, across = options, "objective"
        columns = [Column(catch_heading(option), ",g") for option in options]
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
    note = "✓ reaches the chance that the rule asks for, and ✕ does not." if tones else ""
    return Table(caption, columns, wide.rows(), tones=tones, note=note)


def _level_blocks(rows: pl.DataFrame, options: list[str]) -> list[Block]:
    def tables(value: str, caption: str) -> list[Block]:
        years = rows.drop_nulls(value).group_by("period", maintain_order=True)
        return [_table(year, f"{caption}, {name}", options, value) for (name,), year in years]

    chances = tables("probability", "Chance of meeting each objective")
    blocks: list[Block] = []
    if rows["required"].is_null().all():
        blocks.append(Paragraph("These are for information. The advice does not depend on them."))
    if len(options) == 1:
        tabulated = chances if rows["decides"][0] else [Details("The chances as tables", chances)]
        blocks += [_curves(rows, options[0]), *tabulated]
    else:
        blocks += [_grids(rows), Details("Every pair of catches", chances)]
    if rates := tables("exploitation_rate", "Median exploitation rate of the fishery alone"):
        blocks.append(Details("Exploitation rates", rates))
    return blocks


def _objectives(reference: Reference) -> Table:
    """What each stock had to reach."""
    rows = [
        (
            AREAS[row["area"]].name,
            row["age"],
            _needed(row),
            row["value"],
            *(row[name] for name in ("conservation_limit", "limit_low", "limit_high")),
            limit_kind(row),
        )
        for row in reference.used.values()
    ]
    numbers = ("Needed", "Conservation limit", "Limit, low", "Limit, high")
    return Table(
        "What each stock must reach (fish or eggs)",
        [
            *map(Column, ("Stock", "Age", "Objective")),
            *(Column(name, ",.0f") for name in numbers),
            Column("Limit is"),
        ],
        rows,
        note="A spawner escapement reserve is the limit, raised by natural mortality to the date "
        "of PFA. Low and high are the ends of a derived limit's 90% interval, which the chances "
        "do not allow for.",
    )


def _needed(row: dict[str, Any]) -> str:
    if row["value"] == row["conservation_limit"]:
        return "Conservation limit"
    return "Rebuilding objective" if row["column"] == "objective" else "Spawner escapement reserve"


def _title(rows: pl.DataFrame) -> str:
    if rows["decides"][0]:
        return "The objectives that decide the advice"
    level = rows["level"][0]
    return _LEVELS.get(level, capitalised(level))


def _asked(advice: Advice, fits: Sequence[Fit], reference: Reference) -> dict[str, object]:
    facts: dict[str, object] = {}
    for name, value in advice.question.items():
        if isinstance(value, dict):
            facts[_PLANS[name]] = (
                f"Takes {100 * value['share']:g}% of the whole harvest, and must leave a "
                f"{100 * value['probability']:g}% chance"
            )
        elif name != "fishery":
            facts[_CHOICES.get(name, in_words(name))] = _CHOSEN.get(str(value), value)
    if reference.at != fits[0].ref:
        facts["Limits and catch samples are read at"] = reference.at
    return facts


def render(advice: Advice, fits: Sequence[Fit], reference: Reference) -> str:
    fishery = str(advice.question["fishery"])
    options = columns_of(fishery)
    rows = named_options(advice.table, fishery).sort(
        "decides", descending=True, maintain_order=True
    )
    levels = rows.partition_by("level")
    several_rules = rows.filter("decides")["level"].n_unique() > 1
    sections = [
        Section(
            part["level"][0] if several_rules and part["decides"][0] else _title(part),
            _level_blocks(part, options),
        )
        for part in levels
    ]
    asked: list[Block] = [Facts(_asked(advice, fits, reference)), _objectives(reference)]
    return Page(
        f"Catch options for {' and '.join(PLACES[option] for option in options)}",
        [*sections, Section("What was asked", asked)],
        subtitle=" · ".join(map(fit_name, fits)),
        notices=notices(reference.caveats, "Advice", advice.sentence),
    ).render()
