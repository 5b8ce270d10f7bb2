"""Intel Macs lack the fitting libraries, and Windows on Arm lacks pyarrow as well.

These tests hide them. `.ci/run` also runs the demo and the app where they are not installed.
"""

import json
import subprocess
import sys

import polars as pl
import pytest

from salmondb import SalmonError
from salmondb.warehouse import queries
from salmondb.workflows.query import query
from support.stewardship import catches

HIDDEN = ("arviz", "jax", "jaxlib", "llvmlite", "numba", "nutpie", "pyarrow", "pymc", "pytensor")
WITHOUT_THEM = f"""
import importlib.metadata, json, sys
sys.modules.update(dict.fromkeys({HIDDEN}))
real_version = importlib.metadata.version
importlib.metadata.version = lambda name: real_version("absent" if name in {HIDDEN} else name)

import salmondb.pages.assessment
from salmondb import SalmonError, Warehouse
from salmondb.workflows.assessment.steps import Made

for slow in ("stock_figures", "region_workbooks"):
    setattr(salmondb.pages.assessment, slow, lambda *_: Made())
warehouse, codes = Warehouse(sys.argv[1]), []
for command in (warehouse.fit, warehouse.retrospective):
    try:
        command("nac-pfa", "fit", at="wgnas-2015")
    except SalmonError as error:
        codes.append(error.code)
done = warehouse.assess("assessment", at="wgnas-2015", models=["nac-pfa", "neac-pfa"])
print(json.dumps([codes, done.problems, done.steps.filter(state="failed")["code"].to_list()]))
"""


@pytest.mark.slow
def test_each_command_that_would_fit_says_why_it_cannot(demo, tmp_path):
    command = [sys.executable, "-c", WITHOUT_THEM, demo.path]
    codes, problems, failures = json.loads(subprocess.check_output(command, cwd=tmp_path))
    assert codes == failures == ["cannot-fit-here"] * 2
    assert len(problems) == 1
    page = (tmp_path / "assessment" / "index.html").read_text(encoding="utf-8")
    assert "Models cannot be fitted on this computer" in page
    assert (tmp_path / "assessment" / "arrays" / "nac-pfa").is_dir()
    assert not (tmp_path / "fit").exists()


@pytest.mark.parametrize(
    "sql",
    ["from observations order by all", "select year, year, [q05] from returns order by all"],
)
def test_a_query_gives_the_same_rows_without_pyarrow(demo, monkeypatch, sql):
    usual = demo.sql(sql)
    monkeypatch.setattr(queries, "HAS_PYARROW", False)
    for found in (demo.sql(sql), query(demo.path, sql, max_rows=usual.height)):
        assert found.schema == usual.schema and found.equals(usual)
    for limit, code in (("max_rows", "query-too-many-rows"), ("max_megabytes", "query-too-large")):
        with pytest.raises(SalmonError) as refusal:
            query(demo.path, "from range(1e7::int)", **{limit: 30})
        assert refusal.value.code == code


def test_a_load_stores_its_values_without_pyarrow(empty, monkeypatch):
    monkeypatch.setattr(queries, "HAS_PYARROW", False)
    monkeypatch.delattr(pl.DataFrame, "to_arrow")
    empty.load(catches(empty, {2013: 100, 2014: 110}))
    stored = empty.sql("select year, value from observations order by year")
    assert stored.rows() == [(2013, 100), (2014, 110)]
