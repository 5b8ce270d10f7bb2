"""The suite's file in plain Great Expectations, and its agreement with the rules of a load."""

import json

import duckdb
import polars as pl
import pytest

from salmondb.schemas.catalogue import BUILT_IN
from salmondb.schemas.checks import suite
from salmondb.schemas.checks.submission import check_cells, check_rules
from salmondb.schemas.findings import errors
from salmondb.warehouse.merge import as_state

# Each is right, though some only just.
GOOD = {
    "declared_catch FI 1SW": [0, "not_reported"],
    "returns SFA4 small min": [8],
    "returns SFA4 small max": [8],
    "exploitation_rate FI 1SW %": [90],
    "exploitation_rate_uncertainty FI 1SW %": [10],
    "unreported_rate FI 1SW %": [10],
    "unreported_rate_uncertainty FI 1SW %": [10],
    **{f"smolt_age_share FI {age}FW": 0.33 for age in (1, 2, 3)},
    "smolt_age_share FI 1FW -": [0.34],
    "p_smolt FI 1FW": [0.5],  # an array may be submitted in parts
    "indicator_value FI - - anything": [3],
}
# One fault for each kind of expectation, at cells B2, C2 and so on.
BAD = {
    "declared_catch SW 1SW": [-3],
    "declared_catch SW 3SW": [3],
    "declared_catch SW MSW": [float("inf")],
    "return_months SW 1SW": [7],
    "returns SFA5 small min": [9],
    "returns SFA5 small max": [8],
    "exploitation_rate SW 1SW %": [10],
    "exploitation_rate_uncertainty SW 1SW %": [10],
    "exploitation_rate SW MSW %": [95],
    "exploitation_rate_uncertainty SW MSW %": [10],
    "unreported_rate SW 1SW %": [100],
    "unreported_rate SW MSW %": [5],
    "unreported_rate_uncertainty SW MSW %": [6],
    "smolt_age_share SW 1FW": 0.4,
    "smolt_age_share SW 2FW": 0.6,
    "smolt_age_share SW 2FW -": [0.5],  # with the yearless 0.4, too little
    "smolt_age_share FR 1FW": 0.504,
    "smolt_age_share FR 2FW": 0.506,  # too much for three decimals
}


def failed_in_plain_great_expectations(text, observations):
    import great_expectations as gx

    context = gx.get_context(mode="ephemeral")
    loaded = gx.ExpectationSuite(**json.loads(text))
    assert loaded.name == "salmondb-observations"
    with duckdb.connect() as con:
        con.register("observations", observations.to_arrow())
        frame = con.sql(loaded.meta["query"]).df()
    asset = context.data_sources.add_pandas("salmon").add_dataframe_asset("observations")
    batch = asset.add_batch_definition_whole_dataframe("all").get_batch({"dataframe": frame})
    failed = [result for result in batch.validate(loaded).results if not result.success]
    assert all(result.result["unexpected_count"] for result in failed)  # none crashed
    return {result.expectation_config.meta["check"] for result in failed}


@pytest.mark.slow
def test_the_file_runs_in_plain_great_expectations(table):
    text = suite.suite_json(BUILT_IN)
    assert failed_in_plain_great_expectations(text, table(GOOD)) == set()
    repeated = table({"declared_catch FI 1SW": [5]})
    bad = pl.concat([table(GOOD), table(BAD), repeated])
    assert failed_in_plain_great_expectations(text, bad) == {
        "invalid-key", "value-or-missing", "out-of-range", "conflicting-values", "min-above-max",
        "shares-sum", "impossible-rate",
    }  # fmt: skip


def test_the_suite_rejects_exactly_the_bad_rows(table):
    cells = pl.concat([table(GOOD, file="good.csv"), table(BAD)])
    with duckdb.connect() as con:
        con.register("observations", cells.to_arrow())
        result = suite.run_suite(cells, BUILT_IN, lambda query: con.sql(query).pl())
    assert result.crashes == {}
    rejected = {
        check.id: " ".join(
            cells[sorted(rows)].select(pl.col("file") + ":" + pl.col("cell")).to_series()
        ).replace("a.csv:", "")
        for check, rows in result.rejected.items()
    }
    assert rejected == {
        "out-of-range": "B2 D2",
        "invalid-key": "C2 E2",
        "value-or-missing": "D2",
        "min-above-max": "F2",
        "impossible-rate": "H2 J2 L2 M2",
        "shares-sum": "Q2 R2 S2",
    }


def test_an_audit_and_a_load_find_the_same_errors(table, audited):
    cells = pl.concat([table(GOOD, file="good.csv"), table(BAD)])
    of_load = check_cells(cells, BUILT_IN) + check_rules(as_state(cells, incoming=True), BUILT_IN)
    assert len(of_load) == 11
    assert errors(audited(cells)[0]) == of_load


def test_a_suite_that_raises_is_an_error(audited, monkeypatch):
    monkeypatch.setattr(suite, "_context", lambda: 1 / 0)
    findings, outcomes = audited(GOOD)
    assert {f.check for f in errors(findings)} == {"check-not-run"}
    assert "shares-sum" in {f.subject for f in errors(findings)}
    assert not any(o.status == "passed" for o in outcomes if o.severity == "error")
