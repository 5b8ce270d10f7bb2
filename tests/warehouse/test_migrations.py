"""An older file is read through a copy. A write upgrades it in one step, after a backup."""

import tempfile

import pytest

from salmondb import SalmonError
from salmondb.warehouse import copies, schema
from support.stewardship import catches, contents, standing


@pytest.fixture
def next_version(empty, tmp_path, monkeypatch):
    """Makes this a later salmondb, with more migrations. Gives the old file's bytes and backup."""
    empty.load(catches(empty, {2000: 100}))
    backup = empty.path.with_name(f"{empty.path.name}.format-{schema.FORMAT}.bak")

    def add(*statements):
        for statement in statements:
            path = tmp_path / f"{schema.FORMAT + 1:04}_later.sql"
            path.write_text(statement, encoding="utf-8")
            monkeypatch.setattr(schema, "MIGRATIONS", [*schema.MIGRATIONS, path])
            monkeypatch.setattr(schema, "FORMAT", schema.FORMAT + 1)
        return empty.path.read_bytes(), backup

    return add


def test_migrations_are_numbered_without_gaps():
    assert [int(file.name[:4]) for file in schema.MIGRATIONS] == list(range(1, schema.FORMAT + 1))


RIVERS = "create view rivers as select 'Teno' as name"


def test_reading_an_older_file_leaves_no_trace_and_upgrades_one_copy(
    empty, next_version, monkeypatch, tmp_path_factory
):
    table = catches(empty, {2001: 110})
    next_version(RIVERS)
    folder, scratch = empty.path.parent, tmp_path_factory.mktemp("scratch")
    monkeypatch.setattr(tempfile, "tempdir", str(scratch))
    upgrades, upgrade = [], schema.upgrade
    monkeypatch.setattr(
        schema,
        "upgrade",
        lambda con, to: upgrades.append(schema.format_of(con)) or upgrade(con, to),
    )
    empty.path.with_name(f"{empty.path.name}.lock").unlink(missing_ok=True)
    before = contents(folder), folder.stat().st_mtime_ns
    empty.path.chmod(0o444)
    folder.chmod(0o555)
    try:
        assert empty.sql("from rivers").item() == "Teno"
        assert standing(empty) == {2000: 100}
        assert empty.verify().ok
        assert empty.load(table, dry_run=True).changes.height == 1
    finally:
        folder.chmod(0o755)
    assert (contents(folder), folder.stat().st_mtime_ns) == before
    assert upgrades.count(schema.FORMAT - 1) == 1
    assert len(list(scratch.iterdir())) == 1
    copies.forget()
    assert list(scratch.iterdir()) == []


@pytest.mark.slow
def test_only_a_write_that_succeeds_upgrades_the_file(empty, next_version):
    old, backup = next_version(RIVERS)
    assert standing(empty) == {2000: 100}
    with pytest.raises(SalmonError, match="Refused"):
        empty.load(catches(empty, {2001: -1}))
    assert (empty.path.read_bytes(), backup.exists()) == (old, False)

    empty.load(catches(empty, {2001: 110}))
    assert backup.read_bytes() == old
    assert standing(empty) == {2000: 100, 2001: 110}
    assert empty.sql("select max(number) from store.migrations").item() == schema.FORMAT


def test_a_failed_upgrade_leaves_the_old_file(empty, next_version):
    old, _ = next_version("delete from store.observations", "select error('no')")
    with pytest.raises(SalmonError, match="Nothing was changed"):
        empty.log()
    assert empty.path.read_bytes() == old


def test_an_older_archive_is_restored_and_upgraded(empty, next_version, tmp_path):
    empty.archive(tmp_path / "archive")
    next_version("alter table store.notes add column language varchar")
    restored = type(empty)(tmp_path / "restored.duckdb")
    restored.restore(tmp_path / "archive")
    assert restored.sql("select language from store.notes").is_empty()
    assert standing(restored) == {2000: 100}
