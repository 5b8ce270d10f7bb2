"""Findings, with remedies, on the cells that the Pandera schema or the suite has rejected."""

from collections.abc import Iterable, Iterator, Mapping

import polars as pl

from salmondb.schemas.catalogue import Catalogue
from salmondb.schemas.checks import declared
from salmondb.schemas.checks.rule import Rule, differs, each
from salmondb.schemas.checks.wording import (
    Row,
    address,
    finding_at,
    key,
    shown,
    subject,
)
from salmondb.schemas.findings import Check, Finding
from salmondb.schemas.keys import BASES, KEY, MISSING_REASONS, PLACE, SERIES
from salmondb.schemas.names import suggestion
from salmondb.schemas.variables import EARLIEST_YEAR, LATEST_YEAR

_VALUE = pl.col("value")


def _label_faults(cell: Row, catalogue: Catalogue) -> Iterator[str]:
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
    if variable.time == "yearly" and cell["year"] is None:
        yield f"{variable.name} needs a year. Give one."
    if variable.time == "timeless" and cell["year"] is not None:
        yield f"{variable.name} holds for all years. Remove the year."


def _invalid_keys(cells: pl.DataFrame, catalogue: Catalogue) -> Iterator[Finding]:
    faults: dict[tuple, str] = {}  # worked out once for each series
    for cell in cells.iter_rows(named=True):
        series = (*(cell[part] for part in SERIES), cell["year"] is None)
        if series not in faults:
            faults[series] = " ".join(_label_faults(cell, catalogue))
        year = f"The year {cell['year']} is outside {EARLIEST_YEAR}-{LATEST_YEAR}. Correct it."
        yield finding_at(declared.INVALID_KEY, cell, faults[series] or year)


def _neither_value_nor_missing(cell: Row) -> Finding:
    if cell["basis"] not in BASES:
        fault = f"has the basis '{cell['basis']}'. Use one of: {', '.join(BASES)}"
    elif cell["value"] is None:
        fault = f"has no value. Give a number, or one of: {', '.join(MISSING_REASONS)}"
    elif cell["missing"] is not None:
        fault = f"is {shown(cell)} and also marked {cell['missing']}. Keep one of the two"
    else:
        fault = f"is {cell['value']}, which is not a finite number. Give a number, or NA"
    return finding_at(declared.VALUE_OR_MISSING, cell, f"{subject(cell)} {fault}.")


def _out_of_range(cell: Row, catalogue: Catalogue) -> Finding:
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
    """Each repeat of a key, with the earlier cell that it must agree with.

    That is the key's first number. A mark such as NA is compared only within its own table.
    """
    cells = cells.filter(pl.struct(KEY).is_duplicated(), _VALUE.is_finite().fill_null(True))
    this = pl.struct("value", "scale", *PLACE)
    in_table = this.first().over(*KEY, "file", "sheet")
    one_is_a_mark = _VALUE.is_null() | in_table.struct["value"].is_null()
    first_number = this.filter(_VALUE.is_not_null()).first().over(KEY)
    return cells.with_columns(earlier=pl.when(one_is_a_mark).then(in_table).otherwise(first_number))


def _conflict(cell: Row, _: Catalogue) -> Finding:
    earlier = cell["earlier"]
    here, there = ("missing" if c["value"] is None else shown(c) for c in (cell, earlier))
    remedy = "Keep the right one"
    if cell["file"] != earlier["file"]:
        remedy = "Make them agree, or load the files one after the other, the better one last"
    place = address(earlier, cell) or "an earlier cell"
    message = f"{key(cell)} is {here} here, but {there} in {place}. {remedy}."
    return finding_at(declared.CONFLICTING_VALUES, cell, message)


_EARLIER = pl.col("earlier").struct["value"]

# Two tables may repeat a key, as long as they agree.
ONE_VALUE_PER_KEY = Rule(
    declared.CONFLICTING_VALUES,
    _repeats,
    (_VALUE.is_null() & _EARLIER.is_null()) | ~differs(_VALUE, _EARLIER),
    each(_conflict),
)


def explain_rejected(
    cells: pl.DataFrame, rejected: Mapping[Check, Iterable[int]], catalogue: Catalogue
) -> list[Finding]:
    """`rejected` gives the numbers of the rows of `cells` that failed each check."""

    def failing(check: Check) -> pl.DataFrame:
        return cells[sorted(rejected.get(check, ()))]

    # An infinite value is out of range too, but one finding is enough.
    out_of_range = failing(declared.OUT_OF_RANGE).filter(_VALUE.is_finite())
    return [
        *_invalid_keys(failing(declared.INVALID_KEY), catalogue),
        *map(_neither_value_nor_missing, failing(declared.VALUE_OR_MISSING).to_dicts()),
        *(_out_of_range(cell, catalogue) for cell in out_of_range.to_dicts()),
        *(ONE_VALUE_PER_KEY.apply(failing(declared.CONFLICTING_VALUES), catalogue) or ()),
    ]
