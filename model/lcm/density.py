"""The life cycle model's posterior density.

The published model runs forwards, from survival and harvest rates to returns and catches. Those are
observed closely, so a sampler that moves the rates can barely move. Here the free variables are the
returns and catches themselves, each centred and scaled by its input. The rates follow by putting
the catches back, and each takes its prior times the Jacobian of that change.
"""

import numpy as np
import pymc as pm
import pytensor.tensor as pt
import xarray as xr
from scipy.special import digamma, polygamma

from salmondb.model.lcm.sea import Tensor, normal_term, put_back, sea_catches
from salmondb.model.lcm.structure import (
    HIGH_SURVIVAL,
    HOMEWATER,
    MATURING,
    NON_MATURING,
    OLDER,
    PRIOR_YEARS,
    PUBLISHED,
    UNSEEN_COHORTS,
    Floats,
    Inputs,
    checked,
    log_sd,
    survival_logit,
)

PENALTY_SD = 0.1
SHARPNESS = 10  # of the bend that keeps a homewater catch below the fish present


def life_cycle_model(arrays: xr.Dataset, harvest_prior: str = PUBLISHED) -> pm.Model:
    """The model of ICES (2021), section 2. Arrays run over sea age, year and stock unit."""
    inputs = checked(arrays, harvest_prior)
    with pm.Model(check_bounds=False) as model:
        mu, sd = inputs.observed("N{}")
        log_returns = mu + sd * pm.Normal("returns_z", shape=mu.shape)
        returns = pm.Deterministic("returns", pt.exp(log_returns))
        low, high = inputs["min_log_N9"], inputs["max_log_N9"]
        spread = (high - low) / 2
        normal_term("first_returns", log_returns[1, 0], (low + high - spread**2) / 2, spread)

        # Forwards from the returns, through the rivers, to the smolts of each PFA year.
        spawners = pm.Deterministic("spawners", _spawners(inputs, returns))
        eggs = (spawners * inputs.eggs_per_spawner()).sum(axis=0)
        smolts = _smolts(inputs, eggs)

        # Backwards from the returns, through the sea fisheries, to 1 January.
        catches = sea_catches(inputs)
        log_maturing = pt.log(put_back(inputs, MATURING, returns[0], catches))
        older = put_back(inputs, OLDER, returns[1, 1:], catches)
        log_non_maturing = pt.log(put_back(inputs, NON_MATURING, older, catches))

        # The last year's non-maturing fish are yet to be seen: that step of the walk is free.
        seen = log_maturing[:-1] - log_non_maturing
        step = _typical_step(inputs) @ pm.Flat("last_step_z", shape=len(inputs.units))
        logit_maturing = pt.concatenate([seen, (seen[-1] + step)[None]])
        pm.Deterministic("logit_maturing", logit_maturing)
        normal_term("first_maturing", logit_maturing[:PRIOR_YEARS], 0, 1)
        _walk("maturing_walk", logit_maturing[PRIOR_YEARS - 1 :], inputs["omega"])

        log_pfa = log_maturing + pt.log(1 + pt.exp(-logit_maturing))
        log_survival = log_pfa - pt.log(smolts)  # its first row is the last start-up year
        pm.Deterministic("pfa", pt.exp(log_pfa))
        pm.Deterministic("post_smolt_survival", pt.exp(log_survival))
        logit_survival = pm.Deterministic("logit_survival", _logit_survival(log_survival))
        normal_term("startup_survival", logit_survival[0], 0, np.sqrt(2))
        normal_term("first_survival", logit_survival[1 : PRIOR_YEARS + 1], 0, 1)
        _walk("survival_walk", logit_survival[PRIOR_YEARS:], inputs["omega"])
    return model


def _spawners(inputs: Inputs, returns: Tensor) -> Tensor:
    escaped = returns - _river_catch(inputs, "homewater_catch", returns)
    escaped -= _river_catch(inputs, "extra_catch", escaped)
    waiting = inputs["theta{}_delSp"] * escaped
    # The first year's own delayed fish stand in for those of the year before.
    waited = pt.concatenate([waiting[:, :1], waiting[:, :-1]], axis=1)
    waited -= _river_catch(inputs, "delayed_catch", waited)
    pm.Deterministic("last_waiting", waiting[:, -1])
    return inputs["theta{}_surv"] * (escaped - waiting + waited) + inputs.stocked()


def _river_catch(inputs: Inputs, name: str, fish: Tensor) -> Tensor:
    """One of the homewater catches. Only the units that ever have it get free variables."""
    fished = inputs.fished(name)
    units = fished.any(axis=(0, 1))
    if not units.any():
        return pm.Deterministic(name, pt.zeros(fished.shape))
    pick = np.eye(len(inputs.units))[:, units]
    present = fish if units.all() else pt.dot(fish, pick)

    # Where those units have no catch, the free variable meets made-up fish and changes nothing.
    fished = fished[..., units]
    mu, sd = (part[..., units] for part in inputs.observed(HOMEWATER[name]))
    log_fish = pt.log(present * fished + 1e6 * ~fished)
    rate = _river_rate(inputs, name, log_fish, np.where(fished, mu, 0), np.where(fished, sd, 1))
    catch = present * rate * fished
    return pm.Deterministic(name, catch if units.all() else pt.dot(catch, pick.T))


def _river_rate(inputs: Inputs, name: str, log_fish: Tensor, mu: Floats, sd: Floats) -> Tensor:
    """A harvest rate, from a free log catch that is bent to keep the rate below one."""
    excess = SHARPNESS * (mu + sd * pm.Flat(f"{name}_z", shape=mu.shape) - log_fish)
    bend = pt.softplus(-excess)
    log_rate = -bend / SHARPNESS
    escaping = -pt.expm1(log_rate)
    normal_term(f"{name}_observed", log_fish + log_rate, mu, sd)
    pm.Potential(f"{name}_prior", (-log_rate if inputs.log_flat else pt.log(escaping)).sum())
    pm.Potential(f"{name}_jacobian", (log_rate - excess - bend).sum())
    return 1 - escaping


def _smolts(inputs: Inputs, eggs: Tensor) -> Tensor:
    """Smolts in the year before each PFA year."""
    startup, years = inputs.startup_years, len(inputs.years)
    weights = inputs.smolt_age_weights()[:, :-UNSEEN_COHORTS]
    # Only the product of start-up eggs and their survival matters, so one variable serves both.
    variance = np.zeros(weights.shape[1:]) + log_sd(inputs["CV_theta1"]) ** 2
    variance[:startup] += log_sd(inputs["CV_N1_pr"]) ** 2
    noise = pt.exp(np.sqrt(variance) * pm.Normal("cohort_z", shape=variance.shape) - variance / 2)
    laid = pt.concatenate([np.tile(np.exp(inputs["mu_N1_pr"]), (startup, 1)), eggs])
    cohort = (laid * inputs.with_startup("E_theta1"))[:-UNSEEN_COHORTS] * noise

    # Dirichlet shares, as gamma variables over their sum.
    z = pm.Flat("smolt_ages_z", shape=weights.shape)
    log_gamma = digamma(weights) + np.sqrt(polygamma(1, weights)) * z
    gamma = pt.exp(log_gamma)
    pm.Potential("smolt_ages_prior", (weights * log_gamma - gamma).sum())
    by_age = pm.Deterministic("smolts_by_age", gamma * (cohort / gamma.sum(axis=0)))
    pm.Deterministic("last_cohorts", by_age[:, UNSEEN_COHORTS - inputs.smolt_ages - 2 :])
    # Smolts of age k in year t come from eggs laid in t - 1 - k.
    firsts = {age: startup - 2 - age for age in range(1, inputs.smolt_ages + 1)}
    return pt.add(*(by_age[age - 1, first : first + years] for age, first in firsts.items()))


def _logit_survival(log_survival: Tensor) -> Tensor:
    """Survival is a ratio of free variables, so it can pass one. Keep its logit defined there."""
    capped = pt.minimum(log_survival, np.log(HIGH_SURVIVAL))
    pm.Potential("survival_jacobian", -pt.log(1 - pt.exp(capped)).sum())
    normal_term("high_survival", log_survival - capped, 0, PENALTY_SD)
    return survival_logit(log_survival, pt)


def _walk(name: str, values: Tensor, omega: Floats) -> None:
    """A multivariate random walk, with its Wishart precision integrated out."""
    steps = values[1:] - values[:-1]
    root = pt.linalg.cholesky(omega + steps.T @ steps)
    diagonal = (root * np.eye(len(omega))).sum(axis=1)  # quicker in JAX than indexing
    pm.Potential(name, -(len(omega) + steps.shape[0]) * pt.log(diagonal).sum())


def _typical_step(inputs: Inputs) -> np.ndarray:
    """A square root of the covariance that the inputs suggest for steps in logit maturing."""
    returns = inputs["log_N{}_mu"]
    steps = np.diff(returns[0, :-1] - returns[1, 1:], axis=0)
    return np.linalg.cholesky((inputs["omega"] + steps.T @ steps) / (len(steps) + 1))
