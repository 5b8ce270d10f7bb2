"""What each cell must satisfy on its own."""

from collections.abc import Iterator

import polars as pl

from salmondb.schemas.catalogue import Catalogue
from salmondb.schemas.checks import declared
from salmondb.schemas.checks.rule import Rule, differs, each, in_range
from salmondb.schemas.checks.wording import (
    Cell,
    address,
    finding_at,
    key,
    shown,
    subject,
)
from salmondb.schemas.findings import Finding
from salmondb.schemas.keys import BASES, KEY, MISSING_REASONS, PLACE, SERIES
from salmondb.schemas.names import suggestion
from salmondb.schemas.variables import EARLIEST_YEAR, LATEST_YEAR

_VALUE = pl.col("value")


def _label_faults(cell: Cell, catalogue: Catalogue) -> Iterator[str]:
    variable = catalogue.variables.get(cell["variable"])
    if variable is None:
        nearest = suggestion(cell["variable"] or "", catalogue.variables)
        yield f"'{cell['variable']}' is not a known variable.{nearest} Correct it, or declare it."
        return
    for part, allowed in (
        ("area", variable.areas),
        ("age", variable.ages),
        ("bound", variable.bounds),
        ("category", variable.categories),
    ):
        if allowed is None or cell[part] in allowed:
            continue
        choices = ", ".join(filter(None, allowed))
        if not choices:
            yield f"{variable.name} takes no {part}. Remove '{cell[part]}'."
        elif cell[part] is None:
            yield f"{variable.name} needs its {part}. Give one of: {choices}."
        else:
            yield f"{variable.name} is not kept for {part} '{cell[part]}'. Use one of: {choices}."
    if variable.time == "yearly" and not cell["dated"]:
        yield f"{variable.name} needs a year. Give one."
    if variable.time == "timeless" and cell["dated"]:
        yield f"{variable.name} holds for all years. Remove the year."


def _keys(cells: pl.DataFrame, catalogue: Catalogue) -> pl.DataFrame:
    cells = cells.with_columns(dated=pl.col("year").is_not_null())
    series = cells.select(*SERIES, "dated").unique()
    faults = [" ".join(_label_faults(row, catalogue)) for row in series.iter_rows(named=True)]
    series = series.with_columns(fault=pl.Series(faults, dtype=pl.String))
    return cells.join(series, on=[*SERIES, "dated"], nulls_equal=True, maintain_order="left")


def _invalid_key(cell: Cell, _: Catalogue) -> Finding:
    year = f"The year {cell['year']} is outside {EARLIEST_YEAR}-{LATEST_YEAR}. Correct it."
    return finding_at(declared.INVALID_KEY, cell, cell["fault"] or year)


def _not_one_thing(cell: Cell, _: Catalogue) -> Finding:
    if cell["basis"] not in BASES:
        fault = f"has the basis '{cell['basis']}'. Use one of: {', '.join(BASES)}"
    elif cell["value"] is None:
        fault = f"has no value. Give a number, or one of: {', '.join(MISSING_REASONS)}"
    elif cell["missing"] is not None:
        fault = f"is {shown(cell)} and also marked {cell['missing']}. Keep one of the two"
    else:
        fault = f"is {cell['value']}, which is not a finite number. Give a number, or NA"
    return finding_at(declared.VALUE_OR_MISSING, cell, f"{subject(cell)} {fault}.")


def _ranges(cells: pl.DataFrame, catalogue: Catalogue) -> pl.DataFrame:
    return cells.filter(_VALUE.is_finite()).with_columns(possible=in_range(catalogue))


def _out_of_range(cell: Cell, catalogue: Catalogue) -> Finding:
    variable, value = catalogue.variables[cell["variable"]], cell["value"]
    unit, most = variable.unit, variable.maximum
    remedy = "Correct it, or write NA if it is not known."
    if most is not None and value > most:
        limit = f"at most {shown(cell, most)}"
        if unit == "proportion" and cell["scale"] != 100 and value <= 100:
            remedy = f"If it is a percent, write the proportion {shown(cell, value / 100)}."
        elif unit in ("t", "kg") and value / 1000 <= most:
            smaller = "kilograms" if unit == "t" else "grams"
            remedy = f"If it is in {smaller}, write {shown(cell, value / 1000)}."
        elif unit.startswith("log"):
            remedy = "Give the natural logarithm, not the number itself."
    elif variable.positive and value <= 0:
        limit = "above 0"
    else:
        limit = f"at least {shown(cell, variable.minimum)}"
    message = f"{subject(cell)} is {shown(cell)}, but must be {limit}. {remedy}"
    return finding_at(declared.OUT_OF_RANGE, cell, message)


def _repeats(cells: pl.DataFrame, _: Catalogue) -> pl.DataFrame:
    """Each repeat of a key beside its first number, or else its first mark in the same table."""
    cells = cells.filter(pl.struct(KEY).is_duplicated(), _VALUE.is_finite().fill_null(True))
    this = pl.struct("value", "scale", *PLACE)
    in_table = this.first().over(*KEY, "file", "sheet")
    one_is_a_mark = _VALUE.is_null() | in_table.struct["value"].is_null()
    first_number = this.filter(_VALUE.is_not_null()).first().over(KEY)
    return cells.with_columns(earlier=pl.when(one_is_a_mark).then(in_table).otherwise(first_number))


def _conflict(cell: Cell, _: Catalogue) -> Finding:
    earlier = cell["earlier"]
    here, there = ("missing" if c["value"] is None else shown(c) for c in (cell, earlier))
    remedy = "Keep the right one"
    if cell["file"] != earlier["file"]:
        remedy = "Make them agree, or load the files one after the other, the better one last"
    place = address(earlier, cell) or "an earlier cell"
    message = f"{key(cell)} is {here} here, but {there} in {place}. {remedy}."
    return finding_at(declared.CONFLICTING_VALUES, cell, message)


_EARLIER = pl.col("earlier").struct["value"]

CELL_RULES = (
    Rule(
        declared.INVALID_KEY,
        _keys,
        (pl.col("fault") == "")
        & pl.col("year").is_between(EARLIEST_YEAR, LATEST_YEAR).fill_null(True),
        each(_invalid_key),
    ),
    Rule(
        declared.VALUE_OR_MISSING,
        lambda cells, _: cells,
        pl.col("basis").is_in(BASES)
        & pl.when(_VALUE.is_null())
        .then(pl.col("missing").is_in(MISSING_REASONS))
        .otherwise(_VALUE.is_finite() & pl.col("missing").is_null()),
        each(_not_one_thing),
    ),
    Rule(declared.OUT_OF_RANGE, _ranges, pl.col("possible"), each(_out_of_range)),
)
ONE_VALUE_PER_KEY = Rule(
    declared.CONFLICTING_VALUES,
    _repeats,
    (_VALUE.is_null() & _EARLIER.is_null()) | ~differs(_VALUE, _EARLIER),
    each(_conflict),
)
