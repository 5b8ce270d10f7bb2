"""Jacobi's method against LAPACK."""

import jax
import jax.numpy as jnp
import numpy as np
import pytest
from scipy import stats

from salmondb.model.pfa.eigen import jacobi

WISHART = stats.wishart.rvs(6, np.eye(6), size=20, random_state=0)
solve = jax.jit(jacobi)


def test_values_and_vectors_rebuild_the_matrix():
    for matrix in (*WISHART, np.eye(6), np.eye(6) + 0.5, 1e9 * WISHART[0]):
        values, vectors = map(np.asarray, solve(matrix))
        assert np.sort(values) == pytest.approx(np.linalg.eigvalsh(matrix), rel=1e-9)
        assert vectors * values @ vectors.T == pytest.approx(matrix, abs=1e-12 * matrix.trace())


def test_a_matrix_that_is_not_finite_ends_the_search():
    for bad in (np.nan, np.inf):
        assert not np.isfinite(solve(np.full((6, 6), bad))[0]).any()


def test_the_gradient_of_a_quadratic_form_in_the_inverse_is_the_textbooks():
    vector = np.arange(6.0)

    def form(matrix):
        values, vectors = jacobi((matrix + matrix.T) / 2)
        return jnp.sum((vector @ vectors) ** 2 / values + jnp.log(values))

    inverse = np.linalg.inv(WISHART[0])
    expected = inverse - np.outer(inverse @ vector, inverse @ vector)
    assert np.asarray(jax.jit(jax.grad(form))(WISHART[0])) == pytest.approx(expected, rel=1e-7)
