import numpy as np
from pytest import approx

from salmondb.model.reconstruction.limits import fit_limit, hockey_stick


def test_the_hockey_stick_finds_a_break_between_the_points():
    stock = np.arange(10.0, 110, 10)
    assert hockey_stick(stock, 3 * np.minimum(stock, 47)) == approx(47)


def test_the_hockey_stick_agrees_with_a_search():
    rng = np.random.default_rng(4)
    stock = rng.uniform(10, 100, 30)
    recruits = 3 * np.minimum(stock, 55) * rng.lognormal(0, 0.3, 30)
    grid = np.linspace(stock.min(), stock.max(), 4001)
    squares = [np.linalg.lstsq(np.minimum(stock, b)[:, None], recruits)[1][0] for b in grid]
    assert hockey_stick(stock, recruits) == approx(grid[np.argmin(squares)], abs=0.03)


def test_the_interval_covers_nine_true_breaks_in_ten():
    rng = np.random.default_rng(1)
    stocks = rng.uniform(10, 100, (400, 36))
    limits = [fit_limit(x, 3 * np.minimum(x, 55) + rng.normal(0, 20, 36)) for x in stocks]
    assert np.mean([limit.low <= 55 <= limit.high for limit in limits]) == approx(0.9, abs=0.04)
    assert all(limit.identified for limit in limits)


def test_r2_is_the_variance_explained():
    # The stick 1, 2, 3, 3, 3, 3 leaves 4 x 0.25 of a total of 4.5.
    limit = fit_limit([1, 2, 5, 5, 6, 6], [1, 2, 2.5, 3.5, 2.5, 3.5])
    assert (limit.eggs, limit.r2) == approx((3, 1 - 1 / 4.5))


def test_a_break_at_an_edge_or_without_power_is_not_identified():
    stock = np.arange(10.0, 110, 10)
    rising, falling = fit_limit(stock, 3 * stock), fit_limit(stock, 500 - stock)
    assert (rising.eggs, rising.r2, rising.identified) == (100, approx(1), False)
    assert (falling.eggs, falling.r2, falling.identified) == (10, approx(0), False)
    weak = fit_limit(stock, [90, 140, 60, 140, 60, 140, 60, 140, 60, 140])
    assert (10 < weak.eggs < 100, weak.identified) == (True, False)
