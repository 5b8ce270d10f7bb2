"""What the browser app needs beyond `Warehouse` and `Office`. It is private, and may change.

All of it only reads the warehouse, so there is nothing here that a command cannot do.
"""

from pathlib import Path

import polars as pl

from salmondb.warehouse import file
from salmondb.warehouse.queries import Ref
from salmondb.workflows import query as queries
from salmondb.workflows.as_json import as_csv, plain, to_json
from salmondb.workflows.browsing import assessments, downloads, grid, national_catches, series
from salmondb.workflows.browsing.cookbook import recipes
from salmondb.workflows.browsing.memo import Memo
from salmondb.workflows.browsing.views import View, Views
from salmondb.workflows.exports import INPUT_FORMATS, formats_of
from salmondb.workflows.office import access
from salmondb.workflows.office.calls import current as current_call
from salmondb.workflows.office.calls import status as call_status
from salmondb.workflows.report import labels

__all__ = [
    "INPUT_FORMATS", "Memo", "View", "Views", "access", "as_csv", "assessments",
    "call_status", "current_call", "downloads", "formats_of", "grid", "labels",
    "national_catches", "never_block_writers", "plain", "public_query", "recipes",
    "series", "to_json",
]  # fmt: skip

never_block_writers = file.read_from_copies


def public_query(
    path: Path, sql: str, at: Ref, *, rows: int, seconds: float, megabytes: int
) -> pl.DataFrame:
    """One select over the public views, within limits."""
    return queries.query(
        path, sql, at, public_only=True, max_rows=rows, max_seconds=seconds,
        max_megabytes=megabytes, rare_types_as_text=True,
    )  # fmt: skip
