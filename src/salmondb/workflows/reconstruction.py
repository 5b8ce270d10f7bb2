"""Between the warehouse and the run reconstruction: inputs out, estimates in."""

from dataclasses import dataclass
from importlib.metadata import version
from pathlib import Path

from salmondb.model.reconstruction import PARAMETERS, Input, shortcomings
from salmondb.model.reconstruction.engine import evaluate, span_of
from salmondb.schemas.collector import collector_paused
from salmondb.schemas.findings import Finding, SalmonError, with_distinct_ids
from salmondb.schemas.keys import KEY, Key
from salmondb.schemas.variables import INPUTS
from salmondb.warehouse import file, runs
from salmondb.warehouse.queries import Connection, Point, resolve
from salmondb.warehouse.run_facts import parameters_of
from salmondb.warehouse.run_findings import run_findings
from salmondb.workflows import reuse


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
        reused = is_current(con, point, seed, draws)
        findings = (
            run_findings(con, point.run)
            if reused
            else store_new_run(con, point, seed, draws, author)
        )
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
    split = len(KEY)
    return {Key._make(r[:split]): Input._make(r[split:]) for r in runs.input_rows(con, point)}


def is_current(con: Connection, point: Point, seed: int, draws: int) -> bool:
    """Whether a new run would only give the stored estimates again."""
    stored = runs.run_at(con, point)
    return (
        stored is not None
        and not stored.stale
        and (stored.seed, stored.draws, stored.software) == (seed, draws, software())
        and parameters_of(con, stored.run) == PARAMETERS
        and runs.formulas_of(con, stored.run) in (None, reuse.formulas_hash())
    )


def store_new_run(
    con: Connection, point: Point, seed: int, draws: int, author: str | None
) -> list[Finding] | None:
    """Store a new run. None means that the inputs give no estimate, and nothing was stored."""
    with collector_paused():
        inputs = inputs_at(con, point)
        inputs = {key: i for key, i in inputs.items() if INPUTS[key.variable].reconstruction}
        kept = reuse.NOTHING
        if last := runs.last_run(con, seed, draws, software(), reuse.formulas_hash()):
            changed = runs.keys_written(con, last.revision, point.revision)
            kept = reuse.untouched(last, changed, span_of(inputs))
        run = evaluate(inputs, seed, draws, reuse.as_known(kept))
        if not run.summaries:
            return None
        tables = reuse.as_tables(run, kept)
    settings = {"revision": point.revision, "seed": seed, "draws": draws}
    findings = with_distinct_ids(shortcomings(run))
    variables = run.variables_looked_up() | (last.variables if last else set())
    number = runs.store_run(
        con,
        tables.estimates,
        findings,
        variables,
        PARAMETERS,
        author,
        software=software(),
        **settings,
    )
    runs.store_lookups(con, number, reuse.formulas_hash(), run.years, tables.lookups)
    return findings
