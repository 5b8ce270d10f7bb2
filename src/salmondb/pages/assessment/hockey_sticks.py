"""Hockey sticks of PFA on lagged eggs, whose breaks are derived limits (Stock Annex 3.1.2)."""

from collections.abc import Iterator, Sequence
from math import ceil

import numpy as np
import polars as pl

from salmondb.pages.assessment.drawing import BAND, LIMIT, NAVY, ORANGE, SUMMARIES, Drawn, Plate
from salmondb.pages.assessment.panels import round_ticks
from salmondb.pages.assessment.yearly import source_of
from salmondb.schemas.areas import AREAS, NEAC_UNITS
from salmondb.workflows.assessment.stocks import Stocks, least_trusted

ROW = 1.75  # inches
MEANING = (
    "the hockey stick of median PFA (maturing and non-maturing) on median lagged eggs. Its break "
    "is the derived egg limit, which is used where no other limit is reported."
)
_COLUMNS = 4


def with_a_limit(stocks: Stocks, units: Sequence[str]) -> list[str]:
    return [unit for unit in units if stocks.timeless("egg_limit", unit, "all") is not None]


def points(stocks: Stocks, unit: str) -> pl.DataFrame:
    """The years that the break was fitted to: their lagged `eggs`, total `pfa`, and `basis`."""
    parts = (("lagged_eggs", "all"), ("pfa", "maturing"), ("pfa", "non_maturing"))
    rows = pl.concat(stocks.series(quantity, unit, age) for quantity, age in parts)
    return (
        rows.filter(pl.len().over("year") == len(parts))
        .group_by("year", maintain_order=True)
        .agg(
            eggs=pl.col("median").filter(quantity="lagged_eggs").sum(),
            pfa=pl.col("median").filter(quantity="pfa").sum(),
            basis=least_trusted(pl.col("basis")),
        )
    )


def plateau(eggs: np.ndarray, pfa: np.ndarray, limit: float) -> float:
    """The height of the least-squares stick that breaks at `limit`."""
    capped = np.minimum(eggs, limit)
    return float(limit * (capped @ pfa) / (capped @ capped))


def draw(plate: Plate, place: tuple[int, int, int], stocks: Stocks, unit: str) -> None:
    years = points(stocks, unit)
    eggs, pfa = years["eggs"].to_numpy() / 1e6, years["pfa"].to_numpy() / 1e3
    limit, low, high, r2, identified = (
        stocks.timeless(f"egg_limit{part}", unit, "all")
        for part in ("", "_low", "_high", "_r2", "_identified")
    )
    assert limit is not None
    panel = plate.panel(place, AREAS[unit].name, "PFA (thousands)", "Lagged eggs (millions)")
    # The room above the points is for the words.
    at, reach, top = limit / 1e6, 1.05 * eggs.max(), 1.05 * pfa.max() or 1
    if low is not None and high is not None:
        plate.explain(
            "90% interval of the egg limit",
            panel.rectangle((low / 1e6, high / 1e6), (0, top), color=BAND),
        )
    for basis in years["basis"].unique().sort():
        chosen = (years["basis"] == basis).to_numpy()
        plate.dots(panel, eggs[chosen], pfa[chosen], basis)
    stick = panel.line([0, at, reach], [0, *[plateau(eggs, pfa, at)] * 2], color=ORANGE)
    plate.explain("Hockey stick", stick)
    dotted = {"color": ORANGE, "linewidth": 0.9, "linestyle": (0, (1, 1))}
    plate.explain("Derived egg limit", panel.line([at, at], [0, top], **dotted))
    used = stocks.limit(unit, "eggs")
    if used and not used["derived"]:
        reported = used["conservation_limit"] / 1e6
        plate.explain("Conservation limit", panel.line([reported] * 2, [0, top], **LIMIT))
        reach = max(reach, 1.05 * reported)
    words = f"Limit {float(f'{at:.3g}'):,g}"
    if r2 is not None:
        words += f", r² {r2:.2f}" + ("" if identified else "\nNot identified")
    panel.label(panel.box.x0 + 0.05, panel.box.y1, words, va="top", size=6, color=NAVY)
    panel.frame((0, reach), (0, 1.25 * top), round_ticks((0, reach), 3), round_ticks((0, top)))


def every_unit(stocks: Stocks) -> Iterator[Drawn]:
    if units := with_a_limit(stocks, NEAC_UNITS):
        heights = [ROW] * ceil(len(units) / _COLUMNS)
        plate = Plate("Hockey sticks and egg limits", source_of(stocks), heights)
        for number, unit in enumerate(units):
            draw(plate, (*divmod(number, _COLUMNS), _COLUMNS), stocks, unit)
        yield plate.finish(
            "hockey-sticks",
            SUMMARIES,
            f"For each European stock unit, {MEANING} Each point is a year. A limit is not "
            "identified when the break is at the edge of the data, or the stick explains little.",
        )
