"""What most of a fit's page is made of: one quantity over the years, by area."""

from collections.abc import Mapping, Sequence

import polars as pl
import xarray as xr

from salmondb.pages.kit import Column, Figure, Line, Panel, Points, Rule, Shade, Table
from salmondb.pages.kit.figures import Colour
from salmondb.schemas.areas import AREAS
from salmondb.workflows.analysis.fits import Fit
from salmondb.workflows.report.labels import DERIVED, GIVEN, UNIDENTIFIED, limit_kind

Inputs = Mapping[str, tuple[xr.DataArray, xr.DataArray]]  # an area's mean and SD by year
_Z90 = 1.645
_COLOURS: dict[str, Colour] = {DERIVED: "grey", UNIDENTIFIED: "red"}
_MARKS = {GIVEN: "", DERIVED: "*", UNIDENTIFIED: "†"}
_NOTES = {
    DERIVED: "A reserve marked * rests on a derived limit.",
    UNIDENTIFIED: "Do not rely on a reserve marked †: its limit comes from a hockey stick without "
    "a clear break.",
}


def _limit(fit: Fit, area: str, age: str, column: str) -> list[tuple[float, str]]:
    """A reference point and how it was found, or nothing."""
    rows = fit.limits.filter(area=area, age=age).drop_nulls(column).to_dicts()
    return [(row[column], limit_kind(row)) for row in rows]


def by_area(
    fit: Fit,
    caption: str,
    series: tuple[str, str | None],
    areas: Sequence[str],
    y_label: str,
    *,
    limit: tuple[str, str] | None = None,
    inputs: Inputs | None = None,
    per: float = 1,
) -> Figure:
    """`series` is a quantity and age of the summary; `limit` a column and age of the limits.

    Every value is divided by `per`.
    """
    panels, signed = [], False
    for area in areas:
        rows = fit.series(series[0], area, series[1])
        rows = rows.with_columns(pl.col("q05", "median", "q95") / per)
        ahead, signed = rows.filter("forecast")["year"], signed or (rows["q05"] < 0).any()
        layers: list[Line | Points | Rule | Shade] = [
            Shade(ahead[0] - 0.5, ahead[-1] + 0.5),
            Line(
                rows["year"],
                rows["median"],
                low=rows["q05"],
                high=rows["q95"],
                name="Median and 90% interval",
            ),
        ]
        if inputs and area in inputs:
            mean, sd = (values / per for values in inputs[area])
            low, high = (mean - _Z90 * sd).clip(0), mean + _Z90 * sd
            years = mean[mean.dims[0]]
            layers.append(
                Points(years, mean, low=low, high=high, name="Run reconstruction", hollow=True)
            )
        if limit:
            column, age = limit
            name = column.replace("_", " ").capitalize()
            layers += [
                Rule(y=value / per, name=name)
                if kind == GIVEN
                else Rule(y=value / per, name=f"{name} ({kind})", colour=_COLOURS[kind])
                for value, kind in _limit(fit, area, age, column)
            ]
        panels.append(Panel(layers, AREAS[area].name))
    return Figure(caption, panels, y_label=y_label, from_zero=not signed)


def forecast_table(fit: Fit, areas: Sequence[str], reserves: Mapping[str, str]) -> Table:
    """PFA against its reserve (Stock Annex 3.3.2). `reserves` maps an age of PFA to a sea age."""
    draws, rows, notes = fit.draws("pfa"), [], {GIVEN: "The chances are before any fishing."}
    years = fit.summary.filter("forecast", quantity="pfa")["year"].unique().sort().to_list()
    for area in areas:
        for age, sea_age in reserves.items():
            pfa = draws.sel(area=area, year=years)
            pfa = pfa.sel(age=age) if "age" in pfa.dims else pfa
            medians = fit.series("pfa", area, age).filter("forecast")["median"]
            cells, reserve = [f"{median:,.0f}" for median in medians], None
            for value, kind in _limit(fit, area, sea_age, "spawner_escapement_reserve"):
                chances = (pfa >= value).mean("sample").to_numpy()
                cells = [f"{cell} ({p:.0%})" for cell, p in zip(cells, chances, strict=True)]
                reserve = f"{value:,.0f}{_MARKS[kind]}"
                notes.setdefault(kind, _NOTES.get(kind, ""))
            rows.append((f"{AREAS[area].name}, {age.replace('_', '-')}", reserve, *cells))
    return Table(
        "Median forecast of PFA (fish), and its chance of reaching the spawner escapement reserve",
        [Column("Stock"), Column("Reserve"), *(Column(str(year)) for year in years)],
        rows,
        note=" ".join(notes.values()),
    )
