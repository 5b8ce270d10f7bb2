"""Which European stocks the Faroes and Greenland catches come from."""

from salmondb.model.reconstruction.engine import Draws, MissingError, Run, formula
from salmondb.model.reconstruction.sea import FAROES_AGES
from salmondb.schemas.areas import AREAS, NEAC_STOCKS, NEAC_UNITS, country_of, units_of
from salmondb.schemas.keys import Key
from salmondb.schemas.variables import SEA_AGES

DEFAULT_SPAN = (2001, 2014)  # Stock Annex, Appendix 5, 7.1


def span(run: Run) -> range:
    first, last = (
        run.optional("origin_share_year", "NEC", bound=bound) or default
        for bound, default in zip(("min", "max"), DEFAULT_SPAN, strict=True)
    )
    return range(int(first), int(last) + 1)


def _share_of_returns(run: Run, unit: str, group: str, age: str) -> float:
    units, years = units_of(group), span(run)
    if len(units) == 1:
        return 1.0
    run.describe(
        f"Returns are those of the years {years.start}-{years.stop - 1} that all units have."
    )
    shared = [year for year in years if all(run.exists("returns", u, age, year) for u in units)]
    if not shared:
        raise MissingError(Key("returns", group, age, years.start))
    fish = {u: sum(run.summary("returns", u, age, year).mean for year in shared) for u in units}
    return fish[unit] / sum(fish.values())


@formula("faroes_origin_share", NEAC_UNITS, SEA_AGES, years=None)
def faroes_share(run: Run, unit: str, age: str, _: None) -> Draws:
    """The complex's share of the catch x the unit's share of the complex's mean returns."""
    southern = run.value("faroes_southern_share", "NEC", age)
    complex = str(AREAS[unit].complex)
    share = southern if complex == "NEC_S" else 1 - southern
    return share * _share_of_returns(run, unit, complex, age)


@formula("greenland_origin_share", NEAC_UNITS, ["MSW"], years=None)
def greenland_share(run: Run, unit: str, age: str, _: None) -> Draws:
    """The country's share of the catch x the unit's share of the country's mean MSW returns."""
    share = run.value("greenland_country_share", country_of(unit), age)
    return share * _share_of_returns(run, unit, country_of(unit), age)


@formula("faroes_catch", NEAC_STOCKS, FAROES_AGES)
def faroes_catch_of(run: Run, area: str, age: str, year: int) -> Draws:
    """The Faroes catch x the area's origin share."""
    share = run.draws("faroes_origin_share", area, "MSW" if age == "MSW" else "1SW", None)
    return run.draws("faroes_catch", "NEC", age, year) * share


@formula("greenland_catch", NEAC_STOCKS, ["1SW"])
def greenland_catch_of(run: Run, area: str, age: str, year: int) -> Draws:
    """The European catch at West Greenland x the area's origin share."""
    share = run.draws("greenland_origin_share", area, "MSW", None)
    return run.draws("greenland_catch", "NEC", age, year) * share
