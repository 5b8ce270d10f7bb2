"""Finding the number that a name and labels mean, and what lies behind it."""

from collections.abc import Mapping
from dataclasses import dataclass
from pathlib import Path
from typing import Any

import polars as pl

from salmondb.schemas.findings import UsageError
from salmondb.schemas.names import suggestion
from salmondb.schemas.quantities import QUANTITIES
from salmondb.schemas.variables import INPUTS
from salmondb.warehouse import file
from salmondb.warehouse.export.arrays import choose_options, read_cells
from salmondb.warehouse.export.holes import Years
from salmondb.warehouse.lineage import Lineage, one_cell
from salmondb.warehouse.queries import Connection, Point, Ref
from salmondb.warehouse.releases import contracts_at
from salmondb.warehouse.revisions import current_observations


@dataclass(frozen=True)
class Explanation:
    """One number, its formula, and everything that it was made from."""

    name: str
    labels: dict[str, Any]
    value: float | None  # of an estimate, its mean
    basis: str
    stale: bool
    formula: str
    sources: list[int]  # ids in `estimates` (negative) and `inputs` (positive)
    estimates: pl.DataFrame  # every estimate behind it, each with its formula and sources
    inputs: pl.DataFrame  # every input behind it, with its file, cell, revision and basis


def explain(
    path: Path,
    name: str,
    labels: Mapping[str, Any],
    at: Ref,
    years: Years | None,
    options: Mapping[str, str | None],
) -> Explanation:
    with file.reading_at(path, at) as (con, point):
        return _explain(con, point, name, labels, years, options)


def _explain(
    con: Connection,
    point: Point,
    name: str,
    labels: Mapping[str, Any],
    years: Years | None,
    options: Mapping[str, str | None],
) -> Explanation:
    # A bare name is an estimate before it is an input or an array, so `eggs` needs a prefix.
    arrays = {}
    for prefix, contract in contracts_at(con, point).items():
        for spec in contract.arrays:
            arrays[f"{prefix}.{spec.name}"] = contract, spec.name
            if prefix == contract.model:
                arrays.setdefault(spec.name, (contract, spec.name))
    asks_input = name in INPUTS and (labels["bound"] or labels["category"])
    lineage = Lineage(con, point)
    if name in QUANTITIES and not asks_input:
        cells = estimates_of(lineage, name)
    elif name in INPUTS:
        cells = current_observations(con, point.ref, arrays=[]).filter(pl.col("variable") == name)
        cells = cells.with_columns(
            stale=False, formula=pl.lit("An input."), sources=pl.concat_list("id")
        )
    elif name in arrays:
        contract, array = arrays[name]
        chosen = choose_options(contract, options)
        cells = read_cells(con, contract, point, years, chosen, "*").filter(pl.col("name") == array)
        name = f"{contract.name}.{array}"
    else:
        known = [*QUANTITIES, *INPUTS, *arrays]
        raise UsageError(f"'{name}' is no array, estimate or input.{suggestion(name, known)}")
    return explained(name, cells, labels, lineage)


def estimates_of(lineage: Lineage, quantity: str) -> pl.DataFrame:
    return lineage.estimates.filter(quantity=quantity).with_columns(value="mean")


def explained(
    name: str, cells: pl.DataFrame, labels: Mapping[str, Any], lineage: Lineage
) -> Explanation:
    """The one of `cells` that has these labels."""
    cell = one_cell(cells, name, labels)
    estimates, inputs = lineage.trace(cell["sources"])
    return Explanation(
        name,
        {label: cell[label] for label in labels if cell.get(label) is not None},
        **{column: cell[column] for column in ("value", "basis", "stale", "formula", "sources")},
        estimates=estimates,
        inputs=inputs,
    )
