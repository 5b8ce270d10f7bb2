"""R's own DuckDB client gives the analysts' cookbook, and every contract, as Python's does."""

import os
import re
import subprocess

import duckdb
import polars as pl
import pytest
from polars.testing import assert_frame_equal

from salmondb.schemas.contracts import CONTRACTS
from salmondb.workflows.browsing.cookbook import recipes
from support import ROOT, absent

PAGE = (ROOT / "docs" / "analyst.md").read_text(encoding="utf-8")
QUERIES = [
    *(recipe.query.removesuffix(";") for recipe in recipes()),
    *(f"select * exclude (sources) from {contract}.cells()" for contract in CONTRACTS),
    "from reference_points",
]
EACH_QUERY = """
for (file in list.files(pattern = "[.]sql$")) {
  found <- DBI::dbGetQuery(con, paste(readLines(file), collapse = "\\n"))
  write.csv(Filter(Negate(is.list), found), paste0(file, ".csv"), row.names = FALSE, na = "",
            fileEncoding = "UTF-8")
}
"""


@pytest.mark.slow
def test_r_gets_the_same_rows(demo, tmp_path):
    if not (rscript := os.environ.get("SALMONDB_CONDA_R")):
        absent("SALMONDB_CONDA_R does not name an Rscript that has the duckdb package")
    assert len(QUERIES) > len(CONTRACTS) + 10
    connect, disconnect = re.findall(r"^```r\n(.*?)^```", PAGE, re.M | re.S)
    script = connect.replace("salmon.duckdb", demo.path.as_posix()) + EACH_QUERY + disconnect
    (tmp_path / "run.R").write_text(script, encoding="utf-8")
    for number, query in enumerate(QUERIES):
        (tmp_path / f"{number}.sql").write_text(f"{query}\n", encoding="utf-8")
    done = subprocess.run([rscript, "run.R"], cwd=tmp_path, capture_output=True, timeout=600)
    assert done.returncode == 0, done.stderr

    with duckdb.connect(demo.path, read_only=True) as con:
        for number, query in enumerate(QUERIES):
            ours = con.sql(query).pl().select(~pl.selectors.list())
            theirs = pl.read_csv(tmp_path / f"{number}.sql.csv", infer_schema=False)
            try:
                assert_frame_equal(comparable(theirs, ours), comparable(ours, ours))
            except AssertionError as error:
                pytest.fail(f"{query}\n{error}")


def comparable(rows, like):
    """With the types of `like`, and sorted by labels before numbers, whose last digits may vary."""
    numbers = like.select(pl.selectors.numeric()).columns
    labels = [name for name in like.columns if name not in numbers]
    typed = rows.with_columns(
        pl.col(numbers).cast(pl.Float64), pl.col(labels).cast(pl.String).str.to_lowercase()
    )
    return typed.sort(*labels, *numbers)
