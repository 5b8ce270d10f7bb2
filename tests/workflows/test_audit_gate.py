"""The audit as the gate of a release."""

import json

import pytest

from salmondb import SalmonError, Warehouse
from salmondb.schemas.checks import suite
from salmondb.workflows.audit import audit


@pytest.mark.slow
def test_an_audit_that_cannot_run_blocks_a_release(tmp_path, monkeypatch):
    tidy = tmp_path / "tidy.csv"
    tidy.write_text("variable,area,age,year,value\ndeclared_catch,FI,1SW,2020,410\n")
    warehouse = Warehouse(tmp_path / "salmon.duckdb")
    warehouse.init()
    warehouse.load(tidy)
    assert audit(warehouse.path, None, tmp_path / "suite.json").ok
    assert json.loads((tmp_path / "suite.json").read_bytes())["name"] == "salmondb-observations"

    monkeypatch.setattr(suite, "_context", lambda: 1 / 0)
    with pytest.raises(SalmonError) as refusal:
        warehouse.release("wg2021")
    assert refusal.value.findings[0].check == "check-not-run"
