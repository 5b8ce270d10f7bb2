"""Warnings about values that are possible but unlikely."""

import numpy as np
import polars as pl

from salmondb.schemas.catalogue import Catalogue
from salmondb.schemas.checks.plausibility import evidence, history, rows, shifts, swaps, units
from salmondb.schemas.checks.plausibility.panel import Panel, related
from salmondb.schemas.checks.plausibility.review import Review
from salmondb.schemas.findings import Check, Finding

# Faults of whole columns and rows come first. Each step sets aside the cells that it explains.
_YEARLY = (
    rows.open_ranges,
    shifts.against_stored,
    swaps.against_stored,
    units.against_stored,
    units.within_series,
    units.without_series,
    shifts.against_partners,
    rows.copied_rows,
    swaps.within_series,
    evidence.single_cells,
    history.rewritten,
)
_TIMELESS = (rows.open_ranges, swaps.against_stored, units.without_series, history.rewritten)


def check_plausibility(state: pl.DataFrame, catalogue: Catalogue) -> list[Finding]:
    """The warnings on the incoming cells of `state`, which is as for `check_rules`."""
    return assess(state, catalogue)[0]


def assess(state: pl.DataFrame, catalogue: Catalogue) -> tuple[list[Finding], set[Check]]:
    """The warnings, and the checks that had data to judge."""
    cells, dated = related(state, catalogue), pl.col("year").is_not_null()
    findings: list[Finding] = []
    evaluated: set[Check] = set()
    for part, steps in ((cells.filter(dated), _YEARLY), (cells.filter(~dated), _TIMELESS)):
        if not part["incoming"].any():
            continue
        with np.errstate(all="ignore"):  # NaN stands for no value, and zeros are common
            review = Review(Panel(part, catalogue))
            for step in steps:
                step(review)
        findings += review.findings
        evaluated |= review.evaluated
    return findings, evaluated
