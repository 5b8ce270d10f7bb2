import numpy as np
import pymc as pm
import pytest
from scipy import stats
from scipy.special import expit, logit

from salmondb.model.pfa import neac
from salmondb.model.sampling import Settings, sample
from salmondb.schemas.contracts.neac_pfa_2015 import SIDES
from salmondb.schemas.findings import SalmonError
from support.pfa import (
    PYTHON,
    evaluator,
    log_determinant,
    neac_returns,
    random_points,
    simulate_neac,
)

CATCHES = ("faroes_maturing", "faroes_non_maturing", "greenland", "faroes_msw")
COUNTRIES, WHOLE = slice(-1), slice(-1, None)
MODELS = [(side, areas) for side in ("south", "north") for areas in (COUNTRIES, WHOLE)]


def walk_density(steps):
    """Normal steps whose precision is gamma(0.01, 0.01) are multivariate t."""
    return stats.multivariate_t.logpdf(steps.ravel(), shape=np.eye(steps.size), df=0.02)


def forward_density(arrays, values, side, areas):
    """The annex's model, from both walks to returns, over the sampler's free variables."""
    drawn = {
        name.removeprefix(f"{side}_"): value[..., areas]
        for name, value in values.items()
        if name.startswith(side)
    }
    prefix = side if areas == WHOLE else f"{side}_country"
    stocks = {
        name.removeprefix(f"{prefix}_"): array.to_numpy().reshape(len(array), -1)
        for name, array in arrays.items()
        if name.startswith(prefix) and array.ndim
    }
    (mortality,) = set(drawn["mortality"])
    eggs, total = drawn["lagged_eggs"], drawn["maturing"] + drawn["non_maturing"]
    walks = np.array([np.log(total / eggs), logit(drawn["maturing"] / total)])
    catches = {name: stocks[f"{name}_mean"] for name in CATCHES}

    def forward(point):
        productivity, share = point.reshape(walks.shape)
        pfa = eggs * np.exp(productivity) * expit([share, -share])
        return *neac_returns(*pfa, catches, mortality), share[-1] - share[-2]

    def free(point):
        one_sw, msw, last_step = forward(point)
        return np.concatenate([np.log(one_sw).ravel(), np.log(msw).ravel(), last_step])

    one_sw, msw, _ = forward(walks)
    assert one_sw == pytest.approx(drawn["returns_1sw"], rel=1e-9)
    assert msw == pytest.approx(drawn["returns_msw"], rel=1e-9)
    observed = (
        ("returns_1sw", one_sw, slice(None)),
        ("returns_msw", msw, slice(1, None)),
        ("lagged_eggs", eggs, slice(len(eggs))),
    )
    productivity, maturing = np.diff(walks, axis=1)
    terms = (
        *(
            stats.norm.logpdf(stocks[f"{name}_mean"][years], fish, stocks[f"{name}_sd"][years])
            for name, fish, years in observed
        ),
        stats.norm.logpdf(mortality, 0.025, 0.002),
        walk_density(productivity),
        *map(walk_density, maturing.T),
        np.log(eggs),
        -log_determinant(free, walks.ravel()),
    )
    return sum(map(np.sum, terms))


def test_the_density_is_that_of_the_annexs_forward_model_with_a_numerical_jacobian():
    arrays, _ = simulate_neac(2000, 2006, catch_cv=0)
    arrays = arrays.assign(natural_mortality=0.025, natural_mortality_sd=0.002)
    model = neac.build(arrays)
    evaluate = evaluator(model, neac.KEEP)
    gaps = [
        density - sum(forward_density(arrays, drawn, *part) for part in MODELS)
        for density, drawn in map(evaluate, random_points(model, 3))
    ]
    assert np.ptp(gaps) < 1e-5


@pytest.mark.slow
def test_known_parameters_are_recovered_and_carried_forward():
    arrays, truth = simulate_neac(1999, 2014, step_sd=0.2, maturing_sd=0.15)
    draws = sample(neac.build(arrays), Settings(chains=2, tune=120, draws=150), neac.KEEP)
    posterior = neac.forecast(draws, arrays, np.random.default_rng(0))
    assert posterior.year.to_numpy().tolist() == list(range(1999, 2019))

    covered = []
    for prefix, true in truth.items():
        fit = posterior.sel(area=[SIDES[prefix]] if prefix in SIDES else arrays[prefix].to_numpy())
        for age in ("maturing", "non_maturing"):
            pfa = fit.pfa.sel(age=age).quantile([0.05, 0.5, 0.95], ["chain", "draw"])
            low, median, high = pfa.to_numpy()
            assert median[:15] == pytest.approx(true[age][:15], rel=0.25)
            covered += ((low < true[age]) & (true[age] < high)).ravel().tolist()
        share = fit.prop_maturing.median(["chain", "draw"]).to_numpy()
        assert share[:15] == pytest.approx(true["share"][:15], abs=0.07)
    assert np.mean(covered) > 0.85  # above 90%: the true mortality is the prior's mean
    assert posterior.productivity_sd.median() == pytest.approx(0.2, abs=0.04)
    assert posterior.logit_maturing_sd.median() == pytest.approx(0.15, abs=0.04)

    ahead = posterior.sel(year=slice(2014, None))
    for walk, sd in (
        (ahead.productivity, ahead.productivity_sd),
        (logit(ahead.prop_maturing), ahead.logit_maturing_sd),
    ):
        steps = walk.diff("year") / sd
        assert (steps.mean(), steps.std()) == pytest.approx((0, 1), abs=0.04)


def test_an_uncertain_catch_keeps_the_reconstructions_mean_and_sd():
    arrays, _ = simulate_neac(2000, 2006)
    arrays["south_greenland_sd"] = 0.5 * arrays["south_greenland_mean"]
    model = neac.build(arrays)
    given = pm.do(model, {"south_mortality_error": np.zeros(2)})
    drawn = pm.draw(given["south_last_catch"], 3000, random_seed=0, mode=PYTHON)[:, -1]
    last = arrays.sel(south_year=2006)
    raised = {"faroes_non_maturing": np.exp(0.03 * 0.5), "greenland": np.exp(0.03 * 9)}
    mean = sum(last[f"south_{name}_mean"].item() * by for name, by in raised.items())
    sd = np.hypot(*(last[f"south_{name}_sd"].item() * by for name, by in raised.items()))
    assert (drawn.mean(), drawn.std()) == pytest.approx((mean, sd), rel=0.06)


def test_a_country_without_returns_is_named():
    arrays, _ = simulate_neac(2000, 2006)
    arrays["south_country_returns_msw_mean"].loc[2003, "FR"] = 0
    with pytest.raises(SalmonError, match="south_country_returns_msw_mean 2003 FR is 0"):
        neac.build(arrays)
