"""The Great Expectations suite, generated from the catalogue. Every audit runs it."""

import json
import os
import sys
from collections.abc import Iterator
from typing import Any

import pandas as pd
import polars as pl

from salmondb.schemas.catalogue import Catalogue
from salmondb.schemas.checks import allowed, declared
from salmondb.schemas.checks.cross_rules import BELOW_ONE
from salmondb.schemas.checks.rule import SLACK, RunSql, SuiteResult
from salmondb.schemas.checks.suite_query import suite_query
from salmondb.schemas.findings import Check
from salmondb.schemas.keys import BASES, KEY, MISSING_REASONS
from salmondb.schemas.variables import EARLIEST_YEAR, LATEST_YEAR

os.environ["GX_ANALYTICS_ENABLED"] = "false"  # must be set before the import

import great_expectations as gx
import great_expectations.expectations as gxe
from great_expectations.data_context.types import base
from great_expectations.expectations.row_conditions import Column

SUITE_NAME = "salmondb-observations"
_COLUMNS = [*KEY, "value", "missing", "basis"]

Expectations = Iterator[gxe.Expectation]


def _about(check: Check, description: str) -> dict[str, Any]:
    severity = "critical" if check.severity == "error" else "warning"
    return {"description": description, "severity": severity, "meta": {"check": check.id}}


def _only(variables: list[str]) -> Any:
    return Column("variable").is_in(variables)


def _table() -> Expectations:
    yield gxe.ExpectTableColumnsToMatchSet(
        column_set=_COLUMNS,
        exact_match=False,
        **_about(declared.WRONG_TYPE, "The table has the columns of an observation."),
    )
    yield gxe.ExpectTableRowCountToBeBetween(
        min_value=1, **_about(declared.WRONG_TYPE, "The table is not empty.")
    )
    yield gxe.ExpectCompoundColumnsToBeUnique(
        column_list=KEY, **_about(declared.CONFLICTING_VALUES, "No key is repeated.")
    )


def _keys(variables: allowed.Variables) -> Expectations:
    check, names = declared.INVALID_KEY, [variable.name for variable in variables]
    yield gxe.ExpectColumnValuesToNotBeNull(
        column="variable", **_about(check, "The variable is given.")
    )
    yield gxe.ExpectColumnValuesToBeInSet(
        column="variable",
        value_set=names,
        **_about(check, "The variable is known."),
    )
    for part in allowed.LABELS:
        limited = allowed.with_code_list(variables, part)
        if not limited:
            continue
        unlimited = set(names) - set(limited)
        yield gxe.ExpectColumnValuesToBeInSet(
            column=f"variable_{part}",
            value_set=allowed.pairs(variables, part),
            row_condition=Column("variable").is_not_in(sorted(unlimited)) if unlimited else None,
            **_about(check, f"The variable takes this {part}."),
        )
    yield gxe.ExpectColumnValuesToBeBetween(
        column="year",
        min_value=EARLIEST_YEAR,
        max_value=LATEST_YEAR,
        **_about(check, "The year is possible."),
    )
    if yearly := allowed.with_time(variables, "yearly"):
        yield gxe.ExpectColumnValuesToNotBeNull(
            column="year",
            row_condition=_only(yearly),
            **_about(check, "A yearly variable has a year."),
        )
    if timeless := allowed.with_time(variables, "timeless"):
        yield gxe.ExpectColumnValuesToBeNull(
            column="year",
            row_condition=_only(timeless),
            **_about(check, "A timeless variable has no year."),
        )


def _values(variables: allowed.Variables) -> Expectations:
    check = declared.VALUE_OR_MISSING
    yield gxe.ExpectColumnValuesToNotBeNull(column="basis", **_about(check, "The basis is given."))
    for column, codes in (("basis", BASES), ("missing", MISSING_REASONS)):
        yield gxe.ExpectColumnValuesToBeInSet(
            column=column, value_set=list(codes), **_about(check, f"'{column}' is a known code.")
        )
    yield gxe.ExpectColumnValuesToNotBeNull(
        column="missing",
        row_condition=Column("value").is_null(),
        **_about(check, "Where there is no value, there is a reason."),
    )
    yield gxe.ExpectColumnValuesToBeNull(
        column="value",
        row_condition=Column("missing").is_not_null(),
        **_about(check, "Where there is a reason for no value, there is no value."),
    )
    yield gxe.ExpectColumnValuesToBeBetween(
        column="value",
        min_value=-sys.float_info.max,
        max_value=sys.float_info.max,
        **_about(check, "The value is finite."),
    )
    for limits, names in allowed.ranges(variables).items():
        yield gxe.ExpectColumnValuesToBeBetween(
            column="value",
            min_value=limits.minimum,
            max_value=limits.upper_limit,
            strict_min=limits.excludes_minimum,
            row_condition=_only(names),
            **_about(declared.OUT_OF_RANGE, f"The value is {limits}."),
        )


def _across_rows(catalogue: Catalogue) -> Expectations:
    for check, larger, smaller, description in (
        (declared.MIN_ABOVE_MAX, "range_maximum", "value", "A minimum is at most its maximum."),
        (declared.SHARES_SUM, "share_total", "least_share_total", "Shares sum to at least 1."),
        (declared.SHARES_SUM, "most_share_total", "share_total", "Shares sum to at most 1."),
    ):
        yield gxe.ExpectColumnPairValuesAToBeGreaterThanB(
            column_A=larger,
            column_B=smaller,
            or_equal=True,
            ignore_row_if="either_value_is_missing",
            **_about(check, description),
        )
    variables = catalogue.variables
    rates = [v.uncertainty_of for v in variables.values() if v.uncertainty_of]
    above_zero = _only([rate for rate in rates if variables[rate].positive])
    below_one = _only(list(BELOW_ONE))
    for column, least, most, rows, description in (
        ("lowest_rate", -SLACK, None, None, "less its uncertainty is at least 0"),
        ("lowest_rate", SLACK, None, above_zero, "less its uncertainty is above 0"),
        ("highest_rate", None, 1 + SLACK, None, "plus its uncertainty is at most 1"),
        ("highest_rate", None, 1 - SLACK, below_one, "plus its uncertainty is below 1"),
    ):
        yield gxe.ExpectColumnValuesToBeBetween(
            column=column,
            row_condition=rows,
            min_value=least,
            max_value=most,
            **_about(declared.IMPOSSIBLE_RATE, f"The rate {description}."),
        )


def _context() -> Any:
    """A context that writes no file and calls no host."""
    config = base.DataContextConfig(
        store_backend_defaults=base.InMemoryStoreBackendDefaults(),
        progress_bars=base.ProgressBarsConfig(globally=False),
        analytics_enabled=False,
    )
    config.data_docs_sites = {}
    return gx.get_context(project_config=config, mode="ephemeral")


def _suite(catalogue: Catalogue, variables: allowed.Variables) -> gx.ExpectationSuite:
    return gx.ExpectationSuite(
        name=SUITE_NAME,
        expectations=[*_table(), *_keys(variables), *_values(variables), *_across_rows(catalogue)],
        meta={"query": suite_query(catalogue)},
        notes="Validate the result of meta.query, run on a salmondb warehouse, as a pandas frame.",
    )


def suite_json(catalogue: Catalogue) -> str:
    """The suite in Great Expectations' own format."""
    return (
        json.dumps(_suite(catalogue, catalogue.variables.values()).to_json_dict(), indent=2) + "\n"
    )


def run_suite(observations: pl.DataFrame, catalogue: Catalogue, sql: RunSql) -> SuiteResult:
    """Run the suite's query with `sql`, and validate its result, which must hold `observations`."""
    asset = _context().data_sources.add_pandas("warehouse").add_dataframe_asset("observations")
    # Great Expectations is slow on long lists, so leave out the variables that have no rows.
    stored = set(observations["variable"].unique())
    variables = [v for v in catalogue.variables.values() if v.name in stored]
    suite = _suite(catalogue, variables or catalogue.variables.values())
    table = sql(suite.meta["query"])
    # SQL keeps no order, and the result must number the rows as `observations` does.
    ordered = observations.select(KEY).join(table, KEY, nulls_equal=True, maintain_order="left")
    if not table.height == ordered.height == observations.height:
        raise ValueError("the suite's query did not give one row for each observation")
    frame = _as_pandas(ordered)
    batch = asset.add_batch_definition_whole_dataframe("all").get_batch({"dataframe": frame})
    validation = batch.validate(
        suite, result_format={"result_format": "COMPLETE", "return_unexpected_index_query": False}
    )

    checks = {check.id: check for check in declared.CHECKS}
    found = SuiteResult(checks={checks[(e.meta or {})["check"]] for e in suite.expectations})
    for result in validation.results:
        check, counts = checks[result.expectation_config.meta["check"]], result.result
        rows = counts.get("unexpected_index_list")
        if not result.success and not rows:
            found.crashes[check] = _crash_message(result)
        elif rows:
            found.rejected.setdefault(check, set()).update(rows)
        if counts.get("element_count", 1) > (counts.get("missing_count") or 0):
            found.had_data.add(check)
    return found


def _as_pandas(table: pl.DataFrame) -> pd.DataFrame:
    # Through NumPy, since Polars' own to_pandas needs pyarrow, which Windows on Arm lacks.
    frame = pd.DataFrame({column.name: column.to_numpy() for column in table})
    # Categories make the suite's many row conditions quick.
    return frame.astype(dict.fromkeys(table.select(pl.col(pl.String)).columns, "category"))


def _crash_message(result: Any) -> str:
    """A crash comes back as a failure, described once or once for each metric."""
    info = result.exception_info or {}
    reports = [info] if "raised_exception" in info else info.values()
    messages = (report["exception_message"] for report in reports if report["raised_exception"])
    return next(messages, f"{result.expectation_config.type} failed without naming a row")
