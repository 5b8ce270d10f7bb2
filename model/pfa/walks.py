"""Gaussian random walks, integrated out while sampling and drawn exactly afterwards.

A series has years, then areas, as its last two axes. Its first year has a flat prior.
"""

import numpy as np
import pymc as pm
import pytensor.tensor as pt

from salmondb.model.pfa import VAGUE
from salmondb.model.pfa.solving import Solve


def wishart(name: str, size: int) -> pt.TensorVariable:
    """A Wishart(identity, `size`) precision, by the Bartlett decomposition."""
    diagonal = pm.ChiSquared(f"{name}_diagonal", size - np.arange(size))
    below = pm.Normal(f"{name}_below", shape=size * (size - 1) // 2)
    root = (np.eye(size) * pt.sqrt(diagonal))[np.tril_indices(size, -1)].set(below)
    return pm.Deterministic(name, root @ root.T)


def common_year(name: str, size: int) -> pt.TensorVariable:
    """The precision of steps that are a common yearly effect plus each area's own."""
    own = pm.Gamma(f"{name}_own", VAGUE, VAGUE, shape=size)
    common = pm.Gamma(f"{name}_common", VAGUE, VAGUE)
    # The inverse of diag(1 / own) + 1 / common, by the Sherman-Morrison formula.
    return pm.Deterministic(name, np.eye(size) * own - pt.outer(own, own) / (common + own.sum()))


def _cosines(years: int) -> tuple[np.ndarray, np.ndarray]:
    """The orthonormal basis in which a walk's years are independent, and their precisions."""
    frequency = np.pi * np.arange(years) / years
    basis = np.cos(frequency[:, None] * (np.arange(years) + 0.5))
    return basis / np.linalg.norm(basis, axis=1, keepdims=True), 2 - 2 * np.cos(frequency)


def noisy_walk_logp(
    series: pt.TensorVariable,
    shape: tuple[int, int],
    precision: pt.TensorVariable,
    noise: pt.TensorVariable,
) -> pt.TensorVariable:
    """Log density, up to a constant, of a multivariate walk plus noise of variance `noise`.

    A cosine of stiffness k has the covariance (kP)⁻¹ A, where P is `precision` and
    A = I + noise x kP. The first cosine is the level, whose prior is flat. Its place holds P
    itself, to get that determinant too.
    """
    (years, areas), (basis, stiffness) = shape, _cosines(shape[0])
    level = np.arange(years) == 0
    matrices = np.eye(areas)[..., None] * ~level + precision[..., None] * (
        noise * stiffness + level
    )
    terms = (basis @ series).T
    solved = Solve().make_node(matrices, terms, precision @ terms * stiffness)
    log_determinants, squares = solved.outputs
    return -0.5 * pt.sum(squares + np.where(level, 1 - years, 1) * log_determinants)


def draw_noisy_walk(
    series: np.ndarray, precision: np.ndarray, noise: np.ndarray, rng: np.random.Generator
) -> np.ndarray:
    """The walk beneath each draw of a noisy series."""
    basis, stiffness = _cosines(series.shape[-2])
    scales, rotation = np.linalg.eigh(precision)
    noise = noise[..., None, None]
    variance = 1 / (stiffness[:, None] * scales[..., None, :] + 1 / noise)
    terms = rng.normal(basis @ series @ rotation * variance / noise, np.sqrt(variance))
    return basis.T @ terms @ rotation.swapaxes(-1, -2)


def walk_logp(series: pt.TensorVariable, years: int, groups: np.ndarray) -> pt.TensorVariable:
    """Log density, up to a constant, of independent walks with vague priors on their precisions.

    `groups` is 1 by (area, group) for the areas that share a precision.
    """
    squares = pt.sum((series[1:] - series[:-1]) ** 2, axis=0) @ groups
    return -pt.sum((VAGUE + (years - 1) * groups.sum(axis=0) / 2) * pt.log(VAGUE + squares / 2))


def draw_step_sd(series: np.ndarray, groups: np.ndarray, rng: np.random.Generator) -> np.ndarray:
    """The SD of each area's steps, given each draw of the walks."""
    steps = np.diff(series, axis=-2)
    shape = VAGUE + steps.shape[-2] * groups.sum(axis=0) / 2
    rate = VAGUE + (steps**2).sum(axis=-2) @ groups / 2
    return rng.gamma(shape, 1 / rate) ** -0.5 @ groups.T


def extend(series: np.ndarray, steps: np.ndarray) -> np.ndarray:
    return np.concatenate([series, series[..., -1:, :] + steps.cumsum(axis=-2)], axis=-2)
