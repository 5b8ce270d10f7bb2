"""A fill never stays behind in silence."""

import pytest

from salmondb import SalmonError
from salmondb.workflows.filling import cross_validation
from support import EXAMPLE
from support.stewardship import catches, checks, standing, table


@pytest.fixture
def filled(empty):
    totals = table(empty, *(f"national_catch_t,FI,,{year},60" for year in range(2000, 2016)))
    empty.load([EXAMPLE / "neac" / "Annual-data-FINLAND-ALL.txt", totals])
    assert not {"partly-filled", "fill-outdated"} & set(checks(empty.fill("FI", 2015)))
    return empty


def test_a_reported_year_is_not_filled(filled):
    with pytest.raises(SalmonError, match="has reported 2014"):
        filled.fill("FI", 2014)


def test_a_revised_national_catch_asks_for_a_new_fill(filled):
    before = standing(filled)[2015]
    assert "fill-outdated" in checks(filled.load(table(filled, "national_catch_t,FI,,2015,75")))
    assert "fill-outdated" not in checks(filled.fill("FI", 2015))
    assert standing(filled)[2015] == pytest.approx(before * 75 / 60)


def test_a_fill_stores_only_what_its_preview_showed(filled):
    filled.load(table(filled, "national_catch_t,FI,,2015,75"))
    seen = filled.fill("FI", 2015, dry_run=True)
    filled.load(table(filled, "national_catch_t,FI,,2015,90"))
    with pytest.raises(SalmonError) as refused:
        filled.fill("FI", 2015, expect=seen.digest)
    assert refused.value.code == "preview-outdated"


def test_a_year_that_is_reported_in_part_names_what_is_still_filled(filled):
    findings = filled.load(catches(filled, {2015: 15_000})).findings
    (warning,) = (finding for finding in findings if finding.check == "partly-filled")
    assert "exploitation_rate" in warning.message


def test_a_fill_is_judged_and_redone_by_the_method_that_made_it(filled):
    assert "fill-outdated" not in checks(filled.fill("FI", 2015, method="recency"))
    # Only the recency method uses so early a year.
    findings = filled.load(table(filled, "national_catch_t,FI,,2003,90")).findings
    (warning,) = (finding for finding in findings if finding.check == "fill-outdated")
    assert "--method recency" in warning.message
    assert "fill-outdated" not in checks(filled.fill("FI", 2015))
    assert "fill-outdated" not in checks(filled.load(table(filled, "national_catch_t,FI,,2003,80")))


def test_the_cross_validation_sets_each_trial_year_beside_its_report(filled):
    trials = cross_validation(filled.path).filter(age="1SW")
    assert trials["trial_year"].to_list() == list(range(2010, 2015))
    catch, last = standing(filled), trials.row(-1, named=True)
    # The rates of 2013 and 2014 are the same, and the national catch is constant.
    ratio = sum(catch[year] for year in range(2009, 2014)) / 5 / catch[2014]
    assert last["predicted"] / last["observed"] == pytest.approx(ratio, rel=0.01)
    assert (
        last["predicted_q95"] / last["predicted_q05"] > last["observed_q95"] / last["observed_q05"]
    )
