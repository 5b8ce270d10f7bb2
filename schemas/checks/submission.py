"""The errors of a submission, alone and against what is stored (Pandera)."""

from collections.abc import Iterable

import pandera.polars as pa
import polars as pl
from pandera.config import ValidationDepth, config_context
from pandera.errors import SchemaErrors

from salmondb.schemas.catalogue import Catalogue
from salmondb.schemas.checks import declared
from salmondb.schemas.checks.cell_rules import CELL_RULES, ONE_VALUE_PER_KEY
from salmondb.schemas.checks.cross_rules import CROSS_RULES
from salmondb.schemas.checks.rule import Rule
from salmondb.schemas.findings import Finding
from salmondb.schemas.frames import OBSERVATIONS

_STRUCTURE = pa.DataFrameSchema(
    {name: pa.Column(dtype, nullable=True) for name, dtype in OBSERVATIONS.items()}
)


def check_cells(incoming: pl.DataFrame, catalogue: Catalogue) -> list[Finding]:
    """The errors of single cells and repeated keys, in observations that are in file order."""
    if faults := _validate(_STRUCTURE, incoming.clear()):
        return [declared.WRONG_TYPE.finding(f"{fault}.") for fault in faults.schema_errors]
    return _apply((*CELL_RULES, ONE_VALUE_PER_KEY), incoming, catalogue)


def check_rules(state: pl.DataFrame, catalogue: Catalogue) -> list[Finding]:
    """The errors across cells that involve an incoming one.

    `state` is the warehouse as the load would leave it, one row per key: observations with
    `incoming`, `previous` (the value stored before) and `previous_basis`.
    """
    return _apply(CROSS_RULES, state, catalogue)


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
