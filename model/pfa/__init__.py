"""The models that forecast pre-fishery abundance (PFA) from lagged spawners or eggs."""

import numpy as np

from salmondb.model.biology import (
    MONTHS_TO_COAST,
    MONTHS_TO_RIVER,
    NATURAL_MORTALITY,
    NATURAL_MORTALITY_SD,
)

VAGUE = 0.01  # shape and rate of the gamma prior on a precision


def coastward_survival(shape: tuple[int, ...], rng: np.random.Generator) -> np.ndarray:
    """Draws of North American fish's survival from 1 August to their rivers."""
    mortality = rng.normal(NATURAL_MORTALITY, NATURAL_MORTALITY_SD, (*shape, 2))
    return np.exp(-mortality @ (MONTHS_TO_COAST, MONTHS_TO_RIVER))
