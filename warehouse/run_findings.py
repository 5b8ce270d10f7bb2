"""What a run reconstruction warned of, stored with its estimates."""

from collections.abc import Sequence
from typing import Any

import polars as pl

from salmondb.schemas.findings import Finding
from salmondb.schemas.frames import OBSERVATIONS
from salmondb.schemas.keys import KEY
from salmondb.warehouse.queries import Connection, frame, insert

_FIELDS: dict[str, Any] = {
    **dict.fromkeys(("id", "check", "severity", "message", "subject", "detail"), pl.String),
    **{name: OBSERVATIONS[name] for name in KEY},
    **dict.fromkeys(("value", "expected", "fish"), pl.Float64),
    "areas": pl.List(pl.String),
}


def record_run_findings(con: Connection, run: int, findings: Sequence[Finding]) -> None:
    if not findings:
        return
    columns = {name: [getattr(finding, name) for finding in findings] for name in _FIELDS}
    columns["areas"] = [list(areas) for areas in columns["areas"]]
    table = pl.DataFrame(columns, schema=_FIELDS, strict=False).with_row_index("position")
    insert(con, "run_findings", table.rename({"check": "check_id"}).with_columns(run=run))


def run_findings(con: Connection, run: int | None) -> list[Finding]:
    """A run's findings, in their order. A run stored in format 6 or earlier has none on record."""
    stored = frame(con, "select * from store.run_findings where run = ? order by position", run)
    fields = stored.rename({"check_id": "check"}).select(*_FIELDS)
    return [Finding(**row) for row in fields.iter_rows(named=True)]
