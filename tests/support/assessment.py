"""One assessment of the demo, which the tests of its workflow and of its pages share."""

import pickle
from contextlib import contextmanager

import pytest
from filelock import FileLock

from salmondb import SalmonError
from salmondb.workflows.analysis.fits import read_fit

MODELS = "salmondb.workflows.analysis.models"


@contextmanager
def quickly(pfa_fits):
    """The PFA models return the shared short fits, lcm fails, and two countries get a page.

    Gives the list of the models that were sampled.
    """
    sampled = []

    def sampler(model):
        def fit(*_, **__):
            sampled.append(model)
            if model == "lcm":
                raise SalmonError("The sampler failed.", code="sampler-failed")
            return read_fit(pfa_fits[model]).posterior

        return fit

    with pytest.MonkeyPatch.context() as patch:
        for model in ("nac-pfa", "neac-pfa", "lcm"):
            patch.setattr(f"{MODELS}.{model.replace('-', '_')}.fit", sampler(model))
        patch.setattr("salmondb.pages.assessment.figures.PAGES", ("NO", "QC"))
        yield sampled


@pytest.fixture(scope="session")
def assessed(demo, demo_folder, pfa_fits, tmp_path_factory, worker_id):
    """The result, and the progress that was reported. Never write to its folders."""
    shared = tmp_path_factory.getbasetemp()
    shared = shared if worker_id == "master" else shared.parent
    stored = shared / "assessed.pickle"
    with FileLock(shared / "assessed.lock"):
        if not stored.exists():
            told = []
            with quickly(pfa_fits):
                result = demo.assess(
                    shared / "évaluation 1",
                    at="update-2021",
                    allow_unconverged=True,
                    progress=told.append,
                )
            stored.write_bytes(pickle.dumps((result, told)))
    return pickle.loads(stored.read_bytes())
