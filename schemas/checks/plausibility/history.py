"""Stored values that a load replaces."""

from itertools import chain

import numpy as np

from salmondb.schemas.areas import AREAS
from salmondb.schemas.checks import declared
from salmondb.schemas.checks.plausibility.panel import Panel, Spot, spots_of
from salmondb.schemas.checks.plausibility.review import Review, grouped
from salmondb.schemas.checks.wording import Row, shown, subject
from salmondb.schemas.names import fold

ALLOWED_REVISION = 0.1  # for the newest year, which is provisional, and for model arrays
FEW_YEARS, FEW_SERIES = 3, 8  # more changes than these are one revision, and get one warning


def _is_copy(cell: Row) -> bool:
    """The catches at sea and in Labrador appear in several tables, under different headings."""
    at_sea = AREAS[cell["area"]].kind == "fishery" or cell["variable"] == "subsistence_catch"
    now, before = (fold(cell[part] or "") for part in ("column", "previous_column"))
    return at_sea and cell["file"] != cell["previous_file"] and not now.startswith(before)


def _differs_only_by_rounding(panel: Panel) -> np.ndarray:
    """Where one of the two values is the other with fewer decimals."""
    new, old = panel.value * panel.scale, panel.stored * panel.scale
    result = np.zeros(new.shape, bool)
    for places in range(7):
        short = np.isclose(new, new.round(places), 0, 1e-9) ^ np.isclose(
            old, old.round(places), 0, 1e-9
        )
        result |= short & (np.abs(new - old) <= 0.5001 * 10.0**-places)
    return result & (np.abs(new - old) <= 0.05 * np.abs(old))


def rewritten(review: Review) -> None:
    panel = review.panel
    changed = panel.rewritten & np.isfinite(panel.value)
    if not changed.any():
        return
    changed &= ~_differs_only_by_rounding(panel)
    gap = panel.value - panel.stored
    size = np.abs(np.where(panel.is_log, np.expm1(gap), gap / panel.stored))
    known = np.isfinite(panel.stored)
    newest = known[:, ::-1].cumsum(axis=1)[:, ::-1] == 1
    matters = changed & ((size > ALLOWED_REVISION) | panel.is_input & ~newest)

    revisions: list[list[Spot]] = []
    for row in np.flatnonzero((matters | changed & panel.is_input).any(axis=1)).tolist():
        copy = _is_copy(panel.cell((row, changed[row].argmax())))
        spots = [(row, c) for _, c in spots_of((changed if copy else matters)[[row]])]
        revisions += [spots] if len(spots) > FEW_YEARS else [[spot] for spot in spots]
    for group in grouped(revisions, lambda r: (panel.table[r[0]], panel.series[r[0][0]].variable)):
        many = len({spots[0][0] for spots in group}) > FEW_SERIES
        for spots in [list(chain(*group))] if many else group:
            _warn(review, max(spots, key=size.__getitem__), spots)


def _warn(review: Review, spot: Spot, spots: list[Spot]) -> None:
    panel = review.panel
    cell = panel.cell(spot)
    old, series = cell["previous"], len({row for row, _ in spots})
    ratio = (
        np.exp(cell["value"] - old) if panel.is_log[spot[0], 0] else np.divide(cell["value"], old)
    )
    change = f" ({100 * (ratio - 1):+.3g}%)" if 0 <= ratio < 10 else ""
    others = ""
    if len(spots) > 1:
        years = f", in {panel.span({c for _, c in spots})}" if cell["year"] else ""
        which = f"{series} series" if series > 1 else "this series"
        others = f" It is the largest of {len(spots)} changes to {which}{years}."
    if _is_copy(cell):
        check = declared.COPIES_DISAGREE
        message = (
            f"{subject(cell)} is {shown(cell)}, but its copy '{cell['previous_column']}' in"
            f" {cell['previous_file']} has {shown(cell, old)}.{others} Loading replaces that copy:"
            " make sure that this is the better one."
        )
    else:
        check = declared.REWRITTEN_PAST
        message = (
            f"{subject(cell)} changes from the stored {shown(cell, old)} to {shown(cell)}{change}."
            f"{others} Make sure that the provider meant to revise it."
        )
    review.warn(check, spot, message, old)
