"""Blank labels that may mean "as above". People type a label once for a block of rows."""

import polars as pl

from salmondb.etl import checks
from salmondb.etl.cells.grid import Cell, text_of
from salmondb.etl.cells.labels import is_none
from salmondb.etl.parse.table import Table
from salmondb.schemas.keys import KEY
from salmondb.schemas.layouts.base import Role

_IF_BLANK: dict[Role, str] = {
    "year": "it would hold for all years. Give the row its year, or write All years",
    "area": "it would take the area of the whole table. Give the row its area",
    "age": "it is read without one. Give the row its age, or write NA",
    "bound": "it is read as an exact number. Give the row its bound, or write NA",
    "category": "it is read without one. Give the row its category, or write NA",
    "basis": "it is not read as that. Give the row its basis",
}


def is_left_out(cell: Cell, role: Role) -> bool:
    """R writes a blank year or area as NA, and people write a dash. Other labels mean their NA."""
    return is_none(cell) if role in ("year", "area") else not text_of(cell)


def check_blank_labels(table: Table, keys: pl.DataFrame, blank: dict[Role, pl.Series]) -> set[int]:
    """Report the rows whose blank label may repeat the one above. Returns those that are refused.

    `keys` has each row's number, key and basis. `blank` says, for each role, in which of them the
    cell is blank though the variable could take a label.
    """
    refused: set[int] = set()
    for role, is_blank in blank.items():
        if not is_blank.any() or is_blank.all():
            continue
        doubtful = _doubtful(keys.with_columns(blank=is_blank), role)
        # A table that writes one year on row after row, as a query's does, leaves none to carry on.
        repeats_years = (keys["year"] == keys["year"].shift()).any()
        for row, above, same_variable in doubtful.select("row", "above", "same_variable").rows():
            column = table.header.roles[role]
            message = (
                f"This row has no {role}, and a row above it has {above}. As it stands, "
                f"{_IF_BLANK[role]}."
            )
            # Under another variable, or as NA, a year is more likely to be left out on purpose.
            is_blank_year = role == "year" and not text_of(table.sheet.get(row, column))
            is_error = role == "area" or (is_blank_year and not repeats_years)
            check = checks.BLANK_LABEL if is_error and same_variable else checks.LABEL_IN_DOUBT
            table.report(check, message, row, column, group=(table.top, role))
            if check is checks.BLANK_LABEL:
                refused.add(row)
    return refused


def _doubtful(keys: pl.DataFrame, role: Role) -> pl.DataFrame:
    typed = pl.when(~pl.col("blank"))
    keys = keys.with_columns(
        typed=typed.then(pl.col(role)),
        last_typed=typed.then(pl.int_range(pl.len(), dtype=pl.UInt32)).forward_fill(),
    ).with_columns(
        above=pl.col(role).gather("last_typed"),
        same_variable=pl.col("variable").gather("last_typed") == pl.col("variable"),
    )
    if role not in ("year", "area") and (keys["typed"] == keys["typed"].shift()).any():
        return keys.clear()  # whoever repeats a label does not leave it out to mean "as above"
    doubtful = keys.filter(
        "blank", pl.col("above").is_not_null(), pl.col("above").ne_missing(pl.col(role))
    )
    if role == "basis":
        return doubtful.filter(pl.col("above") != "reported")
    if role == "area":
        doubtful = doubtful.with_columns(same_variable=True)
    elif role != "year":
        doubtful = doubtful.filter("same_variable")
    # If the table has that key already, the blank cannot mean it.
    inherited = doubtful.with_columns(pl.col("above").alias(role))
    return inherited.join(keys, on=KEY, how="anti", nulls_equal=True, maintain_order="left")
