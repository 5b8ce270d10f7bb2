"""Commands that start a warehouse."""

import re
from pathlib import Path
from typing import Annotated, Any

from salmondb.cli import show
from salmondb.cli.app import Db, Json, argument, command, finish, warehouse


@command
def demo(
    directory: Annotated[Path, argument("The folder to make.", "DIR")], json: Json = False
) -> None:
    """Build the example: real inputs, two releases, the models' arrays and a report."""
    finish(warehouse(None).demo(directory, progress=show.progress), json, _show_demo)


def _show_demo(result: Any) -> None:
    path = result.database.as_posix()
    # Double quotes are the only kind that Windows' Command Prompt knows.
    db = f"--db {path}" if re.fullmatch(r"[\w./:-]+", path) else f'--db "{path}"'
    first, second = result.releases
    show.say(f"""
Done: {result.database} holds the releases {first} and {second}.
The arrays of {first} are in {result.exports[0].parent}, and the report is {result.report}.

Some of its parameters, such as smolt ages, fecundity and sex ratios, are stand-ins, marked
'assumed'. They let the example run, and must not feed real advice.

To open it in a browser: salmondb serve {db}

Or try:
  salmondb log {db}
  salmondb diff {first} {second} --area GLD {db}
  salmondb explain log_N6_mu --area FI --year 2014 {db}
  salmondb sql "from returns where area = 'FI' and year > 2010" {db}
  salmondb template FI --year 2015 {db}""")


@command
def init(db: Db = None, json: Json = False) -> None:
    """Create an empty warehouse."""
    target = warehouse(db)
    target.init()
    finish({"database": target.path}, json, lambda _: show.say(f"Created {target.path}."))
