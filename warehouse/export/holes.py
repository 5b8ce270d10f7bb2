"""Placing cells on an array's full grid, and saying where its holes are."""

from collections.abc import Mapping, Sequence
from typing import Any

import numpy as np
import polars as pl
from numpy.typing import NDArray

from salmondb.schemas.contracts.base import Contract
from salmondb.schemas.names import year_spans

LABELS = ["year", "area", "age", "category"]
Years = tuple[int, int]


def grid_of(contract: Contract, span: Years, schema: pl.Schema) -> pl.DataFrame:
    """The name and labels of every cell, in the declared order."""
    labels: dict[str, list[Any]] = {column: [None] for column in ("name", *LABELS)}
    picks: dict[str, list[NDArray[np.intp]]] = {column: [] for column in labels}
    for array in contract.arrays:
        axes: dict[str, Sequence[Any]] = {"name": [array.name]}
        axes |= {axis.column: axis.labels(*span) for axis in contract.axes(array)}
        places = np.indices([len(axis) for axis in axes.values()]).reshape(len(axes), -1)
        for column, known in labels.items():
            if column in axes:
                picks[column].append(len(known) + places[list(axes).index(column)])
                known.extend(axes[column])
            else:
                picks[column].append(np.zeros_like(places[0]))
    return pl.DataFrame(
        [
            pl.Series(column, known, schema[column]).gather(np.concatenate(picks[column]))
            for column, known in labels.items()
        ]
    )


def arrange(
    grid: pl.DataFrame, cells: pl.DataFrame
) -> tuple[dict[str, pl.DataFrame], dict[str, pl.DataFrame]]:
    """Each array's cells in the grid's order, and the labels of any holes."""
    placed = grid.join(cells, on=grid.columns, how="left", nulls_equal=True, maintain_order="left")
    absent = placed.filter(~pl.col("value").is_finite().fill_null(False))
    holes = {name: part.select(LABELS) for name, part in _by_name(absent).items()}
    return _by_name(placed), holes


def _by_name(cells: pl.DataFrame) -> dict[str, pl.DataFrame]:
    return {name: part for (name,), part in cells.partition_by("name", as_dict=True).items()}


def where_is(hole: pl.DataFrame) -> str:
    areas = hole["area"].drop_nulls().unique(maintain_order=True).to_list()
    named = ", ".join(areas) if len(areas) < 13 else f"{len(areas)} areas"
    return " in ".join(filter(None, (named, year_spans(hole["year"].drop_nulls())))) or "its value"


def cause_of(contract: Contract, holes: Mapping[str, pl.DataFrame]) -> str:
    """A sentence on where the first incomplete array has holes, and which others have any."""
    name, hole = next(iter(holes.items()))
    rest = list(holes)[1:]
    named = ", ".join(rest) if len(rest) < 4 else f"{len(rest)} other arrays"
    others = f", and there are holes in {named}" if rest else ""
    hint = next(array.hint_if_missing for array in contract.arrays if array.name == name)
    return f"{name} lacks {where_is(hole)}{others}. {hint}".rstrip()
