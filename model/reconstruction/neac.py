"""Homewater catch, returns and spawners of the European stock units (Stock Annex 3.2.1).

U is the unreported rate and H the exploitation rate. The annex gives the plain case; the others
are our reading of the forms, set out in docs/reconstruction.md.
"""

import numpy as np

from salmondb.model.reconstruction.engine import Draws, Run, formula
from salmondb.schemas.areas import NEAC_UNITS, country_of, units_of
from salmondb.schemas.keys import STAND_INS, Key
from salmondb.schemas.variables import EARLIEST_YEAR, FILL_METHODS, FILLED_CATCHES, SEA_AGES

IRISH_ROD_RATE_FROM = 2007
NORTHERN_IRISH_ROD_RATE_FROM = 2002
PECHORA_RETURNS_FROM = 1989
_NORTHERN_IRELAND = units_of("NI")


def _rate(run: Run, variable: str, area: str, age: str, year: int) -> Draws:
    middle = run.value(variable, area, age, year)
    half_width = run.value(f"{variable}_uncertainty", area, age, year)
    return run.uniform(middle - half_width, middle + half_width, variable, area, age, year)


def declared_share(run: Run, area: str, age: str, year: int) -> Draws:
    """1 - U. A missing U is assumed to be zero, as the annex treats France's before 2002."""
    if run.optional("unreported_rate", area, age, year) is None:
        run.assume(Key("unreported_rate", area, age, year))
        run.describe("U is missing, and taken as zero.")
        return 1.0
    return 1 - _rate(run, "unreported_rate", area, age, year)


def _age_share(run: Run, variable: str, age: str, year: int) -> float:
    share = run.value(variable, "EW", year=year)
    return share if age == "1SW" else 1 - share


def _scottish_fish(run: Run, age: str, year: int) -> float:
    run.describe(
        "X, the Scottish fish caught off north-east England, = sum of (catch x Scottish share)"
        " x age share / (1 - north-east U)."
    )
    # Use the catch by gear, unless it is absent, or was filled in while the total was reported.
    gears = max(
        (["drift_nets", "tj_nets"], ["total"]),
        key=lambda names: max(
            basis not in STAND_INS if (basis := run.basis_of(key)) else -1
            for key in (Key("north_east_catch", "EW", year=year, category=n) for n in names)
        ),
    )
    declared = sum(
        catch * run.value("north_east_scottish_share", "EW", year=year, category=gear)
        for gear in gears
        if (catch := run.value("north_east_catch", "EW", year=year, category=gear))
    )
    share = _age_share(run, "north_east_one_sw_share", age, year)
    return declared * share / (1 - run.value("north_east_unreported_rate", "EW", year=year))


def declared_fish(run: Run, unit: str, age: str, year: int) -> float:
    """A unit's declared catch of one sea age. Pechora has none once it declares returns."""
    if unit == "RU_RP" and year >= PECHORA_RETURNS_FROM:
        return 0.0
    if unit == "EW":
        total = run.value("declared_catch", unit, "all", year)
        return total * _age_share(run, "one_sw_share", age, year)
    if unit not in _NORTHERN_IRELAND:
        return run.value("declared_catch", unit, age, year)
    nets = run.value("declared_net_catch", unit, age, year)
    if year < NORTHERN_IRISH_ROD_RATE_FROM:
        return nets
    return nets + run.value("declared_rod_catch", unit, age, year)


def _catch(run: Run, unit: str, age: str, year: int) -> Draws:
    if unit == "RU_RP" and year >= PECHORA_RETURNS_FROM:
        run.describe("C = H x R.")
        return own_returns(run, unit, age, year) * _rate(run, "exploitation_rate", unit, age, year)
    declared = declared_fish(run, unit, age, year)
    if unit == "EW":
        run.describe("C = declared total x age share / (1 - U) - X.")
        return declared / declared_share(run, unit, age, year) - _scottish_fish(run, age, year)
    if unit not in _NORTHERN_IRELAND:
        run.describe("C = declared catch / (1 - U).")
    elif year < NORTHERN_IRISH_ROD_RATE_FROM:
        run.describe("C = net catch / (1 - U).")
    else:
        run.describe("C = (net catch + rod catch) / (1 - U).")
    return declared / declared_share(run, unit, age, year)


def own_returns(run: Run, unit: str, age: str, year: int) -> Draws:
    """Returns from a unit's own form, before any widening."""

    def value(variable: str) -> float:
        return run.value(variable, unit, age, year)

    def exploitation() -> Draws:
        return _rate(run, "exploitation_rate", unit, age, year)

    if unit == "RU_RP" and year >= PECHORA_RETURNS_FROM:
        run.describe("R = declared returns / (1 - U).")
        return value("declared_returns") / declared_share(run, unit, age, year)
    if unit == "IR" and year >= IRISH_ROD_RATE_FROM:
        run.describe(
            "R = ((declared catch - net catch + released) / H + net catch) / (1 - U)"
            " + small rivers + closed rivers."
        )
        net = value("declared_net_catch")
        rod = value("declared_catch") - net + value("released_catch")
        fished = (rod / exploitation() + net) / declared_share(run, unit, age, year)
        return fished + value("small_river_returns") + value("closed_river_returns")
    if unit in _NORTHERN_IRELAND and year >= NORTHERN_IRISH_ROD_RATE_FROM:
        run.describe("R = (net catch + rod catch / H) / (1 - U).")
        declared = value("declared_net_catch") + value("declared_rod_catch") / exploitation()
        return declared / declared_share(run, unit, age, year)
    run.describe("R = C / H.")
    return _catch(run, unit, age, year) / exploitation()


def _split_weight(run: Run, unit: str, age: str, year: int) -> float | None:
    if run.optional("fill_method", unit, year=year) != FILL_METHODS["dirichlet"]:
        return None
    return run.optional("fill_split_weight", unit, age, year)


def _split(run: Run, unit: str, age: str, year: int) -> Draws:
    """A catch's share of its country's filled catch, over its mean share."""
    run.describe(
        "The year is filled: the country's catch is split among its units and ages by a Dirichlet,"
        " and R and C move with their share."
    )
    weights = {
        (other, label): weight
        for other in units_of(country_of(unit))
        for label in SEA_AGES
        if (weight := _split_weight(run, other, label, year))
    }
    parts = {
        cell: run.generator("fill_split", *cell, year).gamma(weight, size=run.size)
        for cell, weight in weights.items()
    }
    return parts[unit, age] / sum(parts.values()) * sum(weights.values()) / weights[unit, age]


def widening(run: Run, unit: str, age: str, year: int) -> Draws:
    """The factor on a filled year's returns and catch (WGNAS 2023, absence of Russian data)."""
    catches = (Key(name, unit, label, year) for name in FILLED_CATCHES for label in (age, "all"))
    if not any(run.basis_of(key) == "imputed" for key in catches):
        return 1.0
    if _split_weight(run, unit, age, year):
        return _split(run, unit, age, year)
    error = run.optional("fill_error_variance", unit, age, year)
    if error is None:
        return 1.0
    variance = run.value("fill_model_variance", unit, age, year)
    if variance == 0:
        run.describe("The year is filled: normal noise of variance r is added to log R and log C.")
        return np.exp(run.normal(0, np.sqrt(error), "fill", unit, age, year))
    run.describe(
        "The year is filled: log R is stretched about its mean by sqrt((r + gamma) / gamma),"
        " and C moves with it."
    )
    logs = np.log(np.maximum(own_returns(run, unit, age, year), 1))
    return np.exp((np.sqrt((error + variance) / variance) - 1) * (logs - np.mean(logs)))


def _finish(run: Run, own: Draws, unit: str, age: str, year: int) -> Draws:
    factor = widening(run, unit, age, year)
    fish = own if isinstance(factor, float) and factor == 1 else own * factor
    if unit != "SC_EA":
        return fish
    run.describe("X is added, unraised.")
    return fish + _scottish_fish(run, age, year)


@formula("returns", NEAC_UNITS, SEA_AGES)
def returns(run: Run, unit: str, age: str, year: int) -> Draws:
    """Returns R, from the unreported rate U and the exploitation rate H (Stock Annex 3.2.1)."""
    return _finish(run, own_returns(run, unit, age, year), unit, age, year)


@formula("homewater_catch", NEAC_UNITS, SEA_AGES)
def homewater_catch(run: Run, unit: str, age: str, year: int) -> Draws:
    """Catch C, raised for the unreported rate U (Stock Annex 3.2.1)."""
    return _finish(run, _catch(run, unit, age, year), unit, age, year)


def _escapement(run: Run, unit: str, age: str, year: int) -> Draws:
    return run.draws("returns", unit, age, year) - run.draws("homewater_catch", unit, age, year)


@formula("delayed_catch", ["RU_KW"], SEA_AGES)
def delayed_catch(run: Run, unit: str, age: str, year: int) -> Draws:
    """Declared catch of delayed spawners / (1 - U)."""
    declared = run.value("delayed_spawner_catch", unit, age, year)
    return declared / declared_share(run, unit, age, year)


@formula("spawners", ["RU_KW"], SEA_AGES)
def delayed_spawners(run: Run, unit: str, age: str, year: int) -> Draws:
    """(1 - d) E + last year's d E - delayed catch, at least zero, where E = returns - homewater
    catch and d is the delayed share. A series' first year stands in for the one before."""
    earlier = (Key("declared_catch", unit, age, y) for y in range(year - 1, EARLIEST_YEAR - 1, -1))
    before = year - 1 if any(map(run.has, earlier)) else year
    now = 1 - run.value("delayed_spawner_share", unit, year=year)
    late = run.value("delayed_spawner_share", unit, year=before)
    alive = now * _escapement(run, unit, age, year) + late * _escapement(run, unit, age, before)
    return np.maximum(alive - run.draws("delayed_catch", unit, age, year), 0)


@formula("spawners", [unit for unit in NEAC_UNITS if unit != "RU_KW"], SEA_AGES)
def spawners(run: Run, unit: str, age: str, year: int) -> Draws:
    """Returns - homewater catch (Stock Annex 3.2.1)."""
    return _escapement(run, unit, age, year)
