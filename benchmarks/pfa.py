"""The PFA models on the demo: their cost, and their distance from the published results.

    salmondb demo demo
    python benchmarks/pfa.py speed demo/salmon.duckdb out
    python benchmarks/pfa.py published demo/salmon.duckdb out
    python benchmarks/pfa.py abundance demo/salmon.duckdb TABLE.csv

`speed` exits with 1 if a target is missed. `published` reuses any fit that is already in `out`.
`abundance` needs your own copy of Table 4.3.6.1 of the WGNAS 2025 report.
"""

import argparse
import json
import shutil
import sys
from itertools import product
from math import exp
from pathlib import Path

import numpy as np
import polars as pl
from measuring import measured

import salmondb
from salmondb import Warehouse
from salmondb.model.biology import JANUARY_TO_AUGUST, NATURAL_MORTALITY
from salmondb.schemas.areas import units_of
from salmondb.workflows.analysis.fits import read_fit

RELEASE = "wgnas-2015"
REFERENCE = Path(salmondb.__file__).parent / "example" / "reference"
MOST_SECONDS, MOST_GB = 50, 2  # of any command, on two idle cores
LEAST_ESS_PER_CPU_SECOND = 140  # on the PFA of nac-pfa
CODES = {"LAB": "LB", "NFLD": "NF", "GULF": "GF", "USA": "US", "S-NEAC": "NEC_S", "ALL": "all"}


def speed(db: Path, out: Path) -> bool:
    rows, fits = [], []
    for model in ("nac-pfa", "neac-pfa"):
        folder = out / f"{model}-2014"
        cost = measured("fit", model, "--db", db, "--at", RELEASE, "--out", folder)
        pfa = pl.read_csv(folder / "summary.csv", infer_schema_length=None).filter(quantity="pfa")
        verdict = json.loads((folder / "manifest.json").read_bytes())["convergence"]
        mixing = pfa.select(pl.max("rhat"), pl.min("ess")).row(0, named=True)
        rows.append(
            {"command": f"fit {model}", **cost, **mixing, "converged": verdict["converged"]}
        )
        fits += ["--fit", folder]
    for fishery in ("west-greenland", "faroes", "north-america"):
        cost = measured("advise", fishery, "--db", db, *fits, "--out", out / fishery)
        rows.append({"command": f"advise {fishery}", **cost})
    table = pl.DataFrame(rows).with_columns(
        ess_per_cpu_second=pl.col("ess") / pl.col("cpu_seconds")
    )
    print(table)
    targets = {
        f"at most {MOST_SECONDS} s": table["seconds"].max() <= MOST_SECONDS,
        f"at most {MOST_GB} GB": table["peak_gb"].max() <= MOST_GB,
        "converged": table["converged"].all(),
        f"nac-pfa gives {LEAST_ESS_PER_CPU_SECOND} effective draws per CPU second": (
            table["ess_per_cpu_second"][0] >= LEAST_ESS_PER_CPU_SECOND
        ),
    }
    for target, met in targets.items():
        print(f"{'Met' if met else 'MISSED'}: {target}")
    return all(targets.values())


def fitted(
    warehouse: Warehouse, out: Path, model: str, last: int, variant: str | None = None
) -> Path:
    folder = out / "-".join(filter(None, (model, str(last), variant)))
    if not (folder / "manifest.json").exists():
        fit = warehouse.fit(model, folder, at=RELEASE, years=(1978, last), variant=variant)
        print(f"{folder.name}: {fit.sentence}", *fit.manifest["notes"])
    return folder


def correlations(folder: Path) -> None:
    medians = read_fit(folder).draws("productivity_correlation").median("sample")
    table = pl.read_csv(REFERENCE / "productivity-correlations.csv").with_columns(
        pl.col("region_a", "region_b").replace(CODES)
    )
    ours = [medians.loc[a, b].item() for a, b in table["region_a", "region_b"].rows()]
    table = table.with_columns(ours=pl.Series(ours)).with_columns(
        difference=pl.col("ours") - pl.col("median"),
        inside=pl.col("ours").is_between(pl.col("p2_5"), pl.col("p97_5")),
    )
    print(table)
    print(f"Mean absolute difference: {np.abs(table['difference']).mean():.3f}")


def beside(ours: pl.DataFrame, printed: pl.DataFrame, tonnes: str) -> None:
    keys = ["year", tonnes, "objective"]
    objective = pl.concat_str("area", "age", separator=" ", ignore_nulls=True)
    both = printed.with_columns(pl.col(tonnes).cast(float)).join(
        ours.select("year", tonnes, objective=objective, ours="probability"), on=keys, how="left"
    )
    assert not both["ours"].has_nulls()
    ends = both.filter(pl.col(tonnes).is_in([0.0, max(both[tonnes])]))
    cell = pl.Series([f"{a:.2f} / {b:.2f}" for a, b in ends["ours", "published"].rows()])
    print("Ours / published")
    print(ends.with_columns(cell=cell).pivot("objective", index=["year", tonnes], values="cell"))
    gap = pl.col("ours") - pl.col("published")
    by_objective = both.group_by("objective", maintain_order=True)
    print(by_objective.agg(mean_difference=gap.mean(), largest=gap.abs().max()))
    regions = both.filter(pl.col("objective").str.ends_with("2SW"))
    for name, rows in (("values", both), ("values of North American regions", regions)):
        if len(rows):
            mean = rows.select(gap.abs().mean()).item()
            print(f"Mean absolute difference of {len(rows)} {name}: {mean:.3f}")


def west_greenland(warehouse: Warehouse, out: Path) -> None:
    """In 2012 the USA's objective was Scotia-Fundy's: 1.25 times its returns in 1992-1996."""
    then = Warehouse(shutil.copy(warehouse.path, out / "objectives-2012.duckdb"))
    latest = "select max(revision) from revisions"
    objectives = (REFERENCE / "management-objectives.csv").read_text(encoding="utf-8").splitlines()
    earlier = out / "objectives-2012.csv"
    earlier.write_text(f"{objectives[0]}\n{objectives[2].replace('SF', 'US')}\n", encoding="utf-8")
    then.withdraw("objective_returns", area="US", reason="Adopted in 2014")
    then.load(earlier)
    ages = dict.fromkeys(("LB", "NF", "QC", "GF", "SF", "US"), " 2SW") | {"NEC_S": " MSW"}
    area = pl.col("region").replace(CODES)
    printed = pl.read_csv(REFERENCE / "catch-options-west-greenland.csv").select(
        year="pfa_year",
        greenland_t="catch_option_t",
        objective=area + area.replace_strict(ages, default=""),
        published="probability",
    )
    europe = fitted(warehouse, out, "neac-pfa", 2011)
    for variant in (None, "common-year", "free-exponent"):
        fits = [fitted(warehouse, out, "nac-pfa", 2011, variant), europe]
        advice = then.advise("west-greenland", fits, at=then.sql(latest).item())
        print(f"West Greenland, with the {variant or 'published'} model of North America")
        beside(advice.table, printed, "greenland_t")
        print(advice.sentence)


def faroes(warehouse: Warehouse, out: Path) -> None:
    advice = warehouse.advise("faroes", fitted(warehouse, out, "neac-pfa", 2012))
    printed = pl.read_csv(REFERENCE / "catch-options-faroes.csv").select(
        year=pl.col("season").str.head(4).cast(int) + 1,
        faroes_t="tac_option_t",
        objective=pl.col("stock_complex")
        .str.replace("NEAC-(.)-", "NEC_$1 ")
        .replace("All complexes", "all"),
        published=pl.col("probability_pct") / 100,
    )
    beside(advice.table.filter(level="complex"), printed, "faroes_t")
    print(advice.sentence)


def limits(warehouse: Warehouse) -> None:
    """The example loads the annex's limits for the complexes. Ours are the sums of their units'."""
    points = warehouse.sql("select * from reference_points", at=RELEASE)
    for complex, age in product(("NEC_N", "NEC_S"), ("1SW", "MSW")):
        printed = points.filter(area=complex, age=age, derived=False)["conservation_limit"].item()
        units = points.filter(pl.col("area").is_in(units_of(complex)), age=age)
        assert units["derived"].all()
        ours, low, high = units["conservation_limit", "limit_low", "limit_high"].sum().row(0)
        print(
            f"{complex} {age} limit: {ours:,.0f} ({low:,.0f} to {high:,.0f}) "
            f"against {printed:,.0f} ({ours / printed - 1:+.1%})"
        )


def abundance(warehouse: Warehouse, printed: Path) -> None:
    """North American PFA on 1 January, against a table of component, year and median."""
    theirs = pl.read_csv(printed).select(
        "year", age=pl.col("component").str.replace("-", "_"), theirs="median"
    )
    ours = warehouse.sql(
        """select year::bigint as year, age, median from estimates
        where area = 'NAC' and quantity in ('pfa', 'pfa_2sw')""",
        at=RELEASE,
    )
    # The other choice of older fish: 2SW alone, taken back from 1 August to 1 January.
    two_sw = pl.col("age") == "2SW"
    raised = pl.col("median") * exp(NATURAL_MORTALITY * JANUARY_TO_AUGUST)
    ours = ours.with_columns(
        series="age",
        age=pl.col("age").replace("2SW", "non_maturing"),
        median=pl.when(two_sw).then(raised).otherwise("median"),
    )
    gap = pl.col("median") / pl.col("theirs") - 1
    table = (
        ours.join(theirs, on=["year", "age"])
        .group_by("series")
        .agg(
            years=pl.len(),
            median_gap=gap.abs().median(),
            within_5_pct=(gap.abs() <= 0.05).sum(),
            within_10_pct=(gap.abs() <= 0.1).sum(),
            worst=gap.sort_by(gap.abs()).last(),
            worst_year=pl.col("year").sort_by(gap.abs()).last(),
        )
    )
    print(table.sort("series"))


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("what", choices=("speed", "published", "abundance"))
    parser.add_argument("db", type=Path)
    parser.add_argument("path", type=Path, help="a folder to write to; for abundance, the table")
    asked = parser.parse_args()
    pl.Config(tbl_rows=-1, tbl_cols=-1, tbl_width_chars=200, float_precision=3)
    pl.Config(tbl_formatting="MARKDOWN", tbl_hide_column_data_types=True)
    warehouse, out = Warehouse(asked.db), asked.path
    if asked.what == "abundance":
        abundance(warehouse, asked.path)
        return
    out.mkdir(parents=True, exist_ok=True)
    if asked.what == "speed":
        sys.exit(0 if speed(asked.db, out) else 1)
    correlations(fitted(warehouse, out, "nac-pfa", 2014))
    west_greenland(warehouse, out)
    faroes(warehouse, out)
    limits(warehouse)


if __name__ == "__main__":
    main()
