import warnings

import numpy as np
import polars as pl
import pytest
import xarray as xr
from scipy.signal import lfilter

from salmondb.model.diagnostics import SAMPLE, Criteria, figures, judge, summarise

PFA = Criteria(("pfa",))


def chains(memory, draws=600, seed=0):
    return lfilter([1], [1, -memory], np.random.default_rng(seed).normal(size=(4, draws)))


def summary_of(*cells):
    values = np.stack(cells, axis=-1)
    years = 2000 + np.arange(len(cells))
    return summarise(xr.Dataset({"pfa": ((*SAMPLE, "year"), values)}, {"year": years}))


@pytest.mark.parametrize(
    "draws",
    [
        chains(0),
        chains(0.9),
        chains(-0.5),
        chains(0.5, draws=301),
        np.exp(3 * chains(0.3)),
        chains(0.3) + np.c_[[0, 0, 0, 1]],
        chains(0.3) * np.c_[[1, 1, 1, 3]],
        chains(0.5).round().clip(0),
    ],
    ids=["independent", "sticky", "antithetic", "odd", "skewed", "shifted", "wider", "tied"],
)
def test_rhat_and_ess_are_those_of_arviz(draws):
    with warnings.catch_warnings():
        warnings.simplefilter("ignore")
        import arviz
    *quantiles, rhat, ess = figures(np.stack([draws.min() - draws**2, draws]))[1]
    assert quantiles == pytest.approx(np.quantile(draws, [0.05, 0.5, 0.95]))
    assert rhat == pytest.approx(arviz.rhat(draws), rel=1e-6)
    assert ess == pytest.approx(arviz.ess(draws, method="bulk"), rel=0.01)


def test_a_summary_is_labelled_by_dimensions_and_attributes():
    noise = np.random.default_rng(0).normal(0, 1e-3, (2, 50, 2, 2))
    returns = noise + np.array([[1, 2], [np.nan, 4]])
    posterior = xr.Dataset(
        {
            "fish": (
                (*SAMPLE, "unit_area", "return_year"),
                returns,
                {"quantity": "returns", "age": "2SW", "last_fitted": 2014},
            ),
            "sd": (SAMPLE, 5 + noise[..., 0, 0], {"area": "NAC"}),
            "correlation": ((*SAMPLE, "unit_area", "other_area"), noise),
        },
        {"unit_area": ["LB", "NF"], "other_area": ["LB", "NF"], "return_year": [2014, 2015]},
    )
    rows = summarise(posterior).select(
        "quantity", "area", "age", "year", "forecast", pl.col("median").round(1)
    )
    assert rows.rows() == [
        ("returns", "LB", "2SW", 2014, False, 1),
        ("returns", "LB", "2SW", 2015, True, 2),
        ("returns", "NF", "2SW", 2015, True, 4),
        ("sd", "NAC", None, None, False, 5),
    ]


def test_an_infinite_draw_is_never_summarised():
    draws = chains(0)
    draws[1, 7] = np.inf
    with pytest.raises(FloatingPointError, match="pfa"):
        summary_of(draws)


def test_well_mixed_chains_have_converged():
    assert judge(summary_of(chains(0), chains(0.2)), 0, PFA).converged


@pytest.mark.parametrize(
    ("cell", "divergences", "fault"),
    [
        (chains(0) + np.c_[[0, 0, 0, 1]], 0, "for pfa 2001, above 1.01"),
        (chains(0.9), 0, "for pfa 2001, below 400"),
        (chains(0), 3, "3 draws diverged"),
        (np.ones((4, 600)), 0, "did not move"),
    ],
)
def test_one_bad_cell_is_enough_and_is_named(cell, divergences, fault):
    verdict = judge(summary_of(chains(0, seed=1), cell), divergences, PFA)
    assert not verdict.converged
    assert fault in "; ".join(verdict.faults)
