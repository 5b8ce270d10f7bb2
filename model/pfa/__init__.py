"""The models that forecast pre-fishery abundance (PFA) from lagged spawners or eggs."""

import numpy as np

NATURAL_MORTALITY, NATURAL_MORTALITY_SD = 0.03, 0.005  # per month (Stock Annex 3.2.3)
MONTHS_TO_COAST, MONTHS_TO_RIVER = 10, 1  # North American 2SW fish, from 1 August
VAGUE = 0.01  # shape and rate of the gamma prior on a precision


def coastward_survival(shape: tuple[int, ...], rng: np.random.Generator) -> np.ndarray:
    """Draws of North American fish's survival from 1 August to their rivers."""
    mortality = rng.normal(NATURAL_MORTALITY, NATURAL_MORTALITY_SD, (*shape, 2))
    return np.exp(-mortality @ (MONTHS_TO_COAST, MONTHS_TO_RIVER))
