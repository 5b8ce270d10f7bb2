"""Which stocks the Faroes and Greenland catches come from."""

from collections.abc import Collection, Sequence

from salmondb.model.reconstruction.engine import Draws, MissingError, Run, formula
from salmondb.model.reconstruction.sea import FAROES_AGES, sea_age
from salmondb.schemas.areas import (
    AREAS,
    NAC_UNITS,
    NEAC_STOCKS,
    NEAC_UNITS,
    STOCK_UNITS,
    country_of,
    units_of,
)
from salmondb.schemas.keys import Key
from salmondb.schemas.variables import GREENLAND_UNIT_SHARES, INPUTS, SEA_AGES

DEFAULT_SPAN = (2001, 2014)  # Stock Annex, Appendix 5, 7.1
PFA_OF = {"1SW": "maturing", "MSW": "non_maturing"}


def span(run: Run) -> range:
    first, last = (
        run.optional("origin_share_year", "NEC", bound=bound) or default
        for bound, default in zip(("min", "max"), DEFAULT_SPAN, strict=True)
    )
    return range(int(first), int(last) + 1)


def areas_with(run: Run, variable: str, age: str | None, year: int | None = None) -> list[str]:
    """The areas that have a share, for the year or for all years."""
    return [
        area
        for area in INPUTS[variable].areas
        if any(run.has(Key(variable, area, age, when)) for when in {year, None})
    ]


def group_of(unit: str, areas: Collection[str]) -> str | None:
    """The smallest of these areas that holds the unit."""
    holders = unit, country_of(unit), AREAS[unit].complex
    return next((area for area in holders if area in areas), None)


def members(group: str, areas: Collection[str]) -> list[str]:
    """The units of a group, less those that a smaller one of the areas holds."""
    return [unit for unit in units_of(group) if group_of(unit, areas) == group]


def _share_of_returns(run: Run, unit: str, units: Sequence[str], age: str) -> float:
    years = span(run)
    if len(units) == 1:
        return 1.0
    run.describe(
        f"Returns are those of the years {years.start}-{years.stop - 1} that all units have."
    )
    shared = [year for year in years if all(run.exists("returns", u, age, year) for u in units)]
    if not shared:
        raise MissingError(Key("returns", unit, age, years.start))
    fish = {u: sum(run.summary("returns", u, age, year).mean for year in shared) for u in units}
    return fish[unit] / sum(fish.values())


def _with_error(run: Run, area: str, age: str) -> Draws:
    share = run.value("faroes_share", area, age)
    error = run.optional("faroes_share_se", area, age)
    if not error:
        return share
    run.describe("The loaded share is a Beta with that mean and standard error.")
    weight = share * (1 - share) / error**2 - 1
    if weight <= 0:  # no proportion with this mean can vary so much
        return float("nan")
    return run.generator("faroes_share", area, age).beta(
        weight * share, weight * (1 - share), run.size
    )


def genetic_groups(run: Run, age: str) -> tuple[list[str], str | None]:
    """The groups sampled for a sea age, or else for both ages, and which of the two it is."""
    if groups := areas_with(run, "faroes_genetic_share", age):
        return groups, age
    return areas_with(run, "faroes_genetic_share", None), None


def _sampled_share(run: Run, group: str, groups: list[str], age: str | None) -> Draws:
    size = run.optional("faroes_genetic_sample_size", "NEC", age)
    size = size or run.optional("faroes_genetic_sample_size", "NEC")
    if size is None:
        run.describe("No sample size is loaded, so the groups' shares are taken as exact.")
        run.assume(Key("faroes_genetic_sample_size", "NEC", age))
        return run.value("faroes_genetic_share", group, age)
    run.describe("The groups' shares are Dirichlet(sample size x shares).")
    fish = {
        area: run.generator("faroes_genetic_share", area, age).gamma(
            size * run.value("faroes_genetic_share", area, age), size=run.size
        )
        for area in groups
    }
    return fish[group] / sum(fish.values())


@formula("faroes_origin_share", NEAC_UNITS, SEA_AGES, years=None)
def faroes_share(run: Run, unit: str, age: str, _: None) -> Draws:
    """A share of the European fish."""
    if areas := areas_with(run, "faroes_share", age):
        run.describe("It is loaded. A country's is split among its units by their mean returns.")
        if (group := group_of(unit, areas)) is None:
            return _no_share(run, "faroes_share", areas, age)
        part = _share_of_returns(run, unit, members(group, areas), age)
        return _with_error(run, group, age) * part
    groups, sampled_age = genetic_groups(run, age)
    if groups:
        run.describe(
            "The genetic group's share x the unit's share of the group's mean PFA"
            " (Stock Annex, Appendix 5, 7.1)."
        )
        if (group := group_of(unit, groups)) is None:
            return _no_share(run, "faroes_genetic_share", groups, sampled_age)
        pfa = {u: run.draws("mean_pfa", u, PFA_OF[age], None) for u in members(group, groups)}
        return _sampled_share(run, group, groups, sampled_age) * pfa[unit] / sum(pfa.values())
    run.describe("The complex's share x the unit's share of the complex's mean returns.")
    southern = run.value("faroes_southern_share", "NEC", age)
    complex = str(AREAS[unit].complex)
    share = southern if complex == "NEC_S" else 1 - southern
    return share * _share_of_returns(run, unit, units_of(complex), age)


def _no_share(
    run: Run, variable: str, areas: list[str], age: str | None, year: int | None = None
) -> float:
    run.describe("This unit has none, since the loaded shares of the others sum to one.")
    for area in areas:
        run.value(variable, area, age, year)  # the zero rests on them
    return 0.0


@formula("greenland_origin_share", NEAC_UNITS, ["MSW"], years=None)
def greenland_share(run: Run, unit: str, age: str, _: None) -> Draws:
    """The country's share of the catch x the unit's share of the country's mean MSW returns."""
    share = run.value("greenland_country_share", country_of(unit), age)
    return share * _share_of_returns(run, unit, units_of(country_of(unit)), age)


@formula("greenland_yearly_share", STOCK_UNITS, ["MSW"])
def greenland_yearly_share(run: Run, unit: str, age: str, year: int) -> Draws:
    """The loaded share of the continent's catch. A country's is split among its units by their
    mean MSW returns."""
    continent = "NAC" if unit in NAC_UNITS else "NEC"
    variable = GREENLAND_UNIT_SHARES[continent]
    # Every unit fails as the continent's first does, which spares most of the lookups.
    wanted = unit == units_of(continent)[0] or has_yearly_shares(run, continent, year)
    if not wanted or not (areas := areas_with(run, variable, None, year)):
        raise MissingError(Key(variable, continent))
    if (group := group_of(unit, areas)) is None:
        return _no_share(run, variable, areas, None, year)
    share = run.value(variable, group, year=year)
    return share * _share_of_returns(run, unit, members(group, areas), age)


def has_yearly_shares(run: Run, continent: str, year: int) -> bool:
    return run.exists("greenland_yearly_share", units_of(continent)[0], "MSW", year)


@formula("faroes_catch", NEAC_STOCKS, FAROES_AGES)
def faroes_catch_of(run: Run, area: str, age: str, year: int) -> Draws:
    """The European catch at the Faroes x the area's origin share."""
    share = run.draws("faroes_origin_share", area, sea_age(age), None)
    return run.draws("faroes_catch", "NEC", age, year) * share


@formula("greenland_catch", NEAC_STOCKS, ["1SW"])
def greenland_catch_of(run: Run, area: str, age: str, year: int) -> Draws:
    """The European catch at West Greenland x the area's origin share."""
    if has_yearly_shares(run, "NEC", year):
        share = run.draws("greenland_yearly_share", area, "MSW", year)
    else:
        share = run.draws("greenland_origin_share", area, "MSW", None)
    return run.draws("greenland_catch", "NEC", age, year) * share
