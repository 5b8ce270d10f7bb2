"""Natural mortality and the origins of sea catches, against results worked out by hand."""

from math import exp

import pytest
from pytest import approx

from salmondb.model.reconstruction import Input, evaluate, shortcomings
from salmondb.model.reconstruction.unused import unused_inputs
from salmondb.schemas.areas import NEAC_UNITS
from salmondb.schemas.keys import BASES, Key
from support.inputs import canada, faroes, form, given, greenland, mean, nac_returns, run_of

PLAIN = [unit for unit in NEAC_UNITS if unit[:2] not in ("FR", "EW", "IR", "NI", "SC")]


def europe():
    """2,000 returns of each age to the northern units and to Iceland."""
    inputs = faroes(2001, 1600, 0) | faroes(2002, 0, 5000) | greenland(2001, nac_share=(0.7, 0.7))
    inputs |= given("Atlantic", None, months_to_greenland=9)
    for age, months in (("1SW", 1.5), ("MSW", 13.5)):
        inputs |= given("NEC", None, age, faroes_southern_share=0.45, months_to_faroes=months)
        for unit in PLAIN:
            inputs |= given(unit, None, age, return_months=6)
            for year in (2001, 2002):
                inputs |= form(unit, year, age, declared_catch=800, declared_returns=1600)
    for country in ("FI", "SW", "NO", "RU", "IC"):
        inputs |= given(country, None, "MSW", greenland_country_share=0.1 * (country == "FI"))
    return inputs


def america():
    inputs = nac_returns(2000, "small") | nac_returns(2001, "large") | canada(2000) | canada(2001)
    inputs |= greenland(2000, nac_share=(0.7, 0.7)) | faroes(2000, 1600, 0) | faroes(2001, 0, 5000)
    inputs |= given("NEC", None, "1SW", months_to_faroes=1.5)
    return inputs | given("NEC", None, "MSW", months_to_faroes=13.5) | exact("NAC", None, 0.03)


def exact(area, year, mortality):
    return given(area, year, natural_mortality=mortality, natural_mortality_uncertainty=0)


def finnish_pfa(m):
    return 2000 * exp(18 * m) + 240 * exp(9 * m) + 11 * exp(1.5 * m) + 125 * exp(13.5 * m)


@pytest.mark.parametrize(
    ("loaded", "m"),
    [
        (exact("FAR", 2001, 0.05) | exact("FAR", 2002, 0.09), 0.05),
        (exact("FAR", 1990, 0.09) | exact("FAR", 1995, 0.05), 0.05),
        (exact("FAR", 2001, 0.09) | exact("NEC", None, 0.02), 0.02),
        (exact("NEC", 2001, 0.04) | exact("NEC", None, 0.09) | exact("NAC", None, 0.1), 0.04),
    ],
    ids=["the PFA year's", "the latest earlier", "NEC before the form", "a year before all years"],
)
def test_european_pfa_is_raised_by_the_loaded_mortality(loaded, m):
    run = run_of(europe(), loaded, draws=10)
    assert mean(run, "pfa", "FI", "non_maturing", 2001) == approx(finnish_pfa(m))


def test_mortalitys_uncertainty_is_a_range_in_europe_and_two_sds_in_america():
    both = {"natural_mortality": 0.05, "natural_mortality_uncertainty": 0.02}
    run = run_of(given("NEC", None, **both), given("NAC", None, **both))
    sds = [run.summary("natural_mortality", area, "all", 2001).sd for area in ("NEC", "NAC")]
    assert sds == approx([0.02 / 3**0.5, 0.01], rel=0.01)


def test_the_default_range_stops_at_zero():
    run = run_of(given("FAR", 2001, natural_mortality=0.004))
    assert run.summary("natural_mortality", "NEC", "all", 2001).q95 == approx(0.0076, rel=0.01)


def test_american_pfa_is_raised_by_its_own_mortality():
    before, after = (run_of(america(), exact("NAC", None, m)) for m in (0.03, 0.05))
    rise = mean(after, "pfa", "US", "maturing", 2000) / mean(before, "pfa", "US", "maturing", 2000)
    assert exp(7 * 0.02) < rise < exp(8 * 0.02)  # catches are raised by 7 months, returns by 8


def test_american_fish_at_the_faroes_leave_europe_and_join_american_pfa():
    before, after = run_of(america()), run_of(america(), given("FAR", None, faroes_nac_share=0.16))
    assert not before.exists("faroes_catch", "NAC", "MSW", 2001)
    assert [mean(after, "faroes_catch", a, "MSW", 2001) for a in ("NEC", "NAC")] == [2100, 400]
    gains = [
        mean(after, "pfa", "NAC", age, 2000) - mean(before, "pfa", "NAC", age, 2000)
        for age in ("maturing", "non_maturing")
    ]
    young, old = 0.16 * exp(0.03 * 1.5), 0.16 * exp(0.03 * 13.5)
    assert gains == approx([780 * young, 220 * young + 2500 * old])


def test_a_loaded_faroes_share_keeps_its_standard_error_and_a_countrys_is_split():
    run = run_of(
        europe(),
        given("NO", None, "MSW", faroes_share=0.6, faroes_share_se=0.04),
        given("NO_NO", None, "MSW", faroes_share=0.3),
        given("FI", None, "MSW", faroes_share=0.1, faroes_share_se=0.02),
    )
    expected = {"FI": (0.1, 0.02), "NO_SE": (0.2, 0.04 / 3), "NO": (0.9, 0.04), "SW": (0, 0)}
    for area, moments in expected.items():
        assert run.summary("faroes_origin_share", area, "MSW", None)[:2] == approx(
            moments, rel=0.01
        )
    assert mean(run, "faroes_catch", "FI", "MSW", 2002) == approx(250, rel=0.01)
    assert mean(run, "faroes_origin_share", "FI", "1SW", None) == approx(0.05)  # as before


def test_an_impossible_standard_error_is_named():
    inputs = europe() | given("FI", None, "MSW", faroes_share=1, faroes_share_se=0.1)
    messages = [finding.message for finding in shortcomings(evaluate(inputs, 1, 10))]
    assert any("faroes_share_se" in message and "Finland" in message for message in messages)


# Of 656 scales from 1993-95, 16% were North American (Fisheries Research 187, 110-119, 2017).
EUROPEAN_SCALES = 656 * 0.84
GROUPS = {
    Key("faroes_genetic_share", group): Input(share)
    for group, share in {"NEC_N": 0.62, "NEC_S": 0.37, "IC": 0.01}.items()
}


def test_genetic_groups_are_split_by_pfa_with_the_samples_error():
    late = given("FI", None, "MSW", return_months=8)
    sample = given("NEC", None, faroes_genetic_sample_size=EUROPEAN_SCALES)
    run = run_of(europe(), GROUPS, sample, late, exact("NEC", None, 0.03))
    finland, other = 2000 * exp(0.6) + 240 * exp(0.27), 2000 * exp(0.54)
    part = finland / (finland + 9 * other)  # ten northern units, as Iceland is a group of its own
    error = (0.62 * 0.38 / (EUROPEAN_SCALES + 1)) ** 0.5
    found = run.summary("faroes_origin_share", "FI", "MSW", None)
    assert (found.mean, found.sd) == approx((0.62 * part, error * part), rel=0.01)
    assert mean(run, "faroes_origin_share", "FI", "1SW", None) == approx(0.062, rel=0.01)
    assert mean(run, "faroes_origin_share", "IC_NE", "MSW", None) == approx(0.005, rel=0.02)


def test_genetic_shares_without_a_sample_size_are_assumed_exact():
    run = evaluate(europe() | GROUPS, 1, 10)
    assert BASES[run.traces["faroes_origin_share", "FI", "1SW", None].distrust] == "assumed"
    assert "taken-as-exact" in {finding.check for finding in shortcomings(run)}


def test_a_years_greenland_shares_replace_the_fixed_ones_in_that_year():
    shares = {"FI": 0.2, "NO": 0.8}
    yearly = [given(area, 2001, greenland_nec_unit_share=s) for area, s in shares.items()]
    run = run_of(europe(), greenland(2002, nac_share=(0.7, 0.7)), *yearly, draws=10)
    catches = [mean(run, "greenland_catch", area, "1SW", 2001) for area in ("FI", "NO", "SW")]
    assert catches == approx([480, 1920, 0])
    assert mean(run, "greenland_catch", "FI", "1SW", 2002) == approx(240)


def test_american_greenland_shares_move_fish_between_regions_and_keep_the_total():
    before, after = (
        run_of(america()),
        run_of(america(), given("US", 2000, greenland_nac_unit_share=1)),
    )

    def gain(area):
        return mean(after, "pfa", area, "non_maturing", 2000) - mean(
            before, "pfa", area, "non_maturing", 2000
        )

    assert gain("NAC") == approx(0, abs=1e-6)
    assert gain("US") - gain("GF") == approx(6300 * exp(0.03 * 7))  # the two were equal


@pytest.mark.parametrize(
    ("first", "then"),
    [
        (exact("NEC", None, 0.04), exact("FAR", 2015, 0.05)),
        (exact("FAR", 2014, 0.03), exact("FAR", None, 0.05)),
        (GROUPS, given("NEC", None, "MSW", faroes_southern_share=0.3)),
    ],
)
def test_an_input_that_an_older_one_overrides_is_named(first, then):
    def at(revision, inputs):
        return {key: found._replace(revision=revision) for key, found in inputs.items()}

    (warning,) = unused_inputs(at(1, first) | at(2, then))
    assert (warning.variable, warning.area) == next(iter(then))[:2]
    assert unused_inputs(at(2, first) | at(1, then)) == []


def test_an_error_or_sample_size_without_its_share_is_named():
    inputs = given("FI", None, "MSW", faroes_share_se=0.1)
    inputs |= given("NEC", None, faroes_genetic_sample_size=500)
    assert {f.variable for f in unused_inputs(inputs)} == {key.variable for key in inputs}
