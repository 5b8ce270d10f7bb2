"""The uncertainty of natural mortality M, carried into a fit's draws.

No data say what M is, so it is not estimated: the thousands of priors on harvest rates would decide
it. The sampler holds M at `E_M`. Each draw then takes its own M, keeps its returns, catches and
smolts, and has its PFA, survival and proportion maturing worked out again.
"""

from collections.abc import Mapping

import numpy as np

from salmondb.model.lcm.dynamics import lognormal_noise
from salmondb.model.lcm.structure import (
    MATURING,
    NON_MATURING,
    OLDER,
    Floats,
    Inputs,
    Route,
    survival_logit,
)
from salmondb.schemas.contracts.lcm_2024 import LCM_2024

_MOST = next(array.maximum for array in LCM_2024.arrays if array.name == "E_M")


def draw_mortality(inputs: Inputs, count: int, rng: np.random.Generator) -> Floats:
    """Lognormal, with mean `E_M` and CV `CV_M`, up to the largest M that can be loaded."""
    return (inputs["E_M"] * lognormal_noise(rng, inputs["CV_M"], (count,))).clip(0, _MOST)


def rebuilt(inputs: Inputs, draws: Mapping[str, Floats]) -> dict[str, Floats]:
    """The draws that depend on M, for `inputs` that have one M per draw."""
    returns = draws["returns"]
    maturing = _put_back(inputs, MATURING, returns[:, 0], draws)
    non_maturing = _put_back(inputs, (*NON_MATURING, *OLDER), returns[:, 1, 1:], draws)
    seen = np.log(maturing[:, :-1] / non_maturing)
    last_step = np.diff(draws["logit_maturing"][:, -2:], axis=1)
    logit_maturing = np.concatenate([seen, seen[:, -1:] + last_step], axis=1)
    pfa = maturing * (1 + np.exp(-logit_maturing))
    survival = draws["post_smolt_survival"] * (pfa / draws["pfa"])
    return {
        "pfa": pfa,
        "post_smolt_survival": survival,
        "logit_survival": survival_logit(np.log(survival), np),
        "logit_maturing": logit_maturing,
    }


def _put_back(inputs: Inputs, route: Route, fish: Floats, catches: Mapping[str, Floats]) -> Floats:
    """The fish at the start of a route, by [draw, year, unit], from those at its end."""
    fish = fish.copy()
    for event in reversed(route):
        if isinstance(event, str):
            fish /= inputs.survival(event)[:, None]
        else:
            left = fish[..., inputs.reach(event)]
            shares = 1 if event.has_origins else left / left.sum(axis=-1, keepdims=True)
            left += catches[event.stem] * shares
    return fish
