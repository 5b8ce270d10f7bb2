"""The page of a year's indicator scores."""

import polars as pl

from salmondb.pages.analysis.notices import notices
from salmondb.pages.kit import Column, Page, Paragraph, Section, Table
from salmondb.schemas.areas import AREAS
from salmondb.workflows.analysis.caveats import Caveats
from salmondb.workflows.analysis.indicators import Indicators
from salmondb.workflows.analysis.question import PLACES, columns_of
from salmondb.workflows.report.labels import in_words

_COLUMNS = {
    "group": Column("Stock"),
    "age": Column("Predicts the PFA that is"),
    "score": Column("Score", ".2f"),
    "true_low": Column("Chance that a low is true", ".0%"),
    "true_high": Column("Chance that a high is true", ".0%"),
    "derived": Column("Threshold derived from the data"),
    "objective_met": Column("Objective likely to be met"),
    "r_squared": Column("r²", ".2f"),
    "lower": Column("Lower limit", ",.6g"),
    "upper": Column("Upper limit", ",.6g"),
    "above": Column("Upper-tail score", "+d"),
    "below": Column("Lower-tail score", "+d"),
    "underestimated": Column("PFA was underestimated"),
    "overestimated": Column("PFA was overestimated"),
    "left_out": Column("Left out because"),
}
_SCORING = {
    "west-greenland": "An indicator at or above its threshold scores the chance that such a high "
    "is true. One below it scores minus the chance that such a low is true. A stock whose mean "
    "score is 0 or more is likely to meet its objective.",
    "faroes": "Each indicator is set against the 75% prediction interval for the forecast PFA. For "
    "each tail it scores +1 if it lies outside, and -1 if inside. A sum of 0 or more suggests that "
    "the forecast was wrong in that direction.",
}


def _table(caption: str, rows: pl.DataFrame) -> Table:
    if "area" in rows.columns and rows["area"].equals(rows["group"]):
        rows = rows.drop("area")
    rows = rows.select(column for column in rows if column.is_not_null().any())
    shown = rows.with_columns(
        pl.col("^(group|area)$").replace({code: area.name for code, area in AREAS.items()}),
        pl.col("^age$").str.replace("_", "-"),
        pl.col(pl.Boolean).cast(pl.String).replace({"true": "yes", "false": "no"}),
    )
    columns = [_COLUMNS.get(name) or Column(in_words(name), ",.10g") for name in rows.columns]
    return Table(caption, columns, shown.rows())


def render(result: Indicators, fishery: str, caveats: Caveats) -> str:
    tables = [_table("By stock", result.groups), _table("By indicator", result.table)]
    return Page(
        f"Indicators for {PLACES[columns_of(fishery)[0]]}, {result.year}",
        [Section("Scores", [Paragraph(_SCORING[fishery]), *tables])],
        subtitle="Must the advice in force be reassessed?",
        notices=notices(caveats, "Conclusion", result.sentence),
    ).render()
