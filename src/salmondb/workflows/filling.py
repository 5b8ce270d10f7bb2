"""Imputing a missing submission, and storing it as a revision."""

from collections.abc import Mapping, Sequence
from pathlib import Path

import polars as pl

from salmondb.defaults import DRAWS, SEED
from salmondb.model.reconstruction import Input
from salmondb.model.reconstruction.fill import Filler
from salmondb.schemas.areas import AREAS, NEAC_UNITS, units_of
from salmondb.schemas.findings import SalmonError, UsageError
from salmondb.schemas.frames import OBSERVATIONS
from salmondb.schemas.keys import Key
from salmondb.schemas.names import year_spans
from salmondb.warehouse import file
from salmondb.warehouse.queries import resolve
from salmondb.workflows import intake, reconstruction
from salmondb.workflows.loading import Loaded, store


def fill(
    path: Path,
    area: str,
    years: Sequence[int],
    *,
    dry_run: bool,
    author: str | None,
    message: str | None,
) -> Loaded:
    with file.reading(path):
        pass  # refuses an absent file, where a rehearsal would start from an empty one
    with file.rehearsing(path) if dry_run else file.writing(path) as con:
        inputs = reconstruction.inputs_at(con, resolve(con))
        taken = intake.examine_filled(filled(inputs, area, years), con)
        message = message or f"Fill {area} in {', '.join(map(str, years))}"
        return store(con, "fill", taken, dry_run, author, message)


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
        raise SalmonError(
            f"{name} has reported {year_spans(years)}, so there is nothing to fill.",
            code="nothing-to-fill",
        )
    return pl.DataFrame(rows, schema=OBSERVATIONS)
