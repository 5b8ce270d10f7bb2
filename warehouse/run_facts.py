"""What a run reconstruction read, and the parameters that it used. Format 6 recorded neither."""

from collections.abc import Iterable, Mapping

import polars as pl

from salmondb.warehouse.queries import Connection, insert, rows


def record_run_facts(
    con: Connection, run: int, variables: Iterable[str], parameters: Mapping[str, float]
) -> None:
    """`variables` are those that the formulas looked up. Only they can make the run stale."""
    read = pl.DataFrame({"variable": sorted(set(variables))})
    used = pl.DataFrame({"name": list(parameters), "value": list(map(float, parameters.values()))})
    for table, content in (("run_variables", read), ("run_parameters", used)):
        insert(con, table, content.with_columns(run=run))


def variables_read(con: Connection, run: int) -> set[str]:
    return {variable for (variable,) in rows(con, "from store.variables_read(?::integer)", run)}


def parameters_of(con: Connection, run: int) -> dict[str, float]:
    query = "select name, value from store.run_parameters where run = ? order by name"
    return dict(rows(con, query, run))
