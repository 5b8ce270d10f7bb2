"""Bringing a file up to the present format, and its catalogue up to the declarations."""

import hashlib
import math
from importlib import resources
from typing import Any

import polars as pl

from salmondb.schemas import areas
from salmondb.schemas.catalogue import Catalogue
from salmondb.schemas.columns import COLUMNS
from salmondb.schemas.contracts import CONTRACTS
from salmondb.schemas.contracts.base import Array, Contract
from salmondb.schemas.quantities import QUANTITIES
from salmondb.schemas.variables import INPUTS
from salmondb.warehouse.migrating import written_out
from salmondb.warehouse.queries import Connection, Ref, insert, insert_row, literal, rows, scalar

MIGRATIONS = sorted(
    (
        file
        for file in resources.files("salmondb.migrations").iterdir()
        if file.name.endswith(".sql")
    ),
    key=lambda file: file.name,
)
FORMAT = len(MIGRATIONS)

_CELL_COLUMNS = {
    "name": "varchar", "year": "integer", "area": "varchar", "age": "varchar",
    "category": "varchar", "value": "double", "basis": "varchar", "stale": "boolean",
    "source": "varchar",
}  # fmt: skip


def format_of(con: Connection) -> int:
    """The number of migrations applied; 0 for a database that is not ours."""
    ours = "from duckdb_tables() where schema_name = 'store' and table_name = 'migrations'"
    if not scalar(con, f"select count(*) {ours}"):
        return 0
    return scalar(con, "select coalesce(max(number), 0) from store.migrations")


def history_size(con: Connection) -> tuple[int, ...]:
    """The numbers of revisions, runs and releases. Every change adds to one of them."""
    counts = (f"(select count(*) from store.{t})" for t in ("revisions", "runs", "releases"))
    return rows(con, f"select {', '.join(counts)}")[0]


def upgrade(con: Connection, format: int | None = None) -> bool:
    """Migrate, up to `format` if given. Returns whether anything changed."""
    applied = format_of(con)
    pending = MIGRATIONS[applied:format]
    if pending:
        scripts = written_out(file.read_text(encoding="utf-8") for file in MIGRATIONS)
        for index, file in enumerate(pending, start=applied):
            con.execute(scripts[index])
            insert_row(con, "migrations", number=index + 1, name=file.name)
    if format is not None:
        return bool(pending)
    return sync_catalogue(con) or bool(pending)


def catalogue_at(con: Connection, ref: Ref = None) -> Catalogue:
    declared = rows(
        con,
        """select arg_max(declaration, revision) from store.declarations
        where revision <= revision_at(?::varchar) group by name order by name""",
        ref,
    )
    return Catalogue(tuple(Array.model_validate_json(text) for (text,) in declared))


def sync_catalogue(con: Connection) -> bool:
    """Copy the declarations into tables, views and comments, if they have changed."""
    catalogue = catalogue_at(con)
    tables = {
        "catalogue_areas": [
            _area_row(position, area) for position, area in enumerate(areas.AREAS.values(), 1)
        ],
        "variables": _variable_rows(catalogue),
        "arrays": [
            _array_row(contract, array)
            for contract in catalogue.contracts.values()
            for array in contract.arrays
        ],
    }
    fingerprint = hashlib.sha256(repr((FORMAT, tables, COLUMNS)).encode()).hexdigest()
    if scalar(con, "select fingerprint from store.catalogue") == fingerprint:
        return False
    for table, content in (tables | {"catalogue": [{"fingerprint": fingerprint}]}).items():
        con.execute(f"delete from store.{table}")
        insert(con, table, pl.DataFrame(content, infer_schema_length=None))
    for contract in catalogue.contracts.values():
        _create_array_views(con, contract)
    _comment_columns(con)
    return True


def _area_row(position: int, area: areas.Area) -> dict[str, Any]:
    is_unit = area.kind == "stock_unit"
    return area.model_dump(include={"code", "name", "kind", "parent", "complex", "annex_name"}) | {
        "country": areas.country_of(area.code) if is_unit else None,
        "management_unit": areas.management_unit(area.code) if is_unit else None,
        "reporter": areas.reporter_of(area.code),
        "stock_units": list(areas.units_of(area.code)),
        "position": position,
    }


def _variable_rows(catalogue: Catalogue) -> list[dict[str, Any]]:
    declared = {array.name for array in catalogue.declared}
    fields = {"name", "meaning", "unit", "minimum", "maximum", "reconstruction"}
    loadable = [
        variable.model_dump(include=fields)
        | {"kind": "input" if name in INPUTS else "declared" if name in declared else "array"}
        for name, variable in catalogue.variables.items()
    ]
    return loadable + [
        {
            "name": name,
            "meaning": meaning,
            "unit": unit,
            "kind": "estimate",
            "reconstruction": False,
        }
        for name, (meaning, unit) in QUANTITIES.items()
    ]


def _array_row(contract: Contract, array: Array) -> dict[str, Any]:
    axes = contract.axes(array)
    years = next((axis for axis in axes if axis.column == "year"), None)
    bounds_span = years is not None and not years.years_before and not array.optional
    return array.model_dump(include={"name", "meaning", "unit"}) | {
        "contract": contract.name,
        "dimensions": list(array.dimensions),
        "cells_per_year": math.prod(len(a.fixed) or 1 for a in axes) if bounds_span else None,
        "years_after": years.years_after if years else 0,
        "earliest": years.earliest if years else 0,
    }


def _create_array_views(con: Connection, contract: Contract) -> None:
    # DuckDB binds a view as it creates it. Binding to an empty macro first saves seconds.
    source = f"store.{contract.name}_cells()"
    nothing = ", ".join(f"null::{type} as {name}" for name, type in _CELL_COLUMNS.items())
    con.execute(f"create or replace macro {source} as table select {nothing}")
    for array in contract.arrays:
        view = f'{contract.name}."{array.name}"'
        labels = "".join(f"{axis.column}, " for axis in contract.axes(array))
        comment = f"{array.meaning} ({array.unit}). One row is one cell."
        con.execute(
            f"create or replace view {view} as select {labels}value, basis, stale, source"
            f" from {source} where name = {literal(array.name)};"
            f" comment on view {view} is {literal(comment)}"
        )
    con.execute(
        f"create or replace macro {source} as table select {', '.join(_CELL_COLUMNS)}"
        f" from {contract.name}.cells(ref := store.chosen_ref())"
    )


def _comment_columns(con: Connection) -> None:
    columns = rows(
        con,
        """select schema_name, table_name, column_name from duckdb_columns()
        where database_name = current_database() and schema_name != 'store' and not internal""",
    )
    con.execute(
        ";".join(
            f'comment on column "{schema}"."{view}"."{column}" is {literal(COLUMNS[column])}'
            for schema, view, column in columns
            if column in COLUMNS and schema in ("main", *CONTRACTS)
        )
    )
