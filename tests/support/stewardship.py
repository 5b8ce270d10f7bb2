"""Loading small tables, reading what stands, and running the command line."""

import itertools
import json
import os
import subprocess
import sys

from typer.testing import CliRunner

from salmondb.cli import app

_NUMBERS = itertools.count(1)
COMMAND = [sys.executable, "-m", "salmondb"]


def table(warehouse, *rows, headings="variable,area,age,year,value"):
    """A new tidy file beside the warehouse."""
    path = warehouse.path.with_name(f"table-{next(_NUMBERS)}.csv")
    path.write_text("\n".join((headings, *rows)) + "\n", encoding="utf-8")
    return path


def catches(warehouse, by_year, area="FI"):
    """A file of 1SW catches."""
    return table(warehouse, *(f"declared_catch,{area},1SW,{y},{n}" for y, n in by_year.items()))


def standing(warehouse, at=None, columns="value"):
    """Finland's 1SW catches by year."""
    found = warehouse.sql(
        f"""select year, {columns} from observations
        where variable = 'declared_catch' and area = 'FI' and age = '1SW'""",
        at=at,
    )
    return {year: rest[0] if len(rest) == 1 else tuple(rest) for year, *rest in found.iter_rows()}


def checks(result):
    return [finding.check for finding in result.findings]


def contents(folder):
    return {path.name: path.read_bytes() for path in folder.iterdir()}


def cli(*arguments, status=0):
    """A command, run in this process."""
    result = CliRunner().invoke(
        app, [str(argument) for argument in arguments], catch_exceptions=False
    )
    assert result.exit_code == status, result.output
    return result


def cli_json(*arguments, status=0):
    return json.loads(cli(*arguments, "--json", status=status).stdout)


def process(*arguments, env=None):
    """A command, run as a process of its own."""
    return subprocess.run(
        [*COMMAND, *map(str, arguments)],
        capture_output=True,
        encoding="utf-8",
        errors="replace",
        env=os.environ | (env or {}),
    )
