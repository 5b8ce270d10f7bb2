"""Nothing is ever lost. These use real processes."""

import random
import subprocess
import sys
import textwrap
from pathlib import Path

import duckdb
import pytest
from filelock import FileLock

from salmondb import SalmonError, Warehouse
from salmondb.warehouse import file
from salmondb.warehouse.queries import scalar
from support.stewardship import COMMAND, catches, cli, contents, standing

OLD, NEW = {2000: 100}, {2000: 105, 2001: 110}


@pytest.fixture
def loaded(empty):
    empty.load(catches(empty, OLD))
    return empty


def die_at(function, occurrence, *arguments):
    """Run a command that is killed just before, or for a negative count just after, a call."""
    script = textwrap.dedent(f"""
        import os, pathlib, pkgutil, signal, sys
        owner, _, name = {function!r}.rpartition(".")
        owner = pkgutil.resolve_name(owner)
        real, calls = getattr(owner, name), []
        def kill(when):
            if len(calls) == when:
                os.kill(os.getpid(), getattr(signal, "SIGKILL", signal.SIGTERM))
        def fatal(*args, **kwargs):
            calls.append(1)
            kill({occurrence})
            result = real(*args, **kwargs)
            kill({-occurrence})
            return result
        setattr(owner, name, fatal)
        from salmondb.cli import main
        main()
    """)
    done = subprocess.run([sys.executable, "-c", script, *map(str, arguments)], capture_output=True)
    assert done.returncode not in (0, 1, 2), done.stderr


@pytest.mark.parametrize(
    ("function", "occurrence", "state"),
    [
        ("shutil.copyfile", -1, OLD),
        ("salmondb.warehouse.hashes.store_hash", 1, OLD),
        ("os.replace", 1, OLD),
        ("os.replace", -1, NEW),
    ],
)
def test_a_killed_load_leaves_the_old_state_or_the_new(loaded, function, occurrence, state):
    die_at(function, occurrence, "load", catches(loaded, NEW), "--db", loaded.path)
    assert standing(loaded) == state
    loaded.load(catches(loaded, {2002: 120}))
    assert standing(loaded) == state | {2002: 120}
    assert loaded.verify().ok
    assert not list(loaded.path.parent.glob("*draft*"))


@pytest.mark.slow
def test_a_killed_first_load_leaves_no_warehouse(tmp_path):
    warehouse = Warehouse(tmp_path / "new.duckdb")
    die_at("os.replace", 1, "load", catches(warehouse, OLD), "--db", warehouse.path)
    assert not warehouse.path.exists()
    assert warehouse.load(catches(warehouse, OLD)).revision == 1


def test_a_killed_export_leaves_no_manifest(demo, tmp_path):
    demo.export("lcm", tmp_path, at="wgnas-2015")
    die_at("os.replace", 2, "export", "lcm", "--out", tmp_path, "--db", demo.path)
    assert not (tmp_path / "manifest.json").exists()
    written = demo.export("lcm", tmp_path).files
    assert set(contents(tmp_path)) == {path.name for path in written}


@pytest.mark.parametrize("room", [0.5, 1], ids=["while copying", "while committing"])
def test_a_full_disk_changes_nothing(loaded, room):
    pytest.importorskip("resource")
    before = loaded.path.read_bytes()
    # An original that cannot be compressed makes the file grow.

    noise = random.Random(1).randbytes(2_000_000).hex()
    declaration = loaded.path.with_name("big.toml")
    declaration.write_text(f"# {noise}\n[x]\nmeaning = 'x'\n", encoding="utf-8")
    limit = int(room * len(before))
    script = (
        "import resource, salmondb.api, salmondb.cli\n"
        f"resource.setrlimit(resource.RLIMIT_FSIZE, ({limit}, {limit}))\n"
        "salmondb.cli.main()"
    )
    command = [sys.executable, "-c", script, "declare", declaration, "--db", loaded.path]
    done = subprocess.run(command, capture_output=True, text=True)
    assert done.returncode == 1
    assert "Nothing was changed" in done.stderr
    assert "Traceback" not in done.stderr
    assert loaded.path.read_bytes() == before
    assert loaded.load(catches(loaded, NEW)).revision == 2


def test_two_stewards_at_once_both_land(empty):
    files = [catches(empty, {year: 100}) for year in (2000, 2001)]
    running = [subprocess.Popen([*COMMAND, "load", f, "--db", empty.path]) for f in files]
    assert [child.wait() for child in running] == [0, 0]
    assert standing(empty) == {2000: 100, 2001: 100}
    assert empty.log().height == 2


def test_a_steward_who_waits_too_long_is_told_so(loaded, monkeypatch):
    monkeypatch.setattr(file, "LOCK_WAIT", 0.1)
    with FileLock(f"{loaded.path}.lock"), pytest.raises(SalmonError, match="Wait for them"):
        loaded.load(catches(loaded, NEW))


def analyst(path, read_only):
    script = (
        "import duckdb, sys\n"
        f"con = duckdb.connect(sys.argv[1], read_only={read_only})\n"
        "print('open', flush=True)\n"
        "input()\n"
        "print(con.sql('select count(*) from observations').fetchall()[0][0])"
    )
    pipes = {"stdin": subprocess.PIPE, "stdout": subprocess.PIPE, "text": True}
    child = subprocess.Popen([sys.executable, "-c", script, path], **pipes)
    assert child.stdout.readline() == "open\n"
    return child


def test_an_analysts_open_connection_blocks_no_load(loaded):
    with analyst(loaded.path, read_only=True) as child:
        loaded.load(catches(loaded, NEW))
        assert standing(loaded) == NEW
        assert child.communicate("\n")[0] == "1\n"  # still the state that was opened


def test_a_connection_in_the_same_process_blocks_no_load_and_hides_no_change(loaded):
    with duckdb.connect(loaded.path, read_only=True) as con:
        con.sql("from observations").fetchall()
        loaded.load(catches(loaded, NEW))
        assert standing(loaded) == NEW
        loaded.load(catches(loaded, {2002: 120}))
    assert standing(loaded) == NEW | {2002: 120}


def test_a_program_that_has_the_file_open_for_writing_is_named(loaded):
    with analyst(loaded.path, read_only=False) as child:
        with pytest.raises(SalmonError, match="open for writing in another program"):
            loaded.load(catches(loaded, NEW))
        child.communicate("\n")


def _foreign(path):
    path.unlink()
    with duckdb.connect(path) as con:
        con.execute("create table fish as select 1 as n")


def _newer(path):
    with duckdb.connect(path) as con:
        con.execute("insert into store.migrations values (999, '0999_future.sql')")


def _scrambled(path):
    content = path.read_bytes()
    path.write_bytes(content[:20_000] + bytes(len(content) - 20_000))


@pytest.mark.parametrize(
    ("spoil", "cause"),
    [
        (lambda path: path.write_bytes(b""), "not a salmondb warehouse"),
        (lambda path: path.write_bytes(b"SQLite format 3\0" + bytes(4080)), "not a salmondb"),
        (lambda path: path.write_bytes(path.read_bytes()[:20_000]), "damaged"),
        (_scrambled, "damaged"),
        (_foreign, "not a salmondb warehouse"),
        (_newer, "Install a newer salmondb"),
    ],
)
def test_a_file_that_is_not_ours_to_write_is_explained_and_untouched(loaded, spoil, cause):
    table = catches(loaded, NEW)
    spoil(loaded.path)
    before = loaded.path.read_bytes()
    for command in (["load", table], ["log"], ["verify"]):
        assert cause in cli(*command, "--db", loaded.path, status=1).stderr
    assert "already exists" in cli("init", "--db", loaded.path, status=1).stderr
    assert loaded.path.read_bytes() == before


def test_a_wrong_statement_of_ours_is_not_blamed_on_the_file(loaded):
    before = loaded.path.read_bytes()
    for statement in ("selec 1", "select nothing from store.notes", "select 'x'::integer"):
        with pytest.raises(SalmonError) as refusal, file.writing(loaded.path) as con:
            con.execute(statement).fetchall()
        assert refusal.value.code == "internal-error"
        assert "damaged" not in str(refusal.value)
    assert loaded.path.read_bytes() == before


def test_a_table_that_another_program_dropped_is_damage(loaded):
    with duckdb.connect(loaded.path) as con:
        con.execute("drop table store.notes")
    with pytest.raises(SalmonError, match=r"lost store\.notes") as refusal:
        loaded.log()
    assert refusal.value.code == "warehouse-damaged"


def test_a_server_reads_copies_that_follow_the_file(loaded):
    opened = "select path from duckdb_databases() where database_name = 'warehouse'"
    file.read_from_copies()
    try:
        with file.reading(loaded.path) as early, file.reading(loaded.path) as second:
            copy = Path(scalar(early, opened))
            assert copy == Path(scalar(second, opened)) != loaded.path
            loaded.load(catches(loaded, NEW))
            assert standing(loaded) == NEW
            assert scalar(early, "select count(*) from observations") == len(OLD)
        assert not copy.exists()
    finally:
        file.read_from_copies(False)
