"""Each European case, against a result worked out by hand from docs/reconstruction.md."""

from math import log

import pytest
from pytest import approx

from salmondb.model.reconstruction import evaluate, shortcomings
from salmondb.schemas.keys import BASES
from support.inputs import form, given, mean, run_of


def triple(run, area, year, age="1SW"):
    return [mean(run, q, area, age, year) for q in ("homewater_catch", "returns", "spawners")]


def test_a_plain_unit_matches_the_closed_form():
    # For X uniform on (a, b), E[1/X] = ln(b/a) / (b - a) and E[1/X^2] = 1 / ab.
    run = run_of(form("FI", 2000, declared_catch=10_000, u=0.25, du=0.05, h=0.5, dh=0.1))
    expected = 10_000 * log(0.8 / 0.7) / 0.1 * log(0.6 / 0.4) / 0.2
    second_moment = 10_000**2 / (0.7 * 0.8) / (0.4 * 0.6)

    def mean_log(a, b):
        return (b * log(b) - a * log(a)) / (b - a) - 1

    returns = run.summary("returns", "FI", "1SW", 2000)
    assert returns.mean == approx(expected, rel=0.002)
    assert returns.sd == approx((second_moment - expected**2) ** 0.5, rel=0.01)
    assert returns.log_mean == approx(
        log(10_000) - mean_log(0.7, 0.8) - mean_log(0.4, 0.6), abs=0.002
    )


def test_spawners_are_what_the_catch_leaves():
    run = run_of(form("FI", 2000, declared_catch=800, u=0.2, h=0.25))
    assert triple(run, "FI", 2000) == approx([1000, 4000, 3000])


def test_a_missing_unreported_rate_is_zero_and_is_reported():
    run = evaluate(form("FR", 1990, declared_catch=100, u=None, h=0.1), seed=1, draws=100)
    assert mean(run, "returns", "FR", "1SW", 1990) == approx(1000)
    assert "taken-as-zero" in {finding.check for finding in shortcomings(run)}
    assert BASES[run.traces["spawners", "FR", "1SW", 1990].distrust] == "assumed"


def test_an_unreported_rate_of_zero_is_no_assumption():
    run = evaluate(form("FR", 1990, declared_catch=100, u=0, h=0.1), seed=1, draws=100)
    assert BASES[run.traces["spawners", "FR", "1SW", 1990].distrust] == "reported"


IRISH = {
    "declared_catch": 1000, "declared_net_catch": 200, "released_catch": 400,
    "small_river_returns": 30, "closed_river_returns": 500, "u": 0.2, "h": 0.1,
}  # fmt: skip


@pytest.mark.parametrize(
    ("year", "returns"),
    [(2006, 1250 / 0.1), (2007, 1200 / 0.8 / 0.1 + 200 / 0.8 + 30 + 500)],
)
def test_irelands_rate_applies_to_rods_alone_from_2007(year, returns):
    assert triple(run_of(form("IR", year, **IRISH)), "IR", year) == approx(
        [1250, returns, returns - 1250]
    )


@pytest.mark.parametrize(("age", "share", "scottish"), [("1SW", 0.6, 700), ("MSW", 0.4, 300)])
def test_scottish_fish_leave_england_before_raising_and_join_scotland_unraised(
    age, share, scottish
):
    # (1000 x 0.8 + 200 x 0.5) / (1 - 0.1) = 1000 Scottish fish, 70% of them 1SW.
    run = run_of(
        form("EW", 2000, age, u=0.2, h=0.25),
        given("EW", 2000, "all", declared_catch=10_000),
        given(
            "EW", 2000, one_sw_share=0.6, north_east_one_sw_share=0.7,
            north_east_unreported_rate=0.1,
            north_east_catch={"total": 1200, "drift_nets": 1000, "tj_nets": 200},
            north_east_scottish_share={"total": 0.1, "drift_nets": 0.8, "tj_nets": 0.5},
        ),
        form("SC_EA", 2000, age, declared_catch=800, u=0.2, h=0.1),
    )  # fmt: skip
    english = 12_500 * share - scottish
    assert triple(run, "EW", 2000, age) == approx([english, 4 * english, 3 * english])
    assert triple(run, "SC_EA", 2000, age) == approx([1000 + scottish, 10_000 + scottish, 9000])


def test_a_reported_north_east_total_wins_over_filled_gears():
    run = run_of(
        form("SC_EA", 2000, declared_catch=0),
        given("EW", 2000, north_east_one_sw_share=1, north_east_unreported_rate=0),
        given(
            "EW", 2000, north_east_catch={"total": 900}, north_east_scottish_share={"total": 0.5}
        ),
        given("EW", 2000, basis="imputed", north_east_catch={"drift_nets": 7, "tj_nets": 7}),
    )
    assert mean(run, "returns", "SC_EA", "1SW", 2000) == 450


@pytest.mark.parametrize(("year", "catch", "returns"), [(2001, 1000, 10_000), (2002, 1100, 2000)])
def test_northern_ireland_raises_the_rod_catch_alone_from_2002(year, catch, returns):
    run = run_of(form("NI_FO", year, declared_net_catch=800, declared_rod_catch=80, h=0.1))
    assert triple(run, "NI_FO", year)[:2] == approx([catch, returns])


@pytest.mark.parametrize(("year", "catch", "returns"), [(1988, 500, 2000), (1989, 2500, 10_000)])
def test_pechora_gives_returns_directly_from_1989(year, catch, returns):
    run = run_of(form("RU_RP", year, declared_catch=400, declared_returns=8000, h=0.25))
    assert triple(run, "RU_RP", year)[:2] == approx([catch, returns])


def test_white_sea_fish_spawn_partly_a_year_late():
    run = run_of(
        form("RU_KW", 1971, declared_catch=800, delayed_spawner_catch=80),  # 1000 escape
        form("RU_KW", 1972, declared_catch=1600, delayed_spawner_catch=160),  # 2000 escape
        form("RU_KW", 1974, declared_catch=1600, delayed_spawner_catch=160),
        given("RU_KW", None, delayed_spawner_share=0.9),
    )
    assert not run.exists("spawners", "RU_KW", "1SW", 1974)  # nothing stands in for a gap
    assert mean(run, "spawners", "RU_KW", "1SW", 1971) == approx(1000 - 100)
    assert mean(run, "spawners", "RU_KW", "1SW", 1972) == approx(200 + 900 - 200)


def test_a_country_sums_its_units_with_independent_errors():
    run = run_of(*(form(u, 2000, declared_catch=800, dh=0.2) for u in ("IC_SW", "IC_NE")))
    one, total = (run.summary("returns", area, "1SW", 2000) for area in ("IC_SW", "IC"))
    assert total.mean == approx(one.mean + mean(run, "returns", "IC_NE", "1SW", 2000))
    assert total.sd == approx(2**0.5 * one.sd, rel=0.02)


def test_a_total_is_never_made_from_some_of_its_units():
    assert not run_of(form("IC_SW", 2000, declared_catch=800)).exists("returns", "IC", "1SW", 2000)


def test_a_year_that_lacks_an_input_gives_no_estimate_and_names_it():
    inputs = form("FI", 2000, declared_catch=800) | form("FI", 2000, "MSW")
    inputs |= given("FI", None, "1SW", female_share=0.1, eggs_per_female=3000)
    run = evaluate(inputs, seed=1, draws=100)
    assert not run.exists("returns", "FI", "MSW", 2000)
    assert any(
        "Finland has other data but no declared_catch" in finding.message
        for finding in shortcomings(run)
    )


def test_draws_depend_on_their_own_series_and_the_seed_alone():
    own = form("FI", 2000, declared_catch=800, dh=0.1)
    cell = "returns", "FI", "1SW", 2000
    crowded = evaluate(form("FR", 1999, declared_catch=5, dh=0.1) | own, seed=1, draws=500)
    assert crowded.summary(*cell) == run_of(own, draws=500).summary(*cell)
    assert crowded.summary(*cell) != run_of(own, draws=500, seed=2).summary(*cell)
