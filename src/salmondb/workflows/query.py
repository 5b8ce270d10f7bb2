"""Running a user's SQL, read-only."""

from pathlib import Path

import duckdb
import polars as pl

from salmondb.schemas.findings import SalmonError
from salmondb.warehouse import file
from salmondb.warehouse.queries import Ref, view_at


def query(path: Path, sql: str, at: Ref = None) -> pl.DataFrame:
    """The rows of a query, with every view showing the release or revision `at`."""
    with file.reading_at(path, at) as (con, point):
        view_at(con, point)
        con.execute("set enable_external_access = false; set lock_configuration = true")
        try:
            result = con.sql(sql)
            if result is None:
                raise SalmonError(
                    "That statement gives no rows. sql only reads: use a select.",
                    code="query-failed",
                )
            return result.pl()
        except (duckdb.IOException, duckdb.SerializationException):
            raise
        except (duckdb.Error, pl.exceptions.PolarsError, pl.exceptions.PanicException) as error:
            raise SalmonError(f"The query failed. {error}", code="query-failed") from error
