"""run.py, short of installing anything."""

import importlib.util
import sys
import tomllib

import pytest

from support import ROOT


@pytest.fixture
def run(tmp_path):
    """run.py, as if in a checkout of its own."""
    for name in ("run.py", "pyproject.toml", "constraints.txt"):
        (tmp_path / name).write_bytes((ROOT / name).read_bytes())
    spec = importlib.util.spec_from_file_location("run", tmp_path / "run.py")
    module = importlib.util.module_from_spec(spec)
    spec.loader.exec_module(module)
    return module


@pytest.fixture
def calls(run, monkeypatch):
    """The commands that run.py would run."""
    made = []
    monkeypatch.setattr(run, "find_pip", lambda: ["pip"])
    monkeypatch.setattr(run.subprocess, "call", lambda command, **_: made.append(command) or 0)
    monkeypatch.setattr(run.os, "execv", lambda *_: None)
    monkeypatch.setattr(run.signal, "signal", lambda *_: None)
    monkeypatch.chdir(run.ROOT)
    return made


def test_it_supports_the_pythons_that_the_package_does(run):
    project = tomllib.loads((ROOT / "pyproject.toml").read_text(encoding="utf-8"))["project"]
    assert project["requires-python"] == f">=3.{run.OLDEST[1]},<3.{run.NEWEST[1] + 1}"


@pytest.mark.parametrize("minor", [10, 15])
def test_another_python_is_refused_before_anything_is_made(run, monkeypatch, minor):
    with monkeypatch.context() as patch, pytest.raises(SystemExit) as refusal:
        patch.setattr(sys, "version_info", (3, minor, 0))
        run.main("demo")
    assert f"needs Python 3.11 to 3.14, and this is Python 3.{minor}." in str(refusal.value)
    assert not run.VENV.exists()


def test_it_installs_once_and_adds_the_tests_libraries_when_needed(run, calls):
    for for_tests in (False, False, True, True, False):
        run.set_up(for_tests)
    assert [command[-1] for command in calls] == [".", ".[test]"]
    (run.ROOT / "constraints.txt").write_text("numpy==1", encoding="utf-8")
    run.set_up(False)
    assert len(calls) == 3


def test_an_environment_whose_python_is_gone_is_replaced(run, calls):
    run.set_up(False)
    run.PYTHON.unlink()
    run.set_up(False)
    assert len(calls) == 2 and run.environment_runs("pass")


def test_an_environment_of_another_kind_of_python_is_replaced(run, calls, monkeypatch):
    run.set_up(False)
    (run.VENV / "library-for-that-python").touch()
    monkeypatch.setattr(run.sysconfig, "get_platform", lambda: "another")
    run.set_up(False)
    assert len(calls) == 2 and not (run.VENV / "library-for-that-python").exists()


def test_serve_builds_the_demo_only_when_it_is_needed(run, calls):
    def commands(*options):
        calls.clear()
        run.serve(*options)
        return [" ".join(command[3:]) for command in calls]

    serve = "serve --db demo/salmon.duckdb"
    assert commands("--port", "9000") == ["demo demo", f"{serve} --port 9000"]
    assert commands("--db=mine.duckdb") == [f"{serve} --db=mine.duckdb"]
    (run.ROOT / "demo").mkdir()
    (run.ROOT / "demo" / "salmon.duckdb").touch()
    assert commands() == [serve]
