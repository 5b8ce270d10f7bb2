"""The life cycle model's cost and bias: on the demo, and on a simulated ocean.

    salmondb demo demo
    python benchmarks/lcm.py out --db demo/salmon.duckdb
    python benchmarks/lcm.py out --simulate 53

Add `--harvest-prior log-flat` to test that prior, which has targets for the bias of the returns.
Other options, such as `--seed` and `--draws`, go to `fit lcm`.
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
from salmondb.model.lcm.bias import returns_bias
from salmondb.model.lcm.simulate import simulate
from salmondb.model.lcm.structure import HARVEST_PRIORS, LOG_FLAT, PRIOR_YEARS, Inputs
from salmondb.schemas.contracts.lcm_2024 import LCM_2024

# The most seconds and GB. The simulated ocean may be as long as the group's real series.
DEMO_FIT, SIMULATED_FIT, ADVICE = (90, 2.5), (600, 6), (30, 2.5)
LOG_FLAT_BIAS = {"all_years": 0.02, "last_five_years": 0.05}


def report(command: str, cost: dict[str, float], most: tuple[float, float]) -> bool:
    print(f"{command}: " + ", ".join(f"{name} {value:.1f}" for name, value in cost.items()))
    return cost["seconds"] <= most[0] and cost["peak_gb"] <= most[1]


def show_bias(what: str, bias: pl.DataFrame) -> None:
    print(f"Mean bias of {what}, in all years and in the last five:")
    for area, age, whole, recent in bias.rows():
        print(f"  {area:5} {age} {whole:+z6.1%} {recent:+z6.1%}")


def fit(db: Path, out: Path, most: tuple[float, float], *choices: object) -> bool:
    within = report("fit lcm", measured("fit", "lcm", "--db", db, "--out", out, *choices), most)
    manifest = json.loads((out / "manifest.json").read_bytes())
    verdict = manifest["convergence"]
    print({key: value for key, value in verdict.items() if key != "criteria"})
    bias = pl.DataFrame(manifest["facts"]["returns_bias"])
    show_bias("the fitted returns against their inputs", bias)
    small = all((bias[years].abs() < limit).all() for years, limit in LOG_FLAT_BIAS.items())
    return within and verdict["converged"] and (small or LOG_FLAT not in choices)


def demo(db: Path, out: Path, choices: list[object]) -> bool:
    met = [fit(db, out / "demo", DEMO_FIT, "--at", RELEASE, "--years", "1983:2014", *choices)]
    for fishery in ("west-greenland", "faroes", "both"):
        cost = measured(
            "advise", fishery, "--db", db, "--fit", out / "demo", "--out", out / fishery
        )
        met.append(report(f"advise {fishery}", cost, ADVICE))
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


def simulated(years: int, out: Path, choices: list[object]) -> bool:
    """The arrays go through a warehouse, as the group's own would."""
    arrays, truth = simulate(years, seed=1)
    as_rows(arrays).write_csv(out / "simulated.csv")
    (out / "simulated.duckdb").unlink(missing_ok=True)
    warehouse = Warehouse(out / "simulated.duckdb")
    warehouse.init()
    warehouse.load(out / "simulated.csv")
    met = fit(warehouse.path, out / "simulated", SIMULATED_FIT, *choices)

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
    against_the_truth(summary, arrays, truth["returns"])
    return met


def against_the_truth(summary: pl.DataFrame, arrays: xr.Dataset, returns: xr.DataArray) -> None:
    """There is no target here, as the inputs of one simulated ocean are themselves some way off."""
    true = Inputs(arrays.assign(log_N6_mu=np.log(returns[0]), log_N9_mu=np.log(returns[1])))
    show_bias("the fitted returns against the truth", returns_bias(summary, true))
    given = pl.DataFrame(
        [
            ("returns", False, unit, age, year, np.exp(log_fish))
            for age, name in (("1SW", "log_N6_mu"), ("MSW", "log_N9_mu"))
            for (year, unit), log_fish in arrays[name].to_series().items()
        ],
        ["quantity", "forecast", "area", "age", "year", "median"],
        orient="row",
    )
    show_bias("the inputs against the truth", returns_bias(given, true))


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("out", type=Path)
    data = parser.add_mutually_exclusive_group(required=True)
    data.add_argument("--db", type=Path)
    data.add_argument("--simulate", type=int, metavar="YEARS")
    parser.add_argument("--harvest-prior", choices=HARVEST_PRIORS, default=HARVEST_PRIORS[0])
    asked, sampler_options = parser.parse_known_args()
    asked.out.mkdir(parents=True, exist_ok=True)
    choices: list[object] = ["--harvest-prior", asked.harvest_prior, *sampler_options]
    if asked.db:
        met = demo(asked.db, asked.out, choices)
    else:
        met = simulated(asked.simulate, asked.out, choices)
    sys.exit(0 if met else 1)


if __name__ == "__main__":
    main()
