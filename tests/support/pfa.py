"""The PFA models run forwards, as their publications write them, to simulate their arrays."""

import numpy as np
import pytensor
import xarray as xr
from pytensor.compile import Mode
from scipy import stats
from scipy.special import expit

from salmondb.schemas.contracts import NAC_PFA_2026, NEAC_PFA_2026

PYTHON = Mode("py", "fast_compile")  # quick to build, and needs no compiler


def evaluator(model, names):
    """A point's log density, before the transforms' Jacobians, and its named variables."""
    outputs = model.replace_rvs_by_values([model[name] for name in names])
    function = model.compile_fn(
        [*outputs, *model.logp(jacobian=False, sum=False)],
        inputs=model.value_vars,
        on_unused_input="ignore",
        mode=PYTHON,
    )

    def evaluate(point):
        values = function(point)
        return sum(map(np.sum, values[len(names) :])), dict(zip(names, values, strict=False))

    return evaluate


def random_points(model, count):
    rng = np.random.default_rng(0)
    with pytensor.config.change_flags(mode=PYTHON):
        shapes = {name: value.shape for name, value in model.initial_point().items()}
    return [{name: rng.normal(size=shape) for name, shape in shapes.items()} for _ in range(count)]


def log_determinant(function, point, step=1e-6):
    """Of a function's Jacobian matrix, by central differences."""
    nudges = step * np.eye(point.size)
    columns = [(function(point + h) - function(point - h)) / (2 * step) for h in nudges]
    return np.linalg.slogdet(columns).logabsdet


def noisy_walk_density(series, precision, noise):
    """With a flat prior on the first year, only the yearly changes have a density."""
    changes = np.diff(np.eye(len(series)), axis=0)
    covariance = np.kron(np.eye(len(changes)), np.linalg.inv(precision))
    covariance += noise * np.kron(changes @ changes.T, np.eye(len(precision)))
    return stats.multivariate_normal.logpdf((changes @ series).ravel(), cov=covariance)


def filled(contract, first, last, values):
    values = {"natural_mortality": 0.03, "natural_mortality_sd": 0.005} | values
    coords = {d.name: d.labels(first, last) for d in contract.dimensions}
    return xr.Dataset(
        {
            a.name: (
                a.dimensions,
                np.broadcast_to(values[a.name], [len(coords[d]) for d in a.dimensions]) * 1.0,
            )
            for a in contract.arrays
        },
        coords,
    )


def nac_returns(pfa, data, *, q, f_imm, af_imm, p_lab, p_nac, m1, m2):
    """Chaput & Prévost (2023), from PFA to returns. `data` has one more year than `pfa`."""
    greenland = (data["WGHarv"] + data["WGUnHarv"]) * 1000 / data["WGMeanWt"]
    ng1 = greenland * p_nac * data["p1SWNAC"]
    small, large = (data[f"LB_Com_{s}"] + data[f"NF3to7Com_{s}"] for s in ("Sm", "Lg"))
    nc1 = f_imm * (small + large * q) + af_imm * (data["Nsm_LBFSC"] + data["NLg_LBFSC"] * q)
    labrador = (data["LB_Com_Lg"] + data["NLg_LBFSC"]) * (1 - q)
    others = labrador * (1 - p_lab) + data["NF8to14A_Lg"] + data["SPMC2"]
    share = pfa / pfa.sum(axis=1, keepdims=True)
    coast = (pfa - (ng1 + nc1)[:-1, None] * share) * np.exp(-10 * m1)[:, None]
    coast -= (data["NF3to7Com_Lg"] * (1 - q))[1:, None] * share
    coast[:, 0] -= (labrador * p_lab)[1:]
    coast[:, 1:] -= others[1:, None] * share[:, 1:] / share[:, 1:].sum(axis=1, keepdims=True)
    return coast * np.exp(-m2)[:, None]


def simulate_nac(first, last, *, step_sd=0.25, correlation=0.6, seed=0):
    """Arrays, and the true PFA and productivity of every PFA year."""
    rng, n = np.random.default_rng(seed), last - first + 1
    years = np.arange(first, last + 1)
    spawners = [3e4, 5e3, 3e4, 2e4, 1e4, 3e3] * rng.lognormal(0, 0.1, (n + 3, 6))
    covariance = step_sd**2 * (correlation + (1 - correlation) * np.eye(6))
    productivity = rng.multivariate_normal(np.zeros(6), covariance, n + 3).cumsum(axis=0)
    productivity += 1.5 - productivity.mean(axis=0)
    pfa = spawners * np.exp(productivity + rng.normal(0, 0.1, (n + 3, 6)))
    total, labrador, genetic = pfa[:n].sum(axis=1), np.roll(pfa[:n, 0], 1), years >= 2000
    at_coast = np.roll(total, 1)
    data = {
        "WGHarv": total * 4e-4,
        "WGUnHarv": 10,
        "WGMeanWt": 3,
        "p1SWNAC": 0.95,
        "WGGenetic": genetic,
        "WGSampleNAC": 700 * genetic,
        "WGSampleNEAC": 300 * genetic,
        "WGPropNACMin": 0.65 * ~genetic,
        "WGPropNACMax": 0.75 * ~genetic,
        "LB_Com_Lg": labrador * 0.1,
        "NLg_LBFSC": labrador * 0.03,
        "SPMC2": at_coast * 0.002,
        "LB_Com_Sm": total * 0.1,
        "NF3to7Com_Sm": total * 0.2,
        "Nsm_LBFSC": total * 0.02,
        "NF3to7Com_Lg": at_coast * 0.08,
        "NF8to14A_Lg": at_coast * 0.01,
    }
    returns = nac_returns(
        pfa[: n - 1],
        data,
        q=rng.uniform(0.1, 0.3, n),
        f_imm=rng.uniform(0.1, 0.2, n),
        af_imm=rng.uniform(0.05, 0.1, n),
        p_lab=np.where(years <= 1997, rng.uniform(0.6, 0.8, n), rng.uniform(0.9, 1, n)),
        p_nac=np.where(genetic, rng.beta(700, 300, n), rng.uniform(0.65, 0.75, n)),
        m1=rng.normal(0.03, 0.005, n - 1),
        m2=rng.normal(0.03, 0.005, n - 1),
    )
    for name, fish in (("LS", spawners), ("NR2", np.vstack([returns[:1], returns]))):
        data |= {f"{name}.m": rng.normal(fish, 0.05 * fish), f"tau.{name}": (0.05 * fish) ** -2}
    return filled(NAC_PFA_2026, first, last, data), {"pfa": pfa, "productivity": productivity}


MONTHS = {"faroes_1sw": 0.5, "greenland": 9, "faroes_msw": 14, "1sw": 8, "msw": 17}


def neac_returns(maturing, non_maturing, catch, m):
    """From PFA through each fishery in turn. MSW returns are those of the year after."""

    def survival(start, end):
        return np.exp(-m * (MONTHS[end] - MONTHS.get(start, 0)))

    one_sw = maturing * survival(None, "faroes_1sw") - catch["faroes_maturing"]
    msw = non_maturing * survival(None, "faroes_1sw") - catch["faroes_non_maturing"]
    msw = msw * survival("faroes_1sw", "greenland") - catch["greenland"]
    msw = msw[:-1] * survival("greenland", "faroes_msw") - catch["faroes_msw"][1:]
    return one_sw * survival("faroes_1sw", "1sw"), msw * survival("faroes_msw", "msw")


def simulate_neac(first, last, *, step_sd=0.2, maturing_sd=0.15, catch_cv=0.05, seed=0):
    """Arrays from 1991 or later, and the truth by the prefix of each model's arrays."""
    rng, n = np.random.default_rng(seed), last - first + 1
    data, truth = {f"months_to_{name}": months for name, months in MONTHS.items()}, {}
    for prefix, areas in {"south": 1, "north": 1, "south_country": 6, "north_country": 5}.items():
        eggs = 1e6 * rng.lognormal(0, 0.1, (n + 4, areas))
        productivity = rng.normal(0, step_sd, eggs.shape).cumsum(axis=0) - 1
        share = expit(rng.normal(0, maturing_sd, eggs.shape).cumsum(axis=0))
        maturing, non_maturing = eggs * np.exp(productivity) * [share, 1 - share]
        catch = {
            "faroes_maturing": 0.02 * maturing[:n] * (np.arange(n) % 2)[:, None],
            "faroes_non_maturing": 0.01 * non_maturing[:n],
            "greenland": 0.15 * non_maturing[:n],
            "faroes_msw": 0.05 * np.roll(non_maturing[:n], 1, axis=0),
        }
        one_sw, msw = neac_returns(maturing[:n], non_maturing[:n], catch, 0.03)
        counted = {
            "lagged_eggs": eggs,
            "returns_1sw": one_sw,
            "returns_msw": np.vstack([msw[:1], msw]),
        }
        for name, fish in (counted | catch).items():
            sd = fish * (catch_cv if name in catch else 0.05)
            for statistic, values in (("mean", rng.normal(fish, sd)), ("sd", sd)):
                data[f"{prefix}_{name}_{statistic}"] = values.squeeze()
        data |= {f"{prefix}_months_to_return_{age}": MONTHS[age] for age in ("1sw", "msw")}
        truth[prefix] = {"maturing": maturing, "non_maturing": non_maturing, "share": share}
    return filled(NEAC_PFA_2026, first, last, data), truth
