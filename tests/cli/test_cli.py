"""What every command has in common."""

import inspect
import json
import re
import subprocess
import sys

import pytest
import typer

from salmondb import Warehouse
from salmondb.cli import app
from support import EXAMPLE
from support.stewardship import catches, cli, cli_json, process, table

FINLAND = EXAMPLE / "neac" / "Annual-data-FINLAND-ALL.txt"


def test_each_command_is_the_method_of_its_name():
    methods = {name for name, _ in inspect.getmembers(Warehouse) if not name.startswith("_")}
    commands = {command.callback.__name__ for command in app.registered_commands}
    assert commands - {"serve"} == methods - {"arrays"}


def test_help_lists_every_command_under_its_task():
    listed = re.findall(r"^  ([a-z]+)  ", cli("--help").stdout, re.M)
    assert sorted(listed) == sorted(typer.main.get_command(app).commands)
    assert "Get data in:\n  template" in cli("--help").stdout


def test_help_loads_no_heavy_library():
    script = "import sys, salmondb.cli; print(*sys.modules)"
    loaded = subprocess.check_output([sys.executable, "-c", script], text=True).split()
    assert not {"duckdb", "polars", "numpy", "pydantic", "pandera"} & set(loaded)


def test_check_needs_no_warehouse_and_makes_none(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    result = cli_json("check", FINLAND)
    assert (result["ok"], result["observations"]) == (True, 44 * 10)
    assert list(tmp_path.iterdir()) == []


def test_a_refusal_is_one_json_object_and_exit_status_1(empty):
    file = catches(empty, {2000: -5})
    for command in ("check", "load"):
        (finding,) = cli_json(command, file, "--db", empty.path, status=1)["findings"]
        assert [finding[name] for name in ("severity", "file", "cell", "area", "year")] == [
            "error", file.name, "E2", "FI", 2000,
        ]  # fmt: skip


@pytest.mark.parametrize(
    ("arguments", "status", "cause"),
    [
        (["export", "lmc", "--out", "x"], 2, "Choose from lcm"),
        (["export", "lcm", "--out", "x", "--years", "2014:1983"], 2, "span of years"),
        (["export", "nac-pfa", "--out", "x", "--format", "salmoglob"], 2, "no format"),
        (["export", "lcm", "--out", "x"], 1, "no values yet"),
        (["load", FINLAND, "--basis", "guessed"], 2, "--basis"),
        (["load", FINLAND, "--area", "Finnland"], 2, "Did you mean"),
        (["load", "absent.csv"], 1, "absent.csv"),
        (["fill", "QC", "--year", "2015"], 2, "Only European"),
        (["reconstruct"], 1, "no estimate"),
        (["release", "first"], 1, "empty"),
        (["revert", "9"], 1, "no revision 9"),
        (["sql", "from returnz"], 1, "returns"),
        (["log", "--at", "wgnas-2015"], 1, "no release"),
    ],
)
def test_a_mistake_is_named(empty, tmp_path, monkeypatch, arguments, status, cause):
    monkeypatch.chdir(tmp_path)
    assert cause in cli(*arguments, "--db", empty.path, status=status).stderr


def test_output_never_replaces_a_warehouse_or_output_of_another_kind(example, tmp_path):
    before = example.path.read_bytes()
    refusal = cli("check", FINLAND, "--annotate", example.path, "--db", example.path, status=1)
    assert "is a database" in refusal.stderr
    assert example.path.read_bytes() == before
    archive = example.archive(tmp_path / "out", at=1)
    refusal = cli("export", "nac-pfa", "--out", tmp_path / "out", "--db", example.path, status=1)
    assert "another kind" in refusal.stderr
    assert sorted((tmp_path / "out").iterdir()) == sorted(archive)


def test_the_environment_names_the_default_warehouse(demo, monkeypatch):
    monkeypatch.setenv("SALMONDB_DB", str(demo.path))
    assert len(cli_json("log")["revisions"]) == 6


def test_sql_prints_a_table_csv_or_json(demo):
    def run(format):
        query = "select 0.1::double + 0.2 as n, '=1+1' as text, null as nothing"
        return cli("sql", query, "--format", format, "--db", demo.path).stdout

    assert run("table").split() == ["n", "text", "nothing", "0.3", "=1+1"]
    assert run("csv") == "n,text,nothing\n0.30000000000000004,'=1+1,\n"
    assert json.loads(run("json"))["rows"] == [{"n": 0.1 + 0.2, "text": "=1+1", "nothing": None}]


def test_sql_writes_a_file_that_excel_opens_with_its_accents(demo, tmp_path):
    query, out = "select 'Québec' as région, '=1+1' as text", tmp_path / "rows.csv"
    assert "1 row" in cli("sql", query, "--out", out, "--db", demo.path).stdout
    assert out.read_bytes() == b"\xef\xbb\xbfr\xc3\xa9gion,text\nQu\xc3\xa9bec,'=1+1\n"


def test_a_providers_text_cannot_drive_the_terminal(empty):
    row = "declared_catch,FI,1SW,2000,100,\x1b[2Jgone"
    empty.load(table(empty, row, headings="variable,area,age,year,value,note"))
    shown = cli("diff", 0, "--db", empty.path).stdout
    assert "gone" in shown
    assert "\x1b" not in shown


def test_accents_and_spaces_work_on_a_console_that_is_not_utf8(tmp_path):
    db = tmp_path / "Québec's données" / "saumon é.duckdb"
    ascii_only = {"LC_ALL": "C", "PYTHONIOENCODING": "ascii", "PYTHONCOERCECLOCALE": "0"}
    loaded = process("load", FINLAND, "-m", "Laxá í Aðaldal", "--db", db, env=ascii_only)
    assert loaded.returncode == 0, loaded.stderr
    assert "aldal" in process("log", "--db", db, env=ascii_only).stdout
    assert Warehouse(db).log()["message"].item() == "Laxá í Aðaldal"
