"""The reconstruction's figures (Stock Annex, Appendix 5, sections 8.1 and 8.5)."""

from collections.abc import Iterator
from itertools import chain

import polars as pl

from salmondb.pages.analysis.words import quantity_name
from salmondb.pages.assessment import hockey_sticks
from salmondb.pages.assessment.drawing import (
    GREY,
    LIMIT,
    SUMMARIES,
    Drawn,
    Plate,
    published,
    scale_of,
)
from salmondb.pages.assessment.fill_figures import fill_figures
from salmondb.pages.assessment.names import MATURITIES, age_name, file_name
from salmondb.pages.assessment.origin_figure import greenland_origin
from salmondb.pages.assessment.yearly import source_of
from salmondb.schemas.areas import AREAS, NAC_UNITS, NEAC_COUNTRIES, units_of
from salmondb.schemas.variables import SEA_AGES
from salmondb.workflows.assessment.steps import Made
from salmondb.workflows.assessment.stocks import Stocks, ages_of

PAGES = (*NEAC_COUNTRIES, *NAC_UNITS)  # the areas that have a page each
SUMMARY = "summary-northern-and-southern-neac"
_ROW = 1.62  # inches
_LINES = "Lines are medians, in their 90% intervals."
_REFERENCE_POINTS = {  # what a quantity is set against: the column of limits, its name and dashes
    "spawners": ("conservation_limit", "Conservation limit", LIMIT["linestyle"]),
    "pfa": ("spawner_escapement_reserve", "Spawner escapement reserve", (0, (6, 1.5, 1, 1.5))),
}


def stock_figures(stocks: Stocks, fills: pl.DataFrame) -> Made:
    countries = stocks.estimated(PAGES)
    return published(
        chain(
            _neac_summary(stocks),
            (_country(stocks, area, SUMMARIES) for area in stocks.estimated(["NAC"])),
            hockey_sticks.every_unit(stocks),
            greenland_origin(stocks),
            fill_figures(stocks, fills),
            (_country(stocks, area, "Countries and regions") for area in countries),
        )
    )


def _estimate(
    plate: Plate,
    place: tuple[int, int],
    title: str,
    stocks: Stocks,
    quantity: str,
    area: str,
    age: str,
) -> None:
    """A panel of one estimate, against its limit or reserve if it has one."""
    rows = stocks.series(quantity, area, age)
    per, label = scale_of(max(rows["q95"], default=0))
    panel = plate.panel((*place, 2), title, label)
    if rows.is_empty():
        panel.text(0, 0.8, "Not estimated")
        return
    plate.explain("Median", plate.series(panel, rows, per))
    limit = stocks.limit(area, dict(zip(MATURITIES, SEA_AGES, strict=True)).get(age, age))
    if limit and quantity in _REFERENCE_POINTS:
        column, name, dashes = _REFERENCE_POINTS[quantity]
        if limit[column] is not None:
            look = LIMIT | {"linestyle": dashes} | ({"color": GREY} if limit["derived"] else {})
            line = panel.line(
                [rows["year"][0], rows["year"][-1]], [limit[column] / per] * 2, **look
            )
            plate.explain(f"{name} (derived)" if limit["derived"] else name, line)
    panel.frame_years()


def _by_age(
    plate: Plate, place: tuple[int, int], title: str, stocks: Stocks, quantity: str, area: str
) -> None:
    """A panel of medians, with a line for each age."""
    series = {age: stocks.series(quantity, area, age) for age in ages_of(area)}
    per, label = scale_of(max((x for rows in series.values() for x in rows["median"]), default=0))
    if quantity == "exploitation_rate":
        per, label = 0.01, "Catch ÷ returns (%)"
    panel = plate.panel((*place, 2), title, label)
    lines = {
        age_name(age).removesuffix(" salmon"): plate.series(panel, rows, per, look, band=False)
        for look, (age, rows) in enumerate(series.items())
        if len(rows)
    }
    if not lines:
        panel.text(0, 0.8, "Not estimated")
        return
    panel.frame_years()
    panel.key(lines)


def _country(stocks: Stocks, area: str, group: str) -> Drawn:
    name, ages = AREAS[area].name, ages_of(area)
    sticks = hockey_sticks.with_a_limit(stocks, units_of(area))
    heights = [_ROW] * (len(ages) + 2) + [hockey_sticks.ROW] * bool(sticks)
    plate = Plate(name, source_of(stocks), heights, key_rows=3 if sticks else 2)
    for column, (age, title) in enumerate(MATURITIES.items()):
        _estimate(plate, (0, column), f"{title} PFA", stocks, "pfa", area, age)
    for row, age in enumerate(ages, 1):
        for column, quantity in enumerate(("returns", "spawners")):
            _estimate(
                plate, (row, column), f"{age_name(age)} {quantity}", stocks, quantity, area, age
            )
    row = len(ages) + 1
    _by_age(plate, (row, 0), "Exploitation", stocks, "exploitation_rate", area)
    _by_age(plate, (row, 1), "Total catch", stocks, "homewater_catch", area)
    for column, unit in enumerate(sticks):
        hockey_sticks.draw(plate, (row + 1, column, max(2, len(sticks))), stocks, unit)
    caption = (
        f"{name}: pre-fishery abundance (PFA) on 1 January, returns, spawners, and the "
        f"exploitation rate and catch in homewaters, unreported fish included. {_LINES}"
    )
    if sticks:
        caption += f" The last row shows {hockey_sticks.MEANING}"
    return plate.finish(file_name(name), group, caption)


def _neac_summary(stocks: Stocks) -> Iterator[Drawn]:
    complexes = ("NEC_N", "NEC_S")
    if not stocks.estimated(complexes):
        return
    plate = Plate("Northern and Southern NEAC", source_of(stocks), [_ROW] * 4)
    panels = [("pfa", age) for age in MATURITIES] + [("spawners", age) for age in SEA_AGES]
    for column, area in enumerate(complexes):
        for row, (quantity, age) in enumerate(panels):
            what = f"{age.replace('_', '-')} {quantity_name(quantity)}"
            _estimate(
                plate, (row, column), f"{AREAS[area].name}: {what}", stocks, quantity, area, age
            )
    yield plate.finish(
        SUMMARY,
        SUMMARIES,
        "Pre-fishery abundance (PFA) on 1 January against the spawner escapement reserve, and "
        "spawners against the conservation limit, in the Northern (left) and Southern (right) "
        f"NEAC stock complexes. {_LINES}",
    )
