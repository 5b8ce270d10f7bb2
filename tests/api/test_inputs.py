"""Loading what is held in memory, and insisting on what a preview showed."""

import io

import pandas as pd
import polars as pl
import pytest

from salmondb import SalmonError, UsageError, Warehouse
from support.stewardship import catches, cli, cli_json, standing, table

CSV = b"variable,area,age,year,value\ndeclared_catch,FI,1SW,2000,1234\n"
ROW = {"variable": ["declared_catch"], "area": "FI", "age": "1SW", "year": 2000, "value": 1234.0}


@pytest.mark.parametrize(
    ("files", "name"),
    [
        (lambda: {"sent.csv": CSV}, "sent.csv"),
        (lambda: ("sent.csv", CSV), "sent.csv"),
        (lambda: [("sent.csv", io.BytesIO(CSV))], "sent.csv"),
        (lambda: pl.DataFrame(ROW), "frame.csv"),
        (lambda: {"finland.csv": pd.DataFrame(ROW)}, "finland.csv"),
    ],
)
def test_a_load_takes_files_in_memory_and_frames(empty, files, name):
    assert empty.load(files()).files == [name]
    assert standing(empty, columns="value, file, cell") == {2000: (1234, name, "E2")}


@pytest.mark.parametrize("files", [CSV, 7, [], {"sent.csv": "text"}, io.BytesIO(CSV)])
def test_what_is_no_file_is_refused(tmp_path, files):
    with pytest.raises(UsageError) as refusal:
        Warehouse(tmp_path / "none.duckdb").check(files)
    assert refusal.value.code == "invalid-argument"


@pytest.mark.slow
def test_a_load_keeps_to_its_preview(empty):
    empty.load(catches(empty, {2000: 100}))
    sent = catches(empty, {2000: 105, 2001: 110})
    digest = empty.load(sent, dry_run=True).digest

    def refused(file):
        with pytest.raises(SalmonError) as refusal:
            empty.load(file, expect=digest)
        return refusal.value.code

    assert refused(catches(empty, {2000: 105, 2001: 111})) == "preview-outdated"
    rows = "declared_catch,FI,1SW,2000,105,", "declared_catch,FI,1SW,2001,110,a remark"
    noted = table(empty, *rows, headings="variable,area,age,year,value,note")
    assert refused(noted) == "preview-outdated"
    moved = empty.load(catches(empty, {2000: 102})).revision
    assert refused(sent) == "preview-outdated"
    assert standing(empty) == {2000: 102}

    empty.revert(moved)
    empty.load(catches(empty, {2000: 7}, area="SW"))
    assert empty.load(sent, expect=digest).digest == digest
    assert standing(empty) == {2000: 105, 2001: 110}
    assert refused(sent) == "preview-outdated"  # it would now change nothing


def test_the_command_line_gives_and_takes_the_digest(empty):
    command = "load", catches(empty, {2000: 100}), "--db", empty.path
    digest = cli(*command, "--dry-run").stdout.split()[-1]
    assert cli_json(*command, "--expect", "other", status=1)["code"] == "preview-outdated"
    assert cli_json(*command, "--expect", digest)["revision"] == 1
