"""Returns, spawners and homewater catch of the North American regions (Stock Annex 2.3.1)."""

from functools import partial

import numpy as np

from salmondb.model.reconstruction.engine import Draws, Run, formula
from salmondb.schemas.areas import NAC_UNITS, children
from salmondb.schemas.keys import Key
from salmondb.schemas.variables import RIVER_CATEGORIES, SIZES

AGES = (*SIZES, "2SW")
LABRADOR_COUNTS_FROM = 1998
QUEBEC_CATEGORIES_FROM = 1984
IMMATURE_SHARE = (0.1, 0.2)  # of 1SW fish in the commercial catch (annex Table 2.3.1)
RELEASE_MORTALITY = 0.1


def _range(
    run: Run, variable: str, area: str, age: str, year: int, category: str | None = None
) -> Draws:
    """Returns and spawners of one area share a position in their ranges."""
    key = Key(variable, area, age, year, None, category)
    return run.between(key, "abundance", area, age, year, category)


@formula("returns", ["LB"], SIZES, range(LABRADOR_COUNTS_FROM))
def labrador_from_catch(run: Run, unit: str, size: str, year: int) -> Draws:
    """Sum over SFAs of (commercial catch x Labrador-origin share) x (1 - u) / u, with u the
    exploitation rate (Stock Annex 2.3.1.1, equation 6 corrected). Small salmon lose their
    immature share, U(0.1, 0.2)."""
    caught = sum(
        run.value("commercial_catch", area, size, year)
        * run.between(Key("labrador_origin_share", area, size, year))
        for area in children(unit)
    )
    rate = run.between(Key("commercial_exploitation_rate", unit, size, year))
    immature = run.uniform(*IMMATURE_SHARE, "immature", unit, year) if size == "small" else 0
    return caught * (1 - rate) / rate * (1 - immature)


@formula("spawners", ["LB"], SIZES)
def labrador_spawners(run: Run, unit: str, size: str, year: int) -> Draws:
    """Returns - retained - 0.1 x released, at least zero (Stock Annex 2.3.1.1, equation 7)."""
    retained = run.value("angling_catch", unit, size, year)
    released = run.value("released_catch", unit, size, year)
    left = run.draws("returns", unit, size, year) - retained - RELEASE_MORTALITY * released
    return np.maximum(left, 0)


def _from_range(variable: str, run: Run, unit: str, age: str, year: int) -> Draws:
    """Uniform between the minimum and the maximum."""
    return _range(run, variable, unit, age, year)


def _from_areas(variable: str, run: Run, unit: str, age: str, year: int) -> Draws:
    """Sum over the Salmon Fishing Areas, each uniform between its minimum and maximum."""
    return sum(_range(run, variable, area, age, year) for area in children(unit))


def _from_categories(variable: str, run: Run, unit: str, size: str, year: int) -> Draws:
    """Sum over river categories 1-6, each uniform between its minimum and maximum."""
    fish = sum(_range(run, variable, unit, size, year, c) for c in RIVER_CATEGORIES)
    if variable == "spawners":
        return fish
    run.describe("Plus the First Nations and 'other' ranges and the harvests, but not sport catch.")
    ranges = sum(_range(run, variable, unit, size, year, c) for c in ("first_nations", "other"))
    harvests = (run.value(v, unit, size, year) for v in ("subsistence_catch", "commercial_catch"))
    return fish + ranges + sum(harvests)


def _exact(variable: str, run: Run, unit: str, age: str, year: int) -> Draws:
    """As reported, without uncertainty."""
    return run.value(variable, unit, age, year)


def _from_large(quantity: str, run: Run, unit: str, age: str, year: int) -> Draws:
    """Large salmon x their 2SW share."""
    share = run.between(Key("two_sw_share", unit, year=year))
    return run.draws(quantity, unit, "large", year) * share


formula("returns", ["LB"], SIZES)(partial(_from_range, "returns"))
for _quantity in ("returns", "spawners"):
    formula(_quantity, ["QC"], SIZES, range(QUEBEC_CATEGORIES_FROM))(
        partial(_from_range, _quantity)
    )
    formula(_quantity, ["QC"], SIZES)(partial(_from_categories, _quantity))
    formula(_quantity, ["LB", "QC"], ["2SW"])(partial(_from_large, _quantity))
    formula(_quantity, ["NF", "GF", "SF"], AGES)(partial(_from_areas, _quantity))
    formula(_quantity, ["US"], AGES)(partial(_exact, _quantity))


def _removals(run: Run, unit: str, age: str, year: int) -> Draws:
    return run.draws("returns", unit, age, year) - run.draws("spawners", unit, age, year)


@formula("homewater_catch", NAC_UNITS, AGES)
def homewater_catch(run: Run, unit: str, age: str, year: int) -> Draws:
    """Returns - spawners, at least zero."""
    return np.maximum(_removals(run, unit, age, year), 0)


@formula("stocked_spawners", ["US"], ["large", "2SW"])
def stocked_spawners(run: Run, unit: str, age: str, year: int) -> Draws:
    """Spawners - returns, at least zero."""
    return np.maximum(0 - _removals(run, unit, age, year), 0)
