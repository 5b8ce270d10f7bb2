"""The figure that most of a fit's page is made of: one quantity over the years, by area."""

from collections.abc import Mapping, Sequence

import xarray as xr

from salmondb.analysis.fits import Fit
from salmondb.pages import Figure, Line, Panel, Points, Rule, Shade
from salmondb.schemas.areas import AREAS

Inputs = Mapping[str, tuple[xr.DataArray, xr.DataArray]]  # an area's mean and SD by year
_Z90 = 1.645


def by_area(
    fit: Fit,
    caption: str,
    series: tuple[str, str | None],
    areas: Sequence[str],
    y_label: str,
    *,
    limit: tuple[str, str] | None = None,
    inputs: Inputs | None = None,
) -> Figure:
    """`series` is a quantity and age of the summary; `limit` a column and age of the limits."""
    panels, signed = [], False
    for area in areas:
        rows = fit.series(series[0], area, series[1])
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
            mean, sd = inputs[area]
            low, high = (mean - _Z90 * sd).clip(0), mean + _Z90 * sd
            years = mean[mean.dims[0]]
            layers.append(
                Points(years, mean, low=low, high=high, name="Run reconstruction", hollow=True)
            )
        if limit:
            column, age = limit
            values = fit.limits.filter(area=area, age=age)[column].drop_nulls()
            layers += [Rule(y=y, name=column.replace("_", " ").capitalize()) for y in values]
        panels.append(Panel(layers, AREAS[area].name))
    return Figure(caption, panels, y_label=y_label, from_zero=not signed)
