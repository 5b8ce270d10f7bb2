"""Which files an export consists of."""

import json
from collections.abc import Mapping
from dataclasses import dataclass, replace
from pathlib import Path
from typing import TYPE_CHECKING, Any

import polars as pl

from salmondb.schemas.contracts.base import Contract
from salmondb.schemas.findings import Finding, SalmonError, UsageError, with_distinct_ids
from salmondb.schemas.keys import KEY, SERIES, STAND_INS
from salmondb.schemas.manifest import MANIFEST
from salmondb.warehouse import file
from salmondb.warehouse.export.arrays import Arrays, assemble
from salmondb.warehouse.export.formats import WRITERS, as_dataset
from salmondb.warehouse.export.holes import LABELS, Years
from salmondb.warehouse.export.manifest import describe, manifest_bytes
from salmondb.warehouse.queries import Connection, Point, Ref, rows
from salmondb.warehouse.releases import contracts_at
from salmondb.warehouse.revisions import current_observations
from salmondb.warehouse.schema import catalogue_at
from salmondb.workflows import nimble
from salmondb.workflows.folders import write_folder

if TYPE_CHECKING:
    import xarray as xr

INPUT_FORMATS = {
    "neac-inputs": "annual-data",
    "nac-inputs": "bugs",
    "neac-multiannual": "multiannual",
}
Options = Mapping[str, str | None]


@dataclass(frozen=True)
class Exported:
    """The files of an export."""

    files: list[Path]
    manifest: dict[str, Any]  # the content of manifest.json
    findings: list[Finding]


def export(
    path: Path,
    name: str,
    out: Path,
    format: str | None,
    at: Ref,
    years: Years | None,
    options: Options,
    names: Path | None = None,
) -> Exported:
    if names and name != "neac-multiannual":
        raise UsageError("A table of names (--names) is for neac-multiannual alone.")
    with file.reading_at(path, at) as (con, point):
        written, findings = files(con, point, name, format, years, options, names)
    nimble.refuse_to_replace_edits(out, written)
    findings = [*findings, *nimble.outdated_draws(out, written)]
    manifest = json.loads(written[MANIFEST])
    return Exported(write_folder(out, written), manifest, with_distinct_ids(findings))


def arrays(
    con: Connection, point: Point, name: str, years: Years | None, options: Options
) -> Arrays:
    return assemble(con, _contract(con, point, name), point, years, options)


def _contract(con: Connection, point: Point, name: str) -> Contract:
    known = contracts_at(con, point)
    if name not in known:
        raise UsageError(
            f"There is no contract '{name}'. Choose from {', '.join([*known, *INPUT_FORMATS])}.",
            code="unknown-contract",
        )
    return known[name]


def dataset(path: Path, name: str, at: Ref, years: Years | None, options: Options) -> "xr.Dataset":
    """A contract's arrays, labelled, with their manifest as an attribute."""
    with file.reading_at(path, at) as (con, point):
        found = arrays(con, point, name, years, options)
    return as_dataset(found).assign_attrs(manifest=json.dumps(describe(found)))


def formats_of(contract: Contract) -> list[str]:
    return [*WRITERS, "nimble", "salmoglob"] if contract.model == "lcm" else list(WRITERS)


def files(
    con: Connection,
    point: Point,
    name: str,
    format: str | None,
    years: Years | None,
    options: Options,
    names: Path | None = None,
) -> tuple[dict[str, bytes], list[Finding]]:
    if name in INPUT_FORMATS:
        if format not in (None, INPUT_FORMATS[name]) or any(options.values()):
            raise UsageError(f"{name} has one format, {INPUT_FORMATS[name]}, and no options.")
        return _input_files(con, point, name, years, names), []
    format = format or "rds"
    contract = _contract(con, point, name)
    formats = formats_of(contract)
    if format not in formats:
        raise UsageError(f"{name} has no format '{format}'. Choose from {', '.join(formats)}.")
    found = assemble(con, contract, point, years, options)
    if format in WRITERS:
        written = WRITERS[format](found)
    elif format == "nimble":
        written = nimble.files(found)
    else:  # a long table can have holes
        found = replace(found, cells=found.cells | found.partial)
        written = _salmoglob(con, found)
    return written | {MANIFEST: manifest_bytes(describe(found), format, written)}, found.findings


def _salmoglob(con: Connection, found: Arrays) -> dict[str, bytes]:
    from salmondb.etl.write.salmoglob import write

    cells = pl.concat(
        part.select(pl.col("name").alias("array"), *LABELS, "value").drop_nulls("value")
        for part in found.cells.values()
    )
    return write(cells, catalogue_at(con, found.point.ref))


def _input_files(
    con: Connection, point: Point, name: str, years: Years | None, names: Path | None
) -> dict[str, bytes]:
    from salmondb.etl.write.legacy import annual_data, nac_bugs
    from salmondb.etl.write.multiannual import multiannual

    stored = current_observations(con, point.ref, arrays=[])
    if years:
        stored = stored.filter(pl.col("year").is_null() | pl.col("year").is_between(*years))
    query = "select code, annex_name from store.areas_at(?) where annex_name is not null"
    annex_names = dict(rows(con, query, point.ref))
    european = pl.col("area").is_in(list(annex_names))
    if name == "neac-inputs":
        written, unmarked = annual_data(stored, annex_names), stored.filter(european)
    elif name == "nac-inputs":  # West Greenland is in both sets of files
        written, unmarked = nac_bugs(stored), stored.filter(~european | (pl.col("area") == "GLD"))
    else:  # this file marks its own stand-ins
        written, unmarked = multiannual(stored, _read_names(names)), stored.clear()
    if not written:
        raise SalmonError(f"The warehouse holds nothing for {name}.", code="no-values")
    stand_ins = (
        unmarked.filter(pl.col("basis").is_in(STAND_INS))
        .drop_nulls("year")
        .sort(KEY)
        .group_by("basis", "variable", "area", maintain_order=True)
        .agg(years=pl.col("year").unique().sort())
    )
    description = {
        "contract": name,
        "release": point.release,
        "revision": point.revision,
        "years": years,
        "stand_in_inputs": stand_ins.to_dicts(),
    }
    if not rows(con, "from store.format_6_releases where name = ?", point.release):
        description["marked_series"] = _marked_series(unmarked)  # older manifests keep their bytes
    return written | {MANIFEST: manifest_bytes(description, INPUT_FORMATS[name], written)}


def _marked_series(stored: pl.DataFrame) -> list[dict[str, Any]]:
    """The years of each series that are not simply reported."""
    marked = stored.filter(pl.col("basis") != "reported").drop_nulls("year")
    # The BUGS list adds these two catches up, and a sum is no better than its parts.
    parts = marked.filter(
        pl.col("area").is_in(["LB", "SFA3_7"]),
        pl.col("basis").is_in(STAND_INS),
        variable="commercial_catch",
    )
    return (
        pl.concat([marked, parts.with_columns(area=pl.lit("SFA1_7"))])
        .sort(*KEY, "basis")
        .group_by("basis", *SERIES, maintain_order=True)
        .agg(years=pl.col("year").unique().sort())
        .to_dicts()
    )


def _read_names(names: Path | None) -> bytes | None:
    try:
        return names.read_bytes() if names else None
    except OSError as error:
        raise SalmonError(
            f"Could not read the table of names {names}: {error.strerror or error}.",
            code="file-error",
        ) from error
