"""Figures of the advice: the risk of each catch option, and indicators against their thresholds."""

from collections.abc import Iterator
from itertools import chain, cycle
from math import ceil
from textwrap import shorten

import numpy as np
import polars as pl

from salmondb.pages.analysis.words import named_options
from salmondb.pages.assessment.drawing import (
    BAND,
    GREY,
    LIMIT,
    LINES,
    NAVY,
    ORANGE,
    WIDTH,
    Drawn,
    Plate,
    published,
)
from salmondb.pages.assessment.names import advice_name
from salmondb.pages.assessment.panels import Panel, round_ticks
from salmondb.schemas.areas import AREAS
from salmondb.workflows.analysis.caveats import Caveats
from salmondb.workflows.analysis.question import UNITS, columns_of
from salmondb.workflows.assessment.results import FISHERY_NAMES, Advised, Results, Scored
from salmondb.workflows.assessment.steps import Made

_GROUP = "Advice"
_MOST_INDICATORS = 48  # on one page
_RATIOS = {1 / 16: "≤ 1/16", 1 / 4: "1/4", 1: "1", 4: "4", 16: "≥ 16"}


def advice_figures(results: Results) -> Made:
    label = results.stocks.label
    curves = (_risk_curves(advised, label) for advised in results.advice())
    indicators = (page for scored in results.indicators() for page in _indicators(scored, label))
    return published(chain(curves, indicators))


def _source(label: str, caveats: Caveats) -> str:
    """A figure is pasted without the page that it came from, so it carries its own warnings."""
    warnings = (f"{title}." for title, _ in caveats.warnings().values())
    return " ".join([f"Source: salmondb, {label}.", *warnings])


def _risk_curves(advised: Advised, label: str) -> Drawn:
    (column,) = columns_of(advised.fishery)
    rows = named_options(advised.table, advised.fishery).filter("decides")
    objectives = rows.partition_by("objective", as_dict=True)
    columns = 3 if len(objectives) <= 6 else 4
    heights = [1.9] * ceil(len(objectives) / columns)
    plate = Plate(advice_name(advised), _source(label, advised.caveats), heights)
    x_label = f"Catch ({UNITS[column]})"
    for number, ((objective,), own) in enumerate(objectives.items()):
        place, most = (*divmod(number, columns), columns), max(own[column]) or 1
        panel = plate.panel(place, objective, "Chance of meeting it (%)", x_label)
        for look, ((period,), year) in zip(
            cycle(LINES), own.group_by("period", maintain_order=True)
        ):
            plate.explain(period, panel.line(year[column], 100 * year["probability"], **look))
        for level in own["required"].drop_nulls().unique():
            rule = panel.line([0, most], [100 * level] * 2, color="black", linewidth=0.6)
            plate.explain(f"Chance required ({100 * level:g}%)", rule)
        panel.frame((0, most), (-2, 102), round_ticks((0, most), 2), round_ticks((0, 100)))
    return plate.finish(
        f"risk-{advised.fishery}-{advised.family}",
        _GROUP,
        f"{advice_name(advised)}: the chance of meeting each objective that the advice depends on. "
        f"{advised.sentence}",
    )


def _indicators(scored: Scored, label: str) -> Iterator[Drawn]:
    """Indicators differ in their units, so each is drawn as a multiple of its own yardstick."""
    rows = scored.table.filter(pl.col("left_out").is_null())
    if "threshold" in rows.columns:
        yardstick = "threshold"
        rows = rows.with_columns(lower="threshold", upper="threshold")
    else:
        yardstick = "middle of the 75% prediction interval"
    title = f"Indicators for {FISHERY_NAMES[scored.fishery]}, {scored.year}"
    pages = list(rows.iter_slices(_MOST_INDICATORS))
    for number, page in enumerate(pages, 1):
        part = f"-{number}" if len(pages) > 1 else ""
        heading = f"{title} ({number} of {len(pages)})" if part else title
        yield _indicator_page(page, heading, yardstick, _source(label, scored.caveats)).finish(
            f"indicators-{scored.fishery}{part}",
            _GROUP,
            f"{title}: each value as a multiple of its {yardstick}. {scored.sentence}",
        )


def _across(ratio: float) -> float:
    return float(np.log2(np.clip(ratio, min(_RATIOS), max(_RATIOS))))


def _indicator_page(rows: pl.DataFrame, title: str, yardstick: str, source: str) -> Plate:
    groups = rows.partition_by("group", as_dict=True)
    lines = len(rows) + len(groups)
    plate = Plate(title, source, [0.6 + 0.15 * lines], key_rows=1)
    panel = plate.panel((0, 0, 1), "", x_label=f"Value ÷ {yardstick}", left=2.5, right=1.7)

    def write(y: float, name: str, value: str = "", against: str = "", **font: str) -> None:
        panel.beside(0.05, y, name, **font)
        panel.beside(WIDTH - 1.15, y, value, ha="right", **font)
        panel.beside(WIDTH - 0.08, y, against, ha="right", **font)

    write(-1, "", "Value", "Threshold" if yardstick == "threshold" else "Interval", weight="bold")
    y = 0
    for group in sorted((group for (group,) in groups), key=list(AREAS).index):
        write(y, AREAS[group].name, weight="bold")
        for name, *numbers in groups[group,].select("indicator", "value", "lower", "upper").rows():
            y += 1
            value, *ends = map(_number, numbers)
            write(
                y,
                "  " + shorten(name, 46, placeholder="…"),
                value,
                " to ".join(dict.fromkeys(ends)),
            )
            _indicator(plate, panel, y, *numbers)
        y += 1
    heights = lines - 0.3, -0.5
    panel.line([0, 0], heights, **LIMIT)
    panel.frame((-4.3, 4.3), heights, {_across(ratio): text for ratio, text in _RATIOS.items()}, {})
    return plate


def _indicator(
    plate: Plate, panel: Panel, y: int, value: float, lower: float, upper: float
) -> None:
    """A threshold is an interval of no width."""
    if (middle := (lower + upper) / 2) <= 0:
        return
    if lower < upper:
        span = _across(lower / middle), _across(upper / middle)
        plate.explain(
            "75% prediction interval", panel.rectangle(span, (y - 0.3, y + 0.3), color=BAND)
        )
    if value < lower:
        state, marker, colour = "Below", "<", ORANGE
    elif lower == upper or value > upper:
        state, marker, colour = "At or above" if lower == upper else "Above", ">", NAVY
    else:
        state, marker, colour = "Within", "o", GREY
    x = _across(value / middle)
    panel.line([0, x], [y, y], color=GREY, linewidth=0.5)
    plate.explain(
        state, panel.line([x], [y], linestyle="", marker=marker, markersize=4.5, color=colour)
    )


def _number(value: float) -> str:
    return f"{value:,.0f}" if abs(value) >= 100 else f"{value:.3g}"
