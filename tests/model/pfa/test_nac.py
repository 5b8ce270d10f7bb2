import numpy as np
import pytest
from scipy import stats

from salmondb.model.pfa import nac
from salmondb.model.sampling import Settings, sample
from salmondb.schemas.findings import SalmonError
from support.pfa import (
    evaluator,
    log_determinant,
    nac_returns,
    noisy_walk_density,
    random_points,
    simulate_nac,
)

NORMAL = ("sea_mortality", "river_mortality", "precision_below")


def forward_density(arrays, drawn):
    """The paper's model, from PFA to returns, as a density over the sampler's free variables."""
    data = {name: array.to_numpy() for name, array in arrays.items()}
    genetic, position, pfa = data["WGGenetic"] == 1, drawn["nac_share"], drawn["pfa"]
    low, high = data["WGPropNACMin"], data["WGPropNACMax"]

    def log_returns(log_pfa):
        fish = nac_returns(
            np.exp(log_pfa).reshape(pfa.shape),
            data,
            q=drawn["large_one_sw_share"],
            f_imm=drawn["commercial_immature_share"],
            af_imm=drawn["subsistence_immature_share"],
            p_lab=drawn["labrador_share"],
            p_nac=np.where(genetic, position, low + (high - low) * position),
            m1=0.03 + 0.005 * drawn["sea_mortality"],
            m2=0.03 + 0.005 * drawn["river_mortality"],
        )
        return np.log(fish).ravel()

    returns = np.exp(log_returns(np.log(pfa))).reshape(pfa.shape)
    assert returns == pytest.approx(drawn["returns"], rel=1e-9)
    spawners, fitted = drawn["lagged_spawners"], slice(len(pfa))
    terms = (
        stats.norm.logpdf(data["NR2.m"][1:], returns, data["tau.NR2"][1:] ** -0.5),
        stats.norm.logpdf(data["LS.m"][fitted], spawners, data["tau.LS"][fitted] ** -0.5),
        noisy_walk_density(np.log(pfa / spawners), drawn["precision"], drawn["pfa_variance"]),
        stats.gamma.logpdf(1 / drawn["pfa_variance"], 0.01, scale=100),
        stats.chi2.logpdf(drawn["precision_diagonal"], [6, 5, 4, 3, 2, 1]),
        stats.beta.logpdf(position[genetic], 700, 300),
        *(stats.norm.logpdf(drawn[name]) for name in NORMAL),
        np.log(spawners),
        -log_determinant(log_returns, np.log(pfa).ravel()),
    )
    return sum(map(np.sum, terms))


def test_the_density_is_that_of_the_papers_forward_model_with_a_numerical_jacobian():
    arrays, _ = simulate_nac(1995, 2002)
    model = nac.build(arrays)
    evaluate = evaluator(model, [*nac.KEEP, *(variable.name for variable in model.free_RVs)])
    results = map(evaluate, random_points(model, 3))
    assert np.ptp([density - forward_density(arrays, drawn) for density, drawn in results]) < 1e-5


def test_known_parameters_are_recovered_and_carried_forward():
    arrays, truth = simulate_nac(1980, 2014, step_sd=0.5, correlation=0.6)
    draws = sample(nac.build(arrays), Settings(chains=2, tune=150, draws=200), nac.KEEP)
    posterior = nac.forecast(draws, arrays, np.random.default_rng(0))
    regions = posterior.drop_sel(area="NAC")
    for name in ("pfa", "productivity"):
        low, high = regions[name].quantile([0.05, 0.95], ["chain", "draw"]).to_numpy()
        assert 0.8 < ((low < truth[name]) & (truth[name] < high)).mean() < 0.99
    medians = regions.median(["chain", "draw"])
    assert medians.pfa[:34].to_numpy() == pytest.approx(truth["pfa"][:34], rel=0.25)
    assert medians.pfa_sd == pytest.approx(0.1, abs=0.05)

    # What the true steps would give. The Wishart prior inflates an SD much below 0.5.
    steps = np.diff(truth["productivity"][:34], axis=0)
    covariance = (np.eye(6) + steps.T @ steps) / (len(steps) - 1)
    sd = np.sqrt(np.diag(covariance))
    assert medians.productivity_sd.to_numpy() == pytest.approx(sd, rel=0.15)
    pairs = medians.productivity_correlation.to_numpy()[np.triu_indices(6, 1)]
    assert pairs == pytest.approx((covariance / np.outer(sd, sd))[np.triu_indices(6, 1)], abs=0.15)

    total = posterior.pfa.sel(area="NAC").to_numpy()
    assert total == pytest.approx(regions.pfa.sum("area").to_numpy())
    ahead = regions.productivity.sel(year=slice(2013, None)).diff("year")
    ahead /= regions.productivity_sd.rename(unit_area="area")
    assert ahead.year.to_numpy().tolist() == [2014, 2015, 2016, 2017]
    assert (ahead.mean(), ahead.std()) == pytest.approx((0, 1), abs=0.06)
    together = np.corrcoef(ahead.to_numpy().reshape(-1, 6).T)[np.triu_indices(6, 1)]
    assert together == pytest.approx(pairs, abs=0.1)
    survival = regions.returns.sel(return_year=2016) / regions.pfa.sel(year=2015)
    assert survival.median() == pytest.approx(np.exp(-11 * 0.03), rel=0.01)


@pytest.mark.parametrize(
    ("name", "cell", "value", "message"),
    [
        ("NR2.m", {"year": 2001, "region": "US"}, 0, "NR2.m 2001 US is 0, .* above zero"),
        ("SPMC2", {"year": 1999}, np.nan, "SPMC2 1999 is nan"),
        ("WGPropNACMax", {"year": 1996}, 0, "WGHarv 1996 .* no samples of its origin"),
    ],
)
def test_an_impossible_input_is_named(name, cell, value, message):
    arrays, _ = simulate_nac(1995, 2002)
    arrays[name].loc[cell] = value
    with pytest.raises(SalmonError, match=message):
        nac.build(arrays)


def test_too_few_years_are_refused():
    with pytest.raises(SalmonError, match="at least 6 years"):
        nac.build(simulate_nac(2000, 2004)[0])
