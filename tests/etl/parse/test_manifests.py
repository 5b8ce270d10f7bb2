"""A basis is never lost silently, whatever has happened to an export's manifest."""

import hashlib
import json

import pytest

from salmondb.etl.files.sources import FileInMemory
from salmondb.etl.parse.reading import read
from salmondb.etl.write.annotate import annotate
from support.tables import faults, zipped

DUMP = b"version,year,age,area,value,var_mod\n1,2014,1SW,FI,3000,eggs\n"
FIELDS = {
    "kind": "salmondb export",
    "contract": "lcm_2024",
    "files": {"eggs.csv": hashlib.sha256(DUMP).hexdigest()},
    "dimensions": {"sea_age": ["1SW"], "SU": ["FI"], "year": [2014]},
    "arrays": {"eggs": {"dimensions": ["sea_age", "SU", "year"]}},
}
MANIFEST = json.dumps(FIELDS | {"stand_ins": {"eggs": {"assumed": [0]}}})


def loaded(manifest, name="eggs.csv", content=DUMP):
    return read([FileInMemory(name, content), FileInMemory("manifest.json", manifest)])


@pytest.mark.parametrize("manifest", ["", MANIFEST[:12], "\0" * 99, json.dumps(FIELDS)])
def test_an_unreadable_manifest_is_an_error(manifest):
    assert faults(loaded(manifest.encode())) == [("manifest-damaged", None)]


@pytest.mark.parametrize(
    ("encoding", "name", "content", "found"),
    [
        ("utf-16", "eggs.csv", DUMP, []),
        ("utf-8", "export.zip", zipped({"eggs.csv": DUMP}), []),
        ("utf-8", "renamed.csv", DUMP + b"\n", [("manifest-mismatch", None)]),
    ],
    ids=["resaved", "zipped", "renamed and changed"],
)
def test_a_basis_is_kept(encoding, name, content, found):
    reading = loaded(MANIFEST.encode(encoding), name, content)
    assert (reading.observations["basis"].to_list(), faults(reading)) == (["assumed"], found)


def test_another_programs_manifest_is_ignored():
    assert faults(loaded(b'{"name": "plots"}')) == []


def test_an_annotated_copy_of_an_export_cannot_be_loaded_as_reported():
    found = loaded(MANIFEST.encode())
    copy = FileInMemory("copy.xlsx", annotate(found.originals, found.findings))
    assert faults(read([copy]), "error") == [("manifest-damaged", None)]
