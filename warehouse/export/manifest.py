"""The manifest of an export. It holds no clock time, so a release always gives the same bytes."""

import json
import re
from collections import Counter
from collections.abc import Mapping
from typing import Any

from salmondb.schemas.keys import BASES, STAND_INS
from salmondb.warehouse.export.arrays import Arrays
from salmondb.warehouse.hashes import sha256


def describe(arrays: Arrays) -> dict[str, Any]:
    contract, point, run, cells = arrays.contract, arrays.point, arrays.run, arrays.cells
    bases, sources = (
        {n: array[c].to_list() for n, array in cells.items()} for c in ("basis", "source")
    )
    if not any("reconstructed" in labels for labels in sources.values()):
        run = None
    marked = {
        name: {basis: _indexes(labels, basis) for basis in BASES[1:] if basis in labels}
        for name, labels in bases.items()
    }
    return {
        "contract": contract.name,
        "release": point.release,
        "revision": point.revision,
        "seed": run and run.seed,
        "draws": run and run.draws,
        "estimates_from_revision": run and run.revision,
        # Runs of format 6 recorded no parameters, and their manifests must keep their bytes.
        **({"parameters": arrays.parameters} if run and arrays.parameters else {}),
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
                "sources": dict(sorted(Counter(filter(None, sources[array.name])).items())),
            }
            for array in arrays.specs
        },
        # Cells are listed by their row-major position, counted from zero.
        "stand_ins": {name: found for name, found in marked.items() if found},
        "submitted": {
            name: _indexes(labels, "submitted")
            for name, labels in sources.items()
            if "submitted" in labels
        },
    }


def _indexes(labels: list[str], wanted: str) -> list[int] | str:
    found = [index for index, label in enumerate(labels) if label == wanted]
    return "all" if len(found) == len(labels) else found


def manifest_bytes(description: dict[str, Any], format: str, files: Mapping[str, bytes]) -> bytes:
    hashed = {name: sha256(content) for name, content in sorted(files.items())}
    text = json.dumps(
        {"kind": "salmondb export", "format": format, **description, "files": hashed}, indent=2
    )
    # A list of plain values takes one line. The pattern must match a line in just one way: with
    # " +" for the indent, it tried every way for every line after a list, and never finished.
    flat = re.sub(r"\[\n((?: [^\n{\[]+\n)+) *\]", lambda m: f"[{_one_line(m[1])}]", text)
    return f"{flat}\n".encode()


def _one_line(lines: str) -> str:
    return " ".join(line.strip() for line in lines.splitlines())
