"""Making a fill, and noticing when later data has overtaken one."""

from collections import defaultdict
from collections.abc import Mapping, Sequence
from math import isclose

import polars as pl

from salmondb.defaults import DRAWS, SEED
from salmondb.model.reconstruction import Input
from salmondb.model.reconstruction.fill import Filler
from salmondb.schemas.areas import AREAS, NEAC_UNITS, country_of, units_of
from salmondb.schemas.findings import Check, Finding, SalmonError, UsageError
from salmondb.schemas.frames import OBSERVATIONS
from salmondb.schemas.keys import KEY, Key
from salmondb.schemas.names import year_spans
from salmondb.schemas.variables import FILL_VARIANCES

# fmt: off
PARTLY_FILLED = Check(
    "partly-filled", "warning", "A year has reported values, and still some filled ones")
FILL_OUTDATED = Check(
    "fill-outdated", "warning", "The values that a fill was made from have changed since")
# fmt: on


def filled(inputs: Mapping[Key, Input], area: str, years: Sequence[int]) -> pl.DataFrame:
    """The observations that an area's units lack in these years."""
    name = AREAS[area].name
    if not units_of(area) or not set(units_of(area)) <= set(NEAC_UNITS):
        raise UsageError(f"Only European stock units and countries can be filled, not {name}.")
    same = {"basis": "imputed", "prefilled": False, "scale": 1.0}
    rows = [
        key._asdict() | same | {"value": value, "reason": how}
        for filler in (Filler(inputs, unit, SEED, DRAWS) for unit in units_of(area))
        for year in years
        if year not in filler.reported
        for key, (value, how) in filler.fill(year).items()
    ]
    if not rows:
        raise SalmonError(f"{name} has reported {year_spans(years)}, so there is nothing to fill.", code="nothing-to-fill")
    return pl.DataFrame(rows, schema=OBSERVATIONS)


def overtaken(state: pl.DataFrame) -> list[Finding]:
    """Warnings on the fills of each country that has an incoming value."""
    made = state.filter(
        pl.col("basis") == "imputed", pl.col("file").is_null(), pl.col("area").is_in(NEAC_UNITS)
    ).drop_nulls(["value", "year"])
    if made.is_empty():
        return []
    touched = set(state.filter("incoming")["area"].unique())
    fills: dict[tuple[str, int], dict[Key, float]] = defaultdict(dict)
    for *labels, value in made.select(*KEY, "value").iter_rows():
        key = Key(*labels)
        if touched & {key.area, country_of(key.area)}:
            fills[key.area, key.year or 0][key] = value
    areas = {area for unit, _ in fills for area in (unit, country_of(unit))}
    known = state.filter(pl.col("area").is_in(areas), pl.col("value").is_finite())
    inputs = {Key(*k): Input(v, b) for *k, v, b in known.select(*KEY, "value", "basis").iter_rows()}
    fillers = {unit: Filler(inputs, unit, SEED, DRAWS) for unit in {unit for unit, _ in fills}}
    return [
        finding
        for (unit, year), values in sorted(fills.items())
        for finding in _warnings(fillers[unit], year, values)
    ]


def _warnings(filler: Filler, year: int, values: Mapping[Key, float]) -> list[Finding]:
    own = {key: value for key, value in values.items() if key.variable not in FILL_VARIANCES}
    findings = []
    if own and filler.forms[year]:
        names = ", ".join(dict.fromkeys(key.variable for key in own))
        message = (
            f"{filler.name} has reported part of {year}, but its {names} still come from a fill."
            " Load the real values, with 0 for none, or withdraw those that do not apply."
        )
        findings.append(PARTLY_FILLED.finding(message, area=filler.unit, year=year))
    if own and year not in filler.reported and _has_moved(filler, year, own):
        message = (
            f"{filler.name}'s {year} was filled from values that have changed since."
            f" Fill it again (salmondb fill {filler.unit} --year {year})."
        )
        findings.append(FILL_OUTDATED.finding(message, area=filler.unit, year=year))
    return findings


def _has_moved(filler: Filler, year: int, values: Mapping[Key, float]) -> bool:
    try:
        now = filler.projection(year)
    except SalmonError:
        return True
    return any(key in now and not isclose(now[key][0], value) for key, value in values.items())
