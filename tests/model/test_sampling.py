import os
import subprocess
import sys

import numpy as np
import pytest

from salmondb.model import sampling
from salmondb.model.sampling import Sampling, Settings, sample, sampler_ready
from salmondb.schemas.findings import SalmonError, UsageError


@pytest.mark.parametrize("setting", [{"chains": 1}, {"draws": 0}, {"tune": 0}, {"seed": -1}])
def test_settings_that_cannot_be_judged_are_refused(setting):
    with pytest.raises(UsageError, match=f"{next(iter(setting))} must be at least"):
        Settings(**setting)


def test_known_distributions_are_sampled_with_their_progress(monkeypatch):
    monkeypatch.setattr(sampling, "_REPORT_EVERY_S", 0.02)
    with sampler_ready():
        import pymc as pm

        with pm.Model() as model:
            pm.Beta("share", 2, 6)
            pm.Deterministic("doubled", 2 * pm.Normal("fish", [[1, 2, 3], [4, 5, 6]], 0.5))
    said = []
    draws = sample(model, Settings(chains=2), ["doubled", "share"], said.append)
    assert set(draws) == {"doubled", "share", "diverging"}
    assert draws["share"].mean() == pytest.approx(0.25, abs=0.02)
    np.testing.assert_allclose(
        draws["doubled"].mean(("chain", "draw")), [[2, 4, 6], [8, 10, 12]], atol=0.1
    )
    done = [message.done for message in said if isinstance(message, Sampling)]
    assert done == sorted(done)
    assert 0.5 < done[-1] <= 1


@pytest.mark.slow
def test_the_samplers_packages_print_nothing_on_a_first_run_without_a_compiler(tmp_path):
    """ArviZ warns once a day, as its cache records. PyTensor warns if it finds no g++."""
    program = """
from salmondb.model.sampling import Settings, sample, sampler_ready
with sampler_ready():
    import pymc as pm
    with pm.Model() as model:
        pm.Normal("fish")
sample(model, Settings(chains=2, tune=10, draws=10), ["fish"])
"""
    fresh = dict.fromkeys(("PATH", "HOME", "XDG_CACHE_HOME"), str(tmp_path))
    run = subprocess.run(
        [sys.executable, "-c", program], env=os.environ | fresh, capture_output=True, check=True
    )
    assert run.stdout + run.stderr == b""


def test_the_time_left_follows_the_pace_so_far():
    message = Sampling.after(10, 0.25)
    assert (message, message.seconds_left) == ("Sampled 25%, 30 s to go", 30)
    assert Sampling.after(10, 0).seconds_left is None


@pytest.mark.parametrize("package", ["jaxlib", "jax", "numba", "pymc"])
def test_a_computer_without_a_package_is_refused(monkeypatch, package):
    with sampler_ready():
        monkeypatch.setitem(sys.modules, package, None)
    with pytest.raises(SalmonError, match=f"package {package} cannot be loaded") as refusal:
        sample(None, Settings(), [])
    assert refusal.value.code == "cannot-fit-here"


def test_the_analysis_modules_import_without_the_samplers_packages():
    program = f"""
import importlib, pkgutil, sys
sys.modules.update(dict.fromkeys({sampling._PACKAGES}))
for name in ("salmondb.workflows.analysis", "salmondb.pages.analysis"):
    for module in pkgutil.walk_packages(importlib.import_module(name).__path__, name + "."):
        importlib.import_module(module.name)
"""
    subprocess.run([sys.executable, "-c", program], check=True)
