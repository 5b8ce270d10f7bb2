"""The SQL that analysts see, with nothing of ours installed."""

import json
import os
import subprocess
import sys

import duckdb
import pytest

from support import absent

VIEWS = "from duckdb_views() where not internal and database_name = current_database()"
MACROS = (
    "observations_at('wgnas-2015')",
    "estimates_at('wgnas-2015')",
    "difference('wgnas-2015', 'update-2021')",
    "lcm_2024.cells(ref := 'wgnas-2015', nac_older := '2SW')",
    "nac_pfa_2021.cells(ref := 5, first_year := 1990, last_year := 2000)",
    "neac_pfa_2015.cells()",
    "lcm_2026.cells()",
    "nac_pfa_2026.cells()",
    "neac_pfa_2026.cells(ref := 'wgnas-2015')",
)


@pytest.fixture(scope="module")
def con(demo):
    with duckdb.connect(demo.path, read_only=True) as connection:
        yield connection


def test_every_view_and_public_column_has_a_comment(con):
    views = con.sql(f"select schema_name, view_name, comment {VIEWS}").fetchall()
    assert len(views) > 150
    assert [view for view in views if not view[2]] == []
    bare = con.sql(
        """select table_name, column_name from duckdb_columns()
        where not internal and schema_name != 'store' and comment is null"""
    )
    assert bare.fetchall() == []


def test_an_unknown_release_is_an_error_and_not_an_empty_table(con):
    with pytest.raises(duckdb.Error, match="no release or revision wgnas-2051"):
        con.sql("from observations_at('wgnas-2051')").fetchall()


@pytest.mark.slow
def test_duckdb_1_1_gives_the_same_rows(demo, con):
    if not (old := os.environ.get("SALMONDB_OLD_DUCKDB")):
        absent("SALMONDB_OLD_DUCKDB does not name a folder with duckdb 1.1 installed")
    views = con.sql(f"select view_name {VIEWS} and schema_name = 'main'").fetchall()
    sources = [*(view for (view,) in views), *MACROS, "lcm_2024.p_smolt", 'nac_pfa_2021."LS.m"']
    script = """if True:
        import duckdb, json, sys
        con = duckdb.connect(sys.argv[1], read_only=True)
        con.execute("set enable_progress_bar = false")
        def plain(row):
            return repr([float(f"{x:.12g}") if isinstance(x, float) else x for x in row])
        rows = {s: sorted(map(plain, con.sql(f"from {s}").fetchall())) for s in sys.argv[2:]}
        print(json.dumps([duckdb.__version__, rows]))"""

    def read(**env):
        command = [sys.executable, "-c", script, demo.path, *sources]
        done = subprocess.run(command, env=os.environ | env, capture_output=True, timeout=300)
        assert done.returncode == 0, done.stderr
        return json.loads(done.stdout)

    (version, theirs), (_, ours) = read(PYTHONPATH=old), read()
    assert version.startswith("1.1.")
    assert [source for source in sources if theirs[source] != ours[source]] == []
