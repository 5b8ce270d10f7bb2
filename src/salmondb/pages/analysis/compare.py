"""The page that sets two fits side by side."""

from collections.abc import Iterator, Mapping, Sequence

import numpy as np
import polars as pl
import xarray as xr

from salmondb.model.risk import TONNES
from salmondb.pages.analysis.notices import notices
from salmondb.pages.analysis.words import OBJECTIVE, catch_heading, fit_name, quantity_name
from salmondb.pages.kit import (
    Block,
    Column,
    Details,
    Facts,
    Figure,
    Line,
    Page,
    Panel,
    Paragraph,
    Rule,
    Section,
    Shade,
    Table,
)
from salmondb.schemas.areas import AREAS, COMPLEXES, MANAGEMENT_UNITS
from salmondb.schemas.contracts import CONTRACTS
from salmondb.workflows.analysis.caveats import Caveats
from salmondb.workflows.analysis.compare import SIDES, Comparison, Side
from salmondb.workflows.analysis.fits import Fit
from salmondb.workflows.analysis.question import PLACES, period
from salmondb.workflows.report.labels import MODELS

_DRAWN = {  # the quantities that get figures
    "pfa": "PFA (fish)",
    "post_smolt_survival": "Post-smolt survival",
    "productivity": "Productivity",
    "prop_maturing": "Proportion maturing",
    "returns": "Returns (fish)",
}
_LARGEST = 15


Names = Mapping[str, str]  # what the legends call each side


def _names(sides: Sequence[Side]) -> Names:
    """Name the sides by their models if those differ, or else by their data."""
    models = ["PFA models" if len(side) > 1 else MODELS[next(iter(side))] for side in sides]
    sources = [next(iter(side.values())).source for side in sides]
    for first, second in models, sources:
        if first != second:
            return {"first": f"First: {first}", "second": f"Second: {second}"}
    return {side: side.title() for side in SIDES}


def _chances(rows: pl.DataFrame, fishery: str, names: Names) -> list[Block]:
    tonnes = TONNES[fishery]
    rows = rows.with_columns(
        objective=OBJECTIVE, period=pl.Series([period(year, fishery) for year in rows["year"]])
    )
    tested = rows.filter(pl.col("level").is_in(rows.drop_nulls("required")["level"].implode()))

    def figure(year: str, part: pl.DataFrame) -> Figure:
        panels = []
        for (objective,), line in part.group_by("objective", maintain_order=True):
            layers: list[Line | Rule] = [
                Line(line[tonnes], line[f"{side}_probability"], name=names[side], markers=True)
                for side in SIDES
            ]
            levels = line["required"].drop_nulls().unique()
            layers += [Rule(y=level, name="Required", colour="red") for level in levels]
            panels.append(Panel(layers, objective))
        return Figure(
            f"The chance of meeting each objective in {year}",
            panels,
            x_label=catch_heading(tonnes),
            y_label="Chance",
            percent=True,
            y_range=(0, 1),
        )

    figures = [figure(y, part) for (y,), part in tested.group_by("period", maintain_order=True)]
    largest = rows.sort(pl.col("difference").abs(), descending=True, maintain_order=True)
    largest = largest.unique("objective", keep="first", maintain_order=True).head(_LARGEST)
    table = Table(
        "The objectives whose chance differs most, each at its largest difference",
        [
            *(Column("Objective"), Column("By"), Column("Year"), Column("Catch (t)", "g")),
            *(Column("First", ".1%"), Column("Second", ".1%"), Column("Difference", "+.1%")),
        ],
        largest.select(
            "objective", "level", "period", tonnes, pl.col("^.*_probability$"), "difference"
        ).rows(),
        note="Sampling alone moves a chance by up to three or four points.",
    )
    return [*figures[:1], *([Details("Later years", figures[1:])] if figures[1:] else []), table]


def _advice(advice: pl.DataFrame, options: pl.DataFrame, names: Names) -> Iterator[Section]:
    for fishery, *sentences in advice.rows():
        blocks: list[Block] = [Facts(dict(zip(names.values(), sentences, strict=True)))]
        if (rows := options.filter(fishery=fishery)).height:
            blocks += _chances(rows, fishery, names)
        yield Section(f"Advice at {PLACES[TONNES[fishery]]}", blocks)


def _series(
    rows: pl.DataFrame, areas: Sequence[str], caption: str, y_label: str, names: Names
) -> list[Block]:
    panels = []
    for area in areas:
        series = rows.filter(area=area).sort("year")
        ahead = series.filter(pl.col("first_forecast") | pl.col("second_forecast"))["year"]
        layers: list[Line | Shade] = [Shade(ahead[0] - 0.5, ahead[-1] + 0.5)] if len(ahead) else []
        for side in SIDES:
            low, median, high = (series[f"{side}_{name}"] for name in ("q05", "median", "q95"))
            layers.append(Line(series["year"], median, low=low, high=high, name=names[side]))
        if series.height:
            panels.append(Panel(layers, AREAS[area].name))
    signed = bool((rows["first_q05"] < 0).any())
    return [Figure(caption, panels, y_label=y_label, from_zero=not signed)] if panels else []


def _estimates(estimates: pl.DataFrame, names: Names) -> list[Block]:
    blocks: list[Block] = [
        Paragraph(
            "Lines are medians, in their 90% intervals. Either side may forecast in the shade."
        )
    ]
    for quantity, label in _DRAWN.items():
        for (age,), rows in estimates.filter(quantity=quantity).group_by(
            "age", maintain_order=True
        ):
            caption = ", ".join(filter(None, (label, age))).replace("_", "-")
            blocks += _series(rows, COMPLEXES, caption, label, names)
            if countries := _series(rows, MANAGEMENT_UNITS, caption, label, names):
                blocks.append(Details(f"{caption}, by country", countries))
    return blocks


def _largest_shifts(estimates: pl.DataFrame) -> Table:
    rows = (
        estimates.drop_nulls("shift")
        .sort(pl.col("shift").abs(), descending=True, maintain_order=True)
        .unique(["quantity", "area", "age"], keep="first", maintain_order=True)
        .head(_LARGEST)
    )
    return Table(
        "The series that differ most, each in its year of largest shift",
        [
            *(Column("Series"), Column("Quantity"), Column("Year", "d")),
            *(Column("First", ",.12g"), Column("Second", ",.12g")),
            *(Column("Change", "+.0%"), Column("Shift", "+.1f")),
        ],
        rows.select(
            OBJECTIVE.str.replace("_", "-"),
            pl.Series("quantity", map(quantity_name, rows["quantity"]), pl.String),
            "year",
            pl.col("^.*_median$").round_sig_figs(3),
            "change",
            "shift",
        ).rows(),
        note="A shift of 1 is half the width of a 90% interval. Sampling alone gives up to 0.2.",
    )


def _changed_inputs(first: Fit, second: Fit) -> Block:
    """The arrays of one model that differ, in the cells that both fits have."""
    rows, model = [], MODELS[first.model]
    for array in CONTRACTS[first.manifest["contract"]].arrays:
        if array.name in first.arrays and array.name in second.arrays and not array.structural:
            one, other = xr.align(first.arrays[array.name], second.arrays[array.name])
            if count := int((~np.isclose(one, other, rtol=1e-9, atol=0, equal_nan=True)).sum()):
                rows.append((array.meaning, count, one.size))
    if not rows:
        return Paragraph(f"The arrays of the {model} are the same wherever both fits have them.")
    columns = [Column("Array"), Column("Differ", ",d"), Column("Cells", ",d")]
    return Table(f"The arrays of the {model} that differ", columns, rows)


def render(result: Comparison, sides: Sequence[Side], caveats: Caveats) -> str:
    estimates = result.estimates
    (first, second), names = sides, _names(sides)
    inputs = [_changed_inputs(fit, second[name]) for name, fit in first.items() if name in second]
    return Page(
        "Two fits side by side",
        [
            *_advice(result.advice, result.catch_options, names),
            Section("Largest differences", [_largest_shifts(estimates), *inputs]),
            Section("Estimates", _estimates(estimates, names)),
        ],
        subtitle=" ".join(
            f"{name.title()}: {'; '.join(map(fit_name, side.values()))}."
            for name, side in zip(SIDES, sides, strict=True)
        ),
        notices=notices(caveats, "Result", result.sentence),
    ).render()
