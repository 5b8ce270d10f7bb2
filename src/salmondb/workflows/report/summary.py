"""The summary tables by country (Stock Annex, Appendix 5, section 8.4), and North America's."""

from collections.abc import Iterable, Sequence
from typing import Any

import polars as pl

from salmondb.schemas.areas import (
    AREAS,
    MANAGEMENT_UNITS,
    NAC_UNITS,
    STOCK_UNITS,
    ancestors,
    within,
)

# (region, title, quantity, age)
YEARLY_TABLES = (
    ("NEC", "Maturing 1SW PFA", "pfa", "maturing"),
    ("NEC", "1SW returns", "returns", "1SW"),
    ("NEC", "1SW spawners", "spawners", "1SW"),
    ("NEC", "Non-maturing 1SW PFA", "pfa", "non_maturing"),
    ("NEC", "MSW returns", "returns", "MSW"),
    ("NEC", "MSW spawners", "spawners", "MSW"),
    ("NAC", "Maturing 1SW PFA", "pfa", "maturing"),
    ("NAC", "Small salmon returns", "returns", "small"),
    ("NAC", "Small salmon spawners", "spawners", "small"),
    ("NAC", "Non-maturing 1SW PFA", "pfa", "non_maturing"),
    ("NAC", "Large salmon returns", "returns", "large"),
    ("NAC", "Large salmon spawners", "spawners", "large"),
    ("NAC", "2SW returns", "returns", "2SW"),
    ("NAC", "2SW spawners", "spawners", "2SW"),
)
QUANTITIES = {quantity for _, _, quantity, _ in YEARLY_TABLES}


def stocks(area: str | None) -> list[str]:
    """The areas to tabulate, in order. Each total follows the areas that it sums."""
    if area and AREAS[area].kind not in ("complex", "region"):
        return list(dict.fromkeys((*(unit for unit in STOCK_UNITS if unit in within(area)), area)))
    ordered = [*NAC_UNITS, "NAC"]
    for complex in ("NEC_S", "NEC_N"):
        ordered += [code for code in MANAGEMENT_UNITS if AREAS[code].complex == complex] + [complex]
    return [code for code in (*ordered, "NEC") if area is None or area in ancestors(code)]


def totals_among(areas: Iterable[str]) -> set[str]:
    """The areas that contain another of these areas, and so are totals."""
    codes = set(areas)
    return {code for code in codes if len(codes.intersection(within(code))) > 1}


def yearly_tables(estimates: pl.DataFrame, areas: Sequence[str]) -> list[dict[str, Any]]:
    """Medians by year and area. A total is the median of summed draws, never a sum of medians."""
    tables = []
    for region, title, quantity, age in YEARLY_TABLES:
        own = [code for code in areas if region in ancestors(code)]
        rows = estimates.filter(pl.col("area").is_in(own), quantity=quantity, age=age)
        if rows.is_empty():
            continue
        medians = {(area, year): x for area, year, x in rows["area", "year", "median"].iter_rows()}
        years = sorted(set(rows["year"]))
        tables.append(
            {
                "region": region,
                "title": title,
                "quantity": quantity,
                "age": age,
                "areas": own,
                "years": years,
                "medians": [[medians.get((area, year)) for area in own] for year in years],
                "bases": sorted(set(rows["basis"])),
            }
        )
    return tables
