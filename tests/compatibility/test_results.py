"""The first promise, for what a signature does not show: results, identifiers and module paths."""

import re
import sys
from importlib import import_module
from pathlib import Path

import salmondb
from compatibility import results
from salmondb.moved import NEW_PATHS

MODULES = Path(__file__).with_name("modules.txt").read_text(encoding="utf-8").split()


def test_columns_keys_check_ids_and_error_codes_only_grow(example):
    promised, present = results.promised(), results.present(example, example.report())
    assert sorted(promised - present) == [], "a released program would break"
    assert sorted(present - promised) == [], "run python tests/compatibility/results.py"


def test_every_refusal_has_a_code():
    uncoded = [
        f"{path.name}:{call.lineno}"
        for path, call in results.calls("SalmonError")
        if results.code_of(call) is None
    ]
    assert uncoded == []
    assert all(re.fullmatch(r"\w+ [a-z0-9]+(-[a-z0-9]+)*", x) for x in results.identifiers())


def test_every_released_module_path_imports():
    assert set(NEW_PATHS) <= set(MODULES)
    for name in MODULES:
        # One module under both names, so that a class is the same class by either path.
        assert import_module(name) is sys.modules[NEW_PATHS.get(name, name)]


def test_a_result_class_is_the_same_by_its_old_path():
    from salmondb.analysis.advice import Advice
    from salmondb.api.loading import Loaded
    from salmondb.impact import Impact

    assert (Advice, Loaded, Impact) == (salmondb.Advice, salmondb.Loaded, salmondb.Impact)
