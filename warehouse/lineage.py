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


class Lineage:
    """Every estimate at one moment with what it was made from, and every observation."""

    def __init__(self, con: Connection, point: Point) -> None:
        self.estimates = frame(
            con,
            """select id, quantity, area, age, year, mean, sd, basis, stale, formula, sources
            from store.estimates_at(?)""",
            point.ref,
        )
        self._inputs = frame(
            con,
            """select o.id, variable, area, age, year, bound, category, value, basis, printed,
                reason, o.revision, file, sheet, cell, heading as "column", submission
            from store.observations as o
            left join store.submissions using (submission)""",
        )

    def trace(self, sources: Iterable[int]) -> tuple[pl.DataFrame, pl.DataFrame]:
        """The estimates and observations that the ids in `sources` depend on, directly or not."""
        reached = dict.fromkeys(sources)
        newest = list(reached)
        while newest:
            further = _in_order(newest, self.estimates)["sources"].to_list()
            newest = [*dict.fromkeys(id for ids in further for id in ids if id not in reached)]
            reached.update(dict.fromkeys(newest))
        return _in_order(list(reached), self.estimates), _in_order(list(reached), self._inputs)


def _in_order(ids: list[int], rows: pl.DataFrame) -> pl.DataFrame:
    order = pl.DataFrame({"id": ids}, schema={"id": pl.Int64})
    return order.join(rows, on="id", maintain_order="left")
