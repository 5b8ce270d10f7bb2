"""From an array cell or an estimate back to the submitted cells."""

from collections.abc import Iterable, Mapping
from typing import Any

import polars as pl

from salmondb.schemas.findings import SalmonError
from salmondb.schemas.names import year_spans
from salmondb.warehouse.queries import Connection, Point, frame


def one_cell(cells: pl.DataFrame, name: str, labels: Mapping[str, Any]) -> dict[str, Any]:
    """The single row with the labels given, or an error that lists the choices."""
    found = cells
    for column, label in labels.items():
        if label is None:
            continue
        matching = (
            found.filter(pl.col(column) == label) if column in found.columns else found.clear()
        )
        if matching.is_empty():
            choices = _choices(found, column) or f"no {column} at all"
            raise SalmonError(
                f"{name} has no {column} {label} here. It has {choices}.", code="no-such-value"
            )
        found = matching
    if found.is_empty():
        raise SalmonError(f"There are no values of {name} here.", code="no-such-value")
    for column in labels:
        if column in found.columns and found[column].n_unique() > 1:
            if found[column].null_count():
                found = found.filter(pl.col(column).is_null())
            else:
                raise SalmonError(
                    f"Say which {column} of {name} (--{column}): {_choices(found, column)}.",
                    code="ambiguous-value",
                )
    return found.row(0, named=True)


def _choices(cells: pl.DataFrame, column: str) -> str:
    if column not in cells.columns:
        return ""
    labels = cells[column].drop_nulls().unique().sort()
    return year_spans(labels) if column == "year" else ", ".join(labels)


def trace(
    con: Connection, point: Point, sources: Iterable[int]
) -> tuple[pl.DataFrame, pl.DataFrame]:
    """Every estimate and observation that the ids in `sources` depend on, directly or not."""
    estimates = frame(
        con,
        """select id, quantity, area, age, year, mean, sd, basis, stale, formula, sources
        from store.estimates_at(?)""",
        point.ref,
    )
    links = dict(estimates.select("id", "sources").iter_rows())
    reached = dict.fromkeys(sources)
    queue = list(reached)
    for source in queue:
        new = [further for further in links.get(source, ()) if further not in reached]
        reached.update(dict.fromkeys(new))
        queue.extend(new)
    order = pl.DataFrame({"id": queue}, schema={"id": pl.Int64})
    inputs = frame(
        con,
        """select o.id, variable, area, age, year, bound, category, value, basis, printed, reason,
            o.revision, file, sheet, cell, heading as "column", submission
        from store.observations as o
        left join store.submissions using (submission)
        where o.id in (select unnest(?::bigint[]))""",
        queue,
    )
    return (
        order.join(estimates, on="id", maintain_order="left"),
        order.join(inputs, on="id", maintain_order="left"),
    )
