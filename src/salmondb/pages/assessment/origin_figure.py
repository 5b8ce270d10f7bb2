"""Where the salmon that are caught at West Greenland come from."""

from collections.abc import Iterator

import polars as pl
from matplotlib.patches import Patch

from salmondb.pages.assessment.drawing import BAND, NAVY, SUMMARIES, Drawn, Plate, scale_of
from salmondb.pages.assessment.panels import round_ticks
from salmondb.pages.assessment.workbook import MARKS
from salmondb.pages.assessment.yearly import source_of
from salmondb.schemas.areas import AREAS, units_of
from salmondb.workflows.assessment.stocks import Stocks, least_trusted

_CONTINENTS = {"NAC": "North American", "NEC": "European"}
_RECENT_YEARS = 10
_BAR = 0.155  # inches


def shares(stocks: Stocks, continent: str) -> tuple[str, pl.DataFrame]:
    """Each unit's share of its continent's fish, in each year or in all, and how that is known."""
    own = stocks.estimates.filter(pl.col("area").is_in(units_of(continent)))
    if len(yearly := own.filter(quantity="greenland_yearly_share")):
        return f"mean of the shares of {_span(yearly)}", yearly
    if len(fixed := own.filter(quantity="greenland_origin_share")):
        return "the same in every year", fixed
    pfa = own.filter(quantity="pfa", age="non_maturing")
    pfa = pfa.filter(pl.len().over("year") == len(units_of(continent)))
    pfa = pfa.filter(pl.col("year") > pl.col("year").max() - _RECENT_YEARS)
    pfa = pfa.with_columns(mean=pl.col("mean") / pl.col("mean").sum().over("year"))
    return f"not sampled; shares of PFA in {_span(pfa)}", pfa


def _span(rows: pl.DataFrame) -> str:
    years = rows["year"].sort()
    return "–".join(map(str, dict.fromkeys([*years[:1], *years[-1:]])))


def greenland_origin(stocks: Stocks) -> Iterator[Drawn]:
    catches = {code: stocks.series("greenland_catch", code, "1SW") for code in _CONTINENTS}
    if all(rows.is_empty() for rows in catches.values()):
        return
    known = {code: found for code in _CONTINENTS if len((found := shares(stocks, code))[1])}
    heights = [1.9, *(0.6 + _BAR * rows["area"].n_unique() for _, rows in known.values())]
    plate = Plate("Origin of the catch at West Greenland", source_of(stocks), heights)
    per, label = scale_of(max(x for rows in catches.values() for x in rows["q95"]))
    panel = plate.panel((0, 0, 1), "Catch of 1SW salmon, by continent of origin", label)
    for look, (code, rows) in enumerate(catches.items()):
        if len(rows):
            plate.explain(f"{_CONTINENTS[code]} fish", plate.series(panel, rows, per, look))
    panel.frame_years()
    for row, (code, (how, rows)) in enumerate(known.items(), 1):
        _bars(plate, row, code, how, rows)
    yield plate.finish(
        "west-greenland-origin",
        SUMMARIES,
        "The catch at West Greenland by continent of origin (medians and 90% intervals), and each "
        "stock unit's share of its continent's fish.",
    )


def _bars(plate: Plate, row: int, continent: str, how: str, rows: pl.DataFrame) -> None:
    title, label = f"{_CONTINENTS[continent]} fish: {how}", "Share of that continent's fish (%)"
    panel = plate.panel((row, 0, 1), title, x_label=label, left=1.65)
    units = [unit for unit in units_of(continent) if unit in rows["area"]]
    reach = 115 * max(rows["mean"]) or 1
    for y, unit in enumerate(units):
        own = rows.filter(area=unit)
        percent, basis = (
            100 * own["mean"].to_numpy(),
            own.select(least_trusted(pl.col("basis"))).item(),
        )
        panel.rectangle(
            (0, percent.mean()), (y - 0.36, y + 0.36), facecolor=BAND, edgecolor=NAVY, linewidth=0.4
        )
        if len(percent) > 1:
            years = panel.line(
                percent, [y] * len(own), linestyle="", marker="|", markersize=4, color=NAVY
            )
            plate.explain("One year's share", years)
        panel.text(reach, y, f"{percent.mean():.1f}%{MARKS.get(basis, '')}", ha="right", size=6.5)
        if basis in MARKS:
            plate.explain(f"{MARKS[basis]} Rests on {basis} inputs", Patch(visible=False))
    names = {float(y): AREAS[unit].name for y, unit in enumerate(units)}
    panel.frame((0, reach), (len(units) - 0.4, -0.6), round_ticks((0, reach), 6), names)
