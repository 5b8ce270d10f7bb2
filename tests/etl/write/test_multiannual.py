"""Multiannual-data.txt, read and written."""

import subprocess

import polars as pl
import pytest

from salmondb import SalmonError
from salmondb.etl.files.sources import FileInMemory
from salmondb.etl.parse.reading import read
from salmondb.etl.write.multiannual import multiannual
from salmondb.schemas.keys import KEY, Key
from support import EXAMPLE, program

LIST = """# The group's file
list(
firstdatayear <- 1971,
lastdatayear <- 2014,

# Mortality
'M' <- 0.04,
FI.fem1 <- 12.5,   # percent
iterations <- 12000,
# assumed
eggs_per_female.FI.MSW <- 1.3e4
)
"""
NAMES = """name,variable,area,age,scale
M,natural_mortality,NEAC,,
FI.fem1,female_share,Finland,1SW,100
iterations,,,,
"""


def reading(text=LIST, names=NAMES):
    files = {"Multiannual-data.txt": text, "names.csv": names}
    return read(
        [FileInMemory(name, content.encode()) for name, content in files.items() if content]
    )


def values(observations):
    rows = observations.select(*KEY, "value", "basis").iter_rows()
    return {Key(*key): (value, basis) for *key, value, basis in rows}


def errors(found):
    return [(f.check, f.cell) for f in found.findings if f.severity == "error"]


def test_the_table_of_names_says_what_each_line_means():
    found = reading()
    assert found.findings == []
    assert values(found.observations) == {
        Key("natural_mortality", "NEC"): (0.04, "reported"),
        Key("female_share", "FI", "1SW"): (0.125, "reported"),
        Key("eggs_per_female", "FI", "MSW"): (13_000, "assumed"),
    }
    assert found.observations["cell"].to_list() == ["A7", "A8", "A11"]


def test_a_name_without_a_meaning_is_refused_at_its_line():
    assert errors(reading(names=None)) == [("unknown-variable", f"A{n}") for n in (7, 8, 9)]


@pytest.mark.parametrize("entry", ["'M' <- 0,04,", "'M' <- c(0.02, 0.04),", "'M' <- 0.04*2,"])
def test_anything_but_one_number_is_refused(entry):
    assert errors(reading(LIST.replace("'M' <- 0.04,", entry))) == [("unreadable-file", "A7")]


@pytest.mark.parametrize(
    ("text", "names"),
    [
        (LIST.replace("\n)\n", "\n"), NAMES),
        (None, NAMES),
        (LIST, NAMES + "M,natural_mortality,NAC,,\n"),
        (LIST, NAMES.replace("scale", "unit")),
        (LIST, NAMES.replace(",100", ",0")),
    ],
    ids=["cut short", "names alone", "a name twice", "unknown heading", "zero scale"],
)
def test_a_broken_list_or_table_is_refused(text, names):
    assert ("unreadable-file", None) in errors(reading(text, names))


@pytest.fixture(scope="module")
def stored():
    names = ("neac/Annual-data-FAROES-ALL.txt", "neac/Annual-data-FINLAND-ALL.txt")
    reported = read([EXAMPLE / name for name in (*names, "reference/return-timing.csv")])
    assumed = read([EXAMPLE / "assumed" / "biology.csv"], basis="assumed")
    return pl.concat([reported.observations, assumed.observations])


def test_what_is_written_reads_back_with_its_bases(stored):
    text = multiannual(stored)["Multiannual-data.txt"].decode()
    assert text.splitlines()[2] == "lastdatayear <- 2014,"  # the second value, as the annex says
    found = reading(text, None)
    american = pl.col("area").is_in(["LB", "NF", "QC", "GF", "SF", "US"])
    assert found.findings == []
    assert values(found.observations) == values(
        stored.filter(~american, pl.col("year").is_null())
    ) | {
        Key("natural_mortality", "NEC"): (0.03, "reported"),
        Key("natural_mortality_uncertainty", "NEC"): (0.01, "reported"),
    }


def test_the_groups_names_and_scales_are_written_back():
    text = multiannual(reading().observations, NAMES.encode())["Multiannual-data.txt"].decode()
    assert "\nM <- 0.04,\nFI.fem1 <- 12.5,\n" in text
    assert text.endswith("iterations <- NA\n)\n")
    with pytest.raises(SalmonError, match="'x' stands for female_share SW 1SW"):
        multiannual(reading().observations, (NAMES + "x,female_share,SW,1SW,\n").encode())


def test_r_runs_the_list(stored, tmp_path):
    (tmp_path / "list.txt").write_bytes(multiannual(stored)["Multiannual-data.txt"])
    code = 'source("list.txt"); cat(lastdatayear, return_months.FI.1SW)'
    command = [program("Rscript"), "-e", code]
    assert subprocess.run(command, cwd=tmp_path, capture_output=True).stdout == b"2014 6.5"
