"""The style and scripts: those of the offline pages, with the app's own after them."""

import gzip
import hashlib
from functools import cache
from importlib.metadata import version
from importlib.resources import files

from salmondb.pages.kit import shell


def _with_own(kit: str, ending: str) -> bytes:
    own = sorted(file.name for file in (files("salmondb.web") / "static").iterdir())
    parts = [shell.static(name, "salmondb.web") for name in own if name.endswith(ending)]
    return "\n".join([kit, *parts]).encode()


SOURCES = {
    "app.css": lambda: _with_own(shell.style(), ".css"),
    "app.js": lambda: _with_own(shell.script(), ".js"),
    "kit.js": lambda: shell.script().encode(),  # for an assessment's saved pages
    "plotly.js": shell.plotly_source,
}


@cache
def compressed(name: str) -> bytes:
    return gzip.compress(SOURCES[name](), compresslevel=6, mtime=0)


@cache
def version_of(name: str) -> str:
    """Part of its address, so that a browser may keep it for ever."""
    if name == "plotly.js":
        return version("plotly")
    return hashlib.sha256(SOURCES[name]()).hexdigest()[:12]
