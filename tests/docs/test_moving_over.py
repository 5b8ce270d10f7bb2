"""Both routes of docs/moving-over.md, run as printed, from an empty folder to a first release."""

import re
import shlex
from pathlib import Path

import polars as pl
import pytest
import xarray as xr

from salmondb import Warehouse
from support import ROOT
from support.stewardship import cli

PAGE = (ROOT / "docs" / "moving-over.md").read_text(encoding="utf-8")
SECTIONS = {text.split("\n")[0]: text for text in PAGE.split("\n## ")}
EXAMPLE = {"at": "wgnas-2015", "years": (2007, 2014)}  # fewer years, to be quick


@pytest.fixture(autouse=True)
def _in_an_empty_folder(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)


def follow(section):
    """Write a section's files and run its commands. Returns what the last one printed."""
    fenced = r"^```(\w+)(?: title=(\S+))?\n(.*?)^```"
    for language, title, text in re.findall(fenced, SECTIONS[section], re.M | re.S):
        if title:
            Path(title).write_text(text, encoding="utf-8")
        elif language == "sh":
            printed = [cli(*shlex.split(line)[1:]).stdout for line in text.splitlines()]
    return printed[-1]


def as_the_groups_files(demo):
    """The example's inputs, with nothing of ours: no manifest, no basis, and unknown names."""
    for contract, folder in (("neac-inputs", "europe"), ("nac-inputs", "america")):
        demo.export(contract, folder, **EXAMPLE).files[-1].unlink()
    listed, manifest = demo.export("neac-multiannual", "parameters", **EXAMPLE).files
    manifest.unlink()
    values = re.findall(r"^(\w+\.\S+) <- ([\d.]+)", listed.read_text(encoding="utf-8"), re.M)
    lines = ",\n".join(f"p{n} <- {value}" for n, (_, value) in enumerate(values))
    listed.write_text(f"list(\n{lines}\n)\n", encoding="utf-8")
    names = [",".join([f"p{n}", *name.split("."), ""][:4]) for n, (name, _) in enumerate(values)]
    table = "\n".join(["name,variable,area,age", *names])
    listed.with_name("names.csv").write_text(table, encoding="utf-8")


@pytest.mark.slow
def test_from_the_text_files(demo):
    as_the_groups_files(demo)
    follow("From the text files")
    moved = Warehouse("salmon.duckdb")
    arrays = moved.arrays("lcm", at="first")
    example = demo.arrays("lcm", **EXAMPLE)
    for name in ("log_N6_mu", "log_N9_sd", "log_C9_mu", "log_C8_2_gld_tot_mu", "eggs", "deltat8_2"):
        xr.testing.assert_allclose(arrays[name], example[name])
    assert Path("lcm/run.R").exists()

    objectives = "select area, objective from reference_points where area = 'US' and age = '2SW'"
    assert moved.sql(objectives).rows() == [("US", 4549)]
    left = follow("Stand-ins to replace")
    assert "two_sw_share" in left
    assert "faroes_southern_share" not in left  # that came from the group's file


@pytest.mark.slow
def test_from_a_salmoglob_dump(demo):
    tables = demo.export("lcm", "long", format="salmoglob", **EXAMPLE).files[:-1]
    first = pl.concat(pl.read_csv(table, infer_schema=False) for table in tables)
    first = first.filter(~pl.col("var_mod").str.contains("_sup_") | (pl.col("year") < "2012"))
    revised = first.filter(var_mod="log_N6_mu", area="FI", year="2014").with_columns(
        value=pl.lit("10.5")
    )
    newer = first.filter(var_mod="N").with_columns(
        var_mod=pl.lit("CLfish"), area=pl.lit("coun_Finland")
    )
    pl.concat(
        rows.select(
            pl.lit(version).alias("version"), pl.all(), date_time=pl.lit("2022-08-18 08:37")
        )
        for version, rows in ((2, revised), (1, first), (2, newer))
    ).write_csv("dump.csv")

    printed = follow("From a SalmoGlob dump")
    assert "Resting on assumed values: 4 arrays" in printed
    expected = demo.arrays("lcm", **EXAMPLE).copy(deep=True)
    expected["log_N6_mu"].loc[2014, "FI"] = 10.5
    xr.testing.assert_allclose(Warehouse("salmon.duckdb").arrays("lcm", at="first"), expected)


def test_the_page_lists_the_examples_stand_ins(demo):
    table = SECTIONS["Stand-ins to replace"].split("| Variable |")[1].split("\n\n")[0]
    first_column = " ".join(row.split("|")[1] for row in table.splitlines()[2:])
    assumed = demo.sql("select distinct variable from observations where basis = 'assumed'")
    assert set(re.findall(r"`(\w+)`", first_column)) == set(assumed["variable"])
