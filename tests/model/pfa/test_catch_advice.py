"""Catch options against sums done by hand."""

from math import exp

import numpy as np
import polars as pl
import pytest
from scipy import stats

from salmondb.model.catch_options import FaroesFish, FaroesSamples, GreenlandSamples, draw_shares
from salmondb.model.pfa.advice import (
    Stocks,
    faroes,
    north_america,
    north_america_at_faroes,
    west_greenland,
)
from salmondb.model.pfa.coast import draw_origin
from salmondb.model.risk import allowed, risk_rows
from salmondb.schemas.mortality import Mortality

DRAWS = 40_000
M = Mortality(0.03, 0.01)
MORTALITIES = pytest.mark.parametrize(("m", "sd"), [(0.03, 0.005), (0.025, 0.01)])


def samples(*years):
    """Each year: weight, two 1SW shares, two genetic counts, and the range from scales."""
    return GreenlandSamples(*np.transpose(years))


def test_a_greenland_tonne_is_split_by_continent_and_age():
    fish = samples([2.5, 0.9, 0.8, 0, 0, 0.75, 0.75]).fish_per_tonne((1,), np.random.default_rng(0))
    assert (fish["NAC"], fish["NEC"]) == pytest.approx((400 * 0.75 * 0.9, 400 * 0.25 * 0.8))


def test_greenland_samples_vary_within_the_recent_years():
    rng = np.random.default_rng(0)
    fish = samples([2, 1, 1, 80, 20, 0, 0], [4, 1, 1, 0, 0, 0.2, 0.3]).fish_per_tonne((DRAWS,), rng)
    total = fish["NAC"] + fish["NEC"]
    assert stats.kstest(1000 / total, stats.uniform(2, 2).cdf).pvalue > 0.01

    def either_year(share):
        return (stats.beta.cdf(share, 80, 20) + stats.uniform.cdf(share, 0.2, 0.1)) / 2

    assert stats.kstest(fish["NAC"] / total, either_year).pvalue > 0.01


def test_a_faroes_tonne_loses_its_escapees_and_gains_its_dead_discards():
    wild = 250 * (1 - 0.2 * 0.63)
    one_sw = wild * 0.1 + wild * 0.25 * 0.8
    fish = FaroesSamples(4, 0.1, 0.2, 0.2).fish_per_tonne()
    assert fish == pytest.approx((one_sw * 0.78, one_sw * 0.22, wild * 0.9))


def test_north_american_fish_at_the_faroes_are_not_european():
    tonne = FaroesSamples(4, 0.2, 0, 0, nac_share=(0.1, 0.16))  # 50 1SW and 200 MSW fish
    assert tonne.fish_per_tonne() == pytest.approx((45 * 0.78, 45 * 0.22, 168))
    assert tonne.fish_per_tonne("NAC") == pytest.approx((5 * 0.78, 5 * 0.22, 32))


def test_each_draw_takes_one_whole_faroes_season():
    seasons = FaroesSamples(np.array([2, 5]), np.array([0.5, 0.1]), 0, 0)
    fish = seasons.draw_fish_per_tonne((DRAWS, 2), np.random.default_rng(0))
    assert np.unique(fish.msw) == pytest.approx([200 * 0.9, 500 * 0.5])
    assert fish.maturing == pytest.approx(np.where(fish.msw > 200, 250, 20) * 0.78)
    light = fish.msw > 200
    assert (light.mean(), light.all(axis=1).mean()) == pytest.approx((0.5, 0.25), abs=0.01)


def test_shares_keep_their_means_and_standard_errors():
    mean, error = np.array([0.62, 0.37, 0.01, 0]), np.array([0.05, 0, 0.008, 0.01])
    shares = draw_shares(mean, error, DRAWS, np.random.default_rng(0))
    assert shares.mean(axis=0) == pytest.approx(mean, abs=0.001)
    assert shares.std(axis=0) == pytest.approx([0.05, 0, 0.008, 0], abs=0.001)
    assert shares.min() >= 0


@MORTALITIES
def test_west_greenland_takes_the_whole_shared_harvest_pro_rata(m, sd):
    mortality = Mortality(m, 2 * sd)
    # 40 t at a 40% share is 100 t: 30,000 North American fish and 10,000 European ones.
    south = np.linspace(0, 100_000, DRAWS).clip(1).reshape(DRAWS, 1, 1)
    table = west_greenland(
        Stocks(
            ["LB", "US"], "2SW", np.tile([9e4, 1e4], (DRAWS, 1, 1)), np.array([1, 5000]), mortality
        ),
        Stocks(["NEC_S"], "MSW", south, np.array([20_000]), mortality, np.array([0.9])),
        [2015],
        samples([2.5, 1, 1, 0, 0, 0.75, 0.75]),
        options=[0, 40, 4000],
        share=0.4,
        probability=0.75,
        months_to_greenland=9,
        rng=np.random.default_rng(0),
    )
    usa = stats.norm.cdf(np.log(7000 / 5000), 11 * m, sd * 101**0.5)
    europe = 1 - (20_000 + 9000 * exp(9 * m)) / 100_000
    chances = table.partition_by("greenland_t")
    assert chances[0]["area"].to_list() == ["LB", "US", "NEC_S", "all"]
    assert chances[0]["required"].to_list() == [None, None, None, 0.75]
    for rows, expected in zip(
        chances, ([1, 1, 0.8, 0.8], [1, usa, europe, usa * europe], [0, 0, 0, 0]), strict=True
    ):
        assert rows["probability"].to_list() == pytest.approx(expected, abs=0.007)
    rates = [0.12, 0.12, 3600 * exp(9 * m) / 50_000, None]
    assert chances[1]["exploitation_rate"].to_list() == pytest.approx(rates)


@MORTALITIES
def test_the_faroes_take_msw_fish_in_two_seasons_but_none_before_the_first(m, sd):
    mortality = Mortality(m, 2 * sd)
    pfa = np.tile(np.linspace(0, 1e6, DRAWS).clip(1)[:, None, None], (1, 2, 1))
    table = faroes(
        Stocks(["NEC_N"], "1SW", pfa, np.array([1e5]), mortality, np.array([0.1])),
        Stocks(["NEC_N"], "MSW", pfa, np.array([2e5]), mortality, np.array([0.7])),
        [2016, 2017],
        FaroesFish(maturing=20, non_maturing=5, msw=200),
        options=[100],
        share=0.08,
        probability=0.95,
        months_to_faroes=(0.5, 14),
        level="complex",
    )
    one_sw = 2000 * 0.1 * exp(0.5 * m)
    first = 20_000 * 0.7 * exp(14 * m)
    second = first + 500 * 0.7 * exp(0.5 * m)
    rows = table.filter(area="NEC_N")
    catches = np.array([one_sw, first, one_sw, second])
    assert rows["age"].to_list() == ["1SW", "MSW"] * 2
    assert rows["exploitation_rate"].to_numpy() == pytest.approx(catches / 5e5)
    expected = 1 - (np.tile([1e5, 2e5], 2) + catches / 0.08) / 1e6
    assert rows["probability"].to_numpy() == pytest.approx(expected, abs=1e-4)


def uniform_returns(years, origin_share):
    """Two regions, each with 0 to 10,000 returns, that need 2,000 and 5,000."""
    fish = np.tile(np.linspace(0, 1e4, DRAWS)[:, None, None], (1, years, 2))
    return Stocks(["LB", "US"], "2SW", fish, np.array([2000, 5000]), M, np.array(origin_share))


def test_north_american_fish_at_the_faroes_come_off_their_returns():
    table = north_america_at_faroes(
        uniform_returns(2, [0.9, 0.1]),
        [2016, 2017],
        FaroesFish(maturing=99, non_maturing=5, msw=30),
        options=[100],
        months_to_faroes=(0.5, 14),
    )
    first = 3000 * exp(-4 * 0.03)  # they would have been home in month 18
    second = first + 500 * exp(-17.5 * 0.03)
    expected = [0.8 - 0.9 * first / 1e4, 0.8 - 0.9 * second / 1e4]
    assert table.filter(area="LB")["probability"].to_list() == pytest.approx(expected, abs=1e-4)
    assert table["required"].is_null().all()


def test_a_coastal_catch_comes_off_returns_a_month_later():
    table = north_america(
        uniform_returns(1, [0.9, 0.1]),
        [2015],
        options=[0, 2000, 1e6],
        share=0.5,
        probability=0.75,
        greenland_t=0,
    )
    labrador, usa = 0.8 - 0.36 * exp(-0.03), 0.5 - 0.04 * exp(-0.03)
    expected = [0.8, 0.5, 0.5, labrador, usa, min(labrador, usa), 0, 0, 0]
    assert table["probability"].to_list() == pytest.approx(expected, abs=1e-4)
    assert allowed(table).is_empty()


@pytest.mark.parametrize(
    ("catches", "expected"),
    [
        ({"NLg_LBFSC": 900}, [0.95, 0.05 * 0.75, 0.05 * 0.25]),
        ({"SPMC2": 300}, [0, 0.75, 0.25]),
        ({"NF3to7Com_Lg": 10}, [0.6, 0.3, 0.1]),
        ({"NLg_LBFSC": 1000, "SPMC2": 200}, [0.76, 0.24 * 0.75, 0.24 * 0.25]),
        ({}, [0.6, 0.3, 0.1]),
    ],
)
def test_a_coastal_catch_has_the_origin_of_its_fisheries(catches, expected):
    names = ("LB_Com_Lg", "NLg_LBFSC", "NF3to7Com_Lg", "NF8to14A_Lg", "SPMC2")
    pfa, labrador = np.tile([6e4, 3e4, 1e4], (DRAWS, 1, 1)), np.array([True, False, False])
    origin = draw_origin(dict.fromkeys(names, 0) | catches, pfa, labrador, np.random.default_rng(0))
    assert origin.mean(axis=(0, 1)) == pytest.approx(expected, abs=0.002)


@pytest.mark.parametrize(
    ("rule", "passes"),
    [({"each": 0.75}, True), ({"each": 0.76}, False), ({"together": 0.75}, False)],
)
def test_meeting_each_objective_is_not_meeting_all_at_once(rule, passes):
    met = {("LB", "2SW"): [1, 1, 1, 0], ("US", "2SW"): [0, 1, 1, 1]}
    draws = {key: np.array(outcome, bool)[:, None] for key, outcome in met.items()}
    table = risk_rows(draws, [2015], level="unit", greenland_t=10, **rule)
    assert table.select(pl.col("probability")).to_series().to_list() == [0.75, 0.75, 0.5]
    assert allowed(table).rows() == [(2015, 10, 0, 0)] * passes
