"""Starting values for the nodes of model.R: the observed returns, with each catch put back.

The model cannot start from its priors, which give catches far larger than the fish present.
"""

import numpy as np
import xarray as xr

from salmondb.model.lcm.structure import (
    FISHERIES,
    HOMEWATER,
    MATURING,
    NON_MATURING,
    OLDER,
    UNSEEN_COHORTS,
    Fishery,
    Floats,
    Inputs,
    Route,
    checked,
)
from salmondb.schemas.findings import SalmonError

DECIMALS = 6  # machines differ in the last digits of a log, and an export's bytes must not
HIGHEST_RATE = 0.95  # a homewater catch starts no higher, even if the data say so
STEP_SD = 0.3  # of both random walks


def starting_values(arrays: xr.Dataset) -> xr.Dataset:
    """A value for every random node, unless the model cannot be fitted to these arrays."""
    inputs = checked(arrays)
    _require_errors(inputs)
    returns = np.exp(inputs["log_N{}_mu"])
    catches = {fishery: _observed_catch(inputs, fishery) for fishery in FISHERIES}
    maturing = _put_back(inputs, MATURING, returns[0], catches)
    older = _put_back(inputs, OLDER, returns[1, 1:], catches)
    seen = np.log(maturing[:-1] / _put_back(inputs, NON_MATURING, older, catches))
    logit_maturing = np.vstack([seen, seen[-1]])
    weights = inputs.smolt_age_weights()[:, :-UNSEEN_COHORTS].swapaxes(0, 1)
    precision = np.eye(len(inputs.units)) / STEP_SD**2

    nodes = {
        "log_pfa": (("year", "SU"), np.log(maturing * (1 + np.exp(-logit_maturing)))),
        "logit_maturing": (("year", "SU"), logit_maturing),
        "log_first_N9": (("SU",), inputs["log_N9_mu"][0]),
        "cohort_z": (("spawning_year", "SU"), np.zeros_like(weights[:, 0])),
        "smolt_ages": (("spawning_year", "smolt_age", "SU"), weights / weights.sum(1)[:, None]),
        "survival_precision": (("SU", "SU_other"), precision),
        "maturing_precision": (("SU", "SU_other"), precision),
    }
    for stem, catch in _river_catches(inputs, returns).items():
        nodes[f"log_{stem}"] = ("year", "SU"), catch
    for fishery, catch in catches.items():
        among = "SU" if fishery.takes == "all" else "SU_NEC"
        axes = ("year", among) if fishery.has_origins else ("year",)
        nodes[node_of(fishery)] = axes, np.log(catch if fishery.has_origins else catch[:, 0])

    labels = {axis: arrays[axis].values for axis in ("year", "SU", "SU_NEC", "smolt_age")}
    labels["SU_other"] = labels["SU"]
    labels["spawning_year"] = inputs.years[0] - inputs.startup_years + np.arange(len(weights))
    # Adding zero turns -0.0, whose bytes differ, into 0.0.
    return xr.Dataset(
        {name: (axes, values.round(DECIMALS) + 0.0) for name, (axes, values) in nodes.items()},
        labels,
    )


def node_of(fishery: Fishery) -> str:
    """The node of model.R that holds the log of a fishery's catch."""
    words = [word for word in fishery.stem.split("_") if word not in ("lbnf", "far", "gld", "tot")]
    return "_".join(["log", *words])


def _require_errors(inputs: Inputs) -> None:
    """NIMBLE's normal density is not finite when its SD is zero."""
    for fishery in FISHERIES:
        fitted = inputs.fitted_years(fishery)
        exact = np.array(inputs.years)[fitted][inputs.observed(fishery.stem)[1][fitted] == 0]
        if exact.size:
            raise SalmonError(
                f"log_{fishery.stem}_sd is zero in {', '.join(map(str, exact))}, and NIMBLE needs"
                " it above zero. Correct it, or export other years (--years).",
                code="model-input-invalid",
            )


def _observed_catch(inputs: Inputs, fishery: Fishery) -> Floats:
    """By year: one column, or one for each unit if the catch has origins."""
    total = np.exp(inputs.observed(fishery.stem)[0])[:, None]
    if not fishery.has_origins:
        return total
    # One more fish of each unit in the sample keeps the rarest origins near their posterior.
    sampled = inputs["N_Sample"][:, None] * inputs.origins(fishery) + 1
    return total * sampled / sampled.sum(axis=1, keepdims=True)


def _put_back(inputs: Inputs, route: Route, fish: Floats, catches: dict[Fishery, Floats]) -> Floats:
    """The fish at the start of a route, from those at its end."""
    fish = fish.copy()
    for event in reversed(route):
        if isinstance(event, str):
            fish /= inputs.survival(event)
            continue
        left, catch = fish[:, inputs.reach(event)], catches[event][inputs.fitted_years(event)]
        left += catch if event.has_origins else catch * left / left.sum(axis=1, keepdims=True)
    return fish


def _river_catches(inputs: Inputs, returns: Floats) -> dict[str, Floats]:
    """The log of each homewater catch by year and unit. It is 0 where that catch does not exist."""
    logs = {}

    def take(catch: str, fish: Floats) -> Floats:
        stem, fished = HOMEWATER[catch], inputs.fished(catch)
        taken = np.minimum(np.exp(inputs.observed(stem)[0]), HIGHEST_RATE * fish)
        logs[stem.format(6)], logs[stem.format(9)] = np.log(np.where(fished, taken, 1))
        return fish - taken * fished

    waiting = inputs["theta{}_delSp"] * take("extra_catch", take("homewater_catch", returns))
    take("delayed_catch", np.roll(waiting, 1, axis=1))  # the first year has no such catch
    return logs
