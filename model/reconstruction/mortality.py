"""Natural mortality M, drawn once per draw and continent (Stock Annex 3.2.1, 3.2.3)."""

from collections.abc import Callable

import numpy as np

from salmondb.model.reconstruction.engine import Draws, MissingError, Run, formula
from salmondb.schemas.keys import Key
from salmondb.schemas.mortality import DEFAULT, Mortality, mortality_in
from salmondb.schemas.variables import CONTINENTS

Raising = Callable[[float], Draws]  # from months to exp(M x months)


def _range(mortality: Mortality) -> tuple[float, float]:
    """Rounded, so that 0.03 - 0.01 is 0.02."""
    mean, half_width = mortality
    return round(mean - half_width, 12), round(mean + half_width, 12)


def _draw(run: Run, continent: str, mortality: Mortality) -> Draws:
    """Every year takes the same position in its distribution."""
    if continent == "NEC":
        return run.uniform(*_range(mortality), "mortality", continent)
    return np.maximum(run.normal(mortality.mean, mortality.sd, "mortality", continent), 0)


def _wording(continent: str, mortality: Mortality) -> str:
    if continent == "NEC":
        return "M is U({:g}, {:g}).".format(*_range(mortality))
    return f"M is N({mortality.mean:g}, SD {mortality.sd:g})."


def _loaded(run: Run, continent: str, year: int) -> Mortality:
    loaded = []

    def lookup(key: Key) -> float | None:
        if not run.has(key):
            return None
        loaded.append(key)
        return run.value(*key)

    mortality = mortality_in(lookup, continent, year)
    if not loaded:
        raise MissingError(Key("natural_mortality", continent))
    return mortality


@formula("natural_mortality", CONTINENTS, ["all"])
def natural_mortality(run: Run, continent: str, _: str, year: int) -> Draws:
    """The value loaded for the PFA year or for all years, else the latest earlier one."""
    mortality = _loaded(run, continent, year)
    run.describe(_wording(continent, mortality))
    return _draw(run, continent, mortality)


@formula("latest_mortality", CONTINENTS, ["all"], years=None)
def latest_mortality(run: Run, continent: str, _: str, __: None) -> Draws:
    """M in the last year of the inputs."""
    return _loaded(run, continent, run.years[-1]).mean


@formula("latest_mortality_sd", CONTINENTS, ["all"], years=None)
def latest_mortality_sd(run: Run, continent: str, _: str, __: None) -> Draws:
    """Half of M's uncertainty in the last year of the inputs."""
    return _loaded(run, continent, run.years[-1]).sd


def raising(run: Run, continent: str, year: int) -> Raising:
    """What puts back the natural deaths of one PFA year's fish, over any number of months."""
    estimate = ("natural_mortality", continent, "all", year)
    if run.exists(*estimate):
        summary = run.summary(*estimate)
        draws, name = run.draws(*estimate), (continent, summary.mean, summary.sd)
    else:
        run.describe(f"{_wording(continent, DEFAULT)} That is the default, as none is loaded.")
        name = (continent, *DEFAULT)
        draws = run.shared(lambda: _draw(run, continent, DEFAULT), "mortality", *name)
    return lambda months: run.shared(lambda: np.exp(months * draws), "raising", months, *name)
