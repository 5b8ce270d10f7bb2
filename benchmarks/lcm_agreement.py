"""A life cycle fit beside someone else's estimates.

    python benchmarks/lcm_agreement.py FIT --logits MEDIANS.csv --nac-pfa PFA.csv

MEDIANS.csv has quantity, area, year and logit_median, labelled as in a fit's summary.csv.
PFA.csv is North America's on 1 January: component (maturing or non_maturing), year and median.
The years that the priors drive are left out of the first comparison.
"""

import argparse
from pathlib import Path

import polars as pl

from salmondb.model.diagnostics import SUMMARY
from salmondb.model.lcm.structure import PRIOR_YEARS

_INSIDE = pl.col("theirs").is_between(pl.col("q05"), pl.col("q95")).mean()


def by_unit(fitted: pl.DataFrame, logits: pl.DataFrame) -> None:
    first = fitted.filter(quantity="returns")["year"].min()
    ours = (pl.col("median") / (1 - pl.col("median"))).log()
    both = (
        fitted.filter(pl.col("year") >= pl.lit(first) + PRIOR_YEARS)
        .join(logits, on=["quantity", "area", "year"], maintain_order="left")
        .with_columns(theirs=1 / (1 + (-pl.col("logit_median")).exp()))
    )
    units = both.group_by("quantity", "area", maintain_order=True).agg(
        years=pl.len(),
        correlation=pl.corr(ours, "logit_median"),
        logit_difference=(ours - pl.col("logit_median")).mean(),
        inside_our_interval=_INSIDE,
    )
    totals = units.group_by("quantity", maintain_order=True).agg(
        median_correlation=pl.col("correlation").median(),
        median_logit_difference=pl.col("logit_difference").median(),
        inside_our_interval=pl.col("inside_our_interval").mean(),
    )
    print(units, totals, sep="\n")


def north_america(fitted: pl.DataFrame, pfa: pl.DataFrame) -> None:
    theirs = pfa.select("year", age="component", theirs="median")
    both = fitted.filter(quantity="pfa", area="NAC").join(theirs, on=["age", "year"])
    figures = both.group_by("age").agg(
        years=pl.len(),
        correlation=pl.corr(pl.col("median").log(), pl.col("theirs").log()),
        mean_difference=(pl.col("median") / pl.col("theirs") - 1).mean(),
        inside_our_interval=_INSIDE,
    )
    print(figures.sort("age"))


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("fit", type=Path)
    parser.add_argument("--logits", type=Path)
    parser.add_argument("--nac-pfa", type=Path)
    asked = parser.parse_args()
    fitted = pl.read_csv(asked.fit / "summary.csv", schema=SUMMARY).filter(forecast=False)
    with pl.Config(tbl_rows=-1, float_precision=3):
        if asked.logits:
            by_unit(fitted, pl.read_csv(asked.logits))
        if asked.nac_pfa:
            north_america(fitted, pl.read_csv(asked.nac_pfa))


if __name__ == "__main__":
    main()
