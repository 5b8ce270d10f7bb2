"""Catch options from a life cycle fit and the warehouse's conservation limits."""

from collections.abc import Mapping
from copy import deepcopy
from functools import partial
from itertools import product

import numpy as np
import polars as pl

from salmondb.model.lcm import advice
from salmondb.model.lcm.advice import ADVICE_YEARS
from salmondb.model.lcm.estimates import areas_of, outlook_of
from salmondb.model.lcm.structure import PUBLISHED, Inputs
from salmondb.model.risk import Objective, risk_rows
from salmondb.schemas.areas import COMPLEXES, within
from salmondb.workflows.analysis.fits import Fit
from salmondb.workflows.analysis.models.lcm_rules import Objectives
from salmondb.workflows.analysis.question import Question
from salmondb.workflows.analysis.reference import Reference

_EVERY_COUNTRY = "complex, every country at once"


def inputs_of(fit: Fit) -> Inputs:
    """A fit's arrays, as its model read them."""
    return Inputs(fit.arrays, fit.manifest.get("choices", {}).get("harvest_prior", PUBLISHED))


def older_class(fit: Fit) -> str:
    """What North America's older fish are: `large` or `2SW`."""
    return fit.manifest["inputs"]["options"]["nac_older"]


def _fishing(
    inputs: Inputs, draws: int, question: Question, reference: Reference, rng: np.random.Generator
) -> advice.Fishing:
    """A fishery that takes nothing needs no catch samples."""
    shape = (ADVICE_YEARS + 1, draws)
    greenland, faroes = np.zeros((*shape, 1)), {}
    at_greenland, at_faroes = rng.spawn(2)  # so that each is alike with or without the other
    if any(question.greenland.options):
        fish = reference.greenland().fish_per_tonne(shape, at_greenland)
        greenland = advice.greenland_by_unit(inputs, fish)
    if any(question.faroes.options):
        samples = reference.faroes()
        european, american = (  # from copies of one stream, so from the same seasons
            samples.draw_fish_per_tonne(shape, deepcopy(at_faroes), continent)
            for continent in ("NEC", "NAC")
        )
        faroes = advice.faroes_by_unit(inputs, european, american)
        if any(samples.nac_share):
            reference.note("North American fish caught at the Faroes come off North America.")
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
    used = float(fit.arrays["E_M"])
    for continent, whose in (("NAC", "North America's"), ("NEC", "Europe's")):
        if not np.isclose(used, latest := reference.mortality(continent).mean):
            reference.note(
                f"The life cycle model has one natural mortality, {used:g} a month, for both "
                f"continents. In the warehouse, {whose} latest is {latest:g}."
            )
    if question.fishery == "both":
        reference.note(
            "Each year is that of the West Greenland fishery, with the Faroes season that starts "
            "in it. The fish spawn in the year after."
        )


def risks(fits: dict[str, Fit], question: Question, reference: Reference) -> pl.DataFrame:
    fit = fits["lcm"]
    inputs, draws = inputs_of(fit), fit.posterior["diverging"].size
    levels = Objectives(question, reference, older_class(fit), draws).levels()
    rng = np.random.default_rng(question.seed)
    outlook = outlook_of(fit.posterior, inputs, rng)
    fishing = _fishing(outlook.inputs, draws, question, reference, rng)
    _notes(fit, question, reference)

    plans = question.greenland, question.faroes
    shares = [plan.share if question.homewater == "sharing" else 1 for plan in plans]
    first = fit.last_year + (2 if question.fishery == "faroes" else 1)
    years = range(first, first + ADVICE_YEARS)
    areas, tables = areas_of(inputs), []
    for greenland_t, faroes_t in product(*(plan.options for plan in plans)):
        found = fishing.spawning(outlook, greenland_t / shares[0], faroes_t / shares[1])
        rows = partial(risk_rows, years=years, greenland_t=greenland_t, faroes_t=faroes_t)
        for level in levels:
            met = level.met(found, areas)
            if level.name == "country":
                tables.append(rows(_every_country(met), level=_EVERY_COUNTRY))
            tables.append(rows(met, level=level.name, each=level.each, together=level.together))
    return pl.concat(tables)
