"""The audit of a whole warehouse."""

import pytest

from salmondb.schemas.checks import declared
from salmondb.schemas.checks.readiness import Readiness

UNITS = ("FI", "SW", "FR", "IR", "IC_SW")
CATCHES = [410, 520, 380, 465, 550]


def whole():
    catches = {f"declared_catch {unit} 1SW": CATCHES for unit in UNITS}
    return catches | {f"exploitation_rate {unit} 1SW %": [50] * 5 for unit in UNITS}


def said(findings):
    return [(f.check, f.area, f.variable, f.year) for f in findings]


def test_whole_series_pass_and_checks_without_data_do_not(audited):
    findings, outcomes = audited(whole(), readiness=[Readiness("lcm", True, 2000, 2004)])
    status = {outcome.check: outcome.status for outcome in outcomes}
    assert findings == []
    assert status["series-gap"] == status["out-of-range"] == status["model-not-ready"] == "passed"
    assert status["min-above-max"] == status["unequal-removals"] == "not evaluated"
    assert all(outcome.reason for outcome in outcomes if outcome.status == "not evaluated")
    assert not any(outcome.crashed for outcome in outcomes)
    assert {o.check: o.severity for o in outcomes} == {c.id: c.severity for c in declared.CHECKS}


def test_nothing_passes_in_an_empty_warehouse(audited):
    findings, outcomes = audited({})
    assert findings == []
    assert {outcome.status for outcome in outcomes} == {"not evaluated"}


def test_a_broken_rule_is_an_error(audited):
    findings, outcomes = audited({"returns SFA4 small min": [9], "returns SFA4 small max": [8]})
    assert [(f.check, f.severity) for f in findings] == [("min-above-max", "error")]
    assert [(o.check, o.findings) for o in outcomes if o.status == "failed"] == [
        ("min-above-max", 1)
    ]


def test_a_crashed_expectation_is_an_error(audited, monkeypatch):
    from salmondb.schemas.checks import suite

    as_pandas = suite._as_pandas
    monkeypatch.setattr(suite, "_as_pandas", lambda frame: as_pandas(frame.drop("value")))
    findings, outcomes = audited(whole())
    outcome = next(o for o in outcomes if o.check == "out-of-range")
    assert (outcome.status, outcome.crashed) == ("not evaluated", True)
    assert ("check-not-run", "error", "out-of-range") in [
        (f.check, f.severity, f.subject) for f in findings
    ]
    assert "could not run" in outcome.reason


@pytest.mark.parametrize("hole", [None, "not_reported"])
def test_a_gap(audited, hole):
    findings, _ = audited(whole() | {"declared_catch FI 1SW": [410, hole, hole, 465, 550]})
    assert said(findings) == [("series-gap", "FI", "declared_catch", 2001)]
    assert "2001-2002" in findings[0].message


def test_a_year_that_was_not_collected_is_no_gap(audited):
    assert (
        audited(whole() | {"declared_catch FI 1SW": [410, "not_collected", 380, 465, 550]})[0] == []
    )


def test_a_lone_early_value_is_called_a_stray(audited):
    findings, _ = audited({"small_river_returns IR MSW": [7, *[None] * 12, 410, 520]})
    assert said(findings) == [("series-gap", "IR", "small_river_returns", 2001)]
    assert "lone value in 2000" in findings[0].message


def test_an_area_that_starts_late_is_one_warning(audited):
    late = {name: [None, None, *values[2:]] for name, values in whole().items() if " SW " in name}
    assert said(audited(whole() | late)[0]) == [("starts-late", "SW", None, 2002)]


def test_a_series_that_other_areas_have_starts_late(audited):
    findings, _ = audited(whole() | {"exploitation_rate FR 1SW %": [None, None, 50, 50, 50]})
    assert said(findings) == [("starts-late", "FR", "exploitation_rate", 2002)]


def test_a_column_of_one_form_may_start_late(audited):
    assert audited(whole() | {"released_catch IR 1SW": [None, None, 30, 41, 35]})[0] == []


def test_an_absent_submission_is_named(audited):
    early = {name: values[:-1] for name, values in whole().items() if " FI " in name}
    findings, _ = audited(whole() | early)
    assert said(findings) == [("ends-early", "FI", None, 2004)]
    assert "Finland (FI): no data for 2004" in findings[0].message


def test_the_first_submission_of_a_year_makes_one_warning(audited):
    new = {name: [*values, values[0]] for name, values in whole().items() if " FI " in name}
    findings, _ = audited(whole() | new)
    assert said(findings) == [("ends-early", None, None, 2005)]
    assert findings[0].areas == ("FR", "IC_SW", "IR", "SW")
    assert "Sweden" in findings[0].message
    assert "Finland" not in findings[0].message


def test_one_series_may_give_way_to_another(audited):
    pechora = {
        "declared_catch RU_RP 1SW": CATCHES[:3],
        "declared_returns RU_RP 1SW": [None, None, None, 900, 1100],
    }
    assert audited(whole() | pechora)[0] == []


def test_a_model_that_is_not_ready_is_a_warning(audited):
    (found,), _ = audited(whole(), readiness=[Readiness("lcm", False, problems=("Reconstruct.",))])
    assert (found.severity, found.message) == ("warning", "lcm is not ready. Reconstruct.")
