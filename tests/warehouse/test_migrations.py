"""An older file is upgraded in one transaction, after a backup."""

import pytest

from salmondb import SalmonError
from salmondb.warehouse import schema
from support.stewardship import catches, standing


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


def test_an_older_file_is_backed_up_and_upgraded(empty, next_version):
    old, backup = next_version("create view rivers as select 'Teno' as name")
    assert empty.sql("from rivers").item() == "Teno"
    assert standing(empty) == {2000: 100}
    assert empty.verify().ok
    assert backup.read_bytes() == old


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
