"""What `indicators` leaves: its tables, their page and its description."""

from pathlib import Path

import polars as pl

from salmondb.pages.analysis.fit import notices
from salmondb.pages.kit import Column, Page, Section, Table
from salmondb.schemas.areas import AREAS
from salmondb.schemas.text import csv_bytes
from salmondb.workflows.analysis.fits import write_described
from salmondb.workflows.analysis.indicators import Indicators
from salmondb.workflows.analysis.reference import Reference

_FORMATS = {"score": ".2f", "r_squared": ".2f", "true_low": ".0%", "true_high": ".0%"}


def _table(caption: str, rows: pl.DataFrame) -> Table:
    rows = rows.select(column for column in rows if column.is_not_null().any())
    shown = rows.with_columns(
        pl.col("group").replace({code: area.name for code, area in AREAS.items()}),
        pl.col(pl.Boolean).cast(pl.String).replace({"true": "yes", "false": "no"}),
    )
    columns = [
        Column(name.replace("_", " ").capitalize(), _FORMATS.get(name, ",g"))
        for name in rows.columns
    ]
    return Table(caption, columns, shown.rows())


def write_indicators(result: Indicators, fishery: str, reference: Reference, out: Path) -> None:
    tables = [_table("By group", result.groups), _table("By indicator", result.table)]
    page = Page(
        f"Framework of indicators, {result.year}",
        [Section("Scores", tables)],
        subtitle=fishery.replace("-", " ").title(),
        notices=notices(reference.caveats, ("Conclusion", result.sentence)),
    )
    files = {
        "scores.csv": csv_bytes(result.groups.columns, result.groups.rows()),
        "indicators.csv": csv_bytes(result.table.columns, result.table.rows()),
        "indicators.html": page.render().encode(errors="replace"),
    }
    description = {key: getattr(result, key) for key in ("caveats", "sentence", "reassess", "year")}
    write_described(out, files, description | {"at": reference.at}, "indicators.json")
