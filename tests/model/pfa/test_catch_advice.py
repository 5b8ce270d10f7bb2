"""Catch options against sums done by hand."""

from math import exp

import numpy as np
import polars as pl
import pytest
from scipy import stats

from salmondb.model.catch_options import FaroesFish, FaroesSamples, GreenlandSamples
from salmondb.model.pfa.advice import Stocks, faroes, west_greenland
from salmondb.model.risk import allowed, risk_rows

DRAWS = 40_000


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


def test_west_greenland_takes_the_whole_shared_harvest_pro_rata():
    # 40 t at a 40% share is 100 t: 30,000 North American fish and 10,000 European ones.
    south = np.linspace(0, 100_000, DRAWS).clip(1).reshape(DRAWS, 1, 1)
    table = west_greenland(
        Stocks(["LB", "US"], np.tile([90_000.0, 10_000.0], (DRAWS, 1, 1)), np.array([1, 5000])),
        Stocks(["NEC_S"], south, np.array([20_000]), np.array([0.9])),
        [2015],
        samples([2.5, 1, 1, 0, 0, 0.75, 0.75]),
        options=[0, 40, 4000],
        share=0.4,
        probability=0.75,
        months_to_greenland=9,
        rng=np.random.default_rng(0),
    )
    usa = stats.norm.cdf(np.log(7000 / 5000), 11 * 0.03, 0.005 * 101**0.5)
    europe = 1 - (20_000 + 9000 * exp(0.27)) / 100_000
    chances = table.partition_by("greenland_t")
    assert chances[0]["area"].to_list() == ["LB", "US", "NEC_S", "all"]
    assert chances[0]["required"].to_list() == [None, None, None, 0.75]
    for rows, expected in zip(
        chances, ([1, 1, 0.8, 0.8], [1, usa, europe, usa * europe], [0, 0, 0, 0]), strict=True
    ):
        assert rows["probability"].to_list() == pytest.approx(expected, abs=0.007)
    rates = [0.12, 0.12, 3600 * exp(0.27) / 50_000, None]
    assert chances[1]["exploitation_rate"].to_list() == pytest.approx(rates)


def test_the_faroes_take_msw_fish_in_two_seasons_but_none_before_the_first():
    pfa = np.tile(np.linspace(0, 1e6, DRAWS).clip(1)[:, None, None], (1, 2, 1))
    table = faroes(
        Stocks(["NEC_N"], pfa, np.array([1e5]), np.array([0.1])),
        Stocks(["NEC_N"], pfa, np.array([2e5]), np.array([0.7])),
        [2016, 2017],
        FaroesFish(maturing=20, non_maturing=5, msw=200),
        options=[100],
        share=0.08,
        probability=0.95,
        months_to_faroes=(0.5, 14),
        level="complex",
    )
    one_sw = 2000 * 0.1 * exp(0.015)
    first = 20_000 * 0.7 * exp(0.42)
    second = first + 500 * 0.7 * exp(0.015)
    rows = table.filter(area="NEC_N")
    catches = np.array([one_sw, first, one_sw, second])
    assert rows["age"].to_list() == ["1SW", "MSW"] * 2
    assert rows["exploitation_rate"].to_numpy() == pytest.approx(catches / 5e5)
    expected = 1 - (np.tile([1e5, 2e5], 2) + catches / 0.08) / 1e6
    assert rows["probability"].to_numpy() == pytest.approx(expected, abs=1e-4)


@pytest.mark.parametrize(
    ("rule", "passes"),
    [({"each": 0.75}, True), ({"each": 0.76}, False), ({"together": 0.75}, False)],
)
def test_meeting_each_objective_is_not_meeting_all_at_once(rule, passes):
    met = {("LB", "2SW"): [1, 1, 1, 0], ("US", "2SW"): [0, 1, 1, 1]}
    draws = {key: np.array(outcome, bool)[:, None] for key, outcome in met.items()}
    table = risk_rows(draws, [2015], level="unit", greenland_t=10, **rule)
    assert table.select(pl.col("probability")).to_series().to_list() == [0.75, 0.75, 0.5]
    assert allowed(table).rows() == [(2015, 10, 0)] * passes
