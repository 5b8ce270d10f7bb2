"""Write the reference pages from the declarations: python docs/generate.py"""

import ast
import tempfile
from collections import defaultdict
from collections.abc import Iterable, Iterator, Sequence
from pathlib import Path

import typer
from typer.testing import CliRunner

from salmondb import Warehouse
from salmondb.cli import app
from salmondb.cli.app import TASKS
from salmondb.schemas.areas import AREAS
from salmondb.schemas.columns import COLUMNS
from salmondb.schemas.contracts import CONTRACTS
from salmondb.schemas.contracts.base import Dimension
from salmondb.schemas.quantities import QUANTITIES
from salmondb.schemas.variables import INPUTS, Variable
from salmondb.workflows.browsing.cookbook import recipes

DOCS = Path(__file__).parent
GATES = {
    "etl": "Reading a file (`check`, `load`)",
    "schemas": "Values (`check`, `load`, `audit`, `release`)",
    "model": "The run reconstruction (`reconstruct`)",
    "warehouse": "Merging, history and arrays (`load`, `revert`, `export`, `verify`)",
    "src": "Filled years (`load`, `audit`)",
}


def table(headings: str, rows: Iterable[Sequence[object]]) -> str:
    names = headings.split(", ")
    lines = [names, ["---"] * len(names), *rows]
    return "\n".join(f"| {' | '.join(str(cell or '') for cell in line)} |" for line in lines)


def _range(variable: Variable) -> str:
    low = "over 0" if variable.positive else f"{variable.minimum:g}"
    return f"{low} to {variable.maximum:,.10g}" if variable.maximum else f"{low} or more"


def _labels(variable: Variable) -> str:
    areas = ", ".join(variable.areas) if len(variable.areas) < 7 else f"{len(variable.areas)} areas"
    kinds = (variable.ages, variable.bounds, variable.categories or ("any category",))
    labels = (", ".join(filter(None, kind)) for kind in kinds)
    time = {"yearly": "", "timeless": "no year", "either": "year optional"}[variable.time]
    return "; ".join(filter(None, (areas, *labels, time)))


def _axis(dimension: Dimension) -> str:
    if dimension.fixed:
        return " ".join(dimension.fixed)
    if dimension.years_before:
        return f"The {dimension.years_before} years before the first"
    start = f", from {dimension.earliest} at the earliest" if dimension.earliest else ""
    more = f", and {dimension.years_after} more" if dimension.years_after else ""
    return f"The years of the export{start}{more}"


def _views() -> list[tuple[str, str, list[str]]]:
    with tempfile.TemporaryDirectory() as folder:
        warehouse = Warehouse(Path(folder) / "empty.duckdb")
        warehouse.init()
        return warehouse.sql(
            """select view_name, v.comment, list(column_name order by column_index)
            from duckdb_views() as v join duckdb_columns() on table_oid = view_oid
            where v.schema_name = 'main' and not v.internal group by all order by view_name"""
        ).rows()


def dictionary() -> Iterator[str]:
    yield "# Data dictionary\n\n## Inputs"
    yield table(
        "Variable, Meaning, Unit, Range, Labels",
        ((f"`{v.name}`", v.meaning, v.unit, _range(v), _labels(v)) for v in INPUTS.values()),
    )
    yield "## Estimates"
    yield table("Quantity, Meaning, Unit", ((f"`{q}`", *rest) for q, rest in QUANTITIES.items()))
    yield "## Areas"
    yield table(
        "Code, Name, Kind, Part of",
        ((f"`{a.code}`", a.name, a.kind, a.parent) for a in AREAS.values()),
    )
    yield "## Views"
    yield table(
        "View, Rows, Columns",
        ((f"`{name}`", comment, ", ".join(columns)) for name, comment, columns in _views()),
    )
    yield table("Column, Meaning", ((f"`{name}`", meaning) for name, meaning in COLUMNS.items()))
    for contract in CONTRACTS.values():
        yield f"## Contract `{contract.name}`: the {contract.title}"
        yield table("Dimension, Labels", ((f"`{d.name}`", _axis(d)) for d in contract.dimensions))
        yield table(
            "Array, Meaning, Unit, Dimensions",
            ((f"`{a.name}`", a.meaning, a.unit, " × ".join(a.dimensions)) for a in contract.arrays),
        )


def checks() -> Iterator[str]:
    """Every `Check(id, severity, summary)` in the source, so that none can go unlisted."""
    found = defaultdict(list)
    for folder in GATES:
        for path in sorted((DOCS.parent / folder).glob("**/*.py")):
            for node in ast.walk(ast.parse(path.read_bytes())):
                if isinstance(node, ast.Call) and ast.unparse(node.func) == "Check":
                    name, severity, summary = map(ast.literal_eval, node.args)
                    found[folder].append((f"`{name}`", severity, summary.rstrip(".")))
    yield "# Checks\n\nAn error blocks a command. A warning is recorded, and blocks nothing."
    for folder, rows in found.items():
        yield f"## {GATES[folder]}"
        yield table(f"Check, Severity, {'Asks that' if folder == 'schemas' else 'Finds'}", rows)


def cookbook() -> Iterator[str]:
    yield "# SQL cookbook"
    yield (
        "Each query runs on the example, in any client that [the analysts' page](analyst.md) names."
        "\nOn the browser app's SQL page, each is one click away."
    )
    for question, query in recipes():
        yield f"{question}\n\n```sql\n{query}\n```"


def _command_names() -> Iterator[str]:
    known = typer.main.get_command(app).commands
    for name in (name for names in TASKS.values() for name in names):
        yield name
        yield from (f"{name} {child}" for child in getattr(known[name], "commands", ()))


def commands() -> Iterator[str]:
    yield "# Commands"
    for name in ("", *_command_names()):
        shown = CliRunner().invoke(
            app, [*name.split(), "--help"], prog_name="salmondb", terminal_width=96
        )
        yield f"## {name}\n\n" * bool(name) + f"```text\n{shown.stdout}```"


def pages() -> dict[Path, str]:
    notice = "<!-- Written by docs/generate.py from the declarations. -->"
    return {
        DOCS / f"{page.__name__}.md": "\n\n".join((notice, *page())) + "\n"
        for page in (dictionary, checks, commands, cookbook)
    }


if __name__ == "__main__":
    for path, text in pages().items():
        path.write_bytes(text.encode())
