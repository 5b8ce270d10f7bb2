"""One real fit of a small simulated ocean, and what follows from its draws."""

import numpy as np
import pytest
from scipy.special import expit, logit

from salmondb.model.lcm import dynamics, estimates, forecast
from salmondb.model.lcm.density import life_cycle_model
from salmondb.model.lcm.simulate import simulate
from salmondb.model.lcm.structure import FISHERIES, HOMEWATER, NON_MATURING, Inputs
from salmondb.model.sampling import Settings, sample
from support.lcm import UNITS

YEARS = 20
KEEP = (*estimates.KEEP, "smolts_by_age", "extra_catch", "delayed_catch")


def recovers_the_truth(posterior, truth):
    for name in ("post_smolt_survival", "prop_maturing"):
        draws = logit(posterior[name].values[:, :, :YEARS, :6].reshape(-1, YEARS, 6))[:, 6:]
        known = logit(truth[name].values[6:])
        low, median, high = np.quantile(draws, (0.05, 0.5, 0.95), axis=0)
        assert ((low < known) & (known < high)).mean() > 0.8, name
        assert abs((median - known).mean()) < 0.1, name
        # It follows the years, which each unit's true mean would not.
        assert (median - known).std() < 0.8 * (known - known.mean(axis=0)).std(), name


def replays_the_fitted_years(inputs, draws):
    """From the first year's stock, with each draw's own luck and catches."""
    count, startup = len(draws["pfa"]), inputs.startup_years
    eggs = (draws["spawners"] * inputs.eggs_per_spawner()).sum(axis=1)
    older = (
        draws["returns"][:, 1, 0] / inputs.survival("deltat8_2_1") / inputs.survival("deltat8_2_2")
    )
    smolts = dynamics.smolts_from(draws["smolts_by_age"][:, :, :startup])
    stock = dynamics.Stock(smolts, older, None)
    for t in range(YEARS):
        catches = {catch: draws[catch][:, :, t] for catch in HOMEWATER}
        for fishery in FISHERIES:
            fitted = range(YEARS)[inputs.fitted_years(fishery)]
            if t in fitted:
                catches[fishery] = draws[fishery.stem][:, fitted.index(t)]
        per_egg = np.zeros((count, 6, 6))
        if t < YEARS - 3:
            per_egg = draws["smolts_by_age"][:, :, startup + t] / eggs[:, None, t]
        maturing = expit(draws["logit_maturing"][:, t])
        chance = dynamics.Chance(draws["post_smolt_survival"][:, t], maturing, per_egg)
        biology = dynamics.Biology.of(inputs, slice(t, t + 1))
        stock, year = dynamics.step(inputs, stock, biology, chance, dynamics.fixed_catches(catches))
        for name in ("pfa", "returns", "spawners"):
            np.testing.assert_allclose(year[name], draws[name][..., t, :], rtol=1e-8)
    return stock


def starts_the_forecast_where_the_fit_ends(inputs, draws, replayed):
    """The replay left out the last year's non-maturing catches and the last three cohorts."""
    closing = forecast.closing_stock(inputs, draws, np.random.default_rng(1))
    np.testing.assert_allclose(closing.waiting, replayed.waiting, rtol=1e-8)

    greenland, early = inputs["log_C8_2_gld_tot_mu"][-1], 0
    for fishery in NON_MATURING[1:3]:
        survival = inputs.survival("deltat8_2")[inputs.reach(fishery)][0]
        early += np.exp(inputs.observed(fishery.stem)[0][-1]) * survival
    caught = (replayed.older - closing.older).sum(axis=1)
    assert np.median(caught) == pytest.approx(np.exp(greenland) + early, rel=0.03)

    # Eggs of the third-last year leave at age 1 in the last year, and so on.
    eggs = (draws["spawners"] * inputs.eggs_per_spawner()).sum(axis=1).mean(axis=0)
    weights = 100 * inputs["p_smolt"][:, -1] + 1
    expected = np.zeros((8, 6))
    for first, laid in enumerate(eggs[-3:]):
        expected[first : first + 6] += 0.007 * laid * weights / weights.sum(axis=0)
    added = (closing.smolts - replayed.smolts).mean(axis=0)
    np.testing.assert_allclose(added, expected, rtol=0.15)


@pytest.mark.slow
def test_a_fit_recovers_the_truth_and_its_draws_run_forwards():
    """One test, so that parallel workers do not each sample."""
    arrays, truth = simulate(YEARS, UNITS, seed=1, returns_sd=0.05)
    settings = Settings(chains=2, tune=150, draws=300, max_depth=5, target_accept=0.75)
    sampled, inputs = sample(life_cycle_model(arrays), settings, KEEP), Inputs(arrays)
    assert not sampled["diverging"].any()
    recovers_the_truth(estimates.label(sampled, inputs, np.random.default_rng(1)), truth)
    draws = {name: np.concatenate(sampled[name].values) for name in KEEP}
    starts_the_forecast_where_the_fit_ends(inputs, draws, replays_the_fitted_years(inputs, draws))
