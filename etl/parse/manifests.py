"""Our own exports keep their basis when they are loaded beside their manifest."""

import hashlib
import itertools
import json
import math
from functools import lru_cache
from typing import Any, Literal

import polars as pl
from polars.exceptions import PolarsError
from pydantic import BaseModel, NonNegativeInt

from salmondb.etl import checks, limits
from salmondb.etl.files.sources import InputFile, stem
from salmondb.etl.log import Log
from salmondb.schemas.contracts.base import Contract
from salmondb.schemas.frames import OBSERVATIONS
from salmondb.schemas.keys import BASES, Basis
from salmondb.schemas.manifest import MANIFEST

_LISTS = {"stand_ins", "stand_in_inputs"}  # an export has one of these, even if it is empty


class _Array(BaseModel):
    dimensions: list[str]


class _Input(BaseModel):
    basis: Basis
    variable: str
    area: str
    age: str | None = None
    bound: str | None = None
    category: str | None = None
    years: list[int]


class _Manifest(BaseModel):
    """The parts of a manifest that give each cell's basis."""

    contract: str
    files: dict[str, str]
    dimensions: dict[str, list[int] | list[str]] = {}
    arrays: dict[str, _Array] = {}
    stand_ins: dict[
        str, dict[Basis, list[NonNegativeInt] | Literal["all"]]
    ] = {}  # by row-major position
    stand_in_inputs: list[_Input] = []  # by variable and area alone
    marked_series: list[_Input] | None = None  # exact, and with corrections; absent in format 6

    @property
    def inputs(self) -> list[_Input]:
        return self.stand_in_inputs if self.marked_series is None else self.marked_series

    def marks(self, variable: str, contract: Contract) -> pl.DataFrame:
        """The labels of a variable's cells that are not simply reported, with their basis."""
        labels = ["area"] if self.marked_series is None else ["area", "age", "bound", "category"]
        columns = [*labels, "year"]
        rows: list[tuple[Any, ...]] = [
            (*(getattr(one, label) for label in labels), year, one.basis)
            for one in self.inputs
            if one.variable == variable
            for year in one.years
        ]
        if variable in self.stand_ins:
            names = self.arrays[variable].dimensions
            columns = [contract.dimension(name).column for name in names]
            if math.prod(len(self.dimensions[name]) for name in names) > limits.ROWS:
                raise ValueError("no array is so large")
            places = list(itertools.product(*(self.dimensions[name] for name in names)))
            rows = [
                (*places[index], basis)
                for basis, indexes in self.stand_ins[variable].items()
                for index in (range(len(places)) if indexes == "all" else indexes)
            ]
        schema = {**{name: OBSERVATIONS[name] for name in columns}, "marked": pl.String()}
        marks = pl.DataFrame(rows, schema=schema, orient="row")
        return marks.with_columns(variable=pl.lit(variable))


def _basis_rank(column: str) -> pl.Expr:
    return pl.col(column).replace_strict({basis: rank for rank, basis in enumerate(BASES)})


def _marked(frame: pl.DataFrame, manifest: _Manifest, contract: Contract) -> pl.DataFrame:
    listed = {*manifest.stand_ins, *(one.variable for one in manifest.inputs)}
    for variable in sorted(listed.intersection(frame["variable"].unique())):
        marks = manifest.marks(variable, contract).sort(_basis_rank("marked"))
        keys = [name for name in marks.columns if name != "marked"]
        worse = _basis_rank("marked") > _basis_rank("basis")
        marks = marks.unique(keys, keep="last")
        frame = (
            frame.join(marks, on=keys, how="left", nulls_equal=True, maintain_order="left")
            .with_columns(basis=pl.when(worse).then("marked").otherwise("basis"))
            .drop("marked")
        )
    return frame


@lru_cache(maxsize=1)
def _parse(content: bytes) -> _Manifest | None:
    """None if it is not an export's. One that is not JSON may have been, so it raises."""
    found = json.loads(content)
    if not isinstance(found, dict):
        return None
    is_export = found.get("kind") == "salmondb export" or {"contract", "rests_on"} <= found.keys()
    if _LISTS.isdisjoint(found):
        if is_export:
            raise ValueError("the list of stand-ins is lost")
        return None
    return _Manifest.model_validate(found)


def may_give_bases(content: bytes) -> bool:
    """Whether the files beside a manifest may hold values that are not simply reported."""
    try:
        manifest = _parse(content)
    except (ValueError, RecursionError):
        return True
    return bool(manifest and (manifest.stand_ins or manifest.inputs))


def _holds_exported_values(
    frames: list[pl.DataFrame], marked: list[pl.DataFrame], manifest: _Manifest
) -> bool:
    """Whether a file that the manifest does not list may be one of its own, renamed and changed."""
    return any(
        not frame["basis"].equals(after["basis"])
        or set(frame["variable"].unique()) & {*manifest.arrays}
        for frame, after in zip(frames, marked, strict=True)
    )


def keep_bases(
    frames: list[pl.DataFrame], source: InputFile, contract: Contract, log: Log
) -> list[pl.DataFrame]:
    """A file's observations, with the bases that the manifest beside it gives them."""
    try:
        manifest = None if source.manifest is None else _parse(source.manifest)
        if manifest is None:
            return frames
        marked = [_marked(frame, manifest, contract) for frame in frames]
    except (ValueError, LookupError, TypeError, StopIteration, RecursionError, PolarsError):
        message = (
            f"The {MANIFEST} beside this file is damaged, so imputed and assumed values cannot be "
            "told from reported ones. Export again, or remove the manifest and say which "
            "they are (--basis)."
        )
        log.add(checks.MANIFEST_DAMAGED, message)
        return frames
    if hashlib.sha256(source.data).hexdigest() in manifest.files.values():
        return marked
    if stem(source.base) in map(stem, manifest.files):
        problem = f"has changed since the {MANIFEST} beside it was written"
    elif _holds_exported_values(frames, marked, manifest):
        problem = f"is not listed in the {MANIFEST} beside it, but holds values that it describes"
    else:
        return frames
    message = (
        f"This file {problem}. Cells listed there as imputed or assumed stay so, and all others "
        "count as reported. If the manifest is another export's, use this file's own. If you have "
        "replaced those cells with real values, load the file from a folder without the manifest."
    )
    log.add(checks.MANIFEST_MISMATCH, message)
    return marked
