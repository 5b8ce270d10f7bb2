"""Catch options from a life cycle fit and the warehouse's conservation limits."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from functools import partial
from itertools import product

import numpy as np
import polars as pl

from salmondb.model.lcm import advice
from salmondb.model.lcm.advice import ADVICE_YEARS
from salmondb.model.lcm.estimates import areas_of, outlook_of
from salmondb.model.lcm.structure import Inputs
from salmondb.model.risk import Objective, risk_rows
from salmondb.schemas.areas import COMPLEXES, MANAGEMENT_UNITS, NAC_UNITS, STOCK_UNITS, within
from salmondb.schemas.variables import SEA_AGES
from salmondb.workflows.analysis.fits import Fit
from salmondb.workflows.analysis.question import Question
from salmondb.workflows.analysis.reference import Reference

_EVERY_COUNTRY = "complex, every country at once"


@dataclass(frozen=True)
class _Level:
    """Objectives that are shown together: the eggs or spawners that each area needs."""

    name: str
    needed: dict[Objective, float]
    each: float | None = None  # the chance required of each objective
    together: float | None = None  # and of all at once


def older_class(fit: Fit) -> str:
    """What North America's older fish are: `large` or `2SW`."""
    return fit.manifest["inputs"]["options"]["nac_older"]


def _limit_age(fit: Fit, area: str, age: str) -> str:
    two_sw = older_class(fit) == "2SW"
    return "2SW" if age == "MSW" and two_sw and area in within("NAC") else age


def _levels(fit: Fit, question: Question, reference: Reference) -> list[_Level]:
    ages = ("eggs",) if question.limits == "eggs" else SEA_AGES

    def needed(
        areas: Sequence[str], ages: Sequence[str], column: str = "conservation_limit"
    ) -> dict[Objective, float]:
        named = [(area, _limit_age(fit, area, age)) for area in areas for age in ages]
        limits: dict[Objective, float] = {}
        for age in dict.fromkeys(age for _, age in named):  # so that an error names every area
            these = [area for area, other in named if other == age]
            values = reference.limits(age, these, column)
            limits |= {(area, age): value for area, value in zip(these, values, strict=True)}
        return {objective: limits[objective] for objective in named}

    shown = [
        _Level("country", needed(MANAGEMENT_UNITS, ages)),
        _Level("complex", needed(COMPLEXES, ages)),
    ]
    known = set(reference.points.drop_nulls("conservation_limit").select("area", "age").rows())
    if all((unit, _limit_age(fit, unit, age)) in known for unit in STOCK_UNITS for age in ages):
        shown.insert(0, _Level("unit", needed(STOCK_UNITS, ages)))
    else:
        reference.note("Some countries' limits cannot be split, so there is no table by unit.")

    rules = []  # Stock Annex 3.4.2 and 3.4.3
    if question.fishery != "faroes":
        objectives = needed((*NAC_UNITS, "NEC_S"), ages[-1:], "objective")
        rules.append(
            _Level("West Greenland rule", objectives, together=question.greenland.probability)
        )
    if question.fishery != "west-greenland":
        complexes = needed(("NEC_S", "NEC_N"), ages)
        rules.append(_Level("Faroes rule", complexes, each=question.faroes.probability))
    return [*rules, *reversed(shown)]


def _fishing(
    inputs: Inputs, draws: int, question: Question, reference: Reference, rng: np.random.Generator
) -> advice.Fishing:
    """A fishery that takes nothing needs no catch samples."""
    shape = (ADVICE_YEARS + 1, draws)
    greenland, faroes = np.zeros((*shape, 1)), {}
    if any(question.greenland.options):
        fish = reference.greenland().fish_per_tonne(shape, rng)
        greenland = advice.greenland_by_unit(inputs, fish)
    if any(question.faroes.options):
        faroes = advice.faroes_by_unit(inputs, reference.faroes().fish_per_tonne())
    return advice.Fishing(greenland, faroes, others_fish=question.homewater == "mean")


def _every_country(met: Mapping[Objective, np.ndarray]) -> dict[Objective, np.ndarray]:
    return {
        (complex, None): np.all([m for (area, _), m in met.items() if area in within(complex)], 0)
        for complex in COMPLEXES
    }


def _notes(fit: Fit, question: Question, reference: Reference) -> None:
    reference.note(
        "A catch option is raised by its share to the whole harvest, and nothing else is caught."
        if question.homewater == "sharing"
        else "Homewater and North American coastal catches stay at their mean of "
        f"{fit.last_year - 4}-{fit.last_year}, so the fishery's share is not used."
    )
    if question.fishery == "both":
        reference.note(
            "Each year is that of the West Greenland fishery, with the Faroes season that starts "
            "in it. The fish spawn in the year after."
        )


def risks(fits: dict[str, Fit], question: Question, reference: Reference) -> pl.DataFrame:
    fit = fits["lcm"]
    inputs, levels = Inputs(fit.arrays), _levels(fit, question, reference)
    rng = np.random.default_rng(question.seed)
    outlook = outlook_of(fit.posterior, inputs, rng)
    fishing = _fishing(inputs, len(outlook.stock.older), question, reference, rng)
    _notes(fit, question, reference)

    plans = question.greenland, question.faroes
    shares = [plan.share if question.homewater == "sharing" else 1 for plan in plans]
    first = fit.last_year + (2 if question.fishery == "faroes" else 1)
    years = range(first, first + ADVICE_YEARS)
    column = {area: index for index, area in enumerate(areas_of(inputs))}
    tables = []
    for greenland_t, faroes_t in product(*(plan.options for plan in plans)):
        found = fishing.spawning(outlook, greenland_t / shares[0], faroes_t / shares[1])
        found["2SW"] = found["MSW"]
        rows = partial(risk_rows, years=years, greenland_t=greenland_t, faroes_t=faroes_t)
        for level in levels:
            met = {
                (area, age): found[str(age)][..., column[area]] >= limit
                for (area, age), limit in level.needed.items()
            }
            if level.name == "country":
                tables.append(rows(_every_country(met), level=_EVERY_COUNTRY))
            tables.append(rows(met, level=level.name, each=level.each, together=level.together))
    return pl.concat(tables)
