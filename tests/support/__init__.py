"""Helpers that the tests share."""

import os
import shutil
from pathlib import Path

import pytest

import salmondb

ROOT = Path(__file__).parents[2]
EXAMPLE = Path(salmondb.__file__).parent / "example"
CORRECTIONS = EXAMPLE / "corrections.csv"


def program(*names):
    """The path of an outside program. Without it the test skips, or fails under .ci/run."""
    for name in names:
        if found := shutil.which(name):
            return found
    return absent(f"{names[0]} is not installed")


def absent(reason):
    (pytest.fail if os.environ.get("SALMONDB_NO_SKIPS") else pytest.skip)(reason)


def outside(name):
    """A file of the working group's that may not be redistributed."""
    path = Path(os.environ.get("SALMONDB_OUTSIDE", ROOT.parent / "shared" / "outside")) / name
    if not path.exists():
        pytest.skip(f"{name} is not distributed with salmondb")
    return path
