"""A Polars or pandas frame as a CSV file, so that it is read and kept like any other file."""

import csv
import io
import re
from collections.abc import Iterable
from decimal import Decimal
from typing import TYPE_CHECKING, Any, TypeAlias

import numpy as np
import polars as pl

from salmondb.etl.cells.numbers import DECIMAL_OR_THOUSANDS, is_number
from salmondb.etl.files.sources import FileInMemory
from salmondb.schemas.findings import UsageError

if TYPE_CHECKING:
    import pandas as pd

AnyFrame: TypeAlias = "pl.DataFrame | pl.LazyFrame | pd.DataFrame"
_Column = tuple[str, list[Any]]  # a heading and its values
_AMBIGUOUS = re.compile(DECIMAL_OR_THOUSANDS)


def frame_as_file(frame: AnyFrame, name: str = "frame.csv") -> FileInMemory:
    """Write a frame so that the reader gets back exactly its numbers. Null and NaN are blanks."""
    if isinstance(frame, pl.DataFrame | pl.LazyFrame):
        columns = _polars_columns(frame.lazy().collect())
    else:
        columns = _pandas_columns(frame)
    # The reader infers one decimal mark for a whole table. If some numbers are held as text,
    # the real numbers are written without a mark, so that they do not sway how the text is read.
    with_point = not any(_has_text_decimals(values) for _, values in columns)
    cells = [[_cell(value, with_point) for value in values] for _, values in columns]
    out = io.StringIO()
    # Between commas, the reader would suspect a number under Notes of being half of "8,422".
    writer = csv.writer(out, delimiter=";", lineterminator="\n")
    writer.writerow(_text(heading) for heading, _ in columns)
    writer.writerows(zip(*cells, strict=True))
    return FileInMemory(name, out.getvalue().encode("utf-8", "replace"))


def _polars_columns(frame: pl.DataFrame) -> list[_Column]:
    # NumPy keeps a 32-bit 0.35 as 0.35, where Python would make it 0.3499999940395355.
    return [
        (column.name, list(column.to_numpy()) if column.dtype.is_float() else column.to_list())
        for column in frame
    ]


def _pandas_columns(frame: "pd.DataFrame") -> list[_Column]:
    import pandas as pd

    if not isinstance(frame, pd.DataFrame):
        raise UsageError(f"Give a Polars or pandas data frame, not a {type(frame).__name__}.")
    columns = []
    for level in map(frame.index.get_level_values, range(frame.index.nlevels)):
        counts_rows = level.name is None and pd.api.types.is_integer_dtype(level)
        is_copy = level.name in frame.columns and np.array_equal(level, frame[level.name])
        if not (counts_rows or is_copy):
            columns.append(_pandas_column(level.name, level))
    return columns + [_pandas_column(heading, values) for heading, values in frame.items()]


def _pandas_column(heading: Any, values: Any) -> _Column:
    levels = heading if isinstance(heading, tuple) else (heading,)
    pairs = zip(values.to_numpy(), values.isna(), strict=True)
    return (
        " ".join(str(level) for level in levels if level is not None),
        [None if is_missing else value for value, is_missing in pairs],
    )


def _has_text_decimals(values: Iterable[Any]) -> bool:
    texts = {value for value in values if isinstance(value, str)}
    return any(("." in text or "," in text) and is_number(text) for text in texts)


def _cell(value: Any, with_point: bool) -> str:
    if value is None:
        return ""
    if isinstance(value, float | np.floating | Decimal):
        return _number(Decimal(str(value)), with_point)
    return _text(value) if isinstance(value, str) else str(value)


def _number(number: Decimal, with_point: bool) -> str:
    if not number.is_finite():
        return "" if number.is_nan() else str(number)
    if number == int(number):
        return str(int(number))
    if not with_point:
        sign, digits, exponent = number.as_tuple()
        return f"{'-' if sign else ''}{''.join(map(str, digits))}e{exponent}"  # 38.3 is 383e-1
    text = str(number)
    # 8.422 could be eight thousand, but 8.4220 could not.
    return f"{text}0" if _AMBIGUOUS.fullmatch(text) else text


def _text(text: str) -> str:
    """Text on one line. A leading space, which the reader drops, stops it being a formula."""
    one_line = " ".join(text.split())
    is_several = is_number(one_line) and not is_number(text)  # 120 and 350 must not become 120 350
    text = " / ".join(text.split()) if is_several else one_line
    return f" {text}" if text.startswith(("=", "+", "-", "@")) else text
