"""What cells must satisfy together, in the warehouse as a load would leave it."""

from collections.abc import Iterable
from typing import NamedTuple

import polars as pl

from salmondb.schemas.areas import children
from salmondb.schemas.catalogue import Catalogue
from salmondb.schemas.checks import declared
from salmondb.schemas.checks.rule import SLACK, Rule, differs, each, in_range, printed_step
from salmondb.schemas.checks.wording import Row, finding_at, listed, mention, shown, subject
from salmondb.schemas.findings import Finding
from salmondb.schemas.keys import KEY, PLACE
from salmondb.schemas.variables import INPUTS

_VALUE, _VARIABLE, _AREA = pl.col("value"), pl.col("variable"), pl.col("area")
# A sum of shares may differ from 1 by its rounding. That allowance is kept within these limits.
LEAST_SHARE_SLACK, MOST_SHARE_SLACK = 0.002, 0.02
# These rates must stay below 1, because the reconstruction divides by (1 - rate).
BELOW_ONE = ("unreported_rate", "north_east_unreported_rate")


class Deduction(NamedTuple):
    """Parts that the reconstruction takes from a whole, in each year and age that they share."""

    whole: pl.Expr
    parts: pl.Expr
    by: tuple[str, ...] = ("year", "age")
    unless: pl.Expr = pl.lit(False)  # a cell that makes the deduction needless


def _is(variable: str, *areas: str) -> pl.Expr:
    return _VARIABLE.eq(variable) & _AREA.is_in(areas)


_DEDUCTIONS = (
    Deduction(_is("declared_catch", "IR"), _is("declared_net_catch", "IR")),
    Deduction(
        _is("declared_catch", "EW") & pl.col("age").eq("all"),
        _is("north_east_catch", "EW") & pl.col("category").eq("total"),
        by=("year",),
    ),
    Deduction(
        _is("declared_catch", "EW") & pl.col("age").eq("all"),
        _is("north_east_catch", "EW") & pl.col("category").ne("total"),
        by=("year",),
    ),
    Deduction(
        _is("commercial_catch", "SFA1_7"),
        _is("commercial_catch", "LB"),
        unless=_is("commercial_catch", "SFA3_7"),
    ),
    Deduction(
        _is("commercial_catch", "SFA1_7"),
        _is("commercial_catch", *children("LB")),
        unless=_is("commercial_catch", "SFA3_7", "LB"),
    ),
)


def with_doubts(state: pl.DataFrame, doubts: Iterable[Finding]) -> pl.DataFrame:
    """Mark the cells that have a warning. Of two cells that disagree, a marked one is blamed."""
    keys = [[getattr(doubt, part) for part in KEY] for doubt in doubts]
    if not keys:
        return state.with_columns(doubted=False)
    doubted = pl.DataFrame(keys, state.select(KEY).schema, orient="row").unique()
    return state.join(
        doubted.with_columns(doubted=True), KEY, "left", nulls_equal=True, maintain_order="left"
    ).with_columns(pl.col("doubted").fill_null(False))


def _numbers(state: pl.DataFrame, which: pl.Expr, catalogue: Catalogue) -> pl.LazyFrame:
    """Cells with a value, and how likely each is to be the one at fault."""
    changed = differs(_VALUE, pl.col("previous")).fill_null(True)
    suspicion = pl.col("incoming").cast(pl.Int8) * (1 + changed.cast(pl.Int8) + pl.col("doubted"))
    cells = state.lazy().filter(which, _VALUE.is_finite())
    return cells.with_columns(suspicion=suspicion, possible=in_range(catalogue))


def _sets(cells: pl.LazyFrame, by: list[str], **sums: pl.Expr) -> pl.LazyFrame:
    """One row for each set that has an incoming cell, and none that is an error on its own."""
    judged = pl.col("suspicion").max().gt(0) & pl.col("possible").all()
    return (
        cells.group_by(by, maintain_order=True)
        .agg(cells=pl.struct(*KEY, *PLACE, "value", "scale", "suspicion"), judged=judged, **sums)
        .filter("judged")
        .drop(*by, "judged")
    )


def _suspect(cells: list[Row]) -> Row:
    return max(cells, key=lambda cell: cell["suspicion"])


def _value_where(which: pl.Expr) -> pl.Expr:
    return _VALUE.filter(which).first()


def _ranges(state: pl.DataFrame, catalogue: Catalogue) -> pl.DataFrame:
    bound = pl.col("bound")
    cells = _numbers(state, bound.is_not_null(), catalogue)
    by = [part for part in KEY if part != "bound"]
    sets = _sets(cells, by, low=_value_where(bound == "min"), high=_value_where(bound == "max"))
    return sets.drop_nulls(["low", "high"]).collect()


def _min_above_max(case: Row, _: Catalogue) -> Finding:
    high, low = sorted(case["cells"], key=lambda cell: cell["bound"])
    cell = _suspect([low, high])
    fault = "above its maximum" if cell is low else "below its minimum"
    message = (
        f"{subject(cell)} is {shown(cell)}, {fault} {mention(high if cell is low else low, cell)}."
        " Correct one of the two, or swap them."
    )
    return finding_at(declared.MIN_ABOVE_MAX, cell, message)


def _share_sets(state: pl.DataFrame, catalogue: Catalogue) -> pl.DataFrame:
    present = set(state["variable"].unique())
    sets = []
    for variable in catalogue.variables.values():
        if not (over := variable.sums_to_one_over) or variable.name not in present:
            continue
        by = [part for part in KEY if part != over]
        cells = _numbers(state, _VARIABLE.eq(variable.name), catalogue)
        if variable.time == "either":
            cells = _with_yearless_values(cells, by)
        rounding = pl.len() * printed_step(_VALUE).min() / 2
        found = _sets(
            cells,
            by,
            total=_VALUE.sum(),
            slack=rounding.clip(LEAST_SHARE_SLACK, MOST_SHARE_SLACK),
        )
        if variable.name not in INPUTS:  # an array may be submitted in parts
            size = len(variable.areas if over == "area" else variable.ages)
            found = found.filter(pl.col("cells").list.len() == size)
        sets.append(found)
    return pl.concat(sets).collect() if sets else pl.DataFrame()


def _with_yearless_values(cells: pl.LazyFrame, by: list[str]) -> pl.LazyFrame:
    """Complete each year's set with the values that hold in every year."""
    dated, yearless = (cells.filter(pl.col("year").is_null() == flag) for flag in (False, True))
    labels = [part for part in by if part != "year"]
    borrowed = yearless.drop("year").join(dated.select(by).unique(), on=labels, nulls_equal=True)
    borrowed = borrowed.join(dated, on=KEY, how="anti", nulls_equal=True)
    return pl.concat([cells, borrowed], how="diagonal")


def _wrong_sum(case: Row, catalogue: Catalogue) -> Finding:
    cells = sorted(case["cells"], key=lambda cell: -cell["value"])
    cell = _suspect(cells)
    over = str(catalogue.variables[cell["variable"]].sums_to_one_over)
    which = " ".join(str(cell[part]) for part in KEY if part != over and cell[part] is not None)
    shares = listed(f"{share[over]} {shown(cell, share['value'])}" for share in cells)
    message = (
        f"The shares of {which} sum to {shown(cell, case['total'])}, not {shown(cell, 1)}:"
        f" {shares}. Correct the wrong share, or add the missing one."
    )
    return finding_at(declared.SHARES_SUM, cell, message)


def _rates(state: pl.DataFrame, catalogue: Catalogue) -> pl.DataFrame:
    rate_of = {v.name: v.uncertainty_of for v in catalogue.variables.values() if v.uncertainty_of}
    positive = [name for name in rate_of.values() if catalogue.variables[name].positive]
    cells = _numbers(state, _VARIABLE.is_in([*rate_of, *rate_of.values(), *BELOW_ONE]), catalogue)
    is_width = _VARIABLE.is_in(list(rate_of))
    sets = _sets(
        cells.with_columns(of=_VARIABLE.replace(rate_of)),
        ["of", *KEY[1:]],
        rate=_value_where(~is_width),
        width=_value_where(is_width).fill_null(0),
        above_zero=_VARIABLE.is_in(positive).any(),
        below_one=_VARIABLE.is_in(BELOW_ONE).any(),
    )
    return sets.drop_nulls("rate").collect()


def _margin(strict: str) -> pl.Expr:
    return pl.when(strict).then(SLACK).otherwise(-SLACK)


def _impossible_rate(case: Row, catalogue: Catalogue) -> Finding:
    rate, *width = sorted(
        case["cells"], key=lambda cell: bool(catalogue.variables[cell["variable"]].uncertainty_of)
    )
    low, high = case["rate"] - case["width"], case["rate"] + case["width"]
    cell = _suspect([rate, *width])
    fault = f"{subject(rate)} is {shown(rate)}"
    if width:
        fault += (
            f", and with {mention(width[0], cell)} it runs from {shown(rate, round(low, 9))}"
            f" to {shown(rate, high)}"
        )
    message = (
        f"{fault}. It must stay {'above' if case['above_zero'] else 'at least'} 0 and"
        f" {'below' if case['below_one'] else 'at most'} {shown(rate, 1)}."
        f" Correct the rate{', or narrow its uncertainty' if width else ''}."
    )
    return finding_at(declared.IMPOSSIBLE_RATE, cell, message)


def _deductions(state: pl.DataFrame, catalogue: Catalogue) -> pl.DataFrame:
    incoming = state.filter("incoming").select("variable", "area", "age", "category").unique()
    sets = [
        _sets(
            _numbers(state, whole | parts | unless, catalogue).sort(whole, maintain_order=True),
            list(by),
            whole=_value_where(whole),
            parts=_VALUE.filter(parts).sum(),
            rounding=parts.sum() // 2,
            applies=whole.any() & parts.any() & ~(unless & _VALUE.is_not_null()).any(),
        )
        for whole, parts, by, unless in _DEDUCTIONS
        if not incoming.filter(whole | parts | unless).is_empty()
    ]
    return pl.concat(sets).filter("applies").collect() if sets else pl.DataFrame()


def _part_above_whole(case: Row, _: Catalogue) -> Finding:
    *parts, whole = case["cells"]
    cell = _suspect([*sorted(parts, key=lambda part: -part["value"]), whole])
    message = (
        f"In {cell['year']}, {' + '.join(mention(part, cell) for part in parts)} is more than"
        f" {mention(whole, cell)}, which includes it. Correct the part or the total."
    )
    return finding_at(declared.PART_ABOVE_WHOLE, cell, message)


def superseded(state: pl.DataFrame) -> list[Finding]:
    """The catch of SFA 1-7 is used only to work out that of SFA 3-7, in years that have none."""
    catches = state.filter(_VALUE.is_not_null(), variable="commercial_catch")
    changed = differs(_VALUE, pl.col("previous")).fill_null(True)
    changed |= pl.col("basis").ne_missing(pl.col("previous_basis"))
    parts = catches.filter(~pl.col("incoming"), area="SFA3_7")
    totals = catches.filter("incoming", changed, area="SFA1_7")
    totals = totals.join(parts, on=["age", "year"], how="semi", maintain_order="left")
    return [
        finding_at(
            declared.SUPERSEDED,
            cell,
            f"This {cell['age']} catch of SFA 1-7 is kept, but no estimate uses it: {cell['year']}"
            " has its own catch for SFA 3-7. Revise that, or Labrador's, instead.",
        )
        for cell in totals.iter_rows(named=True)
    ]


CROSS_RULES = (
    Rule(declared.MIN_ABOVE_MAX, _ranges, pl.col("low") <= pl.col("high"), each(_min_above_max)),
    Rule(
        declared.SHARES_SUM,
        _share_sets,
        (pl.col("total") - 1).abs() <= pl.col("slack") + SLACK,
        each(_wrong_sum),
    ),
    Rule(
        declared.IMPOSSIBLE_RATE,
        _rates,
        (pl.col("rate") - pl.col("width") > _margin("above_zero"))
        & (1 - pl.col("rate") - pl.col("width") > _margin("below_one")),
        each(_impossible_rate),
    ),
    Rule(
        declared.PART_ABOVE_WHOLE,
        _deductions,
        pl.col("parts") <= pl.col("whole") + pl.col("rounding"),
        each(_part_above_whole),
    ),
)
