"""The life cycle model's arrays as a folder that runs in R's NIMBLE."""

import json
from collections.abc import Mapping
from pathlib import Path

from salmondb.model.lcm.nimble import DRAWS, SCRIPTS, scripts
from salmondb.schemas.findings import Check, Finding, SalmonError
from salmondb.schemas.manifest import MANIFEST, STARTING_VALUES
from salmondb.warehouse.export import rds
from salmondb.warehouse.export.arrays import Arrays
from salmondb.warehouse.export.formats import WRITERS, Files, as_dataset
from salmondb.warehouse.hashes import sha256

DRAWS_OUTDATED = Check(
    "draws-outdated", "warning", "An export's folder holds NIMBLE draws from an earlier export"
)


def files(arrays: Arrays) -> Files:
    """Only the RDS files depend on the warehouse, so nothing that a user wrote is run as R."""
    from salmondb.model.lcm.nimble.start import starting_values

    inits = {
        str(name): rds.array(
            node.values, {str(axis): list(node[axis].values) for axis in node.dims}
        )
        for name, node in starting_values(as_dataset(arrays)).items()
    }
    return WRITERS["rds"](arrays) | {STARTING_VALUES: rds.rds(inits)} | scripts()


def refuse_to_replace_edits(out: Path, written: Mapping[str, bytes]) -> None:
    """The scripts are there to be edited, and an export of any format would remove them."""
    earlier = _earlier_hashes(out)
    for name in SCRIPTS:
        content = _read(out / name) if name in earlier or name in written else None
        if content and content != written.get(name) and sha256(content) != earlier.get(name):
            raise SalmonError(
                f"{out / name} has changes that this export would lose, so nothing was written."
                " Rename that file, or choose another folder (--out).",
                code="script-edited",
            )


def outdated_draws(out: Path, written: Mapping[str, bytes]) -> list[Finding]:
    if "run.R" not in _earlier_hashes(out) or not (out / DRAWS).exists():
        return []
    if _read(out / MANIFEST) == written[MANIFEST]:
        return []
    return [
        DRAWS_OUTDATED.finding(
            f"{DRAWS} and summary.csv in {out} come from the export that this one replaced. They"
            " were kept, but they are not results of the new files."
        )
    ]


def _earlier_hashes(out: Path) -> dict[str, str]:
    try:
        return dict(json.loads(_read(out / MANIFEST) or b"")["files"])
    except (ValueError, KeyError, TypeError):
        return {}


def _read(path: Path) -> bytes | None:
    try:
        return path.read_bytes()
    except OSError:  # if it cannot be written either, writing says why
        return None
