"""The life cycle model's cost: on the demo, and on a simulated ocean of the group's real length.

    salmondb demo demo
    python benchmarks/lcm.py out --db demo/salmon.duckdb
    python benchmarks/lcm.py out --simulate 53

Each exits with 1 if a target is missed.
"""

import argparse
import json
import sys
from pathlib import Path

import numpy as np
import polars as pl
import xarray as xr
from measuring import measured
from pfa import RELEASE
from scipy.special import logit

from salmondb import Warehouse
from salmondb.model.lcm.simulate import simulate
from salmondb.model.lcm.structure import PRIOR_YEARS
from salmondb.schemas.contracts.lcm_2024 import LCM_2024

FIT_SECONDS, ADVICE_SECONDS, MOST_GB = 600, 30, 6


def report(command: str, cost: dict[str, float], most_seconds: float) -> bool:
    print(f"{command}: " + ", ".join(f"{name} {value:.1f}" for name, value in cost.items()))
    return cost["seconds"] <= most_seconds and cost["peak_gb"] <= MOST_GB


def fit(db: Path, out: Path, *choices: object) -> bool:
    within = report(
        "fit lcm", measured("fit", "lcm", "--db", db, "--out", out, *choices), FIT_SECONDS
    )
    verdict = json.loads((out / "manifest.json").read_bytes())["convergence"]
    print({key: value for key, value in verdict.items() if key != "criteria"})
    return within and verdict["converged"]


def demo(db: Path, out: Path, seed: list[object]) -> bool:
    met = [fit(db, out / "demo", "--at", RELEASE, "--years", "1983:2014", *seed)]
    for fishery in ("west-greenland", "faroes", "both"):
        cost = measured(
            "advise", fishery, "--db", db, "--fit", out / "demo", "--out", out / fishery
        )
        met.append(report(f"advise {fishery}", cost, ADVICE_SECONDS))
    return all(met)


def as_rows(arrays: xr.Dataset) -> pl.DataFrame:
    tables = []
    for array in LCM_2024.arrays:
        if array.name in arrays:
            values = arrays[array.name]
            grid = np.meshgrid(*(values[axis].values for axis in array.dimensions), indexing="ij")
            labels = {a.column: g.ravel() for a, g in zip(LCM_2024.axes(array), grid, strict=True)}
            cells = {"variable": array.name, "area": array.area, "value": values.values.ravel()}
            tables.append(pl.DataFrame(cells | labels))
    return pl.concat(tables, how="diagonal")


def simulated(years: int, out: Path, seed: list[object]) -> bool:
    """The arrays go through a warehouse, as the group's own would."""
    arrays, truth = simulate(years, seed=1)
    as_rows(arrays).write_csv(out / "simulated.csv")
    (out / "simulated.duckdb").unlink(missing_ok=True)
    warehouse = Warehouse(out / "simulated.duckdb")
    warehouse.init()
    warehouse.load(out / "simulated.csv")
    met = fit(warehouse.path, out / "simulated", *seed)

    summary = pl.read_csv(out / "simulated" / "summary.csv", infer_schema_length=None)
    for quantity in ("post_smolt_survival", "prop_maturing"):
        rows = summary.filter(pl.col("area").is_in(truth["SU"].values), quantity=quantity)
        figures = rows.filter(forecast=False).select("q05", "median", "q95").to_numpy()
        low, median, high = figures.T.reshape(3, years, -1)[:, PRIOR_YEARS + 1 :]
        known = truth[quantity].values[PRIOR_YEARS + 1 :]
        error = logit(median) - logit(known)
        print(
            f"{quantity}: {((low < known) & (known < high)).mean():.1%} of true values are in the "
            f"90% interval; the logit's error has mean {error.mean():+.3f} and SD {error.std():.3f}"
        )
    return met


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("out", type=Path)
    data = parser.add_mutually_exclusive_group(required=True)
    data.add_argument("--db", type=Path)
    data.add_argument("--simulate", type=int, metavar="YEARS")
    parser.add_argument("--seed", type=int, help="the sampler's")
    asked = parser.parse_args()
    asked.out.mkdir(parents=True, exist_ok=True)
    seed: list[object] = [] if asked.seed is None else ["--seed", asked.seed]
    met = (
        demo(asked.db, asked.out, seed) if asked.db else simulated(asked.simulate, asked.out, seed)
    )
    sys.exit(0 if met else 1)


if __name__ == "__main__":
    main()
