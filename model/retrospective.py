"""How forecasts from shortened fits compare with what was later estimated."""

from collections.abc import Mapping

import polars as pl

SERIES = ("quantity", "area", "age")
LOG_SCALE = ("productivity",)  # already a log; every other error is a log ratio
NAIVE = "naive"  # the forecast that carries the last estimated year forward


def _error(column: str) -> pl.Expr:
    value, later = pl.col(column), pl.col("later_median")
    logged = pl.col("quantity").is_in(LOG_SCALE)
    return pl.when(logged).then(value - later).otherwise((value / later).log())


def set_beside(full: pl.DataFrame, shortened: Mapping[int, pl.DataFrame]) -> pl.DataFrame:
    """One row per forecast that the full fit estimates, from summaries by their last year of data.

    The baseline carries forward the last value that the shortened fit estimated.
    """
    later = full.filter(~pl.col("forecast")).select(*SERIES, "year", later_median="median")
    refits = pl.concat(
        summary.with_columns(last_year=pl.lit(year, pl.Int64))
        for year, summary in shortened.items()
    )
    last_known = (
        refits.filter(~pl.col("forecast"))
        .sort("year")
        .group_by(*SERIES, "last_year")
        .agg(known_year=pl.col("year").last(), baseline=pl.col("median").last())
    )
    return (
        refits.filter("forecast")
        .join(later, on=[*SERIES, "year"], nulls_equal=True, maintain_order="left")
        .join(last_known, on=[*SERIES, "last_year"], nulls_equal=True, maintain_order="left")
        .select(
            *SERIES,
            "last_year",
            "year",
            (pl.col("year") - pl.col("known_year")).alias("years_ahead"),
            "q05",
            "median",
            "q95",
            "later_median",
            "baseline",
            error=_error("median"),
            baseline_error=_error("baseline"),
            covered=pl.col("later_median").is_between(pl.col("q05"), pl.col("q95")),
        )
    )


def skill(forecasts: pl.DataFrame, *by: str) -> pl.DataFrame:
    """Bias and mean absolute error, on the log scale, and the coverage of the 90% intervals."""
    return forecasts.group_by(by, maintain_order=True).agg(
        forecasts=pl.len(),
        bias=pl.col("error").mean(),
        absolute_error=pl.col("error").abs().mean(),
        coverage=pl.col("covered").mean(),
        baseline_bias=pl.col("baseline_error").mean(),
        baseline_absolute_error=pl.col("baseline_error").abs().mean(),
    )


def rank(forecasts: Mapping[str, pl.DataFrame]) -> pl.DataFrame:
    """Models and the naive forecast, in order of their mean absolute error on PFA.

    The naive forecast is that of the first model's refits. It has no interval, so no coverage.
    """
    models = pl.concat(
        skill(rows.filter(quantity="pfa").with_columns(model=pl.lit(name)), "model")
        for name, rows in forecasts.items()
    )
    naive = models.head(1).select(
        pl.lit(NAIVE).alias("model"),
        "forecasts",
        bias="baseline_bias",
        absolute_error="baseline_absolute_error",
    )
    table = pl.concat([models.drop("^baseline_.*$"), naive], how="diagonal")
    return table.sort("absolute_error", maintain_order=True).select(
        pl.col("absolute_error").rank("min").cast(pl.Int64).alias("rank"), pl.all()
    )
