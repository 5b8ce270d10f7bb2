"""Small tables for the checks: columns of yearly values in, findings out."""

import duckdb
import polars as pl
import pytest

from salmondb.schemas.catalogue import BUILT_IN
from salmondb.schemas.checks.audit import audit
from salmondb.schemas.checks.submission import check_submission
from salmondb.schemas.frames import OBSERVATIONS
from salmondb.warehouse.merge import as_state, merge

FIRST_YEAR = 2000


def _table(columns, file="a.csv", first=FIRST_YEAR, basis="reported"):
    """A heading is 'variable area age bound category', with '-' for a part that it lacks.

    A final '%' makes it a column of percents. None is a blank cell, and text a reason for no
    value. A lone number has no year.
    """
    rows = []
    for letter, (heading, values) in zip(
        "BCDEFGHIJKLMNOPQRSTUVWXYZ", columns.items(), strict=False
    ):
        scale = 100.0 if heading.endswith("%") else 1.0
        parts = [None if part == "-" else part for part in heading.rstrip(" %").split()]
        key = dict(zip(("variable", "area", "age", "bound", "category"), parts, strict=False))
        dated = isinstance(values, list)
        for at, value in enumerate(values if dated else [values]):
            if value is not None:
                said = {"missing": value} if isinstance(value, str) else {"value": value / scale}
                place = {"file": file, "cell": f"{letter}{at + 2}", "column": heading}
                rest = {"year": first + at if dated else None, "basis": basis, "prefilled": False}
                rows.append(key | said | place | rest | {"scale": scale})
    return pl.DataFrame(rows, OBSERVATIONS)


def _frame(given):
    return _table(given) if isinstance(given, dict) else given


@pytest.fixture
def table():
    return _table


@pytest.fixture
def check():
    def run(*incoming, stored=None):
        if stored is not None:
            stored = _frame(stored).with_columns(withdrawn=False)
        load = merge(pl.concat(map(_frame, incoming)), stored)
        return check_submission(load.cells, load.state, BUILT_IN)

    return run


@pytest.fixture
def audited():
    def run(*tables, readiness=()):
        state = as_state(pl.concat(map(_frame, tables)), incoming=True)
        with duckdb.connect() as con:
            con.register("observations", state.to_arrow())
            return audit(state, BUILT_IN, readiness, lambda query: con.sql(query).pl())

    return run
