"""A release as open files, with all the history that led to it, and a warehouse from those."""

import io
import json
import re
from collections.abc import Mapping
from pathlib import Path
from typing import Any

import polars as pl

from salmondb.schemas.findings import SalmonError
from salmondb.schemas.manifest import MANIFEST
from salmondb.schemas.text import csv_bytes, for_excel
from salmondb.warehouse import hashes, schema
from salmondb.warehouse.queries import Connection, Point, frame, insert, view_at
from salmondb.warehouse.tables import ORIGINALS, history_tables

KIND = "salmondb archive"

# Which rows of each table to keep. Later runs of the revision are left out, with their releases.
_UP_TO_RUN = "revision <= {revision} and coalesce(run, 0) <= {run}"
_RELEASES = f"(select name from store.releases where {_UP_TO_RUN})"
_BY_OWNER = {
    "revision": "revision <= {revision}",
    "run": "run <= {run}",
    "release": f"release in {_RELEASES}",
}
_BY_TABLE = {
    ORIGINALS: "sha256 in (select sha256 from store.submissions where revision <= {revision})",
    "runs": _UP_TO_RUN,
    "releases": _UP_TO_RUN,
    "findings": f"revision <= {{revision}} and (release is null or release in {_RELEASES})",
}
_CSV_VIEWS = ("observations", "estimates", "areas", "variables", "revisions")


def archive(con: Connection, point: Point) -> dict[str, bytes]:
    """Parquet files that restore the history, and CSV files of the release for people."""
    files = {}
    conditions = {table.name: _BY_OWNER[table.owner] for table in history_tables(con)} | _BY_TABLE
    for table, condition in conditions.items():
        buffer = io.BytesIO()
        where = condition.format(revision=point.revision, run=point.run or 0)
        frame(con, f"select * from store.{table} where {where} order by all").write_parquet(buffer)
        files[f"history-{table}.parquet"] = buffer.getvalue()
    view_at(con, point)
    for view in _CSV_VIEWS:
        content = frame(con, f"select * from {view} order by all")
        files[f"{view}.csv"] = for_excel(csv_bytes(content.columns, content.iter_rows()))
    manifest = {
        "kind": KIND,
        "format": schema.format_of(con),
        "release": point.release,
        "revision": point.revision,
        "files": {name: hashes.sha256(content) for name, content in files.items()},
    }
    return files | {MANIFEST: json.dumps(manifest, indent=2).encode() + b"\n"}


def open_archive(folder: Path) -> tuple[int, dict[str, pl.DataFrame]]:
    """The archive's format and its tables, each checked against the manifest."""
    manifest = _manifest(folder)
    if manifest["format"] > schema.FORMAT:
        raise SalmonError(
            f"{folder} was written by a newer salmondb. Install that to restore it.",
            code="newer-format",
        )
    tables = {}
    for name, digest in manifest["files"].items():
        if match := re.fullmatch(r"history-([a-z_]+)\.parquet", name):
            path = folder / name
            if not path.is_file() or hashes.sha256(content := path.read_bytes()) != digest:
                raise SalmonError(
                    f"{path} is missing or has been altered. Nothing was restored.",
                    code="archive-damaged",
                )
            tables[match[1]] = pl.read_parquet(io.BytesIO(content))
    if "revisions" not in tables:
        raise SalmonError(
            f"The manifest of {folder} lists no history. Nothing was restored.",
            code="archive-damaged",
        )
    return manifest["format"], tables


def _manifest(folder: Path) -> dict[str, Any]:
    try:
        manifest = json.loads((folder / MANIFEST).read_bytes())
        if manifest["kind"] == KIND and manifest["format"] > 0 and manifest["files"].keys():
            return manifest
    except (OSError, ValueError, KeyError, TypeError, AttributeError):
        pass
    raise SalmonError(
        f"{folder} is not a finished archive. Write one from a release (salmondb archive).",
        code="not-an-archive",
    )


def restore(con: Connection, tables: Mapping[str, pl.DataFrame]) -> None:
    """Fill an empty warehouse of the archive's format, then bring it up to date."""
    for table, content in tables.items():
        insert(con, table, content)
    schema.upgrade(con)
