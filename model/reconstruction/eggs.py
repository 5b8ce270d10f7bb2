"""Eggs, and the spawners and eggs behind each PFA year."""

from salmondb.model.reconstruction.engine import Draws, Run, formula
from salmondb.schemas.areas import NAC_UNITS, NEAC_STOCKS, STOCK_UNITS, units_of
from salmondb.schemas.variables import LATEST_YEAR, SEA_AGES, SIZES, SMOLT_AGES

FIRST_YEAR = 1971
LAGGED_YEARS = range(1978, LATEST_YEAR + 1)
SPAWNING_TO_PFA = 2  # years besides the smolt age


@formula("eggs", STOCK_UNITS, ["all"])
def eggs(run: Run, unit: str, _: str, year: int) -> Draws:
    """Sum over sea ages of spawners x share of females x eggs per female (Stock Annex 3.1.2)."""
    classes = SIZES if unit in NAC_UNITS else SEA_AGES
    return sum(
        run.draws("spawners", unit, spawners, year)
        * (
            run.value("female_share", unit, age, year)
            * run.value("eggs_per_female", unit, age, year)
        )
        for spawners, age in zip(classes, SEA_AGES, strict=True)
    )


def _lagged(run: Run, quantity: str, unit: str, age: str, year: int, known_to: int) -> Draws:
    total = 0.0
    for smolt_age, label in enumerate(SMOLT_AGES, start=1):
        spawned = min(year - smolt_age - SPAWNING_TO_PFA, known_to)
        if unit in ("LB", "US") and spawned == FIRST_YEAR - 1:
            run.describe("1971 stands in for 1970.")
            spawned = FIRST_YEAR
        if share := run.value("smolt_age_share", unit, label, spawned):
            total += share * run.draws(quantity, unit, age, spawned)
    return total


@formula("lagged_spawners", NAC_UNITS, ["2SW"], LAGGED_YEARS)
def lagged_spawners(run: Run, unit: str, age: str, year: int) -> Draws:
    """Sum over smolt ages s of share(s) x 2SW spawners(year - s - 2) (Stock Annex 3.3.1)."""
    return _lagged(run, "spawners", unit, age, year, known_to=year)


@formula("lagged_eggs", STOCK_UNITS, ["all"], LAGGED_YEARS)
def lagged_eggs(run: Run, unit: str, age: str, year: int) -> Draws:
    """Sum over smolt ages s of share(s) x eggs(year - s - 2) (Stock Annex 3.3.1)."""
    return _lagged(run, "eggs", unit, age, year, known_to=year)


@formula("projected_lagged_eggs", NEAC_STOCKS, ["all"], LAGGED_YEARS)
def projected_lagged_eggs(run: Run, area: str, age: str, year: int) -> Draws:
    """Lagged eggs for a fifth forecast year. The parents of its one-year-old smolts have not
    spawned yet, so the eggs of the year before stand in for theirs."""
    return sum(_lagged(run, "eggs", unit, age, year, known_to=year - 4) for unit in units_of(area))
