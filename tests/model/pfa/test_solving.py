"""The sweeps in JAX against LAPACK."""

import jax
import numpy as np
import pytest
from scipy import stats

from salmondb.model.pfa.solving import solve

WISHART = stats.wishart.rvs(6, np.eye(6), size=20, random_state=0)
MATRICES = np.array([*WISHART, np.eye(6), np.eye(6) + 0.5, 1e9 * WISHART[0]])
LEFT, RIGHT = np.random.default_rng(0).normal(size=(2, len(MATRICES), 6))
ARGUMENTS = [np.moveaxis(values, 0, -1) for values in (MATRICES, LEFT, RIGHT)]
INVERSES = np.linalg.inv(MATRICES)


def test_determinants_and_forms_are_lapacks():
    logs, forms = map(np.asarray, jax.jit(solve)(*ARGUMENTS))
    assert logs == pytest.approx(np.linalg.slogdet(MATRICES).logabsdet, abs=1e-9)
    assert forms == pytest.approx(np.einsum("ni,nij,nj->n", LEFT, INVERSES, RIGHT), rel=1e-9)


def test_the_gradient_is_the_textbooks():
    def total(*arguments):
        return sum(part.sum() for part in solve(*arguments))

    found = jax.jit(jax.grad(total, argnums=(0, 1, 2)))(*ARGUMENTS)
    left, right = (np.einsum("nij,nj->ni", INVERSES, vectors) for vectors in (LEFT, RIGHT))
    expected = INVERSES - left[:, :, None] * right[:, None], right, left
    for gradient, textbook in zip(found, expected, strict=True):
        assert np.moveaxis(gradient, -1, 0) == pytest.approx(textbook, rel=1e-7)
