"""How often Russia's true returns fall inside a fill's 90% intervals.

    salmondb demo demo
    python benchmarks/fill.py demo/salmon.duckdb

Two years are hidden and filled, with the sum of the fish standing in for the national catch in
tonnes. The truth is the median of the returns from the hidden data.
"""

import shutil
import sys
import tempfile
from pathlib import Path

import polars as pl

from salmondb import Warehouse
from salmondb.schemas.areas import units_of

UNITS = units_of("RU")
LAST_YEARS = (2014, 2012, 2010, 2008, 2006)


def returns(warehouse: Warehouse, years: list[int]) -> pl.DataFrame:
    found = warehouse.sql("select area, age, year, q05, median, q95 from returns")
    return found.filter(pl.col("area").is_in(UNITS), pl.col("year").is_in(years))


def trial(demo: Warehouse, folder: Path, years: list[int]) -> dict[str, object]:
    warehouse = Warehouse(shutil.copy(demo.path, folder / "trial.duckdb"))
    demo.sql(
        """select 'national_catch_t' as variable, 'RU' as area, year, sum(value) / 1000 as value
        from observations where area like 'RU%'
            and variable in ('declared_catch', 'delayed_spawner_catch')
        group by year"""
    ).write_csv(folder / "totals.csv")
    warehouse.load(folder / "totals.csv")
    cases = [(unit, year) for unit in UNITS for year in years]
    for unit, year in cases:
        warehouse.withdraw(area=unit, year=year, reason="hidden")
    warehouse.fill("RU", years)

    def inside() -> int:
        warehouse.reconstruct()
        truth = returns(demo, years).select("area", "age", "year", truth="median")
        both = returns(warehouse, years).join(truth, on=["area", "age", "year"])
        return both.filter(pl.col("truth").is_between("q05", "q95")).height

    widened = inside()
    for unit, year in cases:
        warehouse.withdraw("fill_error_variance", area=unit, year=year, reason="no widening")
    hidden = f"{years[0]}-{years[1]}"
    return {"hidden": hidden, "cases": 2 * len(cases), "widened": widened, "plain": inside()}


def main(db: str) -> None:
    with tempfile.TemporaryDirectory() as folder:
        trials = [trial(Warehouse(db), Path(folder), [last - 1, last]) for last in LAST_YEARS]
    print(pl.DataFrame(trials))


if __name__ == "__main__":
    main(*sys.argv[1:])
