"""A run as tables, and the part of the last run that a change leaves untouched.

An estimate's random numbers depend on the seed and its own name alone. So while nothing that its
formula looked up has changed, a full run would give just the stored numbers again.
"""

import hashlib
import json
import zlib
from collections.abc import Iterable
from dataclasses import dataclass
from functools import cache
from pathlib import Path

import polars as pl

from salmondb import model, schemas
from salmondb.model.reconstruction.engine import YEARS, EstimateKey, Known, Run, Trust
from salmondb.model.reconstruction.summary import Summary
from salmondb.schemas.keys import BASES, KEY, Key
from salmondb.warehouse import queries
from salmondb.warehouse.runs import LastRun

_NAME = {"quantity": pl.String, "area": pl.String, "age": pl.String, "year": pl.Int32}
_ESTIMATES = pl.Schema(
    {"id": pl.Int64, **_NAME}
    | dict.fromkeys(Summary._fields, pl.Float64)
    | {"basis": pl.String, "input_revision": pl.Int32, "formula": pl.String}
)
_LOOKUPS = pl.Schema({**_NAME, "tag": pl.UInt32, "cause": pl.String, "assumed": pl.String})


@dataclass(frozen=True)
class RunTables:
    """Rows of store.estimates and store.lookups."""

    estimates: pl.DataFrame
    lookups: pl.DataFrame


NOTHING = RunTables(
    _ESTIMATES.to_frame().with_columns(sources=pl.lit(None, pl.List(pl.Int64))),
    _LOOKUPS.to_frame().with_columns(looked_up=pl.lit(None, pl.List(pl.UInt32))),
)


@cache
def formulas_hash() -> str:
    """Changes with any code or declaration that could change an estimate."""
    models, declarations = (Path(package.__file__).parent for package in (model, schemas))  # type: ignore[arg-type]
    folders = models, models / "reconstruction", declarations
    files = [path for folder in folders for path in sorted(folder.glob("*.py"))]
    return hashlib.sha256(b"".join(path.read_bytes() for path in files)).hexdigest()


def untouched(last: LastRun, changed: Iterable[Key], years: range) -> RunTables:
    """The rows that looked up no changed input, directly or through other estimates."""
    if not set(last.years) <= set(years):
        return NOTHING  # a full run would no longer try some of the last run's years
    reached = pl.Series([_tag(key) for key in changed], dtype=pl.UInt32)
    if years != last.years:
        reached = reached.append(pl.Series([_tag(YEARS)], dtype=pl.UInt32))
    links = last.lookups.select("tag", "looked_up").explode("looked_up")
    touched = reached.clear()
    while not reached.is_empty():
        users = links.filter(pl.col("looked_up").is_in(reached.implode()))["tag"].unique()
        reached = users.filter(~users.is_in(touched.implode()))
        touched = touched.append(reached)
    lookups = last.lookups.filter(~pl.col("tag").is_in(touched.implode()))
    estimates = last.estimates.join(lookups, on=list(_NAME), how="semi", nulls_equal=True)
    return RunTables(estimates, lookups)


def as_known(kept: RunTables) -> Known:
    estimates, lookups = kept.estimates, kept.lookups
    keys = list(map(EstimateKey._make, estimates.select(*_NAME).iter_rows()))
    summaries = map(Summary._make, estimates.select(Summary._fields).iter_rows())
    distrust = pl.col("basis").replace_strict(BASES, range(len(BASES)), return_dtype=pl.Int8)
    trust = map(Trust._make, estimates.select(distrust, "input_revision").iter_rows())
    failed = lookups.drop_nulls("cause")
    causes = {text: _as_key(json.loads(text)) for text in failed["cause"].unique()}
    return Known(
        dict(zip(keys, summaries, strict=True)),
        dict(zip(keys, trust, strict=True)),
        {EstimateKey(*key): causes[c] for *key, c in failed.select(*_NAME, "cause").iter_rows()},
        {Key(*key) for text in lookups["assumed"].drop_nulls() for key in json.loads(text)},
    )


def as_tables(run: Run, kept: RunTables) -> RunTables:
    """The kept rows, with those that this run worked out."""
    lookups = pl.concat([kept.lookups, _new_lookups(run)], how="diagonal")
    estimates = pl.concat([kept.estimates, _new_estimates(run, kept.estimates)], how="diagonal")
    # Numbered in a fixed order, so that the result is the same however much was kept.
    estimates = estimates.sort(*_NAME)
    numbers = -pl.int_range(1, estimates.height + 1, eager=True)
    renumbered = pl.element().replace(estimates["id"], numbers)
    return RunTables(
        estimates.with_columns(id=numbers, sources=pl.col("sources").list.eval(renumbered)), lookups
    )


def _new_estimates(run: Run, kept: pl.DataFrame) -> pl.DataFrame:
    made = {key: trace for key, trace in run.traces.items() if key not in run.failures}
    ids = dict(zip(kept.select(*_NAME).iter_rows(), kept["id"].to_list(), strict=True))
    lowest = min(ids.values(), default=0)
    ids |= {key: lowest - number for number, key in enumerate(made, start=1)}
    rows = [
        (ids[key], *key, *run.summaries[key], BASES[trace.distrust], trace.revision, trace.formula)
        for key, trace in made.items()
    ]
    sources = [
        [*(used.id for used in trace.inputs.values()), *(ids[used] for used in trace.cells)]
        for trace in made.values()
    ]
    table = pl.DataFrame(rows, schema=_ESTIMATES, orient="row")
    return table.with_columns(sources=_lists(sources, "int64"))


def _new_lookups(run: Run) -> pl.DataFrame:
    keys = set(run.traces).union(*(trace.looked_up for trace in run.traces.values()))
    tag, as_json = {key: _tag(key) for key in keys}.__getitem__, cache(json.dumps)
    rows = [
        (
            *key,
            tag(key),
            as_json(run.failures[key]) if key in run.failures else None,
            as_json(trace.assumed) if trace.assumed else None,
        )
        for key, trace in run.traces.items()
    ]
    looked_up = [list(set(map(tag, trace.looked_up))) for trace in run.traces.values()]
    table = pl.DataFrame(rows, schema=_LOOKUPS, orient="row")
    return table.with_columns(looked_up=_lists(looked_up, "uint32"))


def _tag(key: Key | EstimateKey) -> int:
    """A short stand-in for a key. Two keys that share one are only redone together."""
    return zlib.crc32(repr(key[:]).encode())


def _as_key(labels: list) -> Key | EstimateKey:
    return Key(*labels) if len(labels) == len(KEY) else EstimateKey(*labels)


def _lists(lists: list[list[int]], kind: str) -> pl.Series:
    if not queries.HAS_PYARROW:
        return pl.Series(lists, dtype=pl.List({"uint32": pl.UInt32, "int64": pl.Int64}[kind]))
    import pyarrow as pa

    # Arrow builds a column of lists many times faster than Polars does.
    return pl.Series(pa.array(lists, pa.list_(pa.type_for_alias(kind))))
