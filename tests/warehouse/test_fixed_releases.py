"""A release depends on nothing that can change."""

import json
import lzma
import os
import shutil
import subprocess
import sys
from importlib import import_module
from math import exp
from pathlib import Path

import pytest

import salmondb
from salmondb import Warehouse
from salmondb.model.reconstruction import PARAMETERS
from salmondb.schemas.variables import INPUTS
from salmondb.warehouse import file
from salmondb.warehouse.hashes import sha256
from salmondb.warehouse.queries import insert_row, resolve
from salmondb.workflows import readiness
from support import ROOT
from support.stewardship import checks, contents, table

FORMAT_6 = ROOT / "tests" / "compatibility" / "format-6"
# What the code of format 6 wrote for that warehouse. A manifest holds the hash of every file.
INPUT_MANIFESTS = {
    "neac-inputs": "afd911dec388fbd0fd8e14de6cf76a92781a2f924df77d90b0d67cd71dab3f5e",
    "nac-inputs": "21297528fa8ea254c7bde0d2f98fd4e1b8547fe545091d40c81449ac2d248e3f",
}
EDITS = {
    "schemas/areas.py": [
        # A new unit comes first. Others are renamed, recoded or moved to the other complex.
        ("_DECLARED = (\n", '_DECLARED = (\n_unit("ES", "Spain", "NEC_S", "SPAIN-ALL"),\n'),
        ('"FR", "France", "NEC_S", "FRANCE-ALL"', '"FR", "Gaul", "NEC_N", "GAUL-ALL"'),
        ('"FI", "Finland"', '"FIN", "Finland"'),
        ('"Southern NEAC"', '"Southern Europe"'),
    ],
    "schemas/variables.py": [
        ("_NEAC = (\n", '_NEAC = (\n_fish("kelts", "Kelts counted", NEAC_UNITS),\n'),
        ('"Share of wild fish in the catch", "FAR"', '"Wild share", "FAR", reconstruction=False'),
    ],
}
VIEWS = ("reference_points", "stock_status", "returns", "catches", "coverage", "areas")
LATER_SESSION = """if True:
    import sys
    from salmondb import Warehouse
    kelts, *paths = sys.argv[1:]
    for path, release in zip(paths, ("frozen", "wgnas-2015")):
        warehouse = Warehouse(path)
        warehouse.load(kelts)
        assert warehouse.verify().findings == []
        for name in ("lcm", "neac-pfa", "neac-inputs", "nac-inputs"):
            warehouse.export(name, f"{path}-{name}", at=release)
        warehouse.export("lcm", f"{path}-salmoglob", format="salmoglob", at=release)
"""


@pytest.fixture(scope="module")
def format_6_file(tmp_path_factory):
    """The frozen warehouse of format 6, upgraded. Never write to it."""
    path = tmp_path_factory.mktemp("format-6") / "salmon.duckdb"
    path.write_bytes(lzma.decompress((FORMAT_6 / "salmon.duckdb.xz").read_bytes()))
    with file.writing(path):
        pass
    return path


@pytest.fixture
def old(format_6_file, tmp_path):
    return Warehouse(shutil.copy(format_6_file, tmp_path / "old.duckdb"))


def rounded(warehouse, view, at):
    """A view's rows, less the last digits, which depend on the order of adding."""
    rows = warehouse.sql(f"from {view}", at=at).rows()
    return sorted(repr([f"{x:.10g}" if isinstance(x, float) else x for x in row]) for row in rows)


def edited_salmondb(folder):
    """An environment whose salmondb has another catalogue."""
    package = folder / "salmondb"
    for name in ("", "etl", "migrations", "model", "schemas", "warehouse"):
        source = Path(import_module(f"salmondb.{name}".rstrip(".")).__file__).parent
        shutil.copytree(source, package / name, dirs_exist_ok=True)
    for name, edits in EDITS.items():
        text = (package / name).read_text(encoding="utf-8")
        for before, after in edits:
            assert before in text
            text = text.replace(before, after)
        (package / name).write_text(text, encoding="utf-8")
    return os.environ | {"PYTHONPATH": str(folder)}


@pytest.mark.slow
def test_editing_areas_and_variables_changes_no_release(
    old, format_6_file, example, demo, tmp_path
):
    kelts = table(example, "kelts,ES,,2014,12")
    done = subprocess.run(
        [sys.executable, "-c", LATER_SESSION, kelts, old.path, example.path],
        env=edited_salmondb(tmp_path / "later"),
        capture_output=True,
        encoding="utf-8",
    )
    assert done.returncode == 0, done.stderr
    assert example.sql("select area from areas where position = 1").item() == "ES"
    assert not example.sql("select bool_or(stale) from estimates").item()

    def exported(warehouse, name):
        return contents(Path(f"{warehouse.path}-{name}"))

    frozen = json.loads((FORMAT_6 / "hashes.json").read_bytes())["exports"]
    for name, export in (
        ("lcm", "lcm_2024 rds"),
        ("salmoglob", "lcm_2024 salmoglob"),
        ("neac-pfa", "neac_pfa_2015 rds"),
    ):
        assert {n: sha256(data) for n, data in exported(old, name).items()} == frozen[export]
    for name, digest in INPUT_MANIFESTS.items():
        assert sha256(exported(old, name)["manifest.json"]) == digest
        demo.export(name, tmp_path / name, at="wgnas-2015")
        assert exported(example, name) == contents(tmp_path / name)
    for name in ("lcm", "neac-pfa"):
        assert exported(example, name) == contents(demo.path.parent / "exports" / name)
    for view in VIEWS:
        assert rounded(old, view, "frozen") == rounded(Warehouse(format_6_file), view, "frozen")
        assert rounded(example, view, "wgnas-2015") == rounded(demo, view, "wgnas-2015")


@pytest.mark.slow
def test_a_variable_that_no_formula_reads_makes_nothing_stale(example, monkeypatch):
    """Even one that the catalogue took for an input when the run was made."""
    monkeypatch.setitem(INPUTS, "kelts", INPUTS["wild_share"].model_copy(update={"name": "kelts"}))
    example.reconstruct(draws=100)
    example.load(table(example, "kelts,FAR,,2014,0.5"))
    assert not example.sql("select bool_or(stale) from estimates").item()
    example.load(table(example, "natural_mortality,NAC,,,0.05"))
    assert example.sql("select bool_and(stale) from estimates where quantity = 'pfa_2sw'").item()


def test_a_run_of_format_6_is_outdated_but_not_stale(old, tmp_path):
    old.revert(old.log()["revision"].max())  # the one change since its run
    old.load(table(old, "natural_mortality,FAR,,2014,0.05"))
    for at in ("frozen", None):
        assert not old.sql("select bool_or(stale) from estimates", at=at).item()
    assert "run-outdated" in checks(old.export("nac-pfa", tmp_path / "now"))
    assert "run-outdated" not in checks(old.export("nac-pfa", tmp_path / "then", at="frozen"))
    assert not old.reconstruct(draws=100).reused
    assert "run-outdated" not in checks(old.export("nac-pfa", tmp_path / "now"))


def test_a_short_name_at_a_release_means_what_it_meant_then(old, monkeypatch):
    meant = dict(old.sql("select model, contract from release_contracts").rows())
    assert meant == {"lcm": "lcm_2024", "nac-pfa": "nac_pfa_2021", "neac-pfa": "neac_pfa_2015"}
    then = old.arrays("lcm", at="frozen")
    assert (json.loads(then.manifest)["contract"], then.extra) == ("lcm_2024", 7)
    assert old.arrays("lcm_2026", at="frozen").extra == 7  # a declared variable
    for name, at, months in (
        ("deltat8_2_1", "frozen", 8),
        ("lcm.deltat8_2_1", "frozen", 8),
        ("deltat8_2_1", None, 10),
    ):
        assert old.explain(name, area="QC", at=at).value == months

    assessed = []

    def assemble(con, contract, point):
        assessed.append(contract.name)
        raise salmondb.SalmonError("Not needed here.", code="no-values")

    monkeypatch.setattr(readiness, "assemble", assemble)
    with file.reading(old.path) as con:
        readiness.assess(con, resolve(con, "frozen"))
    assert assessed == list(meant.values())


def test_a_release_records_its_contracts_and_its_runs_parameters(demo):
    meant = demo.sql("select contract from release_contracts", at="wgnas-2015")["contract"]
    assert meant.to_list() == ["lcm_2026", "nac_pfa_2026", "neac_pfa_2026"]
    recorded = dict(demo.sql("select name, value from run_parameters", at="wgnas-2015").rows())
    assert recorded == PARAMETERS
    manifest = demo.path.parent / "exports" / "lcm" / "manifest.json"
    assert json.loads(manifest.read_bytes())["parameters"] == PARAMETERS


def test_a_release_of_format_6_keeps_its_reserves_whatever_mortality_it_had_loaded(tmp_path):
    warehouse = Warehouse(tmp_path / "salmon.duckdb")
    made = {"revision": 1, "created_at": "2025-03-01", "author": "a", "hash": ""}
    with file.writing(warehouse.path, create=True, format=6) as con:
        insert_row(con, "revisions", action="load", **made)
        insert_row(con, "releases", name="then", **made)
        con.execute(
            """insert into store.observations by name
            select *, 1 as revision, false as withdrawn, 'reported' as basis from (values
                (1, 'conservation_limit', 'FI', 'MSW', null, 1000),
                (2, 'return_months', 'FI', 'MSW', null, 6),
                (3, 'natural_mortality', 'FAR', null, 2014, 0.05)
            ) as t (id, variable, area, age, year, value)"""
        )
    for at, mortality in (("then", 0.03), (None, 0.05)):
        reserve = warehouse.sql("select spawner_escapement_reserve from reference_points", at=at)
        assert reserve.item() == pytest.approx(1000 * exp(18 * mortality))
