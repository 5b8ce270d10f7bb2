"""Between the warehouse and the run reconstruction: inputs out, estimates in."""

from dataclasses import dataclass
from importlib.metadata import version
from pathlib import Path

import polars as pl

from salmondb.model.reconstruction import Input, Run, evaluate, shortcomings
from salmondb.model.reconstruction.summary import Summary
from salmondb.schemas.findings import Finding, SalmonError, with_distinct_ids
from salmondb.schemas.keys import BASES, KEY, Key
from salmondb.schemas.variables import INPUTS
from salmondb.warehouse import file, runs
from salmondb.warehouse.queries import Connection, Point, resolve


@dataclass(frozen=True)
class Reconstructed:
    """A stored run reconstruction."""

    run: int
    revision: int  # that the estimates came from
    seed: int
    draws: int
    estimates: int  # how many
    reused: bool  # the stored estimates were already up to date
    findings: list[Finding]


def reconstruct(path: Path, seed: int, draws: int, author: str | None) -> Reconstructed:
    with file.writing(path) as con:
        point = resolve(con)
        reused = is_current(runs.run_at(con, point), seed, draws)
        findings = [] if reused else store_new_run(con, point, seed, draws, author)
        run = runs.run_at(con, resolve(con))
        if findings is None or run is None:
            raise SalmonError(
                "The stored inputs give no estimate. Load the jurisdictions' catches and rates"
                " first. Submitted model arrays need no reconstruction.",
                code="no-estimates",
            )
    return Reconstructed(run.run, run.revision, seed, draws, run.estimates, reused, findings)


def software() -> str:
    return f"salmondb {version('salmondb')}, numpy {version('numpy')}"


def inputs_at(con: Connection, point: Point) -> dict[Key, Input]:
    return {Key(*row[: len(KEY)]): Input(*row[len(KEY) :]) for row in runs.input_rows(con, point)}


def is_current(stored: runs.StoredRun | None, seed: int, draws: int) -> bool:
    settings = (False, seed, draws, software())
    return (
        stored is not None
        and (stored.stale, stored.seed, stored.draws, stored.software) == settings
    )


def store_new_run(
    con: Connection, point: Point, seed: int, draws: int, author: str | None
) -> list[Finding] | None:
    """Store a new run. None means that the inputs give no estimate, and nothing was stored."""
    inputs = {
        key: i for key, i in inputs_at(con, point).items() if INPUTS[key.variable].reconstruction
    }
    run = evaluate(inputs, seed, draws)
    if not run.summaries:
        return None
    settings = {"revision": point.revision, "seed": seed, "draws": draws}
    runs.store_run(con, _as_frame(run), author, software=software(), **settings)
    return with_distinct_ids(shortcomings(run))


def _as_frame(run: Run) -> pl.DataFrame:
    import pyarrow as pa

    ids = {cell: -number for number, cell in enumerate(run.summaries, start=1)}
    schema = pl.Schema(
        {
            "id": pl.Int64,
            "quantity": pl.String,
            "area": pl.String,
            "age": pl.String,
            "year": pl.Int32,
        }
        | dict.fromkeys(Summary._fields, pl.Float64)
        | {"basis": pl.String, "input_revision": pl.Int32, "formula": pl.String}
    )
    rows = [
        (
            ids[cell],
            *cell,
            *run.summaries[cell],
            BASES[trace.distrust],
            trace.revision,
            trace.formula,
        )
        for cell, trace in run.traces.items()
    ]
    sources = [
        [*(used.id for used in trace.inputs.values()), *(ids[used] for used in trace.cells)]
        for trace in run.traces.values()
    ]
    # Arrow builds a column of lists many times faster than Polars does.
    listed = pl.Series("sources", pa.array(sources, pa.list_(pa.int64())))
    return pl.DataFrame(rows, schema=schema, orient="row").with_columns(listed)
