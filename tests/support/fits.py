"""Fits that the tests of workflows and of pages share."""

import pytest
from filelock import FileLock


@pytest.fixture(scope="session")
def pfa_fits(demo, demo_folder):
    """The folders of short, unconverged fits to the demo, by model. Never write to them."""
    folders = {model: demo_folder.parent / f"fit [{model}]" for model in ("nac-pfa", "neac-pfa")}
    with FileLock(demo_folder.parent / "pfa.lock"):
        for model, folder in folders.items():
            if not (folder / "manifest.json").exists():
                demo.fit(model, folder, at="wgnas-2015", chains=2, tune=80, draws=100)
    return folders
