"""The application, the options that commands share, and how results and refusals are printed."""

import functools
import re
from collections.abc import Callable
from pathlib import Path
from typing import TYPE_CHECKING, Annotated, Any

import typer
from typer.core import TyperGroup

from salmondb.cli import show
from salmondb.defaults import DB_FILE, DB_VARIABLE
from salmondb.schemas.findings import SalmonError, UsageError
from salmondb.workflows.as_json import plain, to_json

if TYPE_CHECKING:
    from salmondb.api import Warehouse

# --help lists the commands by task, in the order of a year's work.
TASKS = {
    "Start": ("demo", "init"),
    "Work in a browser": ("serve", "access", "call", "inbox"),
    "Get data in": ("template", "check", "load", "fill", "declare"),
    "Judge its quality": ("audit", "accept", "report", "explain"),
    "See and mend the history": ("log", "diff", "original", "revert", "withdraw"),
    "Estimate and release": ("reconstruct", "release"),
    "Get numbers out": ("export", "sql"),
    "Fit models and advise": ("assess", "fit", "retrospective", "advise", "indicators", "compare"),
    "Keep it safe": ("verify", "archive", "restore"),
}


class _ByTask(TyperGroup):
    def format_commands(self, ctx: Any, formatter: Any) -> None:
        width = max(map(len, self.commands))
        for task, names in TASKS.items():
            with formatter.section(task):
                formatter.write_dl(
                    [(name.ljust(width), self.commands[name].short_help) for name in names]
                )


app = typer.Typer(
    cls=_ByTask,
    help="A versioned, checked warehouse for the North Atlantic salmon assessment."
    " Start with: salmondb demo DIR",
    epilog="Exit status: 0 success, 1 refused, 2 misuse.",
    no_args_is_help=True,
    add_completion=False,
    rich_markup_mode=None,
    pretty_exceptions_enable=False,
)


def _print_version(asked: bool) -> None:
    if asked:
        from importlib.metadata import version

        typer.echo(f"salmondb {version('salmondb')}")
        raise typer.Exit


@app.callback()
def _options(
    version: Annotated[
        bool, typer.Option("--version", help="Show the version.", callback=_print_version)
    ] = False,
) -> None:
    """What may come before a command."""


def option(text: str, metavar: str | None = None, *names: str) -> Any:
    return typer.Option(*names, help=text, metavar=metavar, show_default=False)


def argument(text: str, metavar: str | None = None) -> Any:
    return typer.Argument(help=text, metavar=metavar, show_default=False)


Db = Annotated[
    Path | None, option(f"The warehouse. Default: ${DB_VARIABLE}, else {DB_FILE}.", "FILE")
]
At = Annotated[str | None, option("A release or revision. Default: the present.", "REF")]
Json = Annotated[bool, option("Print one JSON object.", None, "--json")]
Message = Annotated[str | None, option("Why, for the log.", "TEXT", "--message", "-m")]
Author = Annotated[
    str | None, option("Who, for the log. Default: $SALMONDB_AUTHOR, else your login.", "NAME")
]
Years = Annotated[
    str | None, option("First and last year. Default: the widest complete span.", "A:B")
]
NacOlder = Annotated[
    str | None, option("NAC's older class in the LCM: large (default) or 2SW.", "CLASS")
]
Impact = Annotated[
    bool, option("Also show which estimates and model arrays move.", None, "--impact")
]
# The labels that pick out values.
Area = Annotated[str | None, option("An area's code or name.", "CODE")]
Year = Annotated[
    int | None, option("The year. Leave it out for a value that holds in all years.", "Y")
]
Age = Annotated[str | None, option("Such as 1SW, MSW, small or large.", "LABEL")]
Bound = Annotated[str | None, option("min or max.", "LABEL")]
Category = Annotated[str | None, option("Such as a river category, C1.", "LABEL")]
Column = Annotated[str | None, option("The column's heading, as in a finding.", "HEADING")]
Variable = Annotated[str | None, argument("The variable, such as declared_catch.")]


def warehouse(db: Path | None) -> "Warehouse":
    from salmondb.api import Warehouse

    return Warehouse(db)


def year_range(text: str | None) -> tuple[int, int] | None:
    if text is None:
        return None
    match = re.fullmatch(r"([0-9]{4})(?:[:-]([0-9]{4}))?", text.strip())
    if not match or match[1] > (match[2] or match[1]):
        raise UsageError(f"'{text}' is not a year or a span of years, such as 1983:2014.")
    return int(match[1]), int(match[2] or match[1])


Command = Callable[..., None]


def group(name: str, summary: str) -> Callable[[str], Callable[[Command], Command]]:
    """A command that has commands of its own. The result registers one under a name."""
    parent = typer.Typer(no_args_is_help=True, rich_markup_mode=None)
    app.add_typer(parent, name=name, help=summary, short_help=summary)
    return lambda child: functools.partial(command, parent=parent, name=child)


def command(function: Command, parent: typer.Typer = app, name: str | None = None) -> Command:
    """Register a command, whose refusals become a message and an exit status."""

    @functools.wraps(function)
    def guarded(**arguments: Any) -> None:
        try:
            function(**arguments)
        except SalmonError as error:
            if arguments.get("json") or arguments.get("format") == "json":
                refusal = {"code": error.code, "error": str(error), "findings": error.findings}
                typer.echo(to_json({"ok": False} | refusal | {"receipts": error.receipts}))
            else:
                show.receipts(error.receipts, err=True)
                show.findings(error.findings, err=True)
            show.say(str(error), err=True)
            raise typer.Exit(2 if isinstance(error, UsageError) else 1) from None

    return parent.command(name, short_help=(function.__doc__ or "").splitlines()[0])(guarded)


def finish(result: Any, json: bool, for_people: Callable[[Any], None]) -> None:
    """Print a dataclass or dictionary. One whose `ok` is false ends with exit status 1."""
    if json:
        typer.echo(to_json({"ok": True} | plain(result)))
    else:
        for_people(result)
    if not getattr(result, "ok", True):
        raise typer.Exit(1)
