"""The page that sets past forecasts beside later estimates."""

import polars as pl

from salmondb.model.retrospective import SERIES, skill
from salmondb.pages.analysis.notices import notices
from salmondb.pages.analysis.words import PLACE, fit_name, quantity_name
from salmondb.pages.kit import Column, Figure, Line, Page, Panel, Points, Section, Table
from salmondb.schemas.areas import AREAS
from salmondb.workflows.analysis.caveats import Caveats
from salmondb.workflows.analysis.fits import Fit
from salmondb.workflows.analysis.retrospective import Retrospective
from salmondb.workflows.report.labels import capitalised

_SHOWN_YEARS = 15
_SKILL = (
    Column("Forecasts", "d"),
    Column("Bias", "+.2f"),
    Column("Absolute error", ".2f"),
    Column("In the 90% interval", ".0%"),
    Column("Naive bias", "+.2f"),
    Column("Naive absolute error", ".2f"),
)


def _figure(full: Fit, forecasts: pl.DataFrame, quantity: str, age: str | None) -> Figure:
    panels = []
    for (area,), rows in forecasts.group_by("area", maintain_order=True):
        later = full.series(quantity, area, age).filter(~pl.col("forecast")).tail(_SHOWN_YEARS)
        layers: list[Line | Points] = [
            Line(
                later["year"],
                later["median"],
                low=later["q05"],
                high=later["q95"],
                name="Estimated from all years",
            )
        ]
        for offset, ((last,), run) in enumerate(rows.group_by("last_year", maintain_order=True)):
            x, name = run["year"] + 0.12 * offset, f"Forecast from data to {last}"
            layers.append(Points(x, run["median"], low=run["q05"], high=run["q95"], name=name))
        panels.append(Panel(layers, AREAS[area].name))
    fish = quantity == "pfa"
    label = "PFA (fish)" if fish else capitalised(quantity_name(quantity))
    caption = f"{label}, {age.replace('_', '-')}" if age else label
    return Figure(caption, panels, y_label=label, log=fish, from_zero=False)


def _table(forecasts: pl.DataFrame, caption: str, *by: str) -> Table:
    columns = [Column(name.replace("_", " ").capitalize()) for name in by]
    note = (
        "Errors are log ratios of the forecast's median to the later one. The naive forecast "
        "carries the last estimated year forward."
    )
    named = forecasts.with_columns(
        quantity=pl.Series([capitalised(quantity_name(name)) for name in forecasts["quantity"]]),
        area=PLACE,
        age=pl.col("age").str.replace("_", "-"),
    )
    return Table(caption, [*columns, *_SKILL], skill(named, *by).rows(), note=note)


def _ranking(ranking: pl.DataFrame) -> Table:
    columns = [Column("Rank", "d"), Column("Model"), *_SKILL[:4]]
    note = "The naive forecast carries the last estimated year forward."
    return Table("Forecasts of PFA, best first", columns, ranking.rows(), note=note)


def _figures(full: Fit, forecasts: pl.DataFrame) -> list[Figure]:
    return [
        _figure(full, rows, quantity, age)
        for (quantity, age), rows in forecasts.group_by("quantity", "age", maintain_order=True)
    ]


def render(result: Retrospective, full: Fit, caveats: Caveats) -> str:
    forecasts, title = result.forecasts, "Forecasts and later estimates"
    if "variant" in forecasts.columns:
        by, variants = ["variant"], forecasts.group_by("variant", maintain_order=True)
        plots = [Section(f"{title}: {name}", _figures(full, rows)) for (name,), rows in variants]
    else:
        by, plots = [], [Section(title, _figures(full, forecasts))]
    tables = [
        _ranking(result.ranking),
        _table(forecasts, "By years ahead", *by, "quantity", "years_ahead"),
        _table(forecasts, "By area", *by, *SERIES),
    ]
    return Page(
        "Retrospective analysis",
        [Section("Bias and coverage", tables), *plots],
        subtitle=fit_name(full),
        notices=notices(caveats, "Result", result.sentence),
    ).render()
