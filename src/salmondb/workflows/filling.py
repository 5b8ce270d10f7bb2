"""Imputing a missing submission, and storing it as a revision."""

from collections.abc import Mapping, Sequence
from contextlib import suppress
from pathlib import Path

import polars as pl

from salmondb.defaults import DRAWS, SEED
from salmondb.model.reconstruction import Input
from salmondb.model.reconstruction.fill import Filler, Values, method_of
from salmondb.model.reconstruction.split import split_weights
from salmondb.schemas.areas import AREAS, NEAC_UNITS, country_of, units_of
from salmondb.schemas.findings import SalmonError, UsageError
from salmondb.schemas.frames import OBSERVATIONS
from salmondb.schemas.keys import Key
from salmondb.schemas.names import year_spans
from salmondb.schemas.variables import FILL_METHODS, FILL_VARIANCES
from salmondb.warehouse import file
from salmondb.warehouse.queries import Ref, resolve
from salmondb.workflows import intake, reconstruction
from salmondb.workflows.loading import Loaded, require_as_previewed, store

_TRIALS = pl.Schema(
    {"area": pl.String, "year": pl.Int32, "method": pl.String, "age": pl.String}
    | {"trial_year": pl.Int32}
    | {f"{of}{end}": pl.Float64 for of in ("observed", "predicted") for end in ("", "_q05", "_q95")}
)


def fill(
    path: Path,
    area: str,
    years: Sequence[int],
    *,
    dry_run: bool,
    author: str | None,
    message: str | None,
    method: str = "mean",
    expect: str | None = None,
) -> Loaded:
    with file.reading(path):
        pass  # refuses an absent file, where a rehearsal would start from an empty one
    with file.rehearsing(path) if dry_run else file.writing(path) as con:
        inputs = reconstruction.inputs_at(con, resolve(con))
        taken = intake.examine_filled(filled(inputs, area, years, method), con)
        by = "" if method == "mean" else f", by the {method} method"
        message = message or f"Fill {area} in {', '.join(map(str, years))}{by}"
        loaded = store(con, "fill", taken, dry_run, author, message)
        require_as_previewed(loaded, expect)
        return loaded


def filled(
    inputs: Mapping[Key, Input], area: str, years: Sequence[int], method: str = "mean"
) -> pl.DataFrame:
    """The observations that an area's units lack in these years."""
    name, units = AREAS[area].name, units_of(area)
    if not units or not set(units) <= set(NEAC_UNITS):
        raise UsageError(f"Only European stock units and countries can be filled, not {name}.")
    if method not in FILL_METHODS:
        raise UsageError(f"'{method}' is not a method. Choose from {', '.join(FILL_METHODS)}.")
    countries = dict.fromkeys(map(country_of, units))
    if method == "dirichlet" and any(not set(units_of(c)) <= set(units) for c in countries):
        raise UsageError(
            f"A Dirichlet splits a whole country's catch, and {name} has only part of one."
            " Name the country.",
            code="split-needs-whole-country",
        )
    fillers = [Filler(inputs, unit, SEED, DRAWS, method) for unit in units]
    values: Values = {}
    for filler in fillers:
        for year in years:
            if year not in filler.reported:
                values |= filler.fill(year) | _record_of(method, inputs, filler.unit, year)
    if not values:
        raise SalmonError(
            f"{name} has reported {year_spans(years)}, so there is nothing to fill.",
            code="nothing-to-fill",
        )
    if method == "dirichlet":
        for country, year in sorted({(country_of(key.area), key.year or 0) for key in values}):
            values |= split_weights([f for f in fillers if f.country == country], year)
    same = {"basis": "imputed", "prefilled": False, "scale": 1.0}
    rows = [k._asdict() | same | {"value": v, "reason": how} for k, (v, how) in values.items()]
    return pl.DataFrame(rows, schema=OBSERVATIONS)


def _record_of(method: str, inputs: Mapping[Key, Input], unit: str, year: int) -> Values:
    """The default method needs no record, unless it replaces another's."""
    key = Key("fill_method", unit, year=year)
    return {key: (FILL_METHODS[method], method)} if method != "mean" or key in inputs else {}


def cross_validation(path: Path, at: Ref = None) -> pl.DataFrame:
    """For each fill, the returns of its trial years: as reported, and as it would have filled them.

    One row is one unit, filled year, sea age and trial year, with medians and 90% intervals.
    """
    with file.reading_at(path, at) as (con, point):
        inputs = reconstruction.inputs_at(con, point)
    widths = {key: found for key, found in inputs.items() if key.variable in FILL_VARIANCES}
    rows = []
    for key in sorted(key for key in widths if key.variable == "fill_error_variance"):
        unit, age, year = key.area, str(key.age), key.year or 0
        method = method_of(inputs, unit, year)
        of_year = {other: width for other, width in widths.items() if other.year == year}
        # A fill whose years have since been withdrawn has nothing to show, and its own warning.
        with suppress(SalmonError):
            for tried, *both in Filler(inputs, unit, SEED, DRAWS, method).trials(
                age, year, of_year
            ):
                numbers = (n for one in both for n in (one.median, one.q05, one.q95))
                rows.append((unit, year, method, age, tried, *numbers))
    return pl.DataFrame(rows, schema=_TRIALS, orient="row")
