"""Commands that get numbers out."""

import sys
from pathlib import Path
from typing import Annotated, Any

from salmondb.cli import show
from salmondb.cli.app import (
    At,
    Author,
    Db,
    Json,
    NacOlder,
    Years,
    argument,
    command,
    finish,
    option,
    warehouse,
    year_range,
)
from salmondb.defaults import DRAWS, SEED
from salmondb.schemas.findings import UsageError
from salmondb.workflows.as_json import as_csv


@command
def reconstruct(
    seed: Annotated[int, option(f"Default: {SEED}.", "N")] = SEED,
    draws: Annotated[int, option(f"Monte Carlo draws. Default: {DRAWS}.", "N")] = DRAWS,
    author: Author = None,
    db: Db = None,
    json: Json = False,
) -> None:
    """Estimate returns, spawners, eggs and PFA, and store them."""
    finish(warehouse(db).reconstruct(seed=seed, draws=draws, author=author), json, _show_run)


def _show_run(result: Any) -> None:
    show.findings(result.findings)
    opening = "Already up to date:" if result.reused else "Stored"
    show.say(
        f"{opening} {result.estimates:,} estimates from revision {result.revision}"
        f" (seed {result.seed}, {result.draws:,} draws)."
    )


@command
def export(
    contract: Annotated[
        str,
        argument(
            "lcm, nac-pfa, neac-pfa, a version such as lcm_2024, neac-inputs, nac-inputs or"
            " neac-multiannual."
        ),
    ],
    out: Annotated[Path, option("The folder to write.", "DIR")],
    format: Annotated[
        str | None, option("rds (default), jags, bugs, npz, csv, nimble or salmoglob.", "F")
    ] = None,
    years: Years = None,
    nac_older: NacOlder = None,
    names: Annotated[
        Path | None, option("For neac-multiannual: a table of its names.", "FILE")
    ] = None,
    at: At = None,
    db: Db = None,
    json: Json = False,
) -> None:
    """Write a model's arrays, with a manifest."""
    result = warehouse(db).export(
        contract,
        out,
        format=format,
        at=at,
        years=year_range(years),
        nac_older=nac_older,
        names=names,
    )
    finish(result, json, _show_export)


def _show_export(result: Any) -> None:
    manifest = result.manifest
    show.findings(result.findings)
    for basis, names in manifest.get("rests_on", {}).items():
        if names:
            arrays = show.count(len(names), "array")
            show.say(f"Resting on {basis} values: {arrays}, listed in the manifest.")
    if stand_ins := manifest.get("stand_in_inputs"):
        show.say(
            "These files cannot mark imputed or assumed values, or carry a fill's widening."
            f" The manifest lists {len(stand_ins)} such series."
        )
    years = ", years {}-{}".format(*manifest["years"]) if manifest["years"] else ""
    at = manifest["release"] or f"revision {manifest['revision']}"
    files = f"{len(result.files)} files in {result.files[-1].parent}"
    show.say(f"Wrote {manifest['contract']} at {at}{years}: {files}.")
    if manifest["format"] == "nimble":
        script = result.files[-1].with_name("run.R")
        show.say(f'To check that the model builds in R: Rscript "{script}" 0')


@command
def sql(
    query: Annotated[str, argument("A query in DuckDB's SQL.")],
    format: Annotated[str, option("table (default), csv or json.", "F")] = "table",
    out: Annotated[Path | None, option("Write the rows to a CSV file for Excel.", "FILE")] = None,
    at: At = None,
    db: Db = None,
    json: Json = False,
) -> None:
    """Run a read-only query."""
    if format not in ("table", "csv", "json"):
        raise UsageError("--format is table, csv or json.")
    found = warehouse(db).sql(query, at=at, out=out)
    if out and format == "table" and not json:
        show.say(f"Wrote {show.count(found.height, 'row')} to {out}.")
    elif format == "csv" and not json:
        sys.stdout.flush()
        sys.stdout.buffer.write(as_csv(found))
    else:
        finish(
            {"columns": found.columns, "rows": found},
            json or format == "json",
            lambda _: show.table(found),
        )
