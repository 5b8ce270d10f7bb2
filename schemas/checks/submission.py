"""The findings on a submission, alone and against what is stored (Pandera)."""

from collections.abc import Iterable
from dataclasses import replace

import pandera.polars as pa
import polars as pl
from pandera.config import ValidationDepth, config_context
from pandera.errors import SchemaErrors

from salmondb.schemas.catalogue import Catalogue
from salmondb.schemas.checks import declared
from salmondb.schemas.checks.cell_rules import CELL_RULES, ONE_VALUE_PER_KEY
from salmondb.schemas.checks.cross_rules import CROSS_RULES, with_doubts
from salmondb.schemas.checks.plausibility import check_plausibility
from salmondb.schemas.checks.plausibility.evidence import REMEDY
from salmondb.schemas.checks.rule import Rule
from salmondb.schemas.findings import Finding
from salmondb.schemas.frames import OBSERVATIONS

_OF_ROWS = (declared.ODD_ROW.id, declared.COPIED_ROW.id, declared.SHIFTED_SERIES.id)
_STRUCTURE = pa.DataFrameSchema(
    {name: pa.Column(dtype, nullable=True) for name, dtype in OBSERVATIONS.items()}
)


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
    ]


def _place(finding: Finding) -> tuple:
    return finding.file, finding.sheet, finding.cell, finding.variable


def _with_expected(fault: Finding, doubt: Finding | None) -> Finding:
    if doubt is None or doubt.expected is None:
        return fault
    evidence = doubt.message.removesuffix(REMEDY).strip()
    if ", where " in evidence:  # the error has named the cell and its value already
        evidence = "Here " + evidence.partition(", where ")[2]
    elif doubt.check == declared.UNIT_SLIP.id:
        evidence = evidence[evidence.index("It looks like") :]
    return replace(fault, message=f"{fault.message} {evidence}", expected=doubt.expected)


def check_cells(incoming: pl.DataFrame, catalogue: Catalogue) -> list[Finding]:
    """The errors of single cells and repeated keys, in observations that are in file order."""
    if faults := _validate(_STRUCTURE, incoming.clear()):
        return [declared.WRONG_TYPE.finding(f"{fault}.") for fault in faults.schema_errors]
    return _apply((*CELL_RULES, ONE_VALUE_PER_KEY), incoming, catalogue)


def check_rules(
    state: pl.DataFrame, catalogue: Catalogue, doubts: Iterable[Finding] = ()
) -> list[Finding]:
    """The errors across cells that involve an incoming one.

    `state` is the warehouse as the load would leave it, one row per key: observations with
    `incoming`, `previous` (the value stored before) and `previous_basis`.
    """
    return _apply(CROSS_RULES, with_doubts(state, doubts), catalogue)


def _validate(schema: pa.DataFrameSchema, frame: pl.DataFrame) -> SchemaErrors | None:
    # Environment variables could otherwise switch the checks off.
    with config_context(validation_enabled=True, validation_depth=ValidationDepth.SCHEMA_AND_DATA):
        try:
            schema.validate(frame, lazy=True)
        except SchemaErrors as faults:
            return faults
    return None


def _apply(rules: Iterable[Rule], frame: pl.DataFrame, catalogue: Catalogue) -> list[Finding]:
    findings: list[Finding] = []
    for rule in rules:
        cases = rule.cases(frame, catalogue)
        if not cases.is_empty():
            findings += rule.explain(cases[_failures(rule, cases)].to_dicts(), catalogue)
    return findings


def _failures(rule: Rule, cases: pl.DataFrame) -> list[int]:
    # Pandera passes a null result, so a case that cannot be judged is made to fail.
    holds = pa.Check(lambda data: data.lazyframe.select(rule.holds.fill_null(False)))
    schema = pa.DataFrameSchema({"case": pa.Column(checks=holds)}, name=rule.check.id)
    faults = _validate(schema, cases.with_row_index("case"))
    if faults is None:
        return []
    (fault,) = faults.schema_errors
    if not isinstance(fault.failure_cases, pl.DataFrame):  # the check itself crashed
        raise fault
    return fault.failure_cases["case"].to_list()
