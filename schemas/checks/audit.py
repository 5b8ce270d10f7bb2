"""The audit of the whole warehouse (Great Expectations)."""

import os
from collections.abc import Sequence
from dataclasses import asdict
from typing import Any

import polars as pl

from salmondb.schemas.catalogue import Catalogue
from salmondb.schemas.checks import declared
from salmondb.schemas.checks.cell_rules import CELL_RULES
from salmondb.schemas.checks.completeness import COMPLETENESS_RULES
from salmondb.schemas.checks.cross_rules import CROSS_RULES, with_doubts
from salmondb.schemas.checks.plausibility import assess
from salmondb.schemas.checks.readiness import Readiness
from salmondb.schemas.checks.rule import Rule, each
from salmondb.schemas.checks.wording import Cell
from salmondb.schemas.findings import Check, Finding, Outcome

_NO_DATA = "The warehouse holds no data that it applies to."


class _NotEvaluated(Exception):
    """A check could not be run, for the reason given."""


def audit(
    state: pl.DataFrame, catalogue: Catalogue, readiness: Sequence[Readiness]
) -> tuple[list[Finding], list[Outcome]]:
    """Every finding on the warehouse, and what came of each check.

    `state` is as for `check_rules`, with every row incoming.
    """
    doubts, evaluated = assess(state, catalogue)
    state, batches = with_doubts(state, doubts), _batches()
    findings: list[Finding] = []
    outcomes = []
    for rule in (*CELL_RULES, *CROSS_RULES, *COMPLETENESS_RULES, _models_ready(readiness)):
        try:
            found = _expect(rule, rule.cases(state, catalogue), catalogue, batches)
        except _NotEvaluated as reason:
            outcomes.append(_not_evaluated(rule.check, str(reason)))
        else:
            findings += found
            outcomes.append(_evaluated(rule.check, found))

    for check in declared.PLAUSIBILITY_CHECKS:
        if check in evaluated:
            outcomes.append(_evaluated(check, doubts))
        elif check in (declared.COPIES_DISAGREE, declared.REWRITTEN_PAST):
            outcomes.append(_not_evaluated(check, "It compares a load with what was stored."))
        else:
            outcomes.append(_not_evaluated(check, _NO_DATA))
    return findings + doubts, outcomes


def _evaluated(check: Check, findings: list[Finding]) -> Outcome:
    count = sum(finding.check == check.id for finding in findings)
    return Outcome(check.id, check.summary, "failed" if count else "passed", count)


def _not_evaluated(check: Check, reason: str) -> Outcome:
    return Outcome(check.id, check.summary, "not evaluated", reason=reason)


def _models_ready(readiness: Sequence[Readiness]) -> Rule:
    def explain(model: Cell, _: Catalogue) -> Finding:
        message = " ".join([f"{model['model']} is not ready.", *model["problems"]])
        return declared.MODEL_NOT_READY.finding(message)

    models = pl.DataFrame([asdict(model) | {"problems": [*model.problems]} for model in readiness])
    return Rule(declared.MODEL_NOT_READY, lambda *_: models, pl.col("ready"), each(explain))


def _batches() -> Any:
    """A source of batches that writes no file and calls no host."""
    os.environ["GX_ANALYTICS_ENABLED"] = "false"
    import great_expectations as gx
    from great_expectations.data_context.types import base

    config = base.DataContextConfig(
        store_backend_defaults=base.InMemoryStoreBackendDefaults(),
        progress_bars=base.ProgressBarsConfig(globally=False),
        analytics_enabled=False,
    )
    config.data_docs_sites = {}
    context = gx.get_context(project_config=config, mode="ephemeral")
    asset = context.data_sources.add_pandas("warehouse").add_dataframe_asset("cases")
    return asset.add_batch_definition_whole_dataframe("all")


def _expect(rule: Rule, cases: pl.DataFrame, catalogue: Catalogue, batches: Any) -> list[Finding]:
    from great_expectations.expectations import ExpectColumnValuesToBeInSet

    if cases.is_empty():
        raise _NotEvaluated(_NO_DATA)
    frame = cases.select(holds=rule.holds.fill_null(False)).to_pandas()
    result = batches.get_batch({"dataframe": frame}).validate(
        ExpectColumnValuesToBeInSet(column="holds", value_set=[True]),
        result_format={"result_format": "COMPLETE", "return_unexpected_index_query": False},
    )
    if crashes := _crashes(result.exception_info):
        raise _NotEvaluated(f"Great Expectations could not run it: {crashes[0]}")
    return list(rule.explain(cases[result.result["unexpected_index_list"]].to_dicts(), catalogue))


def _crashes(info: Any) -> list[str]:
    """A crash comes back as a failure, described once or once for each metric."""
    reports = [info] if "raised_exception" in info else info.values()
    return [report["exception_message"] for report in reports if report["raised_exception"]]
