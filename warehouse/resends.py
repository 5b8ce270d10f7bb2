"""Noticing that a load would bring back values that a later one has replaced."""

from collections.abc import Mapping

import polars as pl

from salmondb.schemas.checks.wording import finding_at, shown, subject
from salmondb.schemas.findings import Check, Finding
from salmondb.schemas.keys import KEY
from salmondb.warehouse import hashes
from salmondb.warehouse.queries import Connection, frame, scalar

# fmt: off
REVISION_UNDONE = Check(
    "revision-undone", "warning",
    "A file was loaded before and its values revised since, or it restores values that were")
# fmt: on


def undone_revisions(
    con: Connection, state: pl.DataFrame, originals: Mapping[str, bytes]
) -> list[Finding]:
    """One warning for each such file. `state` is the warehouse as the load would leave it."""
    value, previous = pl.col("value"), pl.col("previous")
    changed = state.filter(
        "incoming", pl.col("file").is_not_null(), (value - previous).abs() > 1e-14 * previous.abs()
    )
    if changed.is_empty():
        return []
    earlier = frame(
        con,
        f"""select {", ".join(KEY)}, value, heading as "column", max(revision) as held_at
        from store.observations
        where not withdrawn and list_contains($1::varchar[], variable) group by all""",
        changed["variable"].unique().to_list(),
    )
    # Under another heading, the same number is another table's copy and no older version.
    same = [*KEY, "value", "column"]
    restored = changed.join(earlier, on=same, nulls_equal=True, maintain_order="left")
    findings = []
    for (file,), cells in restored.group_by("file", maintain_order=True):
        query = "select max(revision) from store.submissions where sha256 = ?"
        findings.append(_warning(cells, scalar(con, query, hashes.sha256(originals[str(file)]))))
    return findings


def _warning(restored: pl.DataFrame, loaded_at: int | None) -> Finding:
    cell = restored.row(0, named=True)
    opening = (
        f"This very file was loaded before, in revision {loaded_at}, and its values were revised "
        "since."
        if loaded_at
        else f"This file has values of revision {cell['held_at']} that were revised since."
    )
    others = f", and undoes {restored.height - 1:,} more" if restored.height > 1 else ""
    message = (
        f"{opening} Loading it takes {subject(cell)} from {shown(cell, cell['previous'])} back to "
        f"{shown(cell)}{others}. Make sure that it is not an older version."
    )
    return finding_at(REVISION_UNDONE, cell, message, expected=cell["previous"])
