"""Telling a load, and not only the reconstruction, that another input overrides a new one."""

from dataclasses import replace

import polars as pl

from salmondb.model.reconstruction import Input
from salmondb.model.reconstruction.unused import WATCHED, unused_inputs
from salmondb.schemas.findings import Finding
from salmondb.schemas.keys import KEY, Key


def overridden(state: pl.DataFrame) -> list[Finding]:
    """A warning at each series' first new cell. `state` is the warehouse after the load."""
    is_new = pl.col("incoming") & pl.col("value").ne_missing(pl.col("previous"))
    inputs = state.drop_nulls("value").filter(pl.col("variable").is_in(list(WATCHED)))
    new = inputs.filter(is_new).unique(["variable", "area"], keep="first")
    if new.is_empty():
        return []
    rows = inputs.select(*KEY, "value", is_new.cast(pl.Int32).alias("is_new")).iter_rows()
    found = unused_inputs({Key(*key): Input(value, revision=n) for *key, value, n in rows})
    places = new.select("variable", "area", pl.struct("file", "sheet", "cell", "column")).rows()
    cells = {(variable, area): place for variable, area, place in places}
    return [
        replace(one, id="", **cells[one.variable, one.area])
        for one in found
        if (one.variable, one.area) in cells
    ]
