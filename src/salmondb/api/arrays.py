"""Getting numbers out: the run reconstruction, exports and SQL."""

import json
from dataclasses import dataclass
from pathlib import Path
from typing import TYPE_CHECKING, Any

import polars as pl

from salmondb.api.base import HasPath, PathLike
from salmondb.defaults import DRAWS, SEED
from salmondb.schemas.findings import Finding, SalmonError, UsageError
from salmondb.warehouse import file
from salmondb.warehouse.queries import Ref, resolve
from salmondb.warehouse.runs import run_at
from salmondb.workflows import exports, reconstruction
from salmondb.workflows.folders import MANIFEST, write_folder
from salmondb.workflows.query import query as run_query

if TYPE_CHECKING:
    import xarray as xr

_DRAWS_ALLOWED = range(100, 200_001)


@dataclass(frozen=True)
class Reconstructed:
    run: int
    revision: int  # that the estimates came from
    seed: int
    draws: int
    estimates: int
    reused: bool  # the stored estimates were already up to date
    findings: list[Finding]


@dataclass(frozen=True)
class Exported:
    files: list[Path]
    manifest: dict[str, Any]
    findings: list[Finding]


def reconstruct(
    self: HasPath, *, seed: int = SEED, draws: int = DRAWS, author: str | None = None
) -> Reconstructed:
    """Estimate returns, spawners, eggs, catches and PFA by Monte Carlo, and store them."""
    if draws not in _DRAWS_ALLOWED or not 0 <= seed < 2**63:
        raise UsageError("--draws is from 100 to 200000, and --seed from 0 to 2^63 - 1.")
    with file.writing(self.path) as con:
        point = resolve(con)
        reused = reconstruction.is_current(run_at(con, point), seed, draws)
        findings = [] if reused else reconstruction.reconstruct(con, point, seed, draws, author)
        run = run_at(con, resolve(con))
        if findings is None or run is None:
            raise SalmonError(
                "The stored inputs give no estimate. Load the jurisdictions' catches and rates"
                " first. Submitted model arrays need no reconstruction."
            )
    return Reconstructed(run.run, run.revision, seed, draws, run.estimates, reused, findings)


def export(
    self: HasPath,
    contract: str,
    out: PathLike,
    *,
    format: str | None = None,
    at: Ref = None,
    years: tuple[int, int] | None = None,
    nac_older: str | None = None,
) -> Exported:
    """Write a model's arrays and their manifest; by default as rds, over the widest span.

    The contracts `neac-inputs` and `nac-inputs` are the reconstruction's own input files.
    """
    with file.reading_at(self.path, at) as (con, point):
        files, findings = exports.files(
            con, point, contract, format, years, {"nac_older": nac_older}
        )
    return Exported(write_folder(Path(out), files), json.loads(files[MANIFEST]), findings)


def arrays(
    self: HasPath,
    contract: str,
    *,
    at: Ref = None,
    years: tuple[int, int] | None = None,
    nac_older: str | None = None,
) -> "xr.Dataset":
    """A model's arrays, labelled. The attribute `manifest` describes them, as JSON text."""
    return exports.dataset(self.path, contract, at, years, {"nac_older": nac_older})


def sql(self: HasPath, query: str, *, at: Ref = None) -> pl.DataFrame:
    """Run a query, read-only. With `at`, every view shows that release or revision."""
    return run_query(self.path, query, at)
