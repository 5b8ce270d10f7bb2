"""Catch options from the PFA models' fits and the warehouse's reference points."""

from collections.abc import Sequence

import numpy as np
import polars as pl

from salmondb.model.pfa import advice
from salmondb.schemas.areas import COMPLEXES, NAC_UNITS, NEAC_STOCKS
from salmondb.schemas.variables import SEA_AGES
from salmondb.workflows.analysis.fits import Fit
from salmondb.workflows.analysis.question import Question
from salmondb.workflows.analysis.reference import Reference

_TRIALS = 20_000  # at least; draws are reused with new catches and survival
_RESERVE = "spawner_escapement_reserve"


def _forecast(
    fit: Fit, years: np.ndarray, areas: Sequence[str], age: str | None = None
) -> np.ndarray:
    pfa = fit.draws("pfa").sel(year=years, area=list(areas))
    return (pfa.sel(age=age) if age else pfa).transpose("sample", "year", "area").to_numpy()


def _west_greenland(fits: dict[str, Fit], question: Question, reference: Reference) -> pl.DataFrame:
    years, rng = reference.last_year + np.arange(1, 4), np.random.default_rng(question.seed)
    forecasts = (
        _forecast(fits["nac-pfa"], years, NAC_UNITS),
        _forecast(fits["neac-pfa"], years, ["NEC_S"], "non_maturing"),
    )
    # The two fits are independent, so their draws are paired at random.
    trials = max(_TRIALS, *map(len, forecasts))
    nac, south = (pfa[rng.permutation(trials) % len(pfa)] for pfa in forecasts)
    return advice.west_greenland(
        advice.Stocks(NAC_UNITS, nac, reference.limits("2SW", NAC_UNITS, "objective")),
        advice.Stocks(
            ["NEC_S"],
            south,
            reference.limits("MSW", ["NEC_S"], _RESERVE),
            reference.origin_shares("greenland_origin_share", "MSW", ["NEC_S"]),
        ),
        years.tolist(),
        reference.greenland(),
        options=question.greenland.options,
        share=question.greenland.share,
        probability=question.greenland.probability,
        months_to_greenland=reference.value("months_to_greenland", "Atlantic"),
        rng=rng,
    )


def _faroes(fit: Fit, question: Question, reference: Reference, level: str) -> pl.DataFrame:
    seasons = reference.last_year + np.arange(2, 5)
    areas = [area for area in NEAC_STOCKS if (area in COMPLEXES) == (level == "complex")]

    def stocks(maturity: str, age: str, years: np.ndarray) -> advice.Stocks:
        return advice.Stocks(
            areas,
            _forecast(fit, years, areas, maturity),
            reference.limits(age, areas, _RESERVE),
            reference.origin_shares("faroes_origin_share", age, areas),
        )

    as_1sw, as_msw = (reference.value("months_to_faroes", "NEC", age=age) for age in SEA_AGES)
    return advice.faroes(
        stocks("maturing", "1SW", seasons),
        stocks("non_maturing", "MSW", seasons - 1),
        seasons.tolist(),
        reference.faroes().fish_per_tonne(),
        options=question.faroes.options,
        share=question.faroes.share,
        probability=question.faroes.probability if level == "complex" else None,
        months_to_faroes=(as_1sw, as_msw),
        level=level,
    )


def risks(fits: dict[str, Fit], question: Question, reference: Reference) -> pl.DataFrame:
    if question.fishery == "west-greenland":
        return _west_greenland(fits, question, reference)
    levels = ("complex", "country")
    return pl.concat(_faroes(fits["neac-pfa"], question, reference, level) for level in levels)
