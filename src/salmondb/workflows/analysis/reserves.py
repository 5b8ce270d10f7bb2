"""Spawner escapement reserves that can be set against a fit's PFA."""

from math import isclose
from pathlib import Path

import polars as pl

from salmondb.schemas.areas import within
from salmondb.warehouse import file
from salmondb.warehouse.queries import scalar

RESERVE = "spawner_escapement_reserve"


def with_mortality(
    points: pl.DataFrame, path: Path, at: str | None, continent: str, mortality: float
) -> pl.DataFrame:
    """The reference points, with a continent's reserves raised by a fit's natural mortality.

    The warehouse raises them by the latest M, which a fit of earlier years or data may not have.
    """
    with file.reading(path) as con:
        query = "select mean from store.reserve_mortality(?::varchar) where in_nac = ?"
        latest = scalar(con, query, at, continent == "NAC")
    if isclose(latest, mortality, abs_tol=1e-9):
        return points
    limit, reserve = pl.col("conservation_limit"), pl.col(RESERVE)
    # A reserve is its limit x exp(M x months). Without mortality, it does not tell the months.
    raised = limit * (reserve / limit) ** (mortality / latest) if latest else None
    affected = pl.col("area").is_in(within(continent)) & (limit > 0)
    return points.with_columns(pl.when(affected).then(raised).otherwise(reserve).alias(RESERVE))
