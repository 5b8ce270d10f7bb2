"""The sea's part of the density: its catches, and putting them back."""

from collections.abc import Mapping, Sequence
from typing import Any

import numpy as np
import pymc as pm
import pytensor.tensor as pt

from salmondb.model.lcm.structure import (
    FAROES,
    FISHERIES,
    GREENLAND,
    Fishery,
    Floats,
    Inputs,
    Route,
)

Tensor = Any


def normal_term(name: str, value: Tensor, mean: Floats | float, sd: Floats | float) -> None:
    """Add a normal log density to the model, less its constant."""
    pm.Potential(name, -0.5 * pt.sqr((value - mean) * (1 / sd)).sum())


def sea_catches(inputs: Inputs) -> dict[Fishery, Tensor]:
    """Each fishery's catch by fitted year: one column, or one per unit if it has origins."""
    years = {fishery: inputs.open_years(fishery) for fishery in FISHERIES}
    mu, sd = np.hstack([np.stack(inputs.observed(f.stem))[:, years[f]] for f in FISHERIES])
    totals = pt.exp(mu + sd * pm.Normal("sea_catch_z", shape=mu.shape))
    catches = _by_fishery(totals[:, None], FISHERIES, years)
    for name, fisheries in (("faroes", FAROES), ("greenland", (GREENLAND,))):
        for fishery, shares in _origin_shares(inputs, name, fisheries, years).items():
            catches[fishery] *= shares

    for fishery, catch in catches.items():
        fitted = np.arange(len(inputs.years))[inputs.fitted_years(fishery)]
        if not years[fishery].size:
            columns = len(inputs.units[inputs.reach(fishery)]) if fishery.has_origins else 1
            catch = pt.zeros((len(fitted), columns))
        elif len(years[fishery]) < len(fitted):
            catch = np.equal.outer(fitted, years[fishery]).astype(float) @ catch
        catches[fishery] = pm.Deterministic(fishery.stem, catch)
    return catches


def _by_fishery(
    rows: Tensor, fisheries: Sequence[Fishery], years: Mapping[Fishery, np.ndarray]
) -> dict[Fishery, Tensor]:
    """Cut up rows that run through each fishery's years in turn."""
    ends = np.cumsum([len(years[fishery]) for fishery in fisheries]).tolist()
    return {f: rows[end - len(years[f]) : end] for f, end in zip(fisheries, ends, strict=True)}


def _origin_shares(
    inputs: Inputs, name: str, fisheries: Sequence[Fishery], years: Mapping[Fishery, np.ndarray]
) -> dict[Fishery, Tensor]:
    """The units' shares of these fisheries' catches, and their samples' likelihood."""
    observed = np.vstack([inputs.origins(fishery)[years[fishery]] for fishery in fisheries])
    if not len(observed):
        return {}
    rows = np.concatenate([years[fishery] for fishery in fisheries])
    size = inputs["N_Sample"][rows, None]
    counts = size * observed + 1
    z = pm.Flat(f"{name}_origins_z", shape=counts.shape)
    weights = counts / counts.sum(axis=1, keepdims=True) * pt.exp(z * counts**-0.5)
    total = weights.sum(axis=1, keepdims=True)
    normal_term(f"{name}_level", pt.log(total), 0, 0.1)  # shares alone leave the sum free
    shares = modelled = weights / total

    if GREENLAND in fisheries:  # sampled by continent, and then within each
        american = np.arange(len(inputs.units)) < inputs.nac
        continent_of = np.column_stack([~american, american]).astype(float)
        continents = shares @ continent_of
        modelled = pt.concatenate([continents, shares / (continents @ continent_of.T)], axis=1)
        samples = [inputs[f"p_C8_2_{among}_gld_mu"] for among in ("NECNAC", "NAC", "NEC")]
        observed = np.hstack(samples)[rows]
    alpha = size * modelled  # Dirichlet, less its constants
    pm.Potential(f"{name}_origins", (alpha * np.log(observed) - log_gamma_function(alpha)).sum())
    return _by_fishery(shares, fisheries, years)


def log_gamma_function(x: Tensor) -> Tensor:
    """Log gamma to 1e-7, by Stirling's series at x + 4. JAX's own is many times slower."""
    up = x + 4
    inverse = 1 / up
    square = inverse * inverse
    series = (1 / 12 - (1 / 360 - square / 1260) * square) * inverse
    stirling = (up - 0.5) * pt.log(up) - up + np.log(2 * np.pi) / 2 + series
    return stirling - pt.log(x * (x + 1) * (x + 2) * (x + 3))


def put_back(
    inputs: Inputs, route: Route, fish: Tensor, catches: Mapping[Fishery, Tensor]
) -> Tensor:
    """The fish at the start of a route, from those at its end."""
    america, europe = fish[:, : inputs.nac], fish[:, inputs.nac :]
    for event in reversed(route):
        if isinstance(event, str):
            raised = 1 / inputs.survival(event)
            america, europe = america * raised[: inputs.nac], europe * raised[inputs.nac :]
            continue
        catch = catches[event]
        if event == GREENLAND:
            american, european = catch[:, : inputs.nac], catch[:, inputs.nac :]
            odds = [american / america, european / europe]
            america, europe = america + american, europe + european
        elif event in FAROES:
            odds = [catch / europe]
            europe = europe + catch
        else:  # one rate for all the units that it takes
            taken = np.eye(inputs.nac)[inputs.reach(event)].sum(axis=0)
            odds = [catch / (america * taken).sum(axis=1, keepdims=True)]
            america = america * (1 + odds[0] * taken)
        pm.Potential(f"{event.stem}_rate", sum(_rate_density(inputs, part) for part in odds))
    return pt.concatenate([america, europe], axis=1)


def _rate_density(inputs: Inputs, odds: Tensor) -> Tensor:
    """The log of the prior times the Jacobian, from the odds h / (1 - h) of harvest rates h."""
    # The Jacobian is h(1 - h). The log-flat prior is 1/h, and Beta(1, 2) is 1 - h.
    escaping = 1 / (1 + odds)
    return pt.log(escaping if inputs.log_flat else odds * escaping * escaping * escaping).sum()
