"""The page of a year's indicator scores."""

import polars as pl

from salmondb.pages.analysis.notices import notices
from salmondb.pages.kit import Column, Page, Section, Table
from salmondb.schemas.areas import AREAS
from salmondb.workflows.analysis.caveats import Caveats
from salmondb.workflows.analysis.indicators import Indicators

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


def render(result: Indicators, fishery: str, caveats: Caveats) -> str:
    tables = [_table("By group", result.groups), _table("By indicator", result.table)]
    return Page(
        f"Framework of indicators, {result.year}",
        [Section("Scores", tables)],
        subtitle=fishery.replace("-", " ").title(),
        notices=notices(caveats, "Conclusion", result.sentence),
    ).render()
