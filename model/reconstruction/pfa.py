"""Pre-fishery abundance: returns raised for natural mortality, with each sea catch put back."""

from salmondb.model.biology import JANUARY_TO_AUGUST, MONTHS_TO_COAST, MONTHS_TO_RIVER
from salmondb.model.reconstruction import origins
from salmondb.model.reconstruction.engine import Draws, MissingError, Run, formula
from salmondb.model.reconstruction.mortality import Raising, raising
from salmondb.model.reconstruction.sea import american_share_at_faroes, sea_age
from salmondb.schemas.areas import NAC_UNITS, NEAC_UNITS, country_of
from salmondb.schemas.keys import Key


def _return_months(run: Run, unit: str, age: str) -> float:
    own = run.has(Key("return_months", unit, age))
    return run.value("return_months", unit if own else country_of(unit), age)


def _months_to_faroes(run: Run, age: str) -> float:
    return run.value("months_to_faroes", "NEC", sea_age(age))


def _at_faroes(run: Run, unit: str, age: str, year: int, raised: Raising) -> Draws:
    months = _months_to_faroes(run, age)
    return origins.faroes_catch_of(run, unit, age, year) * raised(months)


def _without_faroes(run: Run, unit: str, age: str, year: int, raised: Raising) -> Draws:
    if age == "maturing":
        return run.draws("returns", unit, "1SW", year) * raised(_return_months(run, unit, "1SW"))
    returns = run.draws("returns", unit, "MSW", year + 1)
    home = returns * raised(12 + _return_months(run, unit, "MSW"))
    months = run.value("months_to_greenland", "Atlantic")
    return home + origins.greenland_catch_of(run, unit, "1SW", year) * raised(months)


@formula("pfa", NEAC_UNITS, ["maturing"])
def neac_maturing(run: Run, unit: str, age: str, year: int) -> Draws:
    """1SW returns, and the unit's share of the maturing Faroes catch, each x exp(M x months since
    1 January) (Stock Annex 3.2.1)."""
    raised = raising(run, "NEC", year)
    return _without_faroes(run, unit, age, year, raised) + _at_faroes(run, unit, age, year, raised)


@formula("pfa", NEAC_UNITS, ["non_maturing"])
def neac_non_maturing(run: Run, unit: str, age: str, year: int) -> Draws:
    """Next year's MSW returns, and the unit's shares of the Greenland catch, the non-maturing
    Faroes catch and next year's MSW Faroes catch, each x exp(M x months since 1 January)
    (Stock Annex 3.2.1)."""
    raised = raising(run, "NEC", year)
    elsewhere = _without_faroes(run, unit, age, year, raised)
    young = _at_faroes(run, unit, age, year, raised)
    return elsewhere + (young + _at_faroes(run, unit, "MSW", year + 1, raised))


@formula("mean_pfa", NEAC_UNITS, origins.PFA_OF.values(), years=None)
def mean_pfa(run: Run, unit: str, age: str, _: None) -> Draws:
    """Mean PFA without the Faroes catch, whose split it serves (Stock Annex, Appendix 5, 7.1)."""
    returning, later = ("1SW", 0) if age == "maturing" else ("MSW", 1)
    groups = origins.genetic_groups(run, returning)[0]
    if (group := origins.group_of(unit, groups)) is None:
        raise MissingError(Key("faroes_genetic_share", unit, returning))
    span, units = origins.span(run), origins.members(group, groups)
    run.describe(f"The years are those of {span.start}-{span.stop - 1} that its whole group has.")
    years = [y for y in span if all(run.exists("returns", u, returning, y + later) for u in units)]
    if age == "non_maturing":
        years = [y for y in years if run.exists("greenland_catch", "NEC", "1SW", y)]
    if not years:
        raise MissingError(Key("returns", unit, returning, span.start))
    total = sum(_without_faroes(run, unit, age, y, raising(run, "NEC", y)) for y in years)
    return total / len(years)


def _on_the_coast(
    run: Run, unit: str, size: str, age: str, year: int, raised: Raising
) -> tuple[Draws, Draws]:
    """A region's fish before the Canadian sea fisheries, and those of all six."""
    run.describe(
        "Returns are raised by one month of M. The Labrador-origin catch goes to Labrador, the"
        " other-origin catch to the other five regions pro rata, then the north-east Newfoundland"
        " catch to all pro rata."
    )
    own, labrador, everyone = (
        run.draws("returns", area, size, year) * raised(MONTHS_TO_RIVER)
        for area in (unit, "LB", "NAC")
    )
    of_labrador, of_others, north_east = (
        run.draws(f"{fishery}_catch", "NAC", age, year)
        for fishery in ("labrador_origin", "other_origin", "newfoundland")
    )
    own = own + (of_labrador if unit == "LB" else of_others * own / (everyone - labrador))
    everyone = everyone + of_labrador + of_others
    return own * (1 + north_east / everyone), everyone + north_east


def _american_at_faroes(run: Run, age: str, year: int, raised: Raising, since: float = 0) -> Draws:
    """North America's fish caught at the Faroes, raised to `since` months after 1 January."""
    if not american_share_at_faroes(run, age, year):
        return 0.0
    run.describe("North American fish caught at the Faroes are raised, and added pro rata.")
    caught = run.draws("faroes_catch", "NAC", age, year)
    return caught * raised(_months_to_faroes(run, age) - since)


def _in_august(run: Run, unit: str, size: str, year: int, raised: Raising) -> tuple[Draws, Draws]:
    """A region's non-maturing fish on 1 August, and its share of those that reach the coast."""
    own, everyone = _on_the_coast(run, unit, size, "2SW", year + 1, raised)
    run.describe(
        "That is raised by ten months, and the Greenland and non-maturing 1SW catches are added"
        " pro rata."
    )
    pro_rata, by_share = run.draws("greenland_catch", "NAC", "1SW", year), 0.0
    if origins.has_yearly_shares(run, "NAC", year):
        run.describe("The year's loaded shares split the Greenland catch instead.")
        pro_rata, by_share = 0.0, pro_rata * run.draws("greenland_yearly_share", unit, "MSW", year)
    pro_rata = pro_rata + run.draws("non_maturing_catch", "NAC", "non_maturing", year)
    pro_rata = pro_rata + _american_at_faroes(run, "MSW", year + 1, raised, JANUARY_TO_AUGUST)
    return own * (raised(MONTHS_TO_COAST) + pro_rata / everyone) + by_share, own / everyone


@formula("pfa_2sw", NAC_UNITS, ["2SW"])
def two_sw_in_august(run: Run, unit: str, age: str, year: int) -> Draws:
    """From next year's 2SW returns (Stock Annex 3.2.2)."""
    return _in_august(run, unit, age, year, raising(run, "NAC", year))[0]


@formula("pfa", NAC_UNITS, ["non_maturing"])
def nac_non_maturing(run: Run, unit: str, age: str, year: int) -> Draws:
    """Abundance on 1 August, from next year's returns of all large salmon, raised by seven months
    to 1 January."""
    raised = raising(run, "NAC", year)
    august, share = _in_august(run, unit, "large", year, raised)
    return august * raised(JANUARY_TO_AUGUST) + share * _american_at_faroes(run, age, year, raised)


@formula("pfa", NAC_UNITS, ["maturing"])
def nac_maturing(run: Run, unit: str, age: str, year: int) -> Draws:
    """Small salmon before the Canadian sea fisheries, raised by seven months to 1 January."""
    raised = raising(run, "NAC", year)
    own, everyone = _on_the_coast(run, unit, "small", age, year, raised)
    faroes = _american_at_faroes(run, age, year, raised)
    return own * (raised(JANUARY_TO_AUGUST) + faroes / everyone)
