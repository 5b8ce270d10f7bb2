"""Warnings about values that are possible but unlikely."""

import polars as pl

from salmondb.schemas.catalogue import Catalogue
from salmondb.schemas.findings import Check, Finding


def check_plausibility(state: pl.DataFrame, catalogue: Catalogue) -> list[Finding]:
    return assess(state, catalogue)[0]


def assess(state: pl.DataFrame, catalogue: Catalogue) -> tuple[list[Finding], set[Check]]:
    """The warnings, and the checks that had data to judge. None is written yet."""
    return [], set()
