"""The findings on a submission, alone and against what is stored."""

from collections.abc import Iterable
from dataclasses import replace

import polars as pl

from salmondb.schemas.catalogue import Catalogue
from salmondb.schemas.checks import declared
from salmondb.schemas.checks.cell_rules import explain_rejected
from salmondb.schemas.checks.cross_rules import CROSS_RULES, superseded, with_doubts
from salmondb.schemas.checks.plausibility import check_plausibility
from salmondb.schemas.checks.schema import validate
from salmondb.schemas.findings import Finding

# These warnings name one cell but concern many, so an error in that cell does not replace them.
_OF_ROWS = (declared.ODD_ROW.id, declared.COPIED_ROW.id, declared.SHIFTED_SERIES.id)


def check_submission(
    incoming: pl.DataFrame, state: pl.DataFrame, catalogue: Catalogue
) -> list[Finding]:
    """Every error and warning on the values. The frames are as for the two functions below."""
    doubts = check_plausibility(state, catalogue)
    faults = check_cells(incoming, catalogue) + check_rules(state, catalogue, doubts)
    # One fault makes one finding: an error takes the place of a warning on its cell.
    of_cells = {_place(d): d for d in doubts if d.cell and d.check not in _OF_ROWS}
    faulty = {_place(fault) for fault in faults}
    return [
        *(_with_expected(fault, of_cells.get(_place(fault))) for fault in faults),
        *(d for d in doubts if _place(d) not in faulty or _place(d) not in of_cells),
        *superseded(state),
    ]


def _place(finding: Finding) -> tuple:
    return finding.file, finding.sheet, finding.cell, finding.variable


def _with_expected(fault: Finding, doubt: Finding | None) -> Finding:
    if doubt is None or doubt.expected is None:
        return fault
    evidence = doubt.detail or doubt.message
    return replace(fault, message=f"{fault.message} {evidence}", expected=doubt.expected)


def check_cells(incoming: pl.DataFrame, catalogue: Catalogue) -> list[Finding]:
    """The errors of single cells and repeated keys, in observations that are in file order."""
    wrong_types, rejected = validate(incoming, catalogue)
    return wrong_types or explain_rejected(incoming, rejected, catalogue)


def check_rules(
    state: pl.DataFrame, catalogue: Catalogue, doubts: Iterable[Finding] = ()
) -> list[Finding]:
    """The errors across cells that involve an incoming one.

    `state` is the warehouse as the load would leave it, one row per key: observations with
    `incoming`, `previous` (the value stored before) and `previous_basis`.
    """
    state = with_doubts(state, doubts)
    return [finding for rule in CROSS_RULES for finding in rule.apply(state, catalogue) or ()]
