"""Values in the wrong unit: proportions for percents, kilograms for tonnes, thousands for fish."""

from collections.abc import Iterable, Iterator
from typing import NamedTuple

import numpy as np

from salmondb.schemas.checks import declared
from salmondb.schemas.checks.plausibility.panel import Spot
from salmondb.schemas.checks.plausibility.review import Review, grouped
from salmondb.schemas.checks.plausibility.robust import (
    NearbyYears,
    levels_before_and_after,
    logs,
    quantile,
    same,
)
from salmondb.schemas.checks.wording import Row, number, shown, subject

FACTORS = (10, 100, 1000, 0.1, 0.01, 0.001)
NEAR = np.log(3)  # how near to the factor a jump must be
MANY_SERIES = 3
MOST_TONNES = 5000  # nearly twice the largest catch of the West Greenland fishery


def cause(cell: Row, unit: str, factor: float) -> str:
    """What may have happened, if the value times `factor` is right."""
    if unit == "proportion" and factor == 100 and cell["scale"] == 100:
        return "a proportion in a column of percents"
    if unit == "t" and factor == 0.001:
        return "grams for kilograms" if cell["scale"] == 1000 else "kilograms for tonnes"
    if unit == "t" and factor == 1000 and cell["scale"] == 1000:
        return "tonnes for kilograms"
    size = "small" if factor > 1 else "large"
    return f"a value {number(max(factor, 1 / factor))} times too {size}"


class Slip(NamedTuple):
    row: int
    columns: np.ndarray
    factor: float  # the value times this would be right
    evidence: str


def _warn(review: Review, slips: Iterable[Slip]) -> None:
    """One warning for a series' years in one wrong unit, or for most of a row."""
    panel, slips = review.panel, list(slips)
    incoming = [s._replace(columns=s.columns[panel.incoming[s.row, s.columns]]) for s in slips]
    for alike in grouped(
        (slip for slip in incoming if len(slip.columns)),
        lambda slip: (panel.table[slip.row, slip.columns[0]], slip.columns.tobytes(), slip.factor),
    ):
        alike.sort(key=lambda slip: panel.index[slip.row, slip.columns[0]])
        for first, *rest in [alike] if len(alike) >= MANY_SERIES else zip(alike):
            _warn_of(review, first, rest)
    for slip in slips:
        panel.set_aside([slip.row], slip.columns)


def _warn_of(review: Review, slip: Slip, others: list[Slip]) -> None:
    panel, (row, columns, factor, evidence) = review.panel, slip
    spot: Spot = row, columns[panel.changed[row, columns].argmax()]
    cell = panel.cell(spot)
    expected = cell["value"] * factor
    also = [panel.span(columns)] if len(columns) > 1 else []
    if others:
        also.append(review.names([(other.row, spot[1]) for other in others]))
    detail = (
        f"It looks like {cause(cell, panel.variables[row].unit, factor)}."
        f" If so, write {number(expected * (cell['scale'] or 1))}."
    )
    if also:
        detail += f" The same holds for {', and for '.join(also)}."
    message = f"{subject(cell)} is {shown(cell)}, {evidence}. {detail}"
    review.warn(declared.UNIT_SLIP, spot, message, expected, detail)


def against_stored(review: Review) -> None:
    _warn(review, _resent(review))


def within_series(review: Review) -> None:
    _warn(review, _jumps(review))


def without_series(review: Review) -> None:
    _warn(review, _implausible_in_its_unit(review))


def _resent(review: Review) -> Iterator[Slip]:
    """Most of a series comes again, a power of ten away."""
    panel = review.panel
    resent = panel.incoming & (panel.stored > 0) & ~panel.is_log
    for row in np.flatnonzero((panel.rewritten & resent).sum(axis=1) >= 3).tolist():
        value, stored = panel.value[row], panel.stored[row]
        factor = 10.0 ** np.round(quantile(np.log10(stored / value)[resent[row]]))
        if factor not in FACTORS or _corrects_stored_proportions(review, row, factor):
            continue
        scaled = np.abs(value - stored / factor) <= panel.rounding[row]
        if scaled.sum() >= max(3, 0.8 * resent[row].sum()):
            new = panel.incoming[row] & np.isnan(stored) & (value > 0)
            new &= np.abs(logs(value) - quantile(logs(value[scaled][-3:]))) < NEAR
            first = np.flatnonzero(scaled & resent[row])[0]
            evidence = f"but {shown(panel.cell((row, first)), stored[first])} is stored"
            yield Slip(row, np.flatnonzero(scaled & resent[row] | new), factor, evidence)


def _corrects_stored_proportions(review: Review, row: int, factor: float) -> bool:
    """Whether the load mends a stored column of proportions, rather than spoils one."""
    panel = review.panel
    percents = (panel.scale[row] == 100).any()
    return bool(percents and factor == 0.01 and not (panel.stored[row] > 0.01).any())


def _jumps(review: Review) -> Iterator[Slip]:
    """A series jumps by its unit's factor, and perhaps back."""
    panel = review.panel
    unit = panel.per_variable(lambda v: v.unit, object)
    factor = np.where(unit == "proportion", 100, 1000)
    values = np.where(panel.is_input & (unit != "number"), logs(panel.value), np.nan)
    around = NearbyYears(np.isfinite(values))
    change = values - around.sides(values, 1)[..., 0]
    jumps = np.sign(change) * (np.abs(np.abs(change) - np.log(factor)) < NEAR)
    review.record_evaluated(declared.UNIT_SLIP, np.isfinite(change))
    for row in np.flatnonzero((np.abs(jumps) == 1).any(axis=1)).tolist():
        columns = np.flatnonzero(around.valid[row])
        level = np.nan_to_num(jumps[row, columns]).cumsum()
        if np.ptp(level) != 1:
            continue
        low, high = columns[level == level.min()], columns[level == level.max()]
        mended = values[row, columns] - level * np.log(factor[row, 0])
        steps = (
            levels_before_and_after(mended, at + 1)
            for at in np.flatnonzero(np.diff(level)).tolist()
        )
        if any(abs(after - before) > NEAR for before, after in steps):
            continue  # one odd year, or a wild series, and no change of unit
        if _low_is_wrong(review, row, low, high):
            wrong, right, by = low, high, float(factor[row, 0])
        else:
            wrong, right, by = high, low, 1 / float(factor[row, 0])
        # Several years of a few whole fish mean that a fishery has nearly closed.
        counts = panel.value[row, wrong]
        few = unit[row, 0] == "fish" and by > 1 and same(counts, counts.round()).all()
        if few and len(wrong) > 1:
            continue
        near = right[np.abs(right - wrong[panel.changed[row, wrong].argmax()]).argmin()]
        evidence = f"but {shown(panel.cell((row, near)))} in {panel.years[near]}"
        yield Slip(row, wrong, by, evidence)


def _low_is_wrong(review: Review, row: int, low: np.ndarray, high: np.ndarray) -> bool:
    panel = review.panel
    if (panel.scale[row, low] == 100).all():
        return True  # times 100, a percent would have been impossible
    new_low, new_high = panel.changed[row, low].all(), panel.changed[row, high].all()
    if new_low != new_high:
        return bool(new_low)
    return len(low) < len(high) or (len(low) == len(high) and panel.variables[row].unit != "t")


def _implausible_in_its_unit(review: Review) -> Iterator[Slip]:
    """A whole series, or a lone value, that only makes sense in another unit."""
    panel = review.panel
    known = np.isfinite(panel.value) & (panel.value != 0)
    fresh = (panel.incoming | ~known).all(axis=1) & known.any(axis=1) & panel.is_input[:, 0]
    percents = (panel.scale == 100).any(axis=1) & fresh
    tonnes = panel.per_variable(lambda v: v.unit == "t")[:, 0] & fresh
    review.record_evaluated(declared.UNIT_SLIP, percents | tonnes)
    small = percents & ~(panel.value >= 0.01).any(axis=1)
    small &= ~(panel.index >= 0).any(axis=1, where=np.isnan(panel.value))
    for row in np.flatnonzero(small).tolist():
        # An uncertainty below 1% is plausible if its rate is small too, and rightly a percent.
        rate = panel.variables[row].uncertainty_of
        other = panel.find(panel.series[row], variable=rate) if rate else None
        share = np.nan if other is None else quantile(panel.value[row] / panel.value[other])
        if other is None or small[other] or not share > 0.02:
            evidence = "and no value of its series reaches 1%"
            yield Slip(row, np.flatnonzero(known[row]), 100, evidence)
    for row in np.flatnonzero(tonnes & (panel.value > MOST_TONNES).any(axis=1)).tolist():
        columns = np.flatnonzero(panel.value[row] > MOST_TONNES)
        if known[row].sum() < 2 * len(columns):
            yield Slip(row, columns, 0.001, "which is more than any salmon fishery has landed")
    # Fish come whole, so three decimals are a thousands mark that was taken for a decimal one.
    counts = panel.per_variable(lambda v: v.unit == "fish")[:, 0] & fresh
    marked = same(panel.rounding, 0.0005) & (panel.value < 1000)
    marked &= ~same(panel.value, panel.value.round())
    for row in np.flatnonzero(counts & (marked.sum(axis=1) > known.sum(axis=1) / 2)).tolist():
        yield Slip(row, np.flatnonzero(marked[row]), 1000, "which is no whole number of fish")
