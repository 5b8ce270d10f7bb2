import numpy as np
import pytest
import xarray as xr
from scipy import stats

from salmondb.model.pfa import mortality_of, nac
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


def walk_and_its_priors(drawn):
    """The terms that differ between the variants."""
    precision, exponent = drawn["precision"], 1
    if "precision_own" in drawn:
        own, common = drawn["precision_own"], drawn["precision_common"]
        precision = np.linalg.inv(np.diag(1 / own) + 1 / common)
        priors = [stats.gamma.logpdf([*own, common], 0.01, scale=100)]
    else:
        priors = [
            stats.chi2.logpdf(drawn["precision_diagonal"], [6, 5, 4, 3, 2, 1]),
            stats.norm.logpdf(drawn["precision_below"]),
        ]
    if drawn["exponent"] != 1:
        exponent = drawn["exponent"]
        priors.append(stats.norm.logpdf(exponent, 0, 10))
    series = np.log(drawn["pfa"] / drawn["lagged_spawners"] ** exponent)
    return [*priors, noisy_walk_density(series, precision, drawn["pfa_variance"])]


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
            m1=data["natural_mortality"] + data["natural_mortality_sd"] * drawn["sea_mortality"],
            m2=data["natural_mortality"] + data["natural_mortality_sd"] * drawn["river_mortality"],
        )
        return np.log(fish).ravel()

    returns = np.exp(log_returns(np.log(pfa))).reshape(pfa.shape)
    assert returns == pytest.approx(drawn["returns"], rel=1e-9)
    spawners, fitted = drawn["lagged_spawners"], slice(len(pfa))
    terms = (
        stats.norm.logpdf(data["NR2.m"][1:], returns, data["tau.NR2"][1:] ** -0.5),
        stats.norm.logpdf(data["LS.m"][fitted], spawners, data["tau.LS"][fitted] ** -0.5),
        *walk_and_its_priors(drawn),
        stats.gamma.logpdf(1 / drawn["pfa_variance"], 0.01, scale=100),
        stats.beta.logpdf(position[genetic], 700, 300),
        *(stats.norm.logpdf(drawn[name]) for name in ("sea_mortality", "river_mortality")),
        np.log(spawners),
        -log_determinant(log_returns, np.log(pfa).ravel()),
    )
    return sum(map(np.sum, terms))


@pytest.mark.parametrize(
    ("variant", "own_variable"),
    [
        ("published", "precision_below"),
        ("common-year", "precision_own"),
        ("free-exponent", "exponent"),
    ],
)
def test_the_density_is_that_of_the_forward_model_with_a_numerical_jacobian(variant, own_variable):
    arrays, _ = simulate_nac(1995, 2002)
    arrays = arrays.assign(natural_mortality=0.02, natural_mortality_sd=0.003)
    model = nac.build(arrays, variant)
    assert model[own_variable] in model.free_RVs
    evaluate = evaluator(model, [*nac.KEEP, *(variable.name for variable in model.free_RVs)])
    results = map(evaluate, random_points(model, 3))
    assert np.ptp([density - forward_density(arrays, drawn) for density, drawn in results]) < 1e-5


@pytest.mark.slow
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


def test_a_forecast_follows_the_exponent_and_the_arrays_mortality():
    arrays, _ = simulate_nac(1995, 2002)
    arrays = arrays.assign(natural_mortality=0.02, natural_mortality_sd=0)
    arrays["LS.m"].loc[2002:], arrays["tau.LS"][:] = 40_000, 1e6
    fish = np.ones((7, 6))
    draw = {
        "pfa": 30_000 * fish,
        "lagged_spawners": 10_000 * fish,
        "returns": fish,
        "precision": 1e10 * np.eye(6),
        "pfa_variance": 1e-10,
        "exponent": 0.5,
        "greenland_catch": np.zeros(8),
        "coastal_1sw_catch": np.zeros(8),
        "coastal_2sw_rate": fish,
        "diverging": False,
    }
    draws = xr.Dataset(
        {
            name: (("chain", "draw", *(f"{name}{i}" for i in range(np.ndim(value)))), [[value]])
            for name, value in draw.items()
        }
    )
    ahead = nac.forecast(draws, arrays, np.random.default_rng(0)).sel(area="QC").squeeze()
    # Four times the spawners give twice the fish.
    assert ahead.pfa.sel(year=2004) == pytest.approx(60_000, rel=1e-3)
    assert np.exp(ahead.productivity.sel(year=[2001, 2004]).values) == pytest.approx(
        [3, 1.5], rel=1e-3
    )
    assert ahead.returns.sel(return_year=2005) == pytest.approx(60_000 * np.exp(-0.22), rel=1e-3)


def test_arrays_without_mortality_get_the_annexs():
    mortality = mortality_of(xr.Dataset())
    assert (mortality.mean, mortality.sd) == (0.03, 0.005)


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
