"""Warnings on what a load brings that the warehouse did not hold before."""

from collections.abc import Iterator, Sequence
from functools import cache

import polars as pl

from salmondb.schemas.checks.plausibility.regularities import FEWEST_YEARS
from salmondb.schemas.checks.wording import Row, finding_at, name, number, shown, subject
from salmondb.schemas.findings import Check, Finding
from salmondb.schemas.keys import SERIES, STAND_INS, Key
from salmondb.schemas.layouts import LAYOUTS
from salmondb.schemas.names import year_spans
from salmondb.schemas.receipts import Receipt
from salmondb.schemas.variables import INPUTS

# fmt: off
DASH_AS_ZERO = Check(
    "dash-as-zero", "warning", "No new or changed value is a dash, which is read as zero.",
    load_only=True)
SUDDEN_ZERO = Check(
    "sudden-zero", "warning", "No new zero ends a series that was well above zero.",
    load_only=True)
YEAR_GAP = Check(
    "year-gap", "warning", "A new year adjoins the stored ones.", load_only=True)
FRACTIONAL_COUNT = Check(
    "fractional-count", "warning",
    "A count of fish is whole, unless its series holds estimates.", load_only=True)
STAND_IN_REPORTED = Check(
    "stand-in-reported", "warning",
    "No imputed or assumed value comes back unchanged as a reported one.", load_only=True)
UNUSED_INPUT = Check(
    "unused-input", "warning", "Every new value is one that some result uses.", load_only=True)
# fmt: on
# These are left out where the cell has any other finding.
LESSER = (SUDDEN_ZERO.id, YEAR_GAP.id, FRACTIONAL_COUNT.id)

_YEARS_BEFORE_ZERO = 3
_LARGE = {"fish": 100, "t": 10}  # in other units, any number above zero is
_value, _year, _previous = pl.col("value"), pl.col("year"), pl.col("previous")
_was_stored = ~pl.col("incoming") | _previous.is_not_null()
_is_new = pl.col("incoming") & _value.is_not_null() & _value.ne_missing(_previous)
_COLUMN = ("file", "sheet", "column", *SERIES)
Place = tuple[str, str | None, str]  # file, sheet and cell


def _with_history(state: pl.DataFrame) -> pl.DataFrame:
    """The inputs, and for each whether reported values were stored to check it against."""
    basis = pl.when("incoming").then("previous_basis").otherwise("basis")
    reported = _was_stored & _value.is_not_null() & ~basis.is_in(STAND_INS)
    return state.with_columns(has_history=reported | (reported.sum().over(SERIES) >= FEWEST_YEARS))


def _first_of_each(cells: pl.DataFrame, by: Sequence[str]) -> Iterator[tuple[Row, str]]:
    """Each group's first cell, and a sentence that counts the others."""
    for _, group in cells.group_by(by, maintain_order=True):
        years = year_spans(group["year"].drop_nulls())
        others = f" The same holds for {group.height} cells{f', in {years}' if years else ''}."
        yield group.row(0, named=True), others if group.height > 1 else ""


def _dashes(cells: pl.DataFrame, dashes: Sequence[Place]) -> Iterator[Finding]:
    """A first load has nothing to compare with, so there one warning serves a whole sheet."""
    places = pl.DataFrame(dashes, dict.fromkeys(("file", "sheet", "cell"), pl.String), orient="row")
    new = cells.filter(_is_new).join(
        places, on=places.columns, how="semi", nulls_equal=True, maintain_order="left"
    )
    new = new.with_columns(alone=pl.when("has_history").then("cell"))
    for cell, others in _first_of_each(new, ("file", "sheet", "alone")):
        was = "" if cell["previous"] is None else f", in place of {shown(cell, cell['previous'])}"
        message = (
            f"{subject(cell)} is a dash, which was read as 0{was}.{others} Write 0 for none, or "
            "NA if the number is not known."
        )
        yield finding_at(DASH_AS_ZERO, cell, message)


def _sudden_zeros(cells: pl.DataFrame) -> Iterator[Finding]:
    """A zero within a series is judged by the years around it. One at its end has none after."""
    large = {name: _LARGE.get(variable.unit, 0) for name, variable in INPUTS.items()}
    before = [_value.shift(n + 1).over(SERIES) for n in range(_YEARS_BEFORE_ZERO)]
    rest_is_zero = _value.cum_max(reverse=True).over(SERIES) == 0
    dated = cells.drop_nulls(["year", "value"]).sort("year", maintain_order=True)
    ends = dated.with_columns(last=before[0], least=pl.min_horizontal(before)).filter(
        _is_new,
        rest_is_zero,
        before[-1].is_not_null(),
        pl.col("has_history") | (_year == _year.max().over(SERIES)),
        pl.col("least") > pl.col("variable").replace_strict(large, default=0),
    )
    for cell in ends.iter_rows(named=True):
        message = (
            f"{subject(cell)} is 0, after {shown(cell, cell['last'])} the time before. If it is "
            "not known, leave the cell blank or write NA."
        )
        yield finding_at(SUDDEN_ZERO, cell, message)


def _year_cell(cell: Row, receipts: Sequence[Receipt]) -> str:
    """The cell that holds a value's year; failing that, the value's own."""
    row = cell["cell"].lstrip("ABCDEFGHIJKLMNOPQRSTUVWXYZ")
    for receipt in receipts:
        is_there = (receipt.file, receipt.sheet) == (cell["file"], cell["sheet"])
        if is_there and receipt.year_column and cell["year"] in receipt.years:
            return receipt.year_column + row
    return cell["cell"]


def _year_gaps(cells: pl.DataFrame, receipts: Sequence[Receipt]) -> Iterator[Finding]:
    yearly = [name for name, variable in INPUTS.items() if variable.time == "yearly"]
    kind = ("variable", "area")
    dated = cells.filter(pl.col("variable").is_in(yearly)).drop_nulls("year")
    years = dated.group_by(*kind, "year").agg(stored=_was_stored.any()).sort("year")
    is_late = _year > _year.filter("stored").max().over(kind)
    is_early = _year < _year.filter("stored").min().over(kind)
    # A new year's neighbour is the next one towards the stored years.
    before, after = _year.shift().over(kind), _year.shift(-1).over(kind)
    neighbour = pl.when(is_late).then(before).when(is_early).then(after)
    gaps = years.with_columns(neighbour=neighbour).filter(
        (_year - pl.col("neighbour")).abs() > 1, pl.col("stored").sum().over(kind) >= FEWEST_YEARS
    )
    new = dated.filter(_is_new).join(gaps, on=[*kind, "year"], maintain_order="left")
    for cell, _ in _first_of_each(new, ("file", "sheet", "year")):
        first, last = sorted((cell["year"], cell["neighbour"]))
        edge = "before it ends" if last == cell["year"] else "after it starts"
        message = (
            f"The row is for {cell['year']}, but the series {edge} in {cell['neighbour']}. "
            f"Check the year, or send {year_spans(range(first + 1, last))} too."
        )
        place = {"cell": _year_cell(cell, receipts), "column": None}
        yield finding_at(YEAR_GAP, cell | place, message)


def _fractional_counts(cells: pl.DataFrame) -> Iterator[Finding]:
    """Catches and samples are counted. Returns are estimated, so only small fractions are odd."""
    counts = [name for name, variable in INPUTS.items() if variable.unit in ("fish", "eggs")]
    counted = [name for name in counts if "catch" in name or "sample" in name]
    stored = pl.when("incoming").then(_previous).otherwise(_value)
    fractions = cells.filter(
        pl.col("variable").is_in(counts),
        _is_new & (_value % 1 != 0) & (pl.col("basis") == "reported") & ~pl.col("prefilled"),
        pl.col("variable").is_in(counted) | (_value.max().over(SERIES) < 1000),
        (stored % 1 != 0).sum().over(SERIES) < _YEARS_BEFORE_ZERO,
    )
    for cell, others in _first_of_each(fractions, _COLUMN):
        whole = f" ({number(cell['value'] * 1000)})" if cell["value"] < 1000 else ""
        message = (
            f"{subject(cell)} is {shown(cell)}, which is not a whole number.{others} Check that "
            f"no thousands mark was taken for a decimal one{whole}."
        )
        yield finding_at(FRACTIONAL_COUNT, cell, message)


def _stand_ins_reported(state: pl.DataFrame) -> Iterator[Finding]:
    relabelled = state.filter(
        pl.col("previous_basis").is_in(STAND_INS),
        pl.col("basis") == "reported",
        (_value - _previous).abs() <= 1e-14 * _previous.abs(),
    )
    for cell, others in _first_of_each(relabelled, ("file", "sheet")):
        message = (
            f"{subject(cell)} is {shown(cell)}, the very number that is stored as "
            f"{cell['previous_basis']}, and it would now count as reported.{others} If it was "
            "only copied, leave it out or give its basis (--basis)."
        )
        yield finding_at(STAND_IN_REPORTED, cell, message)


@cache
def _series_on_forms() -> set[Key]:
    """The series that the annual forms ask for. The formulas read no other of those variables."""
    return {
        column.key(area, None)
        for form in LAYOUTS
        for column in form.columns
        for area in ((column.area,) if column.area else form.areas)
    }


@cache
def _form_variables() -> list[str]:
    return [
        name
        for name in {key.variable for key in _series_on_forms()}
        if INPUTS[name].time == "yearly"
    ]


def is_unused(series: Key) -> bool:
    """Whether a series is valid, but no formula, model or table reads it."""
    return series.variable in _form_variables() and series not in _series_on_forms()


def _unused(cells: pl.DataFrame) -> Iterator[Finding]:
    new = cells.filter(_is_new, pl.col("variable").is_in(_form_variables()))
    for cell, others in _first_of_each(new, _COLUMN):
        if is_unused(Key(**{part: cell[part] for part in SERIES})):
            message = (
                f"Nothing uses {name(cell | {'column': None})}: it is stored, but moves no "
                f"result.{others} Check its age, bound and category against the area's template."
            )
            yield finding_at(UNUSED_INPUT, cell, message)


def sheets_without_history(state: pl.DataFrame) -> set[tuple[str, str | None]]:
    """The files and sheets with a new value that too few stored ones can vouch for."""
    unchecked = _with_history(state).filter(_is_new, ~pl.col("has_history"))
    return set(unchecked.select("file", "sheet").unique().iter_rows())


def check_newcomers(
    state: pl.DataFrame, dashes: Sequence[Place], receipts: Sequence[Receipt]
) -> list[Finding]:
    """`state` is as for `check_rules`. Values that came from no file, as in a fill, pass."""
    cells = _with_history(state.filter(pl.col("variable").is_in(list(INPUTS))))
    of_dashes = list(_dashes(cells, dashes))
    dashed = set(dashes)
    found = [
        *of_dashes,
        *(one for one in _sudden_zeros(cells) if (one.file, one.sheet, one.cell) not in dashed),
        *_fractional_counts(cells),
        *_stand_ins_reported(state),
        *_unused(cells),
        *_year_gaps(cells.filter(~pl.col("incoming") | pl.col("file").is_not_null()), receipts),
    ]
    return [finding for finding in found if finding.file]
