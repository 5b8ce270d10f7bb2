"""A table of catch options, cut down to what fits a terminal."""

from collections.abc import Iterator

import polars as pl

from salmondb.model.risk import ALL, CATCHES, marked
from salmondb.workflows.analysis.question import UNITS, columns_of, period


def _chances(rows: pl.DataFrame, fishery: str) -> Iterator[tuple[str, pl.DataFrame]]:
    options = columns_of(fishery)
    if rows["level"].n_unique() > 1:
        named = pl.when(area=ALL).then(pl.format("all by {}", "level")).otherwise("objective")
        rows = rows.with_columns(objective=named).unique(
            ["year", *options, "objective"], maintain_order=True
        )
    for (name,), part in rows.group_by("period", maintain_order=True):
        part = part.with_columns(pl.col("probability").round(3))
        yield (
            f"Chance of meeting each objective in {name}:",
            part.pivot("objective", index=options, values="probability"),
        )


def _each_alone(rows: pl.DataFrame, catch: str) -> Iterator[tuple[str, pl.DataFrame]]:
    for (level, mark), part in rows.group_by("level", "mark", maintain_order=True):
        largest = part.group_by("objective", "period", maintain_order=True).agg(
            pl.col(catch).filter(pl.col("probability") >= mark).max()
        )
        cells = ["none" if most is None else f"{most:g}" for most in largest[catch]]
        yield (
            f"For information, by {level}: the largest catch ({UNITS[catch]}) that leaves a "
            f"{100 * mark:g}% chance of meeting each objective alone:",
            largest.with_columns(pl.Series(catch, cells)).pivot("period", values=catch),
        )


def digest(table: pl.DataFrame, fishery: str) -> Iterator[tuple[str, pl.DataFrame]]:
    """The chances that the advice depends on in full, then a summary of the others."""
    rows = marked(table).with_columns(
        objective=pl.concat_str("area", "age", separator=" ", ignore_nulls=True),
        period=pl.Series([period(year, fishery) for year in table["year"]]),
    )
    tested = pl.col("required").is_not_null().any().over("level")
    yield from _chances(rows.filter(tested), fishery)
    if fishery not in CATCHES:
        return
    catch = CATCHES[fishery]
    yield from _each_alone(rows.filter(~tested, pl.col("area") != ALL).drop_nulls("mark"), catch)
    most = max(rows[catch])
    rates = rows.filter(tested, pl.col(catch) == most).drop_nulls("exploitation_rate")
    if len(rates):
        rates = rates.unique(["period", "objective"], maintain_order=True)
        yield (
            f"Median exploitation rate of the fishery alone, at {most:g} {UNITS[catch]}:",
            rates.with_columns(pl.col("exploitation_rate").round(4)).pivot(
                "objective", index="period", values="exploitation_rate"
            ),
        )
