"""How well the method of a fill would have predicted the years that were reported."""

from collections.abc import Iterator

import polars as pl

from salmondb.pages.assessment.drawing import NAVY, ORANGE, Drawn, Plate, scale_of
from salmondb.pages.assessment.names import file_name
from salmondb.pages.assessment.yearly import source_of
from salmondb.schemas.areas import AREAS, country_of
from salmondb.schemas.variables import SEA_AGES
from salmondb.workflows.assessment.stocks import Stocks

_SIDES = {  # each one's name, its offset from the year, its marker and its colour
    "observed": ("From the reported values", -0.13, "o", NAVY),
    "predicted": ("As a fill would have had it", 0.13, "^", ORANGE),
}


def fill_figures(stocks: Stocks, trials: pl.DataFrame) -> Iterator[Drawn]:
    """One figure for each country and filled year, from the rows of `filling.cross_validation`."""
    if trials.is_empty():
        return
    trials = trials.with_columns(country=pl.Series(map(country_of, trials["area"])))
    for (country, year), rows in trials.group_by("country", "year", maintain_order=True):
        name, units = AREAS[country].name, rows["area"].unique(maintain_order=True)
        title = f"Cross-validation of the fill for {name} in {year}"
        plate = Plate(title, source_of(stocks), [1.7] * len(units), key_rows=1)
        for row, unit in enumerate(units):
            for column, age in enumerate(SEA_AGES):
                if len(own := rows.filter(area=unit, age=age)):
                    _panel(plate, (row, column), f"{AREAS[unit].name}: {age} returns", own)
        yield plate.finish(
            file_name(f"fill {name} {year}"),
            "Fills",
            f"{name}'s values for {year} were filled in. To measure the error, earlier years were "
            "filled in the same way and set against what was reported (medians and 90% intervals).",
        )


def _panel(plate: Plate, place: tuple[int, int], title: str, rows: pl.DataFrame) -> None:
    per, label = scale_of(max(*rows["observed_q95"], *rows["predicted_q95"]))
    panel = plate.panel((*place, 2), title, label)
    for side, (name, offset, marker, colour) in _SIDES.items():
        low, median, high = (rows[side + end].to_numpy() / per for end in ("_q05", "", "_q95"))
        years = rows["trial_year"].to_numpy() + offset
        for year, *ends in zip(years, low, high, strict=True):
            panel.line([year, year], ends, color=colour, linewidth=0.8)
        dots = panel.line(years, median, linestyle="", marker=marker, markersize=3.5, color=colour)
        plate.explain(name, dots)
    panel.frame_years()
