"""Whether a query keeps to the public views and macros, judged from DuckDB's own parse of it."""

import json
from collections.abc import Iterator
from typing import Any

import duckdb

from salmondb.schemas.findings import SalmonError
from salmondb.schemas.names import suggestion
from salmondb.warehouse.queries import Connection, rows, scalar

Name = tuple[str, ...]  # as written, in lower case: ("returns",) or ("lcm_2024", "cells")

_ROW_MAKERS = {("range",), ("generate_series",), ("unnest",)}
# Scalar functions that show the server's settings, bind a query of their own, or only wait.
_PRIVATE_SCALARS = {"current_setting", "getenv", "json_serialize_plan", "sleep_ms", "write_log"}


def require_public(con: Connection, sql: str) -> None:
    """Refuse all but one select whose every table and function is public."""
    statements = con.extract_statements(sql)
    if [statement.type for statement in statements] != [duckdb.StatementType.SELECT]:
        raise _refusal("Only one select can be run here. A pivot must list its columns, with IN.")
    parsed = json.loads(scalar(con, "select json_serialize_sql(?::varchar)", sql))
    if parsed["error"]:
        raise _refusal("Only a plain select can be run here.")
    nodes = list(_nodes(parsed))
    views, macros, private_views, private_scalars = _catalogue(con)
    # A name given by `with` holds in part of the query only. Elsewhere it would mean the system's
    # view, or the file, of that name, so such names are not let through.
    named = {
        (name,)
        for node in nodes
        for entry in node.get("cte_map", {}).get("map", ())
        if (name := entry["key"].lower()) not in private_views and "." not in name
    }
    for node in nodes:
        if node.get("type") == "BASE_TABLE":
            _require(_name(node), views | named)
        elif node.get("type") == "TABLE_FUNCTION":
            _require(_name(node["function"]), macros | _ROW_MAKERS)
        elif node.get("type") == "SHOW_REF" and not node.get("query"):
            raise _refusal("Only a view or a query can be described here.")
        elif "function_name" in node:
            *schemas, function = _name(node)
            if "store" in schemas or function in private_scalars:
                raise _refusal(f"The function {function} cannot be used here.")


def _nodes(tree: Any) -> Iterator[dict[str, Any]]:
    waiting = [tree]
    while waiting:
        node = waiting.pop()
        if isinstance(node, dict):
            yield node
            waiting.extend(node.values())
        elif isinstance(node, list):
            waiting.extend(node)


def _name(node: dict[str, Any]) -> Name:
    parts = ("catalog", "catalog_name", "schema", "schema_name", "table_name", "function_name")
    path = node.get("qualified_name", {}).get("path") or [node.get(part) for part in parts]
    return tuple(part.lower() for part in path if part)


def _catalogue(con: Connection) -> tuple[set[Name], set[Name], set[str], set[str]]:
    """The public views and table macros, and the system's views and private functions."""
    views: set[Name] = set()
    macros: set[Name] = set()
    private_views: set[str] = set()
    private_scalars = set(_PRIVATE_SCALARS)
    for kind, internal, schema, name in rows(
        con,
        """select 'view', internal, lower(schema_name), lower(view_name) from duckdb_views()
        union all
        select function_type, internal, lower(schema_name), lower(function_name)
        from duckdb_functions()
        where function_type = 'table_macro' and not internal
            or function_type = 'macro' and internal
            and regexp_matches(macro_definition, 'duckdb_|pragma_|current_setting')""",
    ):
        if internal:
            (private_views if kind == "view" else private_scalars).add(name)
        elif schema != "store":
            spellings = {(schema, name), (name,)} if schema == "main" else {(schema, name)}
            (views if kind == "view" else macros).update(spellings)
    return views, macros, private_views, private_scalars


def _require(name: Name, allowed: set[Name]) -> None:
    if name not in allowed:
        written = ".".join(name)
        hint = suggestion(written, sorted(".".join(known) for known in allowed))
        raise _refusal(f"'{written}' is not one of the public views and macros.{hint}")


def _refusal(message: str) -> SalmonError:
    return SalmonError(message, code="query-not-allowed")
