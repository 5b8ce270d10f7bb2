"""Warehouses for the tests: the demo, a private copy of it, and an empty one."""

import gc
import os
import shutil
from pathlib import Path

import pytest
from filelock import FileLock
from hypothesis import settings

from salmondb import Warehouse

gc.set_threshold(100_000, 20, 20)  # as the command line does
settings.register_profile("seeded", derandomize=True, deadline=None, database=None)
settings.load_profile("seeded")


@pytest.fixture(autouse=True)
def _no_default_database(monkeypatch):
    monkeypatch.delenv("SALMONDB_DB", raising=False)


@pytest.fixture(scope="session")
def demo_folder(tmp_path_factory):
    """The demo's folder, built once for all workers. Never write to it.

    To save that minute while you work, build one yourself and name it in $SALMONDB_TEST_DEMO.
    """
    if built := os.environ.get("SALMONDB_TEST_DEMO"):
        return Path(built)
    shared = tmp_path_factory.getbasetemp()
    if os.environ.get("PYTEST_XDIST_WORKER"):
        shared = shared.parent
    folder = shared / "démo 1"
    with FileLock(shared / "demo.lock"):
        if not (folder / "salmon.duckdb").exists():
            Warehouse.demo(folder)
    return folder


@pytest.fixture(scope="session")
def demo(demo_folder):
    return Warehouse(demo_folder / "salmon.duckdb")


@pytest.fixture
def example(demo, tmp_path):
    return Warehouse(shutil.copy(demo.path, tmp_path / "example.duckdb"))


@pytest.fixture(scope="session")
def empty_file(tmp_path_factory):
    warehouse = Warehouse(tmp_path_factory.mktemp("empty") / "empty.duckdb")
    warehouse.init()
    return warehouse.path


@pytest.fixture
def empty(empty_file, tmp_path):
    return Warehouse(shutil.copy(empty_file, tmp_path / "empty.duckdb"))
