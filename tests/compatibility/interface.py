"""The public interface, one fact per line. Run this to add new lines to interface.txt."""

import dataclasses
import inspect
import tempfile
import typing
from pathlib import Path

import typer
import xarray

import salmondb
from salmondb.analysis import advice, compare, fitting, indicators, retrospective
from salmondb.cli import app

SNAPSHOT = Path(__file__).with_name("interface.txt")
_IMPORTED_LATE = {"xr": xarray} | {
    name: value
    for module in (advice, compare, fitting, indicators, retrospective)
    for name, value in vars(module).items()
}
_IMPORTED_LATE |= {name: getattr(salmondb, name) for name in salmondb.__all__}


def _fields(annotation, seen):
    """The fields of every dataclass that an annotation can hold."""
    for inner in typing.get_args(annotation):
        yield from _fields(inner, seen)
    if dataclasses.is_dataclass(annotation) and annotation not in seen:
        seen.add(annotation)
        for field in dataclasses.fields(annotation):
            yield f"field {annotation.__name__}.{field.name}"
            yield from _fields(field.type, seen)


def python_api():
    yield from (f"name {name}" for name in salmondb.__all__)
    seen = set()
    yield from _fields(salmondb.Finding, seen)
    for name, method in inspect.getmembers(salmondb.Warehouse("unused"), callable):
        if name.startswith("_") and name != "__init__":
            continue
        signature = inspect.signature(method)
        returned = typing.get_type_hints(method, localns=_IMPORTED_LATE).get("return")
        yield f"method {name} -> {getattr(returned, '__name__', returned)}"
        yield from _fields(returned, seen)
        for position, argument in enumerate(signature.parameters.values()):
            place = "keyword" if argument.kind is argument.KEYWORD_ONLY else position
            default = "" if argument.default is argument.empty else f" = {argument.default!r}"
            yield f"method {name} [{place}] {argument.name}{default}"


def commands():
    for name, command in typer.main.get_command(app).commands.items():
        yield f"command {name}"
        positional = [p for p in command.params if p.param_type_name == "argument"]
        for parameter in command.params:
            spellings = (
                [f"[{positional.index(parameter)}]"] if parameter in positional else parameter.opts
            )
            need = "required" if parameter.required else f"= {parameter.default!r}"
            yield from (f"command {name} {spelling} {need}" for spelling in spellings)


def sql(warehouse):
    def rows(query):
        return warehouse.sql(query).iter_rows()

    ours = "database_name = current_database() and schema_name != 'store' and not internal"
    for view, columns in rows(
        f"""select schema_name || '.' || table_name,
            list(column_name || ' ' || data_type order by column_index)
        from duckdb_columns() where {ours} group by all"""
    ):
        yield from (f"view {view} [{n}] {column}" for n, column in enumerate(columns))
    for macro, kind, arguments in rows(
        f"""select schema_name || '.' || function_name, function_type, parameters
        from duckdb_functions() where {ours}"""
    ):
        yield from (f"macro {macro} takes [{n}] {name}" for n, name in enumerate(arguments))
        if kind == "table_macro":
            call = ", ".join(
                "0" for name in arguments if name.endswith("ref") and "cells" not in macro
            )
            columns = rows(f"select column_name, column_type from (describe from {macro}({call}))")
            yield from (f"macro {macro} gives [{n}] {' '.join(c)}" for n, c in enumerate(columns))


def present(warehouse):
    return {*python_api(), *commands(), *sql(warehouse)}


def promised():
    return set(SNAPSHOT.read_text(encoding="utf-8").splitlines())


if __name__ == "__main__":
    with tempfile.TemporaryDirectory() as folder:
        empty = salmondb.Warehouse(Path(folder) / "empty.duckdb")
        empty.init()
        SNAPSHOT.write_bytes(
            "".join(f"{x}\n" for x in sorted(promised() | present(empty))).encode()
        )
