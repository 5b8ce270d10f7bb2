"""The life cycle model's posterior density.

The published model runs forwards, from survival and harvest rates to returns and catches. Those are
observed closely, so a sampler that moves the rates can barely move. Here the free variables are the
returns and catches themselves, each centred and scaled by its input. The rates follow by putting
the catches back, and each takes its published prior times the Jacobian of that change.
"""

from typing import Any

import numpy as np
import pymc as pm
import pytensor.tensor as pt
import xarray as xr
from scipy.special import digamma, polygamma

from salmondb.model.lcm.structure import (
    GREENLAND,
    HIGH_SURVIVAL,
    HOMEWATER,
    MATURING,
    NON_MATURING,
    OLDER,
    PRIOR_YEARS,
    UNSEEN_COHORTS,
    Fishery,
    Floats,
    Inputs,
    Route,
    checked,
    log_sd,
)

Tensor = Any

PENALTY_SD = 0.1
SHARPNESS = 10  # of the bend that keeps a homewater catch below the fish present


def life_cycle_model(arrays: xr.Dataset) -> pm.Model:
    """The model of ICES (2021), section 2. Arrays run over sea age, year and stock unit."""
    inputs = checked(arrays)
    with pm.Model(check_bounds=False) as model:
        mu, sd = inputs.observed("N{}")
        log_returns = mu + sd * pm.Normal("returns_z", shape=mu.shape)
        returns = pm.Deterministic("returns", pt.exp(log_returns))
        low, high = inputs["min_log_N9"], inputs["max_log_N9"]
        spread = (high - low) / 2
        _normal("first_returns", log_returns[1, 0], (low + high - spread**2) / 2, spread)

        # Forwards from the returns, through the rivers, to the smolts of each PFA year.
        spawners = pm.Deterministic("spawners", _spawners(inputs, returns, log_returns))
        eggs = (spawners * inputs.eggs_per_spawner()).sum(axis=0)
        smolts = _smolts(inputs, eggs)

        # Backwards from the returns, through the sea fisheries, to 1 January.
        log_maturing = pt.log(_put_back(inputs, MATURING, returns[0]))
        older = _put_back(inputs, OLDER, returns[1, 1:])
        log_non_maturing = pt.log(_put_back(inputs, NON_MATURING, older))

        # The last year's non-maturing fish are yet to be seen: that step of the walk is free.
        seen = log_maturing[:-1] - log_non_maturing
        step = _typical_step(inputs) @ pm.Flat("last_step_z", shape=len(inputs.units))
        logit_maturing = pt.concatenate([seen, (seen[-1] + step)[None]])
        pm.Deterministic("logit_maturing", logit_maturing)
        _normal("first_maturing", logit_maturing[:PRIOR_YEARS], 0, 1)
        _walk("maturing_walk", logit_maturing[PRIOR_YEARS - 1 :], inputs["omega"])

        log_pfa = log_maturing + pt.log(1 + pt.exp(-logit_maturing))
        log_survival = log_pfa - pt.log(smolts)  # its first row is the last start-up year
        pm.Deterministic("pfa", pt.exp(log_pfa))
        pm.Deterministic("post_smolt_survival", pt.exp(log_survival))
        logit_survival = pm.Deterministic("logit_survival", _logit_survival(log_survival))
        _normal("startup_survival", logit_survival[0], 0, np.sqrt(2))
        _normal("first_survival", logit_survival[1 : PRIOR_YEARS + 1], 0, 1)
        _walk("survival_walk", logit_survival[PRIOR_YEARS:], inputs["omega"])
    return model


def _normal(name: str, value: Tensor, mean: Floats | float, sd: Floats | float) -> None:
    pm.Potential(name, -0.5 * pt.sqr((value - mean) * (1 / sd)).sum())


def _spawners(inputs: Inputs, returns: Tensor, log_returns: Tensor) -> Tensor:
    mu, sd = inputs.observed(HOMEWATER["homewater_catch"])
    catch = returns * _river_rate("homewater_catch", log_returns, mu, sd)
    escaped = returns - pm.Deterministic("homewater_catch", catch)
    escaped -= _occasional_catch(inputs, "extra_catch", escaped)
    waiting = inputs["theta{}_delSp"] * escaped
    # The first year's own delayed fish stand in for those of the year before.
    waited = pt.concatenate([waiting[:, :1], waiting[:, :-1]], axis=1)
    waited -= _occasional_catch(inputs, "delayed_catch", waited)
    pm.Deterministic("last_waiting", waiting[:, -1])
    return inputs["theta{}_surv"] * (escaped - waiting + waited) + inputs.stocked()


def _occasional_catch(inputs: Inputs, name: str, fish: Tensor) -> Tensor:
    """A homewater catch that few units have, with free variables only where it exists."""
    fished = inputs.fished(name)
    if not fished.any():
        return 0
    cells = np.flatnonzero(fished)
    mu, sd = (part.ravel()[cells] for part in inputs.observed(HOMEWATER[name]))
    present = fish.ravel()[cells]
    catch = pm.Deterministic(name, present * _river_rate(name, pt.log(present), mu, sd))
    return pt.zeros(fished.size)[cells].set(catch).reshape(fished.shape)


def _river_rate(name: str, log_fish: Tensor, mu: Floats, sd: Floats) -> Tensor:
    """A Beta(1, 2) harvest rate, from a free log catch that is bent to keep the rate below one."""
    excess = SHARPNESS * (mu + sd * pm.Flat(f"{name}_z", shape=mu.shape) - log_fish)
    bend = pt.softplus(-excess)
    log_rate = -bend / SHARPNESS
    rate = pt.exp(log_rate)
    _normal(f"{name}_observed", log_fish + log_rate, mu, sd)
    pm.Potential(f"{name}_prior", pt.log1mexp(log_rate).sum())
    pm.Potential(f"{name}_jacobian", (log_rate - excess - bend).sum())
    return rate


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
    firsts = [startup - 2 - age for age in range(1, inputs.smolt_ages + 1)]
    return sum(by_age[k, first : first + years] for k, first in enumerate(firsts))


def _put_back(inputs: Inputs, route: Route, fish: Tensor) -> Tensor:
    """The fish at the start of a route, from those at its end."""
    for event in reversed(route):
        if isinstance(event, str):
            fish = fish * (1 / inputs.survival(event))
        else:
            reach = inputs.reach(event)
            before = _before_fishery(inputs, event, fish[:, reach])
            fish = pt.concatenate([fish[:, : reach.start], before, fish[:, reach.stop :]], axis=1)
    return fish


def _before_fishery(inputs: Inputs, fishery: Fishery, after: Tensor) -> Tensor:
    mu, sd = (part[inputs.fitted_years(fishery), None] for part in inputs.observed(fishery.stem))
    log_catch = mu + sd * pm.Normal(f"{fishery.stem}_z", shape=mu.shape)
    catch = pt.exp(log_catch)
    if fishery.has_origins:
        shares, log_shares = _origin_shares(inputs, fishery)
        catch, log_catch = catch * shares, log_catch + log_shares
        left = after
    else:
        left = after.sum(axis=1, keepdims=True)
    pm.Deterministic(fishery.stem, catch)
    before = left + catch
    # For a rate h, Beta(1, 2) gives 1 - h and the Jacobian h(1 - h).
    pm.Potential(f"{fishery.stem}_rate", (log_catch + pt.log(left**2 / before**3)).sum())
    return before if fishery.has_origins else after * (before / left)


def _origin_shares(inputs: Inputs, fishery: Fishery) -> tuple[Tensor, Tensor]:
    """The units' shares of a catch and their logs, as a softmax."""
    years = inputs.fitted_years(fishery)
    observed, size = inputs.origins(fishery)[years], inputs["N_Sample"][years, None]
    counts = size * observed + 1
    free = np.log(counts / counts.sum(axis=1, keepdims=True))
    free = free + pm.Flat(f"{fishery.stem}_origins_z", shape=counts.shape) / np.sqrt(counts)
    weights = pt.exp(free)
    total = weights.sum(axis=1, keepdims=True)
    _normal(f"{fishery.stem}_level", pt.log(total), 0, 0.1)  # shares alone leave the sum free
    shares = weights / total

    samples = {f"p_{fishery.stem}_mu": shares}
    if fishery == GREENLAND:
        america, europe = shares[:, : inputs.nac], shares[:, inputs.nac :]
        continents = pt.stack([europe.sum(axis=1), america.sum(axis=1)], axis=1)
        samples = {
            "p_C8_2_NECNAC_gld_mu": continents,
            "p_C8_2_NEC_gld_mu": europe / continents[:, :1],
            "p_C8_2_NAC_gld_mu": america / continents[:, 1:],
        }
    for name, modelled in samples.items():  # Dirichlet, less its constants
        alpha = size * modelled
        pm.Potential(name, (alpha * np.log(inputs[name][years]) - log_gamma_function(alpha)).sum())
    return shares, free - pt.log(total)


def log_gamma_function(x: Tensor) -> Tensor:
    """Log gamma to 1e-7, by Stirling's series at x + 4. JAX's own is many times slower."""
    up = x + 4
    series = (1 / 12 - (1 / 360 - 1 / 1260 / up**2) / up**2) / up
    stirling = (up - 0.5) * pt.log(up) - up + np.log(2 * np.pi) / 2 + series
    return stirling - pt.log(x * (x + 1) * (x + 2) * (x + 3))


def _logit_survival(log_survival: Tensor) -> Tensor:
    """Survival is a ratio of free variables, so it can pass one. Keep its logit defined there."""
    capped = pt.minimum(log_survival, np.log(HIGH_SURVIVAL))
    log_mortality = pt.log(1 - pt.exp(capped))
    pm.Potential("survival_jacobian", -log_mortality.sum())
    _normal("high_survival", log_survival - capped, 0, PENALTY_SD)
    return capped - log_mortality + (log_survival - capped) / (1 - HIGH_SURVIVAL)


def _walk(name: str, values: Tensor, omega: Floats) -> None:
    """A multivariate random walk, with its Wishart precision integrated out."""
    steps = values[1:] - values[:-1]
    root = pt.linalg.cholesky(omega + steps.T @ steps)
    pm.Potential(name, -(len(omega) + steps.shape[0]) * pt.log(pt.diagonal(root)).sum())


def _typical_step(inputs: Inputs) -> np.ndarray:
    """A square root of the covariance that the inputs suggest for steps in logit maturing."""
    returns = inputs["log_N{}_mu"]
    steps = np.diff(returns[0, :-1] - returns[1, 1:], axis=0)
    return np.linalg.cholesky((inputs["omega"] + steps.T @ steps) / (len(steps) + 1))
