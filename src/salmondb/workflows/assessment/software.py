"""The software that a step depends on, so that an upgrade redoes the steps that it could change."""

import platform
from functools import cache
from importlib import import_module
from importlib.metadata import PackageNotFoundError, version
from pathlib import Path

from salmondb.warehouse.hashes import sha256
from salmondb.workflows.assessment.steps import digest

_SAMPLING = ("jax", "numpy", "nutpie", "pymc", "pytensor", "scipy", "xarray")
_OTHERS = ("duckdb", "matplotlib", "plotly", "polars", "salmondb", "xlsxwriter")
_SOURCE = (".py", ".sql", ".html", ".css", ".js")
_MODELS = ("model", "workflows.analysis")
_ALL = ("api", "migrations", "model", "pages", "schemas", "warehouse", "workflows")


@cache
def versions() -> dict[str, str]:
    packages = sorted((*_SAMPLING, *_OTHERS))
    return {"python": platform.python_version()} | {name: _version(name) for name in packages}


def _version(package: str) -> str:
    try:
        return version(package)
    except PackageNotFoundError:  # some computers go without the fitting libraries
        return "not installed"


@cache
def _source_hash(package: str) -> str:
    """A version number alone would miss an edit to an installed copy."""
    folder = Path(import_module(f"salmondb.{package}").__path__[0])
    files = sorted(path for path in folder.rglob("*") if path.suffix in _SOURCE)
    return sha256(b"".join(path.read_bytes() for path in files))


def for_sampling() -> str:
    return digest([[versions()[name] for name in _SAMPLING], [*map(_source_hash, _MODELS)]])


def for_everything() -> str:
    return digest([versions(), [*map(_source_hash, _ALL)]])
