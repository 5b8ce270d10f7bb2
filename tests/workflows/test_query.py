"""sql reads the warehouse, and does nothing else."""

import shutil

import pytest

from salmondb import SalmonError, Warehouse
from salmondb.warehouse import file
from salmondb.warehouse.public_sql import require_public
from salmondb.workflows.query import query
from support.stewardship import catches, contents


@pytest.fixture(scope="module")
def loaded(empty_file, tmp_path_factory):
    warehouse = Warehouse(shutil.copy(empty_file, tmp_path_factory.mktemp("sql") / "w.duckdb"))
    warehouse.load(catches(warehouse, {2013: 100, 2014: 110}))
    warehouse.path.with_name("private.csv").write_text("secret\n42\n", encoding="utf-8")
    return warehouse


def code_of(warehouse, sql, **options):
    with pytest.raises(SalmonError) as refusal:
        query(warehouse.path, sql, **options)
    return refusal.value.code


@pytest.mark.parametrize(
    "script",
    [
        "delete from store.observations",
        "drop view observations",
        "use memory; detach warehouse; attach '{db}' as w; delete from w.store.observations",
        "attach '{db}' as w; delete from w.store.observations",
        "attach '{db}.wal' as w",
        "copy observations to '{db}' (use_tmp_file false)",
        "explain analyze copy observations to '{db}.wal'",
        "explain analyze copy observations to '.tmp/out.csv'",
        "export database '{folder}/out'",
        "install httpfs",
        "set enable_external_access = true",
        "set log_query_path = '{folder}/out'",
        "pragma enable_profiling; pragma profiling_output = '{folder}/out.txt'",
        "call enable_profiling(format := 'json', save_location := '{folder}/out.json')",
        "call enable_logging(storage := 'file', storage_path := '{folder}/out'); select 1",
        "create persistent secret s (type http, bearer_token 'x')",
        "from '{folder}/private.csv'",
        "from read_blob('{db}')",
        "from glob('{folder}/*')",
    ],
)
def test_no_script_writes_or_reads_another_file(loaded, script, monkeypatch):
    folder = loaded.path.parent
    monkeypatch.chdir(folder)
    monkeypatch.setenv("HOME", str(folder))
    before = contents(folder)
    script = script.format(db=loaded.path, folder=folder)
    # A last select, so that no script is refused just for giving no rows.
    assert code_of(loaded, f"{script}; select 1") == "query-failed"
    assert contents(folder) == before


@pytest.mark.parametrize(
    "script",
    [
        "set variable y = 2014; select value from observations where year = getvariable('y')",
        "create temp table t as from observations; delete from t where year = 2013;"
        " select value from t",
        "create temp macro latest() as (select max(value) from observations); select latest()",
        'select "2014" from (pivot observations on year using max(value) group by area)',
    ],
)
def test_harmless_scripts_work(loaded, script):
    assert loaded.sql(script).item() == 110


def test_the_public_mode_allows_only_public_names(loaded):
    allowed = [
        "with Mine as (from main.observations) select upper(area), sum(value) from mine group by 1",
        "from observations_at(1), range(2), unnest([1]), (values (1))",
        "from lcm_2024.cells() union all by name from lcm_2024.log_N6_mu",
        "describe returns",
    ]
    refused = [
        "from store.originals",
        "from warehouse.store.originals",
        "select (select count(*) from store.observations_at(null))",
        "select store.run_at(null)",
        "from duckdb_databases()",
        "from duckdb_databases",
        "from (with duckdb_databases as (select 1) select 1), duckdb_databases",
        "from query('from store.originals')",
        "select current_setting('temp_directory')",
        "select ('temp_directory').current_setting()",
        "select pg_get_viewdef(1)",
        "from read_text('x')",
        "from 'x.csv'",
        "describe store.originals",
        "show all tables",
        "pragma database_list",
        "set variable y = 1; select 1",
    ]
    with file.reading(loaded.path) as con:
        for sql in allowed:
            require_public(con, sql)
        for sql in refused:
            with pytest.raises(SalmonError) as refusal:
                require_public(con, sql)
            assert refusal.value.code == "query-not-allowed", sql


def test_each_limit_has_its_code(loaded):
    assert code_of(loaded, "from store.notes", public_only=True) == "query-not-allowed"
    assert code_of(loaded, "from observations", max_rows=1) == "query-too-many-rows"
    endless = "select sum(hash(range)) from range(1e15::bigint)"
    assert code_of(loaded, endless, max_seconds=0.1) == "query-too-slow"
    assert code_of(loaded, endless, max_seconds=0.1, max_rows=1) == "query-too-slow"
    for large in ("select list(range) from range(1e8::bigint)", "from range(1e8::bigint)"):
        assert code_of(loaded, large, max_megabytes=30) == "query-too-large"


@pytest.mark.parametrize("sql", ["select year, year, value from observations", "from notes"])
def test_a_query_within_the_limits_gives_the_same_rows(loaded, sql):
    limits = {"max_rows": 2, "max_seconds": 600, "max_megabytes": 200}
    assert query(loaded.path, sql, public_only=True, **limits).equals(loaded.sql(sql))
