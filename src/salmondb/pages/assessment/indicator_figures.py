"""Indicators against their thresholds, or their prediction intervals."""

from collections.abc import Iterator
from textwrap import shorten

import numpy as np
import polars as pl

from salmondb.pages.assessment.drawing import (
    ADVICE,
    BAND,
    GREY,
    LIMIT,
    NAVY,
    ORANGE,
    WIDTH,
    Drawn,
    Plate,
)
from salmondb.pages.assessment.names import source_with
from salmondb.pages.assessment.panels import Panel
from salmondb.schemas.areas import AREAS
from salmondb.workflows.assessment.results import FISHERY_NAMES, Scored

_MOST_INDICATORS = 48  # on one page
_RATIOS = {1 / 16: "≤ 1/16", 1 / 4: "1/4", 1: "1", 4: "4", 16: "≥ 16"}


def indicator_figures(scored: Scored, label: str) -> Iterator[Drawn]:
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
        yield _indicator_page(page, heading, yardstick, source_with(label, scored.caveats)).finish(
            f"indicators-{scored.fishery}{part}",
            ADVICE,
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
