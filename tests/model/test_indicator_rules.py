"""No real indicator series is at hand, so the derivations are tested on simulated ones."""

import subprocess

import numpy as np
import pytest

from salmondb.model.indicators import (
    Interval,
    NotInformative,
    Threshold,
    derive_intervals,
    derive_threshold,
)
from support import program

PFA = np.linspace(500, 1500, 12)
COUNTS = 2 * PFA + np.array([90, -200, 40, 310, -150, -60, 220, -280, 10, 130, -170, 60])


def threshold(states):
    """From whether the objective was met at indicator values 1, 2, 3 and so on."""
    order = np.random.default_rng(0).permutation(len(states))
    return derive_threshold(order + 1.0, np.array([state == "H" for state in states])[order])


def test_a_threshold_misclassifies_fewest_years_and_says_how_often_it_is_right():
    assert threshold("LHLLLLLHHHLHHH") == Threshold(8, true_low=6 / 7, true_high=6 / 7)


def test_the_lowest_of_equally_good_thresholds_is_chosen():
    assert threshold("LLLLLHLHHHHH") == Threshold(6, true_low=1, true_high=6 / 7)


@pytest.mark.parametrize("states", ["LLLLHHHHHHHH", "LLLLLLLLHHHH", "LLLLLLLLLLLL", "LLHH"])
def test_an_indicator_needs_five_true_lows_and_five_true_highs(states):
    with pytest.raises(NotInformative):
        threshold(states)


def test_a_simulated_threshold_is_recovered():
    rng = np.random.default_rng(0)
    returns = rng.uniform(0, 2000, 500)
    found = derive_threshold(0.1 * returns + rng.normal(0, 10, 500), returns >= 1200)
    assert found.value == pytest.approx(120, abs=8)


def test_a_value_on_the_threshold_is_high():
    rule = Threshold(100, true_low=0.9, true_high=0.6)
    assert (rule.score(99), rule.score(100)) == (-0.9, 0.6)


def test_intervals_are_those_of_r():
    x, y = (",".join(map(str, values)) for values in (PFA, COUNTS))
    script = (
        f"x <- c({x}); y <- c({y}); m <- lm(y ~ x); cat(summary(m)$r.squared, t(predict(m, "
        "data.frame(x = c(600, 1900)), interval = 'prediction', level = 0.75)[, 2:3]))"
    )
    printed = subprocess.check_output([program("Rscript"), "-e", script], encoding="utf-8")
    low, high = derive_intervals(COUNTS, PFA, np.array([600, 1900]))
    ours = [low.r_squared, low.lower, low.upper, high.lower, high.upper]
    assert ours == pytest.approx([float(number) for number in printed.split()], rel=1e-6)


def test_three_new_values_in_four_fall_in_the_interval():
    rng, inside = np.random.default_rng(0), []
    for _ in range(1000):
        *past, new = 2 * np.append(PFA, 1600) + rng.normal(0, 150, 13)
        (interval,) = derive_intervals(np.array(past), PFA, np.array([1600]))
        inside.append(interval.scores(new) == (-1, -1))
    assert np.mean(inside) == pytest.approx(0.75, abs=0.04)


@pytest.mark.parametrize(
    ("counts", "pfa", "forecasts", "reason"),
    [
        (COUNTS[:9], PFA[:9], [1000], "9 years"),
        (COUNTS - 1.9 * PFA, PFA, [1000], "below 0.2"),
        (COUNTS, PFA, [1000, 100], "lower limit is not positive"),
        (COUNTS[::-1], PFA, [1000], "falls as PFA rises"),
        (np.ones(12), PFA, [1000], "does not vary"),
    ],
)
def test_each_rule_for_keeping_a_faroes_indicator(counts, pfa, forecasts, reason):
    with pytest.raises(NotInformative, match=reason):
        derive_intervals(counts, pfa, np.array(forecasts))


def test_each_tail_is_scored_apart():
    scores = [Interval(10, 20, 0.5).scores(value) for value in (9, 10, 20, 21)]
    assert scores == [(-1, 1), (-1, -1), (-1, -1), (1, -1)]
