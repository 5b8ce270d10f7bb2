"""The command line. Each command calls the API method of its name, and prints the result."""

import gc
import io
import sys

# Importing a module registers its commands.
from salmondb.cli import (  # noqa: F401
    analysis,
    arrays,
    assessment,
    filling,
    history,
    loading,
    office,
    quality,
    serving,
    starting,
)
from salmondb.cli.app import app

__all__ = ["app", "main"]


def main() -> None:
    for stream in (sys.stdout, sys.stderr):
        if isinstance(stream, io.TextIOWrapper):
            stream.reconfigure(errors="backslashreplace")  # the console may not be UTF-8
    # Imports make many objects and little garbage: collect seldom, and not at all on the way out.
    gc.set_threshold(100_000, 20, 20)
    # Where it is installed, Pandera would import this testing library for nothing.
    sys.modules.setdefault("hypothesis", None)  # type: ignore[arg-type]
    try:
        app(prog_name="salmondb")
    finally:
        gc.freeze()
