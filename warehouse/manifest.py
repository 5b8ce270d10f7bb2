"""The manifest of an export. It holds no clock time, so a release always gives the same bytes."""

import json
import re
from collections.abc import Mapping
from typing import Any

import polars as pl

from salmondb.schemas.keys import BASES, STAND_INS
from salmondb.warehouse.arrays import Arrays
from salmondb.warehouse.hashes import sha256


def describe(arrays: Arrays) -> dict[str, Any]:
    contract, point, run, cells = arrays.contract, arrays.point, arrays.run, arrays.cells
    if not any((array["source"] == "reconstructed").any() for array in cells.values()):
        run = None
    marked = {
        name: {basis: found for basis in BASES[1:] if (found := _indexes(array["basis"] == basis))}
        for name, array in cells.items()
    }
    return {
        "contract": contract.name,
        "release": point.release,
        "revision": point.revision,
        "seed": run and run.seed,
        "draws": run and run.draws,
        "estimates_from_revision": run and run.revision,
        "years": list(arrays.years),
        "options": arrays.options,
        "rests_on": {b: [name for name in cells if b in marked[name]] for b in STAND_INS},
        "floors": {
            "values": contract.floors,
            "applied": {
                name: n for name, array in cells.items() if (n := int(array["floored"].sum()))
            },
        },
        "dimensions": {
            name: list(labels)
            for array in arrays.specs
            for name, labels in arrays.labels(array).items()
        },
        "arrays": {
            array.name: {
                "meaning": array.meaning,
                "unit": array.unit,
                "list": array.list,
                "dimensions": list(array.dimensions),
                "shape": [len(labels) for labels in arrays.labels(array).values()],
                "sources": dict(sorted(cells[array.name]["source"].value_counts().iter_rows())),
            }
            for array in arrays.specs
        },
        # Cells are listed by their row-major position, counted from zero.
        "stand_ins": {name: bases for name, bases in marked.items() if bases},
        "submitted": {
            name: found
            for name, array in cells.items()
            if (found := _indexes(array["source"] == "submitted"))
        },
    }


def _indexes(chosen: pl.Series) -> list[int] | str:
    return "all" if chosen.all() else chosen.arg_true().to_list()


def manifest_bytes(description: dict[str, Any], format: str, files: Mapping[str, bytes]) -> bytes:
    hashed = {name: sha256(content) for name, content in sorted(files.items())}
    text = json.dumps({"format": format, **description, "files": hashed}, indent=2)
    # A list of plain values takes one line.
    flat = re.sub(r"\[\n((?: +[^\n{\[]+\n)+) *\]", lambda m: f"[{_one_line(m[1])}]", text)
    return f"{flat}\n".encode()


def _one_line(lines: str) -> str:
    return " ".join(line.strip() for line in lines.splitlines())
