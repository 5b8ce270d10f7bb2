"""The rows of any query, as a table."""

import polars as pl

from salmondb.pages.kit import Column, Table
from salmondb.workflows.as_json import to_json
from salmondb.workflows.report.labels import counted

_MOST_CELLS, _MOST_ROWS, _LONGEST_TEXT = 10_000, 500, 2_000


def _as_text(rows: pl.DataFrame) -> pl.DataFrame:
    """Lists, intervals and the like become text, since a cell holds one value."""

    def flat(column: pl.Series) -> pl.Series:
        kind = column.dtype
        if kind.is_numeric() or kind in (pl.String, pl.Boolean):
            return column
        if kind in (pl.Date, pl.Datetime, pl.Time, pl.Categorical, pl.Enum, pl.Null):
            return column.cast(pl.String)
        write = to_json if kind.is_nested() else str
        texts = [None if value is None else write(value) for value in column.to_list()]
        return pl.Series(column.name, texts, pl.String)

    return pl.DataFrame([flat(column) for column in rows])


def rows_table(rows: pl.DataFrame) -> Table:
    most = max(1, min(_MOST_ROWS, _MOST_CELLS // rows.width))
    shown = _as_text(rows.head(most)).with_columns(pl.col(pl.String).str.slice(0, _LONGEST_TEXT))
    formats = ("d" if k.is_integer() else ".10g" if k.is_numeric() else None for k in shown.dtypes)
    columns = [Column(*column) for column in zip(shown.columns, formats, strict=True)]
    note = f"These are the first {most:,}; the CSV file has them all." * (rows.height > most)
    return Table(counted(rows.height, "row"), columns, shown.rows(), note=note)
