"""Getting numbers out: the run reconstruction, exports and SQL."""

from pathlib import Path
from typing import TYPE_CHECKING

import polars as pl

from salmondb.api.base import HasPath, PathLike
from salmondb.defaults import DRAWS, SEED
from salmondb.schemas.findings import UsageError
from salmondb.schemas.text import for_excel
from salmondb.warehouse.queries import Ref
from salmondb.workflows import exports, reconstruction
from salmondb.workflows.as_json import as_csv
from salmondb.workflows.exports import Exported
from salmondb.workflows.folders import write_file
from salmondb.workflows.query import query as run_query
from salmondb.workflows.reconstruction import Reconstructed

if TYPE_CHECKING:
    import xarray as xr

_DRAWS_ALLOWED = range(100, 200_001)


def reconstruct(
    self: HasPath, *, seed: int = SEED, draws: int = DRAWS, author: str | None = None
) -> Reconstructed:
    """Estimate returns, spawners, eggs, catches and PFA by Monte Carlo, and store them.

    Args:
        seed: Fixes the random numbers: the same inputs and seed give the same estimates.
        draws: The number of Monte Carlo draws, from 100 to 200,000.
        author: Who, for the log. By default $SALMONDB_AUTHOR, else your login.

    Returns:
        The run and its warnings. If the stored run is up to date, it is that one.

    Raises:
        SalmonError: The stored inputs give no estimate at all.
    """
    if draws not in _DRAWS_ALLOWED or not 0 <= seed < 2**63:
        raise UsageError(
            "The number of draws (--draws) is from 100 to 200000, and the seed (--seed) from 0 to"
            " 2^63 - 1."
        )
    return reconstruction.reconstruct(self.path, seed, draws, author)


def export(
    self: HasPath,
    contract: str,
    out: PathLike,
    *,
    format: str | None = None,
    at: Ref = None,
    years: tuple[int, int] | None = None,
    nac_older: str | None = None,
    names: PathLike | None = None,
) -> Exported:
    """Write a model's arrays, with a manifest. A release gives the same bytes for ever.

    Args:
        contract: "lcm", "nac-pfa" or "neac-pfa", or a version such as "lcm_2024". A short name
            means the newest version, or at a release the one that it meant then. The
            reconstruction's own input files are "neac-inputs", "nac-inputs" and "neac-multiannual".
        out: The folder to write. An earlier export in it is replaced.
        format: "rds" (the default), "jags", "bugs", "npz" or "csv". For "lcm" also "salmoglob",
            and "nimble": the RDS files with a model that runs on them in R.
        at: A release or revision. By default the present.
        years: The first and last year. By default the widest span that has every cell.
        nac_older: What the life cycle model takes as North America's older fish: "large" (the
            default) or "2SW".
        names: For "neac-multiannual", a table of the names to give its variables.

    Returns:
        The paths written, the manifest, and any warnings.

    Raises:
        SalmonError: A cell is missing or an estimate is stale, or `out` holds another kind of
            output or an R script that you have edited.
    """
    options = {"nac_older": nac_older}
    table = Path(names) if names else None
    return exports.export(self.path, contract, Path(out), format, at, years, options, table)


def arrays(
    self: HasPath,
    contract: str,
    *,
    at: Ref = None,
    years: tuple[int, int] | None = None,
    nac_older: str | None = None,
) -> "xr.Dataset":
    """A model's arrays in memory, with their labels.

    Args:
        contract: "lcm", "nac-pfa" or "neac-pfa", or a version such as "lcm_2024". A short name
            means the newest version, or at a release the one that it meant then.
        at: A release or revision. By default the present.
        years: The first and last year. By default the widest span that has every cell.
        nac_older: What the life cycle model takes as North America's older fish: "large" (the
            default) or "2SW".

    Returns:
        One variable for each array. The attribute `manifest` describes them, as JSON text.

    Raises:
        SalmonError: A cell is missing, or an estimate is stale.
    """
    return exports.dataset(self.path, contract, at, years, {"nac_older": nac_older})


def sql(self: HasPath, query: str, *, at: Ref = None, out: PathLike | None = None) -> pl.DataFrame:
    """Run a query that only reads.

    Args:
        query: A query in DuckDB's SQL. docs/dictionary.md lists the views.
        at: The release or revision that every view shows. By default the present.
        out: A CSV file to write the rows to as well. Excel opens it with its accents intact.

    Returns:
        The rows of the query's last statement.

    Raises:
        SalmonError: The query failed, tried to write, or gave no table.
    """
    found = run_query(self.path, query, at)
    if out is not None:
        write_file(Path(out), for_excel(as_csv(found)))
    return found
