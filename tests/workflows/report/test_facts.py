"""What the report says of the demo, against the example's files and the warehouse's own SQL."""

import json

import pytest

from salmondb.pages.report.page import render
from salmondb.schemas.findings import SalmonError, UsageError

NORWAY = {"NO", "NO_SE", "NO_SW", "NO_MI", "NO_NO"}


@pytest.fixture(scope="module")
def facts(demo):
    return demo.report()


@pytest.fixture(scope="module")
def norway(demo):
    return demo.report(area="Norway", at="wgnas-2015", against=0)


def test_the_facts_are_json_and_the_page_can_be_emailed(facts, demo_folder):
    assert json.loads(json.dumps(facts, allow_nan=False)) == facts
    assert (demo_folder / "report.html").stat().st_size <= 5_000_000


def test_it_opens_with_each_models_readiness(facts):
    ready = {model["model"]: model for model in facts["readiness"] if model["ready"]}
    assert set(ready) == {"lcm", "nac-pfa", "neac-pfa"}
    assert (ready["lcm"]["first_year"], ready["lcm"]["last_year"]) == (1983, 2014)
    details = [step["detail"] for step in facts["steps"]]
    assert "They stand in for “Returns” in Newfoundland, 2010-2014." in details


def test_warnings_are_ranked_by_the_fish_at_stake(facts):
    fish = [finding["fish"] for finding in facts["findings"] if finding["fish"]]
    assert len(fish) > 20
    assert fish == sorted(fish, reverse=True)
    first = facts["findings"][0]
    assert f"({first['file']}, {first['cell']})" in facts["steps"][0]["detail"]


def test_every_check_has_an_outcome_that_agrees_with_the_findings(facts):
    assert {check["status"] for check in facts["checks"]} == {"passed", "failed", "not evaluated"}
    failed = {check["check"] for check in facts["checks"] if check["status"] == "failed"}
    assert failed == {finding["check"] for finding in facts["findings"]}


def test_a_year_with_only_a_sea_catch_is_partial_but_an_older_form_is_not(facts):
    partial = {(cell["area"], cell["year"]) for cell in facts["coverage"] if cell["partial"]}
    assert partial == {(area, year) for area in ("LB", "SPM") for year in range(2015, 2021)}


def test_summary_tables_hold_the_stored_medians(facts, demo):
    stored = demo.sql("select quantity, age, area, year, median from estimates")
    medians = {row[:4]: row[4] for row in stored.iter_rows()}
    assert len(facts["summary_tables"]) == 14
    for table in facts["summary_tables"]:
        assert table["medians"] == [
            [medians.get((table["quantity"], table["age"], area, year)) for area in table["areas"]]
            for year in table["years"]
        ]


def test_the_comparison_is_with_the_release_before(facts):
    comparison = facts["comparison"]
    assert (comparison["release"], facts["release"]) == ("wgnas-2015", "update-2021")
    [harvest] = [row for row in comparison["changes"] if row["old_value"] == 58.282]
    assert (harvest["area"], harvest["year"], harvest["new_value"]) == ("GLD", 2014, 70.4)
    [record] = [row for row in comparison["inputs"] if row["variable"] == "reported_harvest_t"]
    assert (record["changed"], record["added"], record["last_year"]) == (1, 6, 2020)
    assert record["largest_percent"] == pytest.approx(100 * (70.4 / 58.282 - 1))


def test_the_largest_move_of_an_estimate_is_that_of_the_two_releases(facts, demo):
    expected = demo.sql(
        """select age, year, old.median, new.median
        from estimates_at('wgnas-2015') as old
        join estimates_at('update-2021') as new using (quantity, area, age, year)
        where quantity = 'pfa' and area = 'NAC'
        order by abs(new.median - old.median) desc limit 1"""
    ).row(0)
    moved = {(row["area"], row["quantity"]): row for row in facts["comparison"]["moved"]}
    parts = ("age", "year", "old", "new")
    assert tuple(moved["NAC", "pfa"][f"largest_{part}"] for part in parts) == expected
    assert ("FI", "returns") not in moved


def test_a_replaced_value_is_among_the_warnings_of_loads(facts):
    values = {(row["area"], row["year"], row["value"]) for row in facts["load_warnings"]}
    assert ("GLD", 2014, 70.4) in values
    assert {row["revision"] for row in facts["load_warnings"]} == {facts["revision"]}


def areas_in(value):
    if isinstance(value, dict):
        return {value.get("area"), *value.get("areas", ())} | areas_in(list(value.values()))
    return set().union(*map(areas_in, value)) if isinstance(value, list) else set()


def test_a_jurisdictions_report_holds_nothing_of_the_others(norway):
    assert areas_in(norway) - {None} == NORWAY
    files = {name for revision in norway["revisions"] for name in revision["files"]}
    assert "Annual-data-NORWAY-MID.txt" in files
    assert not any("FINLAND" in name for name in files)
    assert "<h1>Data quality report: Norway</h1>" in render(norway)


@pytest.mark.slow
def test_a_finding_about_many_areas_keeps_only_the_jurisdictions_own(demo):
    finland = demo.report(area="FI")
    [late] = [finding for finding in finland["findings"] if finding["check"] == "ends-early"]
    assert late["message"].startswith("Finland (FI): no data for 2015-2020")
    assert "2015-2020 are due from Finland." in [step["detail"] for step in finland["steps"]]


def test_a_report_at_a_release_knows_nothing_later(norway, facts):
    assert norway["revision"] == norway["run"]["revision"] == facts["comparison"]["revision"]
    assert max(row["revision"] for row in norway["revisions"]) <= norway["revision"]
    assert {row["change"] for row in norway["comparison"]["changes"]} <= {"added", "relabelled"}


def test_an_unknown_area_or_release_is_refused_and_nothing_is_written(demo, tmp_path):
    with pytest.raises(UsageError, match="Norway"):
        demo.report(tmp_path / "report.html", area="Norwey")
    with pytest.raises(SalmonError, match="wgnas-2015"):
        demo.report(tmp_path / "report.html", against="wgnas-2051")
    assert not list(tmp_path.iterdir())
