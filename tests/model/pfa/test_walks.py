"""The integrated walks against dense linear algebra and quadrature."""

import numpy as np
import pymc as pm
import pytensor.tensor as pt
import pytest
from scipy import integrate, stats

from salmondb.model.pfa import walks
from support.pfa import PYTHON, noisy_walk_density

RNG = np.random.default_rng(0)
YEARS, AREAS = 5, 3
SERIES = RNG.normal(size=(YEARS, AREAS))
PRECISIONS = stats.wishart.rvs(6, np.eye(AREAS), size=3, random_state=RNG)


def test_the_noisy_walk_has_the_density_of_its_yearly_changes():
    cases = list(zip(RNG.normal(size=(3, YEARS, AREAS)), PRECISIONS, (0.01, 0.3, 2.0), strict=True))
    gaps = [
        walks.noisy_walk_logp(pt.as_tensor(y), y.shape, pt.as_tensor(p), v).eval(mode=PYTHON)
        - noisy_walk_density(y, p, v)
        for y, p, v in cases
    ]
    assert np.ptp(gaps) < 1e-9


def test_the_walk_beneath_is_drawn_from_its_conditional_normal():
    count, noise = 40_000, 0.3
    changes = np.diff(np.eye(YEARS), axis=0)
    precision = np.kron(changes.T @ changes, PRECISIONS[0]) + np.eye(YEARS * AREAS) / noise
    covariance = np.linalg.inv(precision)
    drawn = walks.draw_noisy_walk(
        np.tile(SERIES, (count, 1, 1)), PRECISIONS[0], np.full(count, noise), RNG
    ).reshape(count, -1)
    assert drawn.mean(axis=0) == pytest.approx(covariance @ SERIES.ravel() / noise, abs=0.01)
    assert np.cov(drawn.T) == pytest.approx(covariance, abs=0.006)


def over_precision(steps, power=0):
    def integrand(precision):
        prior = stats.gamma.pdf(precision, 0.01, scale=100)
        return precision**power * prior * stats.norm.pdf(steps, 0, precision**-0.5).prod()

    return integrate.quad(integrand, 0, 30, epsabs=0)[0]


def test_a_walks_variance_is_integrated_out_and_drawn_back():
    groups = np.array([[1.0, 0], [1, 0], [0, 1]])

    def grouped(series):
        steps = np.diff(series, axis=0)
        return steps[:, :2], steps[:, 2]

    gaps = [
        walks.walk_logp(pt.as_tensor(series), YEARS, groups).eval(mode=PYTHON)
        - sum(np.log(over_precision(steps)) for steps in grouped(series))
        for series in (SERIES, 3 * SERIES[::-1] ** 2)
    ]
    assert np.ptp(gaps) < 1e-5

    sd = walks.draw_step_sd(np.tile(SERIES, (40_000, 1, 1)), groups, RNG)
    shared, own = (over_precision(steps, 1) / over_precision(steps) for steps in grouped(SERIES))
    assert (sd**-2).mean(axis=0) == pytest.approx([shared, shared, own], rel=0.02)


def test_the_bartlett_draws_have_a_wisharts_moments():
    with pm.Model():
        drawn = pm.draw(walks.wishart("precision", 3), 4000, random_seed=1, mode=PYTHON)
    expected = stats.wishart(3, np.eye(3))
    assert drawn.mean(axis=0) == pytest.approx(expected.mean(), abs=0.15)
    assert drawn.var(axis=0) == pytest.approx(expected.var(), rel=0.15)
