"""How long the checks of values take: `python benchmarks/check_speed.py`."""

import random
import statistics
import time

import polars as pl
from slips import check, example, merged

from salmondb.schemas.areas import STOCK_UNITS
from salmondb.schemas.catalogue import BUILT_IN
from salmondb.schemas.frames import OBSERVATIONS
from salmondb.schemas.keys import SERIES


def array_table(rows: int) -> pl.DataFrame:
    """Random walks in the shape of the life cycle model's yearly arrays, as SalmoGlob has them."""
    rng = random.Random(0)
    arrays = [
        v for v in BUILT_IN.variables.values() if v.unit.startswith("log") and v.time == "yearly"
    ]
    series = [(v.name, area, None) for v in arrays for area in v.areas if v.ages == (None,)]
    # The built-in arrays are too few for a large table, so indicators make up the rest.
    series += [("indicator_value", STOCK_UNITS[n % 25], f"river {n}") for n in range(rows // 50)]
    cells = []
    for variable, area, category in series[: rows // 50]:
        level = {"log_C": 6, "log_N": 11}.get(variable[:5], 11) if "_sd" not in variable else 0.2
        for year in range(1971, 2021):
            level *= rng.lognormvariate(0, 0.005)
            cells.append((variable, area, category, year, level, f"G{len(cells) + 2}"))
    frame = pl.DataFrame(
        cells,
        {
            name: OBSERVATIONS[name]
            for name in ("variable", "area", "category", "year", "value", "cell")
        },
        orient="row",
    )
    same = {
        "basis": "reported",
        "prefilled": False,
        "scale": 1.0,
        "file": "db.csv",
        "column": "value",
    }
    return frame.select(
        name if name in frame.columns else pl.lit(same.get(name), kind).alias(name)
        for name, kind in OBSERVATIONS.items()
    )


def main() -> None:
    stored = pl.concat([example("neac"), example("nac")]).unique([*SERIES, "year"], keep="first")
    loads = {
        file: stored.filter(pl.col("file") == file)
        for file in ("Annual-data-NORWAY-MID.txt", "4vi-newfoundland-returns-sfa3-8.csv")
    }
    loads |= {f"{rows:,} rows of arrays": array_table(rows) for rows in (20_000, 100_000, 500_000)}
    for name, cells in loads.items():
        load, times = merged(cells, stored), []
        for _ in range(5):
            start = time.perf_counter(), time.process_time()
            check(load)
            times.append((time.perf_counter() - start[0], time.process_time() - start[1]))
        wall, cpu = map(statistics.median, zip(*times, strict=True))
        print(f"All checks, {name}: {wall:.2f} s, and {cpu:.2f} s of processor time")


if __name__ == "__main__":
    main()
