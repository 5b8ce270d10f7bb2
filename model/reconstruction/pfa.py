"""Pre-fishery abundance: returns raised for natural mortality, with each sea catch put back."""

from functools import partial

import numpy as np

from salmondb.model.biology import (
    JANUARY_TO_AUGUST,
    MONTHS_TO_COAST,
    MONTHS_TO_RIVER,
    NATURAL_MORTALITY,
    NATURAL_MORTALITY_SD,
)
from salmondb.model.reconstruction.engine import Draws, Run, formula
from salmondb.model.reconstruction.origins import faroes_catch_of, greenland_catch_of
from salmondb.schemas.areas import NAC_UNITS, NEAC_UNITS, country_of
from salmondb.schemas.keys import Key

# Monthly mortality M, drawn once per draw (Stock Annex 3.2.1; Chaput & Prévost 2023).
NEAC_MORTALITY_RANGE = (0.02, 0.04)


def _neac_raising(run: Run, months: float) -> Draws:
    mortality = partial(run.uniform, *NEAC_MORTALITY_RANGE, "mortality", "NEC")
    return run.shared(lambda: np.exp(months * mortality()), "raising", "NEC", months)


def _nac_raising(run: Run, months: float) -> Draws:
    mortality = partial(run.normal, NATURAL_MORTALITY, NATURAL_MORTALITY_SD, "mortality", "NAC")
    return run.shared(lambda: np.exp(months * mortality()), "raising", "NAC", months)


def _return_months(run: Run, unit: str, age: str) -> float:
    own = Key("return_months", unit, age) in run.inputs
    return run.value("return_months", unit if own else country_of(unit), age)


def _at_faroes(run: Run, unit: str, age: str, year: int) -> Draws:
    months = run.value("months_to_faroes", "NEC", "MSW" if age == "MSW" else "1SW")
    return faroes_catch_of(run, unit, age, year) * _neac_raising(run, months)


@formula("pfa", NEAC_UNITS, ["maturing"])
def neac_maturing(run: Run, unit: str, age: str, year: int) -> Draws:
    """1SW returns, and the unit's share of the maturing Faroes catch, each x exp(M x months since
    1 January). M is U(0.02, 0.04) (Stock Annex 3.2.1)."""
    returns = run.draws("returns", unit, "1SW", year)
    home = returns * _neac_raising(run, _return_months(run, unit, "1SW"))
    return home + _at_faroes(run, unit, age, year)


@formula("pfa", NEAC_UNITS, ["non_maturing"])
def neac_non_maturing(run: Run, unit: str, age: str, year: int) -> Draws:
    """Next year's MSW returns, and the unit's shares of the Greenland catch, the non-maturing
    Faroes catch and next year's MSW Faroes catch, each x exp(M x months since 1 January).
    M is U(0.02, 0.04) (Stock Annex 3.2.1)."""
    returns = run.draws("returns", unit, "MSW", year + 1)
    home = returns * _neac_raising(run, 12 + _return_months(run, unit, "MSW"))
    raising = _neac_raising(run, run.value("months_to_greenland", "Atlantic"))
    greenland = greenland_catch_of(run, unit, "1SW", year) * raising
    faroes = _at_faroes(run, unit, age, year) + _at_faroes(run, unit, "MSW", year + 1)
    return home + greenland + faroes


def _on_the_coast(run: Run, unit: str, size: str, age: str, year: int) -> tuple[Draws, Draws]:
    """A region's fish before the Canadian sea fisheries, and those of all six."""
    run.describe(
        "Returns are raised by one month of M, which is N(0.03, SD 0.005). The Labrador-origin"
        " catch goes to Labrador, the other-origin catch to the other five regions pro rata, then"
        " the north-east Newfoundland catch to all pro rata."
    )
    raising = _nac_raising(run, MONTHS_TO_RIVER)
    own, labrador, everyone = (
        run.draws("returns", area, size, year) * raising for area in (unit, "LB", "NAC")
    )
    of_labrador, of_others, north_east = (
        run.draws(f"{fishery}_catch", "NAC", age, year)
        for fishery in ("labrador_origin", "other_origin", "newfoundland")
    )
    own = own + (of_labrador if unit == "LB" else of_others * own / (everyone - labrador))
    everyone = everyone + of_labrador + of_others
    return own * (1 + north_east / everyone), everyone + north_east


def _in_august(size: str, run: Run, unit: str, _: str, year: int) -> Draws:
    """From next year's 2SW returns (Stock Annex 3.2.2)."""
    own, everyone = _on_the_coast(run, unit, size, "2SW", year + 1)
    run.describe(
        "That is raised by ten months, and the Greenland and non-maturing 1SW catches are added"
        " pro rata."
    )
    caught = run.draws("greenland_catch", "NAC", "1SW", year)
    caught = caught + run.draws("non_maturing_catch", "NAC", "non_maturing", year)
    return own * (_nac_raising(run, MONTHS_TO_COAST) + caught / everyone)


formula("pfa_2sw", NAC_UNITS, ["2SW"])(partial(_in_august, "2SW"))


@formula("pfa", NAC_UNITS, ["non_maturing"])
def nac_non_maturing(run: Run, unit: str, age: str, year: int) -> Draws:
    """Abundance on 1 August, from next year's returns of all large salmon, raised by seven months
    to 1 January."""
    return _in_august("large", run, unit, age, year) * _nac_raising(run, JANUARY_TO_AUGUST)


@formula("pfa", NAC_UNITS, ["maturing"])
def nac_maturing(run: Run, unit: str, age: str, year: int) -> Draws:
    """Small salmon before the Canadian sea fisheries, raised by seven months to 1 January."""
    own, _ = _on_the_coast(run, unit, "small", age, year)
    return own * _nac_raising(run, JANUARY_TO_AUGUST)
