"""`assess` on the demo, with the sampler replaced by the shared short fits."""

import hashlib
import json
import shutil

import polars as pl
import pytest
from filelock import FileLock
from typer.testing import CliRunner

from salmondb import SalmonError, UsageError
from salmondb.cli import app
from salmondb.workflows.analysis.fits import read_fit
from salmondb.workflows.assessment.steps import Made
from salmondb.workflows.assessment.stocks import exploitation_rates
from support import EXAMPLE
from support.assessment import quickly


@pytest.fixture
def folder(assessed, tmp_path):
    """A copy of the shared assessment, with its fits beside it."""
    shutil.copytree(assessed[0].fits, tmp_path / "copy-fits")
    return shutil.copytree(assessed[0].folder, tmp_path / "copy")


@pytest.fixture
def undrawn(monkeypatch):
    for name in ("stock_figures", "advice_figures", "region_workbooks", "tables"):
        monkeypatch.setattr(f"salmondb.pages.assessment.{name}", lambda *_: Made())


def states(result):
    return dict(result.steps.select("step", "state").rows())


def files_in(folder):
    paths = (path for path in folder.rglob("*") if path.is_file() and ".steps" not in path.parts)
    return {path.relative_to(folder).as_posix(): path.read_bytes() for path in paths}


def test_the_manifest_has_the_hash_of_every_file_and_the_draws_are_elsewhere(assessed):
    result, _ = assessed
    files = files_in(result.folder)
    manifest = json.loads(files.pop("manifest.json"))
    assert manifest["files"] == {n: hashlib.sha256(b).hexdigest() for n, b in files.items()}
    assert (manifest["release"], manifest["since"]["release"]) == ("update-2021", "wgnas-2015")
    assert manifest["seeds"] == {"reconstruction": 2015, "models": 2015}
    assert {"salmondb", "pymc", "matplotlib"} <= set(manifest["versions"])
    assert not [name for name in files if name.endswith((".nc", ".js"))]
    assert {"arrays/lcm/Data_nimble.rds", "arrays/lcm/run.R"} <= set(files)
    assert read_fit(result.fits / "nac-pfa").manifest["release"] == "update-2021"
    described = json.loads(files["advice/faroes-pfa/advice.json"])["files"]
    assert described["advice.html"] == manifest["files"]["advice/faroes-pfa/advice.html"]


def test_a_model_that_fails_is_reported_and_the_rest_go_on(assessed, demo):
    result, _ = assessed
    assert not result.ok
    assert result.steps.filter(state="failed").select("step", "code").rows() == [
        ("fit-lcm", "sampler-failed")
    ]
    assert result.advice.select("fishery", "models").rows() == [
        ("west-greenland", "pfa"),
        ("faroes", "pfa"),
        ("north-america", "pfa"),
    ]
    assert len(result.problems) == 3  # and neither short fit has converged
    alone = demo.advise("north-america", result.fits / "nac-pfa", allow_unconverged=True)
    written = pl.read_csv(result.folder / "advice/north-america-pfa/catch-options.csv")
    assert written["probability"].to_list() == alone.table["probability"].to_list()


def test_progress_runs_from_nothing_to_all(assessed):
    result, told = assessed
    fractions = [now.fraction for now in told]
    assert fractions == sorted(fractions) and fractions[0] < 0.01 and fractions[-1] == 1
    assert told[0].seconds_left > 60 and told[-1].seconds_left == 0
    assert {now.step: now.state for now in told} == states(result)


@pytest.mark.slow
def test_a_second_run_mends_one_altered_file_and_samples_nothing_again(demo, pfa_fits, folder):
    before = files_in(folder)
    (folder / "regions" / "quebec.xlsx").write_bytes(b"edited")
    with quickly(pfa_fits) as sampled:
        result = demo.assess(folder, at="update-2021", allow_unconverged=True)
    assert sampled == ["lcm"]  # a failure is tried again
    assert result.steps.filter(state="done")["step"].to_list() == ["regions", "index"]
    assert result.set_aside == ["regions/quebec-edited-1.xlsx"]
    assert files_in(folder) == before | {"regions/quebec-edited-1.xlsx": b"edited"}


@pytest.mark.usefixtures("undrawn")
@pytest.mark.slow
def test_draws_are_kept_for_a_new_release_until_the_settings_change(example, pfa_fits, folder):
    example.release("again")
    with quickly(pfa_fits) as sampled:
        result = example.assess(folder, at="again", models="nac-pfa")
        assert sampled == []
        assert read_fit(result.fits / "nac-pfa").manifest["release"] == "again"
        assert not result.ok and result.advice.is_empty()  # it has not converged
        assert "has not converged. No advice" in result.index.read_text(encoding="utf-8")
        assert not (folder / "advice").exists() and not (folder / "fits" / "neac-pfa").exists()
        example.assess(folder, at="again", models="nac-pfa", seed=1)
    assert sampled == ["nac-pfa"]


@pytest.mark.usefixtures("undrawn")
def test_a_copy_without_its_records_loses_its_older_files(demo, folder):
    shutil.rmtree(folder / ".steps")
    assert demo.assess(folder, at="wgnas-2015", models="none").ok
    assert {name.partition("/")[0] for name in files_in(folder)} == {
        "index.html",
        "indicators",
        "manifest.json",
    }


def test_a_run_that_is_stopped_leaves_no_file_of_another_release(demo, folder):
    def stop(_):
        raise KeyboardInterrupt

    with pytest.raises(KeyboardInterrupt):
        demo.assess(folder, at="wgnas-2015", progress=stop)
    assert files_in(folder) == {}
    assert read_fit(folder.with_name("copy-fits") / "nac-pfa").manifest["release"] == "update-2021"


@pytest.mark.slow
def test_one_jurisdiction_gets_its_tables_and_hears_why_no_model_ran(empty, tmp_path):
    empty.load([EXAMPLE / "neac" / "Annual-data-FINLAND-ALL.txt"])
    tonnes = (f"national_catch_t,FI,{year},{year - 1960}\n" for year in range(2005, 2016))
    empty.load({"totals.csv": f"variable,area,year,value\n{''.join(tonnes)}".encode()})
    empty.fill("Finland", 2015)
    empty.reconstruct(draws=200)
    command = ["assess", "--db", empty.path, "--out", tmp_path / "out", "--models", "neac-pfa"]
    ran = CliRunner().invoke(app, list(map(str, command)))
    assert ran.exit_code == 1 and ran.stdout.startswith("The European PFA model is not ready.")
    assert " s left] Draw the stocks" in ran.stderr or " min left] Draw the stocks" in ran.stderr
    assert set(files_in(tmp_path / "out")) >= {
        "figures/finland.pdf",
        "figures/fill-finland-2015.pdf",
        "regions/finland.xlsx",
        "tables.xlsx",
    }
    row = "variable,area,age,year,value\ndeclared_catch,FI,1SW,2014,9000\n"
    (tmp_path / "row.csv").write_text(row)
    empty.load([tmp_path / "row.csv"])
    with pytest.raises(SalmonError) as refusal:
        empty.assess(tmp_path / "out", models=[])
    assert refusal.value.code == "stale-estimates"


def test_a_move_is_traced_to_the_inputs_that_changed(assessed):
    """The update revised sea catches: North America's, and Greenland's mean weights of 1993-94."""
    record = json.loads((assessed[0].folder / ".steps" / "changes.json").read_bytes())["facts"]
    moves = {(row["quantity"], row["area"], row["age"]): row for row in record["moves"]}
    assert not [key for key in moves if key[0] != "pfa" and key[1] not in ("LB", "NAC")]
    assert ["SPM", "declared_catch"] in moves["pfa", "NAC", "non_maturing"]["causes"]
    assert moves["pfa", "SC", "non_maturing"]["causes"] == [["GLD", "mean_weight_kg"]]
    assert not [key for key in moves if key[1] in ("NO", "FI", "RU")]
    assert all(row["causes"] for row in moves.values())


@pytest.mark.parametrize(
    "wrong",
    [
        {"models": "pfa"},
        {"models": ["none", "lcm"]},
        {"chains": 1},
        {"variant": "other"},
        {"open": "north-america"},
        {"at": "wgnas-2015", "since": "update-2021"},
    ],
)
def test_a_wrong_argument_is_refused_before_anything_is_written(demo, tmp_path, wrong):
    with pytest.raises(UsageError):
        demo.assess(tmp_path / "out", **wrong)
    assert list(tmp_path.iterdir()) == []


def test_another_persons_folder_and_a_busy_one_are_refused(demo, tmp_path):
    (tmp_path / "index.html").write_text("mine")
    with pytest.raises(SalmonError) as refusal:
        demo.assess(tmp_path, at="wgnas-2015", models=[])
    assert refusal.value.code == "folder-holds-other-output"
    with FileLock(tmp_path / "out" / ".steps" / "lock"), pytest.raises(SalmonError) as refusal:
        demo.assess(tmp_path / "out", at="wgnas-2015", models=[])
    assert refusal.value.code == "assessment-running"


def test_an_exploitation_rate_has_the_less_trusted_basis_and_needs_returns():
    rows = [
        ("returns", 2000, 400.0, "imputed"),
        ("homewater_catch", 2000, 100.0, "corrected"),
        ("returns", 2001, 0.0, "reported"),
        ("homewater_catch", 2001, 0.0, "reported"),
    ]
    estimates = pl.DataFrame(rows, ["quantity", "year", "median", "basis"], orient="row")
    rates = exploitation_rates(estimates.with_columns(area=pl.lit("FI"), age=pl.lit("1SW")))
    assert rates.select("year", "median", "basis").rows() == [(2000, 0.25, "imputed")]
