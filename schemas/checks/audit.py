"""The audit of the whole warehouse: the Great Expectations suite, then the Polars rules."""

from collections.abc import Sequence

import polars as pl

from salmondb.schemas.catalogue import Catalogue
from salmondb.schemas.checks import declared
from salmondb.schemas.checks.cell_rules import explain_rejected
from salmondb.schemas.checks.completeness import COMPLETENESS_RULES
from salmondb.schemas.checks.cross_rules import CROSS_RULES, with_doubts
from salmondb.schemas.checks.plausibility import assess
from salmondb.schemas.checks.readiness import Readiness
from salmondb.schemas.checks.rule import RunSql, SuiteResult
from salmondb.schemas.findings import Check, Finding, Outcome, errors

CHECK_NOT_RUN = Check("check-not-run", "error", "Every check for errors can be run.")


def audit(
    state: pl.DataFrame, catalogue: Catalogue, readiness: Sequence[Readiness], sql: RunSql
) -> tuple[list[Finding], list[Outcome]]:
    """Every finding on the warehouse, and what came of each check.

    `state` is as for `check_rules`, with every row incoming. The view `observations` that `sql`
    reads must hold the same rows.
    """
    doubts, had_data = assess(state, catalogue)
    state = with_doubts(state, doubts)
    suite = _run_suite(state, catalogue, sql)
    had_data |= suite.had_data
    crashes = dict(suite.crashes)
    findings = explain_rejected(state, suite.rejected, catalogue)

    # Where the suite rejects a set of cells, the rule of that check picks the cell to blame.
    # A check that the suite does not hold is judged by its rule alone.
    for rule in (*CROSS_RULES, *COMPLETENESS_RULES):
        if rule.check in suite.checks and rule.check not in suite.rejected:
            continue
        try:
            found = rule.apply(state, catalogue)
        except Exception as error:
            crashes[rule.check] = _described(error)
            continue
        if found is not None:
            had_data.add(rule.check)
            findings += found
    if not errors(findings):  # then nothing accounts for what the suite rejected
        crashes |= dict.fromkeys(suite.rejected, "rows were rejected, but no cell could be named")

    if readiness:
        had_data.add(declared.MODEL_NOT_READY)
    findings += [_not_ready(model) for model in readiness if not model.ready]
    findings += doubts
    outcomes = [_outcome(check, findings, had_data, crashes) for check in declared.CHECKS]
    not_run = [_not_run(o) for o in outcomes if o.crashed and o.severity == "error"]
    return not_run + findings, outcomes


def _run_suite(state: pl.DataFrame, catalogue: Catalogue, sql: RunSql) -> SuiteResult:
    if state.is_empty():
        return SuiteResult()
    try:
        from salmondb.schemas.checks.suite import run_suite

        return run_suite(state, catalogue, sql)
    except Exception as error:  # even a failed import: no error check may seem to have passed
        blocking = [check for check in declared.CHECKS if check.severity == "error"]
        return SuiteResult(crashes=dict.fromkeys(blocking, _described(error)))


def _described(error: Exception) -> str:
    return f"{type(error).__name__}: {error}"


def _outcome(
    check: Check, findings: list[Finding], had_data: set[Check], crashes: dict[Check, str]
) -> Outcome:
    if check in crashes:
        reason = f"It could not run ({crashes[check]})."
        return check.outcome("not evaluated", reason=reason, crashed=True)
    if check.load_only:
        return check.outcome("not evaluated", reason="It compares a load with what was stored.")
    if check not in had_data:
        reason = "The warehouse holds no data that it applies to."
        return check.outcome("not evaluated", reason=reason)
    count = sum(finding.check == check.id for finding in findings)
    return check.outcome("failed" if count else "passed", findings=count)


def _not_ready(model: Readiness) -> Finding:
    message = " ".join([f"{model.model} is not ready.", *model.problems])
    return declared.MODEL_NOT_READY.finding(message, subject=model.model)


def _not_run(outcome: Outcome) -> Finding:
    message = (
        f"The check {outcome.check} gave no answer, so the values may hold errors. {outcome.reason}"
        " Install salmondb again, and report the fault if it stays."
    )
    return CHECK_NOT_RUN.finding(message, subject=outcome.check)
