"""Noticing when later data has overtaken a fill."""

from collections import defaultdict
from collections.abc import Mapping
from math import isclose

import polars as pl

from salmondb.defaults import DRAWS, SEED
from salmondb.model.reconstruction import Input
from salmondb.model.reconstruction.fill import Filler, method_of
from salmondb.schemas.areas import NEAC_UNITS, country_of
from salmondb.schemas.findings import Check, Finding, SalmonError
from salmondb.schemas.keys import KEY, Key
from salmondb.schemas.variables import FILL_VARIANCES

# fmt: off
PARTLY_FILLED = Check(
    "partly-filled", "warning", "A year has reported values, and still some filled ones")
FILL_OUTDATED = Check(
    "fill-outdated", "warning", "The values that a fill was made from have changed since")
# fmt: on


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
    methods = {(unit, year): method_of(inputs, unit, year) for unit, year in fills}
    needed = {(unit, method) for (unit, _), method in methods.items()}
    fillers = {(unit, m): Filler(inputs, unit, SEED, DRAWS, m) for unit, m in needed}
    return [
        finding
        for (unit, year), values in sorted(fills.items())
        for finding in _warnings(fillers[unit, methods[unit, year]], year, values)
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
        area = filler.country if filler.method == "dirichlet" else filler.unit
        message = (
            f"{filler.name}'s {year} was filled from values that have changed since."
            f" Fill it again (salmondb fill {area} --year {year} --method {filler.method})."
        )
        findings.append(FILL_OUTDATED.finding(message, area=filler.unit, year=year))
    return findings


def _has_moved(filler: Filler, year: int, values: Mapping[Key, float]) -> bool:
    try:
        now = filler.projection(year)
    except SalmonError:
        return True
    return any(key in now and not isclose(now[key][0], value) for key, value in values.items())
