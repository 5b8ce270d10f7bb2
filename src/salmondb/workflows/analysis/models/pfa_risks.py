"""Catch options from the PFA models' fits and the warehouse's reference points."""

from collections.abc import Sequence
from math import isclose

import numpy as np
import polars as pl

from salmondb.model.pfa import advice, coast, mortality_of
from salmondb.schemas.areas import COMPLEXES, NAC_UNITS, NEAC_STOCKS
from salmondb.schemas.mortality import Mortality
from salmondb.schemas.variables import SEA_AGES
from salmondb.workflows.analysis.fits import Fit
from salmondb.workflows.analysis.question import Question
from salmondb.workflows.analysis.reference import Reference

_TRIALS = 20_000  # at least; draws are reused with new catches and survival


def _trials(fit: Fit, rng: np.random.Generator, count: int) -> np.ndarray:
    """Which draw each trial uses. The order is random, since two fits are independent."""
    return rng.permutation(count) % _draw_count(fit)


def _draw_count(fit: Fit) -> int:
    return fit.posterior["diverging"].size


def _trial_count(*fits: Fit) -> int:
    """A whole number of rounds through the longest fit's draws."""
    most = max(map(_draw_count, fits))
    return most * -(-_TRIALS // most)


def _pfa(fit: Fit, years: np.ndarray, areas: Sequence[str], age: str | None = None) -> np.ndarray:
    pfa = fit.draws("pfa").sel(year=years, area=list(areas))
    return (pfa.sel(age=age) if age else pfa).transpose("sample", "year", "area").to_numpy()


def _returns(fit: Fit, years: np.ndarray) -> np.ndarray:
    returns = fit.draws("returns").sel(return_year=years, area=list(NAC_UNITS))
    return returns.transpose("sample", "return_year", "area").to_numpy()


def _mortality(fit: Fit, continent: str, reference: Reference) -> Mortality:
    """The fit's natural mortality, with a note if the warehouse's latest is another."""
    fitted, latest = mortality_of(fit.arrays), reference.mortality(continent)
    if not isclose(fitted.mean, latest.mean, abs_tol=1e-6):
        reference.note(
            f"The fit of {fit.label} has a natural mortality of {fitted.mean:g} a month, and its "
            f"catch options and reserves use that. The latest value loaded is {latest.mean:g}."
        )
    return fitted


def _north_american(
    fit: Fit, fish: np.ndarray, reference: Reference, origin_share: np.ndarray | float = 1.0
) -> advice.Stocks:
    needed = reference.limits("2SW", NAC_UNITS, "objective")
    mortality = _mortality(fit, "NAC", reference)
    return advice.Stocks(NAC_UNITS, "2SW", fish, needed, mortality, origin_share)


def _west_greenland(
    fits: dict[str, Fit], question: Question, reference: Reference, rng: np.random.Generator
) -> pl.DataFrame:
    years, nac, neac = reference.last_year + np.arange(1, 4), fits["nac-pfa"], fits["neac-pfa"]
    count, mortality = _trial_count(nac, neac), _mortality(neac, "NEC", reference)
    if reference.has_north_american_origins():
        reference.note(
            "The North American model takes every region's fish at West Greenland at the same "
            "rate, so the loaded shares by region do not affect this advice."
        )
    return advice.west_greenland(
        _north_american(nac, _pfa(nac, years, NAC_UNITS)[_trials(nac, rng, count)], reference),
        advice.Stocks(
            ["NEC_S"],
            "MSW",
            _pfa(neac, years, ["NEC_S"], "non_maturing")[_trials(neac, rng, count)],
            reference.reserves("MSW", ["NEC_S"], mortality),
            mortality,
            rng.choice(reference.greenland_origin("NEC_S"), (count, len(years), 1)),
        ),
        years.tolist(),
        reference.greenland(),
        options=question.greenland.options,
        share=question.greenland.share,
        probability=question.greenland.probability,
        months_to_greenland=reference.value("months_to_greenland", "Atlantic"),
        rng=rng,
    )


def _faroes(
    fits: dict[str, Fit], question: Question, reference: Reference, rng: np.random.Generator
) -> pl.DataFrame:
    fit, plan, samples = fits["neac-pfa"], question.faroes, reference.faroes()
    seasons = reference.last_year + np.arange(2, 5)
    trials = _trials(fit, rng, _trial_count(fit))
    shape = (len(trials), len(seasons))
    fish, mortality = samples.draw_fish_per_tonne(shape, rng), _mortality(fit, "NEC", reference)
    as_1sw, as_msw = (reference.value("months_to_faroes", "NEC", age=age) for age in SEA_AGES)

    def stocks(areas: list[str], maturity: str, age: str, years: np.ndarray) -> advice.Stocks:
        return advice.Stocks(
            areas,
            age,
            _pfa(fit, years, areas, maturity)[trials],
            reference.reserves(age, areas, mortality),
            mortality,
            reference.faroes_origin(age, areas, len(trials), rng)[:, None],
        )

    tables = []
    for level in ("complex", "country"):
        areas = [area for area in NEAC_STOCKS if (area in COMPLEXES) == (level == "complex")]
        tables.append(
            advice.faroes(
                stocks(areas, "maturing", "1SW", seasons),
                stocks(areas, "non_maturing", "MSW", seasons - 1),
                seasons.tolist(),
                fish,
                options=plan.options,
                share=plan.share,
                probability=plan.probability if level == "complex" else None,
                months_to_faroes=(as_1sw, as_msw),
                level=level,
            )
        )
    if reference.caveats.derived and not set(reference.caveats.derived) & set(COMPLEXES):
        reference.note(
            "The complexes' limits, which decide the advice, are loaded. Only the tables by "
            "country use derived ones."
        )
    if not any(samples.nac_share):
        return pl.concat(tables)

    reference.note(
        f"Each tonne kills {sum(samples.fish_per_tonne('NAC')):.0f} North American fish, which are "
        "not counted against Europe."
    )
    if nac := fits.get("nac-pfa"):
        draws = _trials(nac, rng, len(trials))
        origin = advice.pro_rata(_pfa(nac, seasons - 1, NAC_UNITS)[draws])
        tables.append(
            advice.north_america_at_faroes(
                _north_american(nac, _returns(nac, seasons)[draws], reference, origin),
                seasons.tolist(),
                samples.draw_fish_per_tonne(shape, rng, "NAC"),
                options=plan.options,
                months_to_faroes=(as_1sw, as_msw),
            )
        )
    else:
        reference.note("To see what that costs North America, add a fit of nac-pfa (--fit).")
    return pl.concat(tables)


def _north_america(
    fits: dict[str, Fit], question: Question, reference: Reference, rng: np.random.Generator
) -> pl.DataFrame:
    fit, plan, (greenland_t,) = fits["nac-pfa"], question.north_america, question.greenland.options
    years, trials = reference.last_year + np.arange(1, 5), _trials(fit, rng, _trial_count(fit))
    pfa, returns = _pfa(fit, years - 1, NAC_UNITS)[trials], _returns(fit, years)[trials]
    recent = fit.arrays.sel(year=reference.recent_years).sum("year")
    catches = {str(name): total.item() for name, total in recent.items() if not total.dims}
    origin = coast.draw_origin(catches, pfa, np.array(NAC_UNITS) == "LB", rng)
    if greenland_t:  # the first year's returns already allow for the catch that was reported
        caught = greenland_t * reference.greenland().fish_per_tonne(pfa.shape[:2], rng)["NAC"]
        returns[:, 1:] *= (1 - caught / pfa.sum(axis=-1)).clip(0)[:, 1:, None]
    reference.note(
        f"Returns in {years[0]} allow for the 1SW catches of {reference.last_year}. Later returns "
        f"allow for {greenland_t:g} t a year at West Greenland, and no 1SW catch in North America. "
        "The 2SW catch is spread over the sea fisheries as in "
        f"{reference.recent_years[0]}-{reference.last_year}."
    )
    return advice.north_america(
        _north_american(fit, returns, reference, origin),
        years.tolist(),
        options=plan.options,
        share=plan.share,
        probability=plan.probability,
        greenland_t=greenland_t,
    )


_RISKS = {"west-greenland": _west_greenland, "faroes": _faroes, "north-america": _north_america}


def risks(fits: dict[str, Fit], question: Question, reference: Reference) -> pl.DataFrame:
    rng = np.random.default_rng(question.seed)
    return _RISKS[question.fishery](fits, question, reference, rng)
