"""How often the true returns fall inside a fill's 90% intervals, for each method.

    salmondb demo demo
    python benchmarks/fill.py demo/salmon.duckdb

Two of a country's years are hidden and filled, with the sum of the fish standing in for the
national catch in tonnes. The truth is the median of the returns from the hidden data.
"""

import sys
from collections.abc import Iterator
from itertools import product
from math import log
from pathlib import Path

import polars as pl

from salmondb.defaults import DRAWS, SEED
from salmondb.model.reconstruction import Input, Run
from salmondb.schemas.areas import units_of
from salmondb.schemas.keys import KEY, Key
from salmondb.schemas.variables import FILL_METHODS, FILL_VARIANCES, SEA_AGES
from salmondb.warehouse import file
from salmondb.workflows.filling import filled
from salmondb.workflows.reconstruction import inputs_at

COUNTRIES = ("RU", "NO", "SC", "IC")  # those with several units and a plain declared catch
LAST_YEARS = (2014, 2012, 2010, 2008, 2006)
Inputs = dict[Key, Input]


def national_catches(inputs: Inputs, country: str) -> Inputs:
    totals: dict[Key, float] = {}
    for key, found in inputs.items():
        is_catch = key.variable in ("declared_catch", "delayed_spawner_catch")
        if is_catch and key.area in units_of(country):
            total = Key("national_catch_t", country, year=key.year)
            totals[total] = totals.get(total, 0) + found.value / 1000
    return {key: Input(tonnes) for key, tonnes in totals.items()}


def trial(inputs: Inputs, country: str, years: list[int]) -> Iterator[dict[str, object]]:
    units, truth = units_of(country), Run(inputs, SEED, DRAWS)
    seen = {k: found for k, found in inputs.items() if not (k.area in units and k.year in years)}
    seen |= national_catches(inputs, country)
    fills = {}
    for method in FILL_METHODS:
        rows = filled(seen, country, years, method).select(*KEY, "value").iter_rows()
        fills[method] = {Key(*key): Input(value, "imputed") for *key, value in rows}
    plain = {k: found for k, found in fills["mean"].items() if k.variable not in FILL_VARIANCES}
    for method, values in (fills | {"mean, not widened": plain}).items():
        run = Run(seen | values, SEED, DRAWS)
        for cell in product(units, SEA_AGES, years):
            true, found = truth.summary("returns", *cell).median, run.summary("returns", *cell)
            yield {
                "country": "Russia" if country == "RU" else "others",
                "method": method,
                "last": years[-1],
                "inside": found.q05 <= true <= found.q95,
                "error": abs(log(found.median / true)),
                "width": found.q95 / found.q05,
            }


def main(db: str) -> None:
    with file.reading_at(Path(db), None) as (con, point):
        inputs = inputs_at(con, point)
    cases = pl.DataFrame(
        case
        for country, last in product(COUNTRIES, LAST_YEARS)
        for case in trial(inputs, country, [last - 1, last])
    )
    inside = pl.col("inside")
    table = cases.group_by("country", "method", maintain_order=True).agg(
        cases=pl.len(),
        inside=inside.sum(),
        inside_in_last_pair=inside.filter(pl.col("last") == LAST_YEARS[0]).sum(),
        mean_log_error=pl.col("error").mean(),
        median_q95_over_q05=pl.col("width").median(),
    )
    print(table)


if __name__ == "__main__":
    main(*sys.argv[1:])
