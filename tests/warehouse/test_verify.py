"""Alterations are named, and a release outlives the file."""

import csv
import lzma
from pathlib import Path

import duckdb
import pytest

from salmondb import SalmonError, Warehouse
from salmondb.warehouse import archive
from salmondb.warehouse.queries import resolve
from salmondb.workflows.folders import write_folder
from support.stewardship import catches, cli, contents


def alter(warehouse, statement):
    with duckdb.connect(warehouse.path) as con:
        con.execute(statement)


@pytest.mark.parametrize(
    ("statement", "named"),
    [
        ("update store.observations set value = 101 where year = 2000", "Revision 1 has been"),
        ("delete from store.observations where year = 2001", "Revision 2 has been"),
        ("update store.revisions set author = 'x' where revision = 2", "Revision 2 has been"),
        ("delete from store.revisions where revision = 2", "rows of revision 2"),
        ("update store.originals set content = 'x'", "submission 1, revision 1"),
    ],
)
def test_altered_history_is_named(empty, statement, named):
    empty.load(catches(empty, {2000: 100}))
    empty.load(catches(empty, {2001: 110}))
    assert empty.verify().ok
    alter(empty, statement)
    assert named in cli("verify", "--db", empty.path, status=1).stdout


@pytest.mark.slow
def test_altered_estimates_are_named_with_the_arrays_that_they_move(example):
    alter(
        example,
        """update store.estimates set log_mean = log_mean + 1e-9
        where run = 1 and quantity = 'returns' and area = 'FI' and age = '1SW' and year = 2000""",
    )
    messages = " ".join(finding.message for finding in example.verify().findings)
    assert "estimates of run 1" in messages
    assert "Release wgnas-2015 now gives other values for lcm_2024: log_N6_mu." in messages
    assert "update-2021" not in messages


@pytest.mark.slow
def test_an_archived_release_is_restored_whole(demo, tmp_path):
    folder = tmp_path / "archive"
    demo.archive(folder, at="wgnas-2015")
    areas = (folder / "areas.csv").read_bytes()
    assert areas.startswith(b"\xef\xbb\xbf") and "Québec".encode() in areas  # as Excel needs
    with (folder / "observations.csv").open(encoding="utf-8-sig") as file:
        harvest = {
            row["year"]: row["value"]
            for row in csv.DictReader(file)
            if (row["variable"], row["area"]) == ("reported_harvest_t", "GLD")
        }
    assert harvest["2014"] == "58.282"

    restored = Warehouse(tmp_path / "restored.duckdb")
    assert restored.restore(folder) == 5
    assert restored.log().equals(demo.log(at="wgnas-2015"))
    restored.export("lcm", tmp_path / "lcm", at="wgnas-2015")
    assert contents(tmp_path / "lcm") == contents(demo.path.parent / "exports" / "lcm")


def test_an_archive_of_format_6_is_restored_and_verified(tmp_path):
    frozen = Path(__file__).parents[1] / "compatibility" / "format-6" / "salmon.duckdb.xz"
    (tmp_path / "old.duckdb").write_bytes(lzma.decompress(frozen.read_bytes()))
    with duckdb.connect(tmp_path / "old.duckdb", read_only=True) as con:
        point = resolve(con, "frozen")
        write_folder(tmp_path / "archive", archive.archive(con, point))
    assert Warehouse(tmp_path / "restored.duckdb").restore(tmp_path / "archive") == point.revision


def test_a_damaged_archive_restores_nothing(empty, tmp_path):
    empty.load(catches(empty, {2000: 100}))
    empty.archive(tmp_path / "archive")
    (tmp_path / "archive" / "history-observations.parquet").write_bytes(b"PAR1")
    restored = Warehouse(tmp_path / "restored.duckdb")
    with pytest.raises(SalmonError, match=r"history-observations\.parquet is missing or has been"):
        restored.restore(tmp_path / "archive")
    assert not restored.path.exists()
