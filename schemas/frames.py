"""The columns of the Polars frames that pass between the layers."""

import polars as pl

# One row is one cell that says something: a value or a reason for none. A blank cell has no row.
# Key columns that do not apply are null, so join on keys with `nulls_equal=True`.
OBSERVATIONS = pl.Schema(
    {
        "variable": pl.String,
        "area": pl.String,
        "age": pl.String,
        "year": pl.Int32,
        "bound": pl.String,
        "category": pl.String,
        "value": pl.Float64,  # in the variable's unit: rates are proportions
        "missing": pl.String,  # one of keys.MISSING_REASONS, where there is no value
        "basis": pl.String,
        "printed": pl.Float64,  # what a correction replaced, in the variable's unit
        "reason": pl.String,  # why it was corrected or filled
        "prefilled": pl.Boolean,  # the cell still holds what our own template put there
        "scale": pl.Float64,  # the file's number is value x scale: 100 in a column of percents
        "file": pl.String,
        "sheet": pl.String,
        "cell": pl.String,
        "column": pl.String,
    }
)

# One row is one remark that a provider wrote beside a year's values.
NOTES = pl.Schema(
    {
        "area": pl.String,
        "year": pl.Int32,
        "note": pl.String,
        "file": pl.String,
        "sheet": pl.String,
        "cell": pl.String,
    }
)
