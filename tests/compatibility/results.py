"""What programs read in our results, one fact per line: columns, keys, check ids and error codes.

To add new lines to results.txt: python tests/compatibility/results.py demo/salmon.duckdb
"""

import ast
import dataclasses
import shutil
import sys
import tempfile
from pathlib import Path

import polars as pl

import salmondb

SNAPSHOT = Path(__file__).with_name("results.txt")
SOURCE = [
    path
    for folder in ("etl", "model", "schemas", "warehouse", "src")
    for path in sorted((Path(__file__).parents[2] / folder).glob("**/*.py"))
]


def calls(*names):
    """Each call of these names in the source, with its file."""
    for path in SOURCE:
        for node in ast.walk(ast.parse(path.read_bytes())):
            if isinstance(node, ast.Call) and ast.unparse(node.func) in names:
                yield path, node


def code_of(call):
    return next((word.value for word in call.keywords if word.arg == "code"), None)


def identifiers():
    for _, call in calls("Check"):
        yield f"check {ast.literal_eval(call.args[0])}"
    for _, call in calls("SalmonError", "UsageError"):
        if isinstance(code := code_of(call), ast.Constant):
            yield f"error {code.value}"


def shape(name, value):
    """The path of every key, field and column within a value."""
    if isinstance(value, pl.DataFrame):
        yield from (f"{name} column {column}" for column in value.columns)
    elif dataclasses.is_dataclass(value):
        for field in dataclasses.fields(value):
            yield from shape(f"{name}.{field.name}", getattr(value, field.name))
    elif isinstance(value, dict):
        for key, part in value.items():
            yield f"{name} key {key}"
            yield from shape(f"{name}.{key}", part)
    elif isinstance(value, list):
        for item in value[:200]:
            yield from shape(f"{name}[]", item)


def results(example, report):
    """`example` is a copy of the demo, which this changes, and `report` is the demo's report."""
    folder = example.path.parent
    cell = {"area": "FI", "age": "1SW", "year": 2014}
    revised = folder / "revised.csv"
    revised.write_text("variable,area,age,year,value\ndeclared_catch,FI,1SW,2014,2e4\n", "utf-8")
    manifest = example.export("nac-pfa", folder / "export", at="wgnas-2015").manifest
    found = {
        "report": report,
        "log": example.log(),
        "diff": example.diff("wgnas-2015", "update-2021", impact=True),
        "explain": example.explain("returns", **cell),
        "export.manifest": dict.fromkeys(manifest),
        "indicators": example.indicators("west-greenland"),
        "load": example.load(revised),
        "accept": example.accept("declared_catch", reason="Confirmed", **cell),
        "withdraw": example.withdraw("declared_catch", reason="In error", **cell),
    }
    for method, result in found.items():
        yield from shape(method, result)


def present(example, report):
    return {*identifiers(), *results(example, report)}


def promised():
    return set(SNAPSHOT.read_text(encoding="utf-8").splitlines())


if __name__ == "__main__":
    with tempfile.TemporaryDirectory() as scratch:
        copy = salmondb.Warehouse(shutil.copy(sys.argv[1], scratch))
        lines = promised() | present(copy, copy.report())
    SNAPSHOT.write_bytes("".join(f"{line}\n" for line in sorted(lines)).encode())
