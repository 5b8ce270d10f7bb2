"""The command line. Each command calls the API method of its name, and prints the result."""

import io
import sys

from salmondb.cli import analysis, arrays, history, loading, quality, starting
from salmondb.cli.app import app

__all__ = ["analysis", "app", "arrays", "history", "loading", "main", "quality", "starting"]


def main() -> None:
    for stream in (sys.stdout, sys.stderr):
        if isinstance(stream, io.TextIOWrapper):
            stream.reconfigure(errors="backslashreplace")  # the console may not be UTF-8
    app(prog_name="salmondb")
