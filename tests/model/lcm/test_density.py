"""The density that is sampled is the published model's."""

import numpy as np
import pytensor.tensor as pt
import pytest
from pytensor.graph import graph_replace
from scipy import special, stats

from salmondb.model.lcm import mortality
from salmondb.model.lcm.density import life_cycle_model
from salmondb.model.lcm.sea import log_gamma_function
from salmondb.model.lcm.structure import HOMEWATER, UNUSED, Inputs
from salmondb.schemas.contracts.lcm_2024 import LCM_2024
from salmondb.schemas.findings import SalmonError
from support import ROOT
from support.lcm import Published, evaluator, points

FRESHWATER = ("cohort_z", "smolt_ages_z")
FAROES_STEMS = ("C5_NEC_1_far", "C8_NEC_1_far", "C8_NEC_3_far")
EITHER_PRIOR = pytest.mark.parametrize("prior", ["published", "log-flat"])


def log_density(model):
    terms = model.logp(sum=False)
    values = {value: rv for rv, value in model.rvs_to_values.items()}
    evaluate = evaluator(model, graph_replace(terms, values, strict=False))
    return lambda point: sum(map(np.sum, evaluate(point)))


def drawer(model):
    evaluate = evaluator(model, model.deterministics)
    return lambda point: dict(
        zip((d.name for d in model.deterministics), evaluate(point), strict=True)
    )


def origin_counts(arrays, stem, log_flat):
    """The sampled fish of each unit, plus one, in the years whose catch is in the model."""
    if "gld" in stem:
        europe, america = arrays["p_C8_2_NECNAC_gld_mu"].values.T[..., None]
        within = (arrays[f"p_C8_2_{c}_gld_mu"].values for c in ("NAC", "NEC"))
        seen = np.hstack([america * next(within), europe * next(within)])
    else:
        seen = arrays[f"p_{stem}_mu"].values
    used = (arrays[f"log_{stem}_mu"].values > 0) | (not log_flat)
    if stem.startswith("C8"):
        used[0 if "NEC_3" in stem else -1] = False
    return (arrays["N_Sample"].values[:, None] * seen + 1)[used]


@EITHER_PRIOR
def test_the_returns_and_spawners_are_those_of_the_published_equations(arrays, prior):
    model = life_cycle_model(arrays, prior)
    draw = drawer(model)(points(model, 1)[0])
    published = Published(arrays, draw, log_flat=prior == "log-flat")
    np.testing.assert_allclose(draw["returns"], published.returns, rtol=1e-10)
    np.testing.assert_allclose(draw["spawners"], published.spawners, rtol=1e-10)


@EITHER_PRIOR
@pytest.mark.slow
def test_the_density_is_the_published_one_times_a_numerical_jacobian(arrays, prior):
    model, log_flat = life_cycle_model(arrays, prior), prior == "log-flat"
    logp, draw = log_density(model), drawer(model)
    weights = arrays["N_Sample_sm"].item() * np.vstack([arrays["p_smolt_pr"], arrays["p_smolt"]])
    weights = weights[:-3].transpose(1, 0, 2) + 1

    def levels(point):
        """What a softmax leaves loose: the log of each sum of weights."""
        found = draw(point)
        loose = []
        for place, stems in (("faroes", FAROES_STEMS), ("greenland", ["C8_2_gld_tot"])):
            counts = np.vstack([origin_counts(arrays, stem, log_flat) for stem in stems])
            moved = np.exp(point[f"{place}_origins_z"] / np.sqrt(counts))
            loose.extend(np.log((counts * moved).sum(axis=1) / counts.sum(axis=1)))
        return found, np.array(loose)

    def parameters(point):
        found, loose = levels(point)
        return np.concatenate([Published(arrays, found, log_flat=log_flat).parameters(), loose])

    def log_jacobian(point, step=1e-7):
        """Fresh water's parameters depend only on its own free values: a block apart."""
        columns, here = [], parameters(point)
        for name in point.keys() - FRESHWATER:
            for cell in map(tuple, np.argwhere(point[name])):
                moved = point[name].copy()
                moved[cell] += step
                columns.append((parameters(point | {name: moved}) - here) / step)
        return np.linalg.slogdet(columns)[1]

    def published(point):
        found, loose = levels(point)
        forwards = Published(arrays, found, log_flat=log_flat)
        # Gamma variables are Dirichlet shares times an independent gamma total.
        z = point["smolt_ages_z"]
        gamma = np.exp(special.digamma(weights) + np.sqrt(special.polygamma(1, weights)) * z)
        total = stats.gamma(weights.sum(axis=0)).logpdf(gamma.sum(axis=0))
        total += np.log(gamma).sum(axis=0) - 5 * np.log(gamma.sum(axis=0))
        helpers = total.sum() + stats.norm(0, 0.1).logpdf(loose).sum()
        return forwards.log_prior() + forwards.log_likelihood() + helpers, log_jacobian(point)

    # A free variable where there is no catch stays at zero, and out of the Jacobian.
    first, second = points(model, 2)
    second["sea_catch_z"] += 0.5  # so that the two Jacobians differ, and not just by chance
    for name in HOMEWATER:
        caught = draw(first)[name] > 0
        for point in (first, second):
            point[f"{name}_z"] *= caught[..., caught.any(axis=(0, 1))]
    density, jacobian = np.subtract(published(first), published(second))
    assert abs(jacobian) > 0.2  # a hundred times the tolerance, so an error in it would show
    assert logp(first) - logp(second) == pytest.approx(density + jacobian, abs=2e-3)


def test_a_free_variable_without_a_catch_is_independent_of_the_fish(arrays):
    model = life_cycle_model(arrays, "log-flat")
    logp = log_density(model)
    for point in points(model, 2):
        point["homewater_catch_z"][0, 6, 2] = 0
        before = logp(point)
        point["homewater_catch_z"][0, 6, 2] = 2
        assert logp(point) - before == pytest.approx(-2, abs=1e-6)


@pytest.mark.slow
def test_each_array_changes_the_density_unless_it_is_listed(arrays):
    def contrast(arrays):
        """Between two points, so that a constant does not count. The other terms are N(0, 1)."""
        model = life_cycle_model(arrays)
        potentials = evaluator(model, model.potentials)
        return np.subtract(*(sum(potentials(point)) for point in points(model, 2)))

    def altered(name):
        opened = 5 if name.startswith("log_") else 0.01  # a closed fishery gets a real catch
        return arrays.assign({name: arrays[name] * 0.97 + opened * (arrays[name] == 0).all()})

    before = contrast(arrays)
    assert contrast(arrays.drop_vars(UNUSED, errors="ignore")) == before
    used = [array.name for array in LCM_2024.arrays if array.name not in UNUSED]
    inert = [name for name in used if abs(contrast(altered(name)) - before) < 1e-7]
    assert inert == []


def test_the_manual_lists_the_unused_arrays():
    manual = (ROOT / "docs" / "life-cycle-model.md").read_text(encoding="utf-8")
    listed = manual.split("### Arrays that do not enter the density")[1].split("\n#")[0]
    assert {a.name for a in LCM_2024.arrays if f"`{a.name}`" in listed} == set(UNUSED)


def test_the_density_stays_finite_where_more_fish_return_than_there_were_smolts(arrays):
    arrays["E_theta1"] /= 100
    arrays["log_C6_mu"][3] = arrays["log_N6_mu"][3] + 0.5
    model = life_cycle_model(arrays)
    (point,) = points(model, 1)
    draw = drawer(model)(point)
    assert draw["post_smolt_survival"].max() > 1
    assert (draw["homewater_catch"] < draw["returns"]).all()
    assert np.isfinite(log_density(model)(point))


def test_an_egg_to_smolt_cv_of_zero_means_no_noise(arrays):
    arrays["CV_theta1"] *= 0
    model = life_cycle_model(arrays)
    (point,) = points(model, 1)
    assert np.isfinite(log_density(model)(point))
    np.testing.assert_allclose(Published(arrays, drawer(model)(point)).log_noise[8:], 0, atol=1e-9)


@EITHER_PRIOR
def test_a_draw_rebuilt_for_another_mortality_follows_the_published_equations(arrays, prior):
    model = life_cycle_model(arrays, prior)
    draw = drawer(model)(points(model, 1)[0])
    twice = {name: np.stack([values, values]) for name, values in draw.items()}
    inputs = Inputs(arrays, prior).with_mortality(np.array([arrays["E_M"], 0.045]))
    found = mortality.rebuilt(inputs, twice)
    for name, (same, other) in found.items():
        np.testing.assert_allclose(same, draw[name], rtol=1e-9, atol=1e-9)
        draw[name] = other
    forwards = Published(arrays.assign(E_M=0.045), draw, log_flat=prior == "log-flat")
    np.testing.assert_allclose(forwards.returns, draw["returns"], rtol=1e-9)


def test_the_quick_log_gamma_function():
    x = np.geomspace(1e-6, 1e4, 200)
    found = log_gamma_function(pt.as_tensor(x)).eval(mode="FAST_COMPILE")
    np.testing.assert_allclose(found, special.gammaln(x), atol=1e-7, rtol=0)


@pytest.mark.parametrize(
    ("name", "cell", "value", "message"),
    [
        ("log_N6_mu", (2, 3), np.nan, r"log_N6_mu \(1973, FR\) has no value"),
        ("log_C9_sd", (0, 1), 0, r"log_C9_sd \(1971, NF\) must be above zero"),
        ("p_C8_2_NAC_gld_mu", (1, 2), 0, r"p_C8_2_NAC_gld_mu \(1972, US\) must be above zero"),
        ("max_log_N9", 0, 0, r"max_log_N9 \(LB\) must exceed min_log_N9"),
        ("omega", (0, 1), 5, "omega must be symmetric"),
        ("eggs", (slice(None), 3, 1), 0, r"eggs x prop_female \(FR, 1972\) must be above zero"),
        ("theta9_surv", (1, 1), 1.5, r"theta9_surv \(1972, NF\) must be at most 1"),
        ("log_N9_sd", (1, 1), -0.1, r"log_N9_sd \(1972, NF\) must be at least 0"),
    ],
)
def test_an_impossible_input_is_named(arrays, name, cell, value, message):
    arrays[name][cell] = value
    with pytest.raises(SalmonError, match=message):
        life_cycle_model(arrays)


def test_too_few_years_or_arrays_are_refused(arrays):
    with pytest.raises(SalmonError, match="at least 8 years, and was given 7"):
        life_cycle_model(arrays.isel(year=slice(7)))
    with pytest.raises(SalmonError, match="needs prop_female"):
        life_cycle_model(arrays.drop_vars("prop_female"))
