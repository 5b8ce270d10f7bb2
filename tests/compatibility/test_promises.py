"""The two promises of docs/architecture.md. Every later version must keep passing these."""

import json
import lzma
from pathlib import Path

import pytest

from compatibility import freeze, interface
from salmondb import Warehouse
from salmondb.warehouse import schema
from support.stewardship import catches

HERE = Path(__file__).parent


def test_the_public_interface_only_grows(empty):
    promised, present = interface.promised(), interface.present(empty)
    assert sorted(promised - present) == [], "a released program would break"
    assert sorted(present - promised) == [], "run python tests/compatibility/interface.py"


def test_released_migrations_are_unedited_and_the_present_format_is_frozen():
    assert json.loads((HERE / "migrations.json").read_bytes()) == freeze.migration_hashes()
    assert (HERE / f"format-{schema.FORMAT}").is_dir()


@pytest.mark.parametrize("folder", sorted(HERE.glob("format-*")), ids=lambda folder: folder.name)
def test_a_frozen_warehouse_opens_whole_and_gives_the_same_bytes(folder, tmp_path):
    warehouse = Warehouse(tmp_path / "salmon.duckdb")
    warehouse.path.write_bytes(lzma.decompress((folder / "salmon.duckdb.xz").read_bytes()))
    expected = json.loads((folder / "hashes.json").read_bytes())

    assert freeze.query_hashes(warehouse, expected["queries"]) == expected["queries"]
    assert warehouse.load(catches(warehouse, {2014: 20_000})).revision
    assert freeze.export_hashes(warehouse, expected["exports"], tmp_path) == expected["exports"]
    assert warehouse.verify().findings == []
