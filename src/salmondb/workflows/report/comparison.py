"""What changed between two states of the warehouse."""

from typing import Any

import polars as pl

from salmondb.schemas.keys import KEY
from salmondb.workflows.report.source import ESTIMATE_KEY, Snapshot


def earlier_release(snapshot: Snapshot) -> str | None:
    names = snapshot.sql(
        "select name from releases where revision < ? order by revision, created_at",
        snapshot.revision,
    )["name"]
    return names[-1] if len(names) else None


def compare(old: Snapshot, new: Snapshot) -> dict[str, Any]:
    """The changed inputs, their providers' notes, and the old state of every series that moved."""
    changes = new.sql(
        f"select * from difference({old.revision}, {new.revision}) order by {', '.join(KEY)}"
    )
    first, last = sorted((old.revision, new.revision))
    notes = (new if new.revision == last else old).sql(
        f"select * from notes where revision > {first} order by area, year, revision, cell"
    )
    inputs, moved = _changed_inputs(changes), _moved_estimates(old.estimates, new.estimates)
    # A rate is drawn with its uncertainty, so an area's old inputs are kept together.
    observations = old.observations.join(inputs, on="area", how="semi", maintain_order="left")
    estimates = old.estimates.join(
        moved, on=["quantity", "area"], how="semi", maintain_order="left"
    )
    return old.identity() | {
        "inputs": inputs.to_dicts(),
        "moved": moved.to_dicts(),
        "changes": changes.to_dicts(),
        "notes": notes.to_dicts(),
        "observations": observations.select(*KEY, "value", "missing", "basis").to_dicts(),
        "estimates": estimates.to_dicts(),
    }


def _changed_inputs(changes: pl.DataFrame) -> pl.DataFrame:
    """One row for each area and variable, the largest revision first."""
    kinds = ("changed", "added", "removed", "relabelled")
    percent = pl.col("percent").filter(pl.col("change") == "changed").drop_nulls()
    return (
        changes.group_by("area", "variable")
        .agg(
            *[(pl.col("change") == kind).sum().alias(kind) for kind in kinds],
            first_year=pl.col("year").min(),
            last_year=pl.col("year").max(),
            largest_percent=percent.sort_by(percent.abs()).last(),
        )
        .sort(-pl.col("largest_percent").abs(), "area", "variable", nulls_last=True)
    )


def _moved_estimates(old: pl.DataFrame, new: pl.DataFrame) -> pl.DataFrame:
    """One row for each area and quantity with estimates that differ, or are in one state only."""
    pairs = new.join(old, on=ESTIMATE_KEY, how="full", coalesce=True, nulls_equal=True)
    differs = [
        pl.col(part).ne_missing(pl.col(f"{part}_right")) for part in ("q05", "median", "q95")
    ]
    moved = pairs.filter(pl.any_horizontal(differs))
    before, after = pl.col("median_right"), pl.col("median")
    percent = 100 * (after - before) / before.abs().replace(0, None)
    largest = pl.col("age", "year", "old", "new", "percent").sort_by(
        (after - before).abs().fill_null(-1), "year", "age"
    )
    return (
        moved.with_columns(old=before, new=after, percent=percent)
        .group_by("area", "quantity")
        .agg(pl.len().alias("estimates"), largest.last().name.prefix("largest_"))
        .sort("area", "quantity")
    )
