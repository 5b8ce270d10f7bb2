"""The JSON API, against a real server."""

import csv
import io
import shutil
import subprocess
import sys
import zipfile

import pytest

from salmondb import Warehouse
from support.app import App, catch
from support.stewardship import catches, process


@pytest.fixture(scope="module")
def app(demo, tmp_path_factory):
    with App(Warehouse(shutil.copy(demo.path, tmp_path_factory.mktemp("app")))) as app:
        yield app


@pytest.fixture(scope="module")
def steward(app):
    return app.script("Steward", "steward")


def refusal(response):
    return response.status_code, response.json()["code"]


def test_rows_are_those_of_the_views(app, steward):
    asked = {"area": "Norway", "quantity": "returns", "at": "wgnas-2015"}
    found = steward.get("/estimates", params=asked).json()
    query = """from estimates where quantity = 'returns' and area[:2] = 'NO'
        order by area, age, year"""
    assert found["rows"] == app.warehouse.sql(query, at="wgnas-2015").to_dicts()
    assert (found["release"], found["revision"]) == ("wgnas-2015", 5)
    asked = {"area": "FI", "variable": "declared_catch", "at": 5, "format": "csv"}
    text = steward.get("/observations", params=asked).content.decode("utf-8-sig")
    by_year = {(r["age"], r["year"]): r["value"] for r in csv.DictReader(io.StringIO(text))}
    assert (len(by_year), float(by_year["1SW", "2014"])) == (2 * 44, 19_495)
    assert refusal(steward.get("/observations?variable=catsh")) == (400, "invalid-argument")
    assert refusal(steward.get("/estimates?at=soon")) == (404, "no-such-revision")


def test_an_export_has_the_bytes_of_the_command(app, steward, tmp_path):
    asked = {"at": "wgnas-2015", "format": "jags"}
    written = app.warehouse.export("nac-pfa", tmp_path, **asked).files
    with zipfile.ZipFile(io.BytesIO(steward.get("/exports/nac-pfa", params=asked).content)) as got:
        assert {n: got.read(n) for n in got.namelist()} == {p.name: p.read_bytes() for p in written}


def test_a_submission_beside_the_command_line(app, steward):
    provider, other = (app.script(name, "provider", "FI") for name in ("Provider", "Other"))
    foreign = provider.post("/submissions", files={"files": catch("SW", 2014, 1)})
    assert refusal(foreign) == (403, "outside-your-areas")
    made = provider.post("/submissions", files={"files": catch("FI", 2013, 13_000)})
    draft, here = made.json(), f"/submissions/{made.json()['id']}"
    assert (made.status_code, draft["state"]) == (201, "draft")
    assert [(f["check"], f["cell"]) for f in draft["findings"]] == [("rewritten-past", "E2")]
    assert [(c["old_value"], c["new_value"]) for c in draft["changes"]] == [(13_724, 13_000)]
    assert refusal(other.get(here)) == (404, "no-such-submission")
    assert provider.post(f"{here}/send").json()["state"] == "waiting"

    loaded = process("load", catches(app.warehouse, {2013: 13_500}), "--db", app.warehouse.path)
    assert loaded.returncode == 0, loaded.stderr
    late = steward.post(f"{here}/accept", json={"preview": draft["preview"]})
    assert refusal(late) == (409, "preview-outdated")
    now = steward.get(here).json()
    assert (now["changes"][0]["old_value"], now["preview"]) == (13_500, late.json()["preview"])
    revision = steward.post(f"{here}/accept", json={"preview": now["preview"]}).json()["revision"]
    assert steward.get("/observations?area=FI").json()["revision"] == revision
    assert refusal(steward.post(f"{here}/return", json={"comment": "No"})) == (409, "wrong-state")


def test_a_query_gives_columns_and_rows_at_its_release(steward):
    query = "select max(year) as last, [1, 2] as list from observations where area = 'GLD'"
    for at, last in (("wgnas-2015", 2014), (None, 2020)):
        found = steward.post("/sql", json={"query": query, "at": at}).json()
        assert (found["columns"], found["rows"]) == (["last", "list"], [[last, [1, 2]]])


@pytest.mark.parametrize(
    ("query", "codes"),
    [
        ("from read_text('{log}')", "query-not-allowed"),
        ("from store.originals", "query-not-allowed"),
        ("set memory_limit = '100GB'", "query-not-allowed"),
        ("create table mine as select 1", "query-not-allowed"),
        ("from range(100001)", "query-too-many-rows"),
        ("select count(*) from range(10000000000000)", "query-too-slow"),
        ("select length(repeat('salmon', 700000000))", "too-large query-too-large"),
    ],
)
def test_a_query_past_its_limits_is_refused_and_the_next_one_runs(app, steward, query, codes):
    status, code = refusal(steward.post("/sql", json={"query": query.format(log=app.log)}))
    assert status == 400 and code in codes.split()
    assert steward.post("/sql", json={"query": "select 1"}).json()["rows"] == [[1]]


def test_an_upload_past_its_size_is_refused_whether_or_not_it_says_its_size(steward):
    request = steward.build_request("POST", "/submissions", files={"files": b"0" * 51_000_000})
    assert refusal(steward.send(request)) == (413, "request-too-large")
    parts = (b" " * 100_000 for _ in range(11))
    assert refusal(steward.post("/sql", content=parts)) == (413, "request-too-large")


@pytest.mark.slow
def test_schemathesis_finds_nothing(app, steward, tmp_path):
    checks = """not_a_server_error,status_code_conformance,content_type_conformance,
        response_schema_conformance,ignored_auth"""
    command = [
        *(sys.executable, "-c", "from schemathesis.cli import schemathesis; schemathesis()"),
        *("run", f"{app.url}/api/v1/openapi.json", "--checks", "".join(checks.split())),
        *("--header", f"Authorization: {steward.headers['authorization']}"),
        *("--phases", "coverage,fuzzing", "--max-examples", "8", "--seed", "2015"),
        *("--request-timeout", "120", "--suppress-health-check", "all"),
    ]
    ran = subprocess.run(command, cwd=tmp_path, capture_output=True, encoding="utf-8")
    assert ran.returncode == 0, ran.stdout + ran.stderr
    assert "Tested: 11" in ran.stdout  # every operation but the description itself
