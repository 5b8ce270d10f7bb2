"""The walks ahead, and catch options, against sums done by hand."""

from dataclasses import replace

import numpy as np
import pytest
from scipy.special import logit

from salmondb.model.catch_options import FaroesFish
from salmondb.model.lcm import advice, forecast
from salmondb.model.lcm.dynamics import Stock
from salmondb.model.lcm.mortality import draw_mortality
from salmondb.model.lcm.simulate import simulate
from salmondb.model.lcm.structure import Inputs
from support.lcm import UNITS

LB, FR = 0, 3


def test_the_covariance_has_the_inverse_wishart_mean():
    walk = np.random.default_rng(1).normal(size=(13, 3)).cumsum(axis=1).cumsum(axis=0)
    omega, steps = np.diag([1.0, 2, 3]), np.diff(walk, axis=0)
    drawn = forecast.draw_covariance(np.tile(walk, (20_000, 1, 1)), omega, np.random.default_rng(2))
    np.testing.assert_allclose(drawn.mean(axis=0), (omega + steps.T @ steps) / 11, rtol=0.03)


def test_the_forecast_carries_the_covariance_and_widens_with_the_years():
    covariance, last = np.array([[0.04, -0.03], [-0.03, 0.09]]), np.tile([-2.0, 1], (40_000, 1))
    rng = np.random.default_rng(1)
    ahead = logit(forecast.extend(last, np.tile(covariance, (40_000, 1, 1)), rng))
    assert ahead.shape[1] == 5
    for year in range(5):
        np.testing.assert_allclose(ahead[:, year].mean(axis=0), [-2, 1], atol=0.01)
        np.testing.assert_allclose(np.cov(ahead[:, year].T), (year + 1) * covariance, rtol=0.04)


@pytest.fixture(scope="module")
def outlook():
    """A million smolts a year in each unit, of which 10% survive and 60% of those mature."""
    arrays, _ = simulate(8, UNITS, seed=1)
    inputs = Inputs(arrays.assign(E_theta1=arrays["E_theta1"] * 1e-12))
    stock = Stock(np.full((1, 8, 6), 1e6), np.full((1, 6), 3e4), np.zeros((1, 2, 6)))
    rates = np.full((1, 5, 6), 0.1), np.full((1, 5, 6), 0.6)
    return forecast.Outlook.draw(inputs, stock, *rates, np.random.default_rng(1))


def spawning(outlook, greenland_t=0, faroes_t=0, *, others_fish=False, american=(0, 0, 0)):
    fish = {"NAC": np.full((4, 1), 200.0), "NEC": np.full((4, 1), 100.0)}
    at_faroes = (
        FaroesFish(*np.multiply.outer(f, np.ones((4, 1)))) for f in ((20, 5, 200), american)
    )
    fishing = advice.Fishing(
        advice.greenland_by_unit(outlook.inputs, fish),
        advice.faroes_by_unit(outlook.inputs, *at_faroes),
        others_fish,
    )
    return {k: v[0] for k, v in fishing.spawning(outlook, greenland_t, faroes_t).items()}


def recent(outlook, name):
    return outlook.inputs[name][-5:].mean(axis=0)


def survival(months):
    return np.exp(-0.03 * months)


def test_without_fishing_only_natural_mortality_acts(outlook):
    found = spawning(outlook)
    one_sw, msw = 6e4 * survival(7.5), 4e4 * survival(17) * 0.95
    assert found["1SW"][:, FR] == pytest.approx([one_sw] * 3)
    assert found["MSW"][:, FR] == pytest.approx([msw] * 3)
    assert found["eggs"][:, FR] == pytest.approx([one_sw * 3500 * 0.4 + msw * 8000 * 0.7] * 3)


def test_west_greenland_takes_the_next_years_older_spawners(outlook):
    lost = {age: fish - spawning(outlook, 10)[age] for age, fish in spawning(outlook).items()}
    labrador = 2000 * recent(outlook, "p_C8_2_NAC_gld_mu")[0] * survival(11) * 0.95
    france = 1000 * recent(outlook, "p_C8_2_NEC_gld_mu")[0] * survival(8) * 0.95
    assert lost["MSW"][:, [LB, FR]] == pytest.approx(np.tile([labrador, france], (3, 1)))
    assert lost["1SW"] == pytest.approx(0, abs=1e-6)


def test_a_faroes_season_takes_fish_of_two_spawning_years(outlook):
    lost = {age: fish - spawning(outlook, 0, 10)[age] for age, fish in spawning(outlook).items()}
    maturing, young, old = (
        10 * fish * recent(outlook, f"p_{stem}_far_mu")[0]
        for fish, stem in ((20, "C5_NEC_1"), (5, "C8_NEC_1"), (200, "C8_NEC_3"))
    )
    first = old * survival(3) * 0.95
    later = first + young * survival(16.5) * 0.95
    assert lost["1SW"][:, FR] == pytest.approx([maturing * survival(7)] * 3)
    assert lost["MSW"][:, FR] == pytest.approx([first, later, later])
    assert lost["eggs"][:, :3] == pytest.approx(0, abs=1e-3)


@pytest.mark.parametrize("others_fish", [False, True])
def test_north_american_fish_at_the_faroes_come_off_north_america(outlook, others_fish):
    without, found = (
        spawning(outlook, 0, 10, others_fish=others_fish, american=fish)
        for fish in ((0, 0, 0), (4, 1, 40))
    )
    lost = without[advice.OLDER_RETURNS] - found[advice.OLDER_RETURNS]
    # They would have been home 18 months after 1 January, and were caught after 14, or after 0.5.
    first = 400 * survival(4)
    later = first + 10 * survival(17.5)
    assert lost[:, :3].sum(axis=1) == pytest.approx([first, later, later])
    assert lost[:, 3:6] == pytest.approx(0, abs=1e-6)


def test_catch_options_follow_the_arrays_natural_mortality(outlook):
    inputs = Inputs(simulate(8, UNITS, seed=1)[0].assign(E_M=0.05))
    found = spawning(replace(outlook, inputs=inputs))
    # The first year's returns have also met the coastal fishery of the year before.
    assert found[advice.OLDER_RETURNS][1:, LB] == pytest.approx([4e4 * np.exp(-0.05 * 18)] * 2)


def test_each_draw_of_a_catch_option_has_its_own_mortality(outlook):
    """Two draws that are alike in all else."""
    stock = Stock(np.full((2, 8, 6), 1e6), np.full((2, 6), 3e4), np.zeros((2, 2, 6)))
    inputs = outlook.inputs.with_mortality(monthly := np.array([0.02, 0.04]))
    rates = np.full((2, 5, 6), 0.1), np.full((2, 5, 6), 0.6)
    both = forecast.Outlook.draw(inputs, stock, *rates, np.random.default_rng(1))
    european, american = (
        FaroesFish(*np.multiply.outer((0, 0, n), np.ones((4, 2)))) for n in (0, 40)
    )
    fishing = advice.Fishing(
        np.zeros((4, 2, 1)), advice.faroes_by_unit(inputs, european, american), others_fish=False
    )
    returns = fishing.spawning(both, 0, 10)[advice.OLDER_RETURNS][:, -1, :3].sum(axis=1)
    assert returns == pytest.approx(3 * 4e4 * np.exp(-18 * monthly) - 400 * np.exp(-4 * monthly))


@pytest.mark.parametrize("cv", [0, 0.2])
def test_mortality_is_drawn_with_the_mean_and_cv_of_the_arrays(cv):
    inputs = Inputs(simulate(8, UNITS, seed=1)[0].assign(E_M=0.04, CV_M=cv))
    drawn = draw_mortality(inputs, 50_000, np.random.default_rng(1))
    assert (drawn.mean(), drawn.std()) == pytest.approx((0.04, 0.04 * cv), rel=0.02)


def test_homewater_catches_can_stay_at_their_five_year_mean(outlook):
    catch = np.exp(outlook.inputs["log_C6_mu"][-5:, FR] + 0.1**2 / 2).mean()
    lost = spawning(outlook)["1SW"] - spawning(outlook, others_fish=True)["1SW"]
    assert lost[:, FR] == pytest.approx([min(catch, 6e4 * survival(7.5))] * 3)


def test_no_fishery_takes_more_fish_than_there_are(outlook):
    found = spawning(outlook, 1e9, 1e9)
    assert found["MSW"][:, [LB, FR]] == pytest.approx(0)
    assert all((fish >= 0).all() for fish in found.values())
