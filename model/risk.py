"""Tables of catch options: the chance of meeting each objective, and what the rule allows."""

from collections.abc import Mapping, Sequence

import numpy as np
import polars as pl

ALL = "all"  # as an area: every objective at once
TONNES = {"west-greenland": "greenland_t", "faroes": "faroes_t"}
CATCHES = TONNES | {"north-america": "north_america_fish"}  # each fishery's column of options
TABLE = {
    "year": pl.Int64,  # of the fishery, or in which the Faroes season ends
    **dict.fromkeys(TONNES.values(), pl.Float64),
    "level": pl.String,  # "complex", "country" or "unit"; each level has its own `ALL` rows
    "area": pl.String,
    "age": pl.String,
    "probability": pl.Float64,
    "required": pl.Float64,  # the probability that the rule asks of this row, if any
    "exploitation_rate": pl.Float64,  # median, of the fishery alone
    CATCHES["north-america"]: pl.Float64,
}
Objective = tuple[str, str | None]  # area and age


def risk_rows(
    met: Mapping[Objective, np.ndarray],
    years: Sequence[int],
    *,
    level: str,
    greenland_t: float = 0,
    faroes_t: float = 0,
    north_america_fish: float = 0,
    each: float | None = None,
    together: float | None = None,
    exploitation: Mapping[Objective, np.ndarray] | None = None,
) -> pl.DataFrame:
    """One catch option's rows, from whether each objective is met by (draw, year).

    `each` and `together` are the probabilities required of every objective and of all at once.
    """
    outcomes = {**met, (ALL, None): np.logical_and.reduce(list(met.values()))}
    rates = {key: np.median(rate, axis=0) for key, rate in (exploitation or {}).items()}
    rows = [
        (
            int(year),
            greenland_t,
            faroes_t,
            level,
            *objective,
            float(outcome[:, index].mean()),
            together if objective[0] == ALL else each,
            float(rates[objective][index]) if objective in rates else None,
            north_america_fish,
        )
        for index, year in enumerate(years)
        for objective, outcome in outcomes.items()
    ]
    return pl.DataFrame(rows, schema=TABLE, orient="row")


def allowed(table: pl.DataFrame) -> pl.DataFrame:
    """The years and catch options in which every required probability is reached."""
    option = ["year", *CATCHES.values()]
    return (
        table.drop_nulls("required")
        .group_by(option)
        .agg(passes=(pl.col("probability") >= pl.col("required")).all())
        .filter("passes")
        .select(option)
        .sort(option)
    )


def marked(table: pl.DataFrame) -> pl.DataFrame:
    """Adds `mark`: what the rule requires of a row, or else of such rows at another level."""
    elsewhere = pl.col("required").max().over(pl.col("area") == ALL)
    return table.with_columns(mark=pl.coalesce("required", elsewhere))
