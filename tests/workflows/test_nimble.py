"""`export lcm --format nimble` writes a folder that runs, and its model is the one that we fit."""

import dataclasses
import json
import lzma
import shutil
import subprocess
import sys

import numpy as np
import polars as pl
import pytensor
import pytest

from salmondb import SalmonError, Warehouse
from salmondb.etl.parse.reading import read
from salmondb.model.lcm.nimble import scripts
from salmondb.model.lcm.nimble.start import starting_values
from salmondb.model.lcm.simulate import simulate
from salmondb.schemas.contracts.base import Array
from salmondb.warehouse import file
from salmondb.warehouse.export.formats import as_dataset
from salmondb.warehouse.queries import resolve
from salmondb.workflows import exports, nimble
from salmondb.workflows.folders import write_folder
from support import ROOT, program
from support.lcm import UNITS
from support.nimble import Point, rscript, run
from support.stewardship import contents

YEARS = 2007, 2014
FEW = {"format": "nimble", "at": "wgnas-2015", "years": YEARS, "nac_older": "2SW"}


@pytest.fixture(scope="module")
def exported(demo, tmp_path_factory):
    return demo.export("lcm", tmp_path_factory.mktemp("nimble"), **FEW)


def awkward(real):
    """The example's arrays with no two cells alike, and with every case that it lacks."""
    arrays, rng = as_dataset(real).copy(deep=True), np.random.default_rng(2)
    arrays["deltat8_2"] += 1
    for array in real.specs:
        if not array.structural and array.name != "omega":
            low = 0.995 if array.unit.startswith("log") else 0.98 if array.sums_to_one_over else 0.8
            arrays[array.name] *= rng.uniform(low, 1, arrays[array.name].shape)
    arrays["omega"] += 0.1
    arrays["CV_theta1"][::2] = 0
    arrays["log_C6_sup_mu"][2:5, [1, 7]] = 3
    arrays["log_C9_sup_mu"][3, 8] = 3  # a list of one entry
    arrays["theta6_delSp"][1:3, 4] = 0.2
    arrays["log_C6_mu"][3, 2] = arrays["log_N6_mu"][3, 2] + 0.2  # more caught than returned
    arrays["E_theta1_pr"][:, 9] /= 30  # more fish than there were smolts
    cells = {n: part.with_columns(value=arrays[n].values.ravel()) for n, part in real.cells.items()}

    # Declared variables that have the names of a node, a starting value and a loop's index.
    declared = [Array(name=name, meaning="x", list="Const") for name in ("smolts", "log_pfa", "r")]
    cells |= {array.name: pl.DataFrame({"value": [7.0]}) for array in declared}
    return dataclasses.replace(real, cells=cells, contract=real.contract.extended(*declared))


@pytest.mark.slow
def test_nimble_builds_the_model_and_has_our_density(demo, tmp_path):
    """One test, since each of several would build the model again on its own worker."""
    rscript()
    with file.reading(demo.path) as con:
        arrays = awkward(exports.arrays(con, resolve(con, "wgnas-2015"), "lcm", YEARS, {}))
    folder = tmp_path / "modèle d'essai"
    write_folder(folder, nimble.files(arrays) | {"manifest.json": b"{}\n"})
    with pytensor.config.change_flags(cxx=""):
        points = Point.several(as_dataset(arrays), 3)
    assert points[0].draw["post_smolt_survival"].max() > 1

    # The control: the last point again, with one of its 200 older returns observed 10% higher.
    slip = as_dataset(arrays)["log_N9_mu"].values.copy()
    slip[4, 11] += 0.1
    done, found = run(folder, tmp_path, [*(point.nodes for point in points), {"log_N9_mu": slip}])

    assert -1e5 < float(done.stdout.split()[-1]) < 1e5
    assert "[Warning]" not in done.stderr
    for point, theirs in zip(points, found, strict=False):
        for age, stage in enumerate((6, 9)):
            for node, ours in ((f"N{stage}", "returns"), (f"spawners{stage}", "spawners")):
                np.testing.assert_allclose(theirs[node], point.draw[ours][age].ravel(), rtol=1e-9)
        ours = point.draw["logit_survival"].ravel()
        np.testing.assert_allclose(theirs["logit_survival"], ours, atol=1e-9)

    ours = np.array([point.logp for point in [*points, points[-1]]])
    *gaps, control = np.concatenate([theirs["logp"] for theirs in found]) - ours
    assert np.diff(np.sort(ours[:-1])).min() > 1
    assert np.ptp(gaps) < 1e-4
    assert abs(control - gaps[0]) > 1e-2


@pytest.mark.parametrize("arguments", [[], ["many"], ["-1"], ["1.5"], ["9", "0"], list("1234")])
def test_the_script_says_how_to_call_it(tmp_path, arguments):
    (tmp_path / "run.R").write_bytes(scripts()["run.R"])
    command = [program("Rscript"), tmp_path / "run.R", *arguments]
    done = subprocess.run(command, capture_output=True, text=True)
    assert done.returncode == 1
    assert "Rscript run.R ITERATIONS [CHAINS [SEED]]" in done.stderr


def test_the_starting_values_are_the_observed_fish_with_each_catch_put_back():
    arrays, _ = simulate(8, UNITS, seed=1)
    start, year = starting_values(arrays), {"year": 1973}
    # France's maturing fish: half a month at sea, the Faroes, and seven more months.
    returns = np.exp(arrays["log_N6_mu"].sel(SU="FR", **year))
    share = (100 * arrays["p_C5_NEC_1_far_mu"].sel(SU_NEC="FR", **year) + 1) / 103
    catch = share * np.exp(arrays["log_C5_NEC_1_far_mu"].sel(year))
    expected = (returns * np.exp(0.03 * 7) + catch) * np.exp(0.03 * 0.5)
    france = start.sel(SU="FR", **year)
    maturing = np.exp(france["log_pfa"]) / (1 + np.exp(-france["logit_maturing"]))
    assert maturing.item() == pytest.approx(expected.item(), rel=1e-5)

    # Another machine's logs differ in their last digits.
    nudged = arrays.assign(log_N6_mu=np.nextafter(arrays["log_N6_mu"], 99), E_M=0.03 + 1e-16)
    for name, values in starting_values(nudged).items():
        assert values.values.tobytes() == start[name].values.tobytes()


def test_an_exact_sea_catch_is_refused_unless_it_is_not_fitted():
    arrays, _ = simulate(8, UNITS, seed=1)
    arrays["log_C8_2_gld_tot_sd"][-1] = 0
    starting_values(arrays)
    arrays["log_C8_2_gld_tot_sd"][2] = 0
    with pytest.raises(SalmonError, match="log_C8_2_gld_tot_sd is zero in 1973, and NIMBLE"):
        starting_values(arrays)


def test_another_process_writes_the_same_bytes_without_pymc(demo, exported, tmp_path):
    code = f"""import sys, salmondb
salmondb.Warehouse(sys.argv[1]).export("lcm", sys.argv[2], **{FEW})
assert not {{"pymc", "pytensor", "jax"}} & sys.modules.keys()"""
    subprocess.run([sys.executable, "-c", code, demo.path, tmp_path], check=True)
    assert {path.name for path in exported.files} == {
        "Data_nimble.rds", "Const_nimble.rds", "Inits_nimble.rds", "model.R", "run.R",
        "manifest.json",
    }  # fmt: skip
    for path in exported.files:
        assert path.read_bytes() == (tmp_path / path.name).read_bytes()
    assert "not-from-1971" in [finding.check for finding in exported.findings]


def test_the_folder_can_be_read_back_without_its_model(exported):
    found = read([exported.files[0].parent])
    assert {(finding.check, finding.file) for finding in found.findings} == {
        ("skipped-file", name) for name in ("Inits_nimble.rds", "model.R", "run.R")
    }
    assert found.observations.filter(variable="log_N6_mu").height == 8 * 25


def test_an_old_release_gives_the_lists_that_it_always_gave(tmp_path):
    frozen = ROOT / "tests" / "compatibility" / "format-6"
    path = tmp_path / "old.duckdb"
    path.write_bytes(lzma.decompress((frozen / "salmon.duckdb.xz").read_bytes()))
    found = Warehouse(path).export("lcm", tmp_path / "out", format="nimble", at="frozen").manifest
    expected = json.loads((frozen / "hashes.json").read_bytes())["exports"]["lcm_2024 rds"]
    for name in ("Data_nimble.rds", "Const_nimble.rds"):
        assert found["files"][name] == expected[name]


def test_the_scripts_are_plain_ascii_for_any_locale():
    assert all(text.isascii() and b"\r" not in text for text in scripts().values())


def test_too_few_years_and_other_models_are_refused(demo, tmp_path):
    with pytest.raises(SalmonError, match="at least 8 years, and was given 7"):
        demo.export("lcm", tmp_path, **FEW | {"years": (2008, 2014)})
    with pytest.raises(SalmonError, match="nac-pfa has no format 'nimble'"):
        demo.export("nac-pfa", tmp_path, format="nimble")
    assert list(tmp_path.iterdir()) == []


def test_a_modellers_edits_and_draws_outlive_the_next_export(demo, exported, tmp_path):
    def checks(**changes):
        return [found.check for found in demo.export("lcm", tmp_path, **FEW | changes).findings]

    shutil.copytree(exported.files[0].parent, tmp_path, dirs_exist_ok=True)
    (tmp_path / "draws.rds").write_bytes(b"hours of sampling")
    assert nimble.outdated_draws(tmp_path, contents(tmp_path)) == []
    assert "draws-outdated" in checks(nac_older="large")
    assert (tmp_path / "draws.rds").exists()

    (tmp_path / "model.R").write_text("# my own model", encoding="ascii")
    before = contents(tmp_path)
    with pytest.raises(SalmonError, match=r"model\.R has changes that this export would lose"):
        checks(format="rds")
    assert contents(tmp_path) == before
