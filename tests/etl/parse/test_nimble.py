"""R pairs, written by real R. Every cell differs, so a transposition or a wrong order fails."""

import subprocess

import pytest

from salmondb.etl.files.sources import FileInMemory
from salmondb.etl.parse.reading import read
from salmondb.schemas.areas import NEAC_UNITS, STOCK_UNITS
from salmondb.schemas.keys import Key
from support import program
from support.tables import faults, values

UNITS = STOCK_UNITS[::-1]
YEARS = range(2010, 2015)
SCRIPT = """
units <- strsplit(commandArgs(TRUE), ",")[[1]]
pair <- function(name, data, const, ...) {
  dir.create(name)
  saveRDS(data, file.path(name, "Data_nimble.rds"), ...)
  saveRDS(const, file.path(name, "Const_nimble.rds"), ...)
}
returns <- outer(1:5, 1:25, function(year, unit) year + unit / 100)
data <- list(log_N6_mu = returns, p_C8_NEC_1_far_mu = matrix(1:95, 5))
data$log_C6_sup_mu <- returns[1:2, ]
data$log_N6_mu[2, 1] <- NA
const <- list(date_begin = 40, date_end = 44L, eggs = array(1:250, c(2, 25, 5)), E_M = 0.03)
with_units <- c(const, list(SU_ab = units))
pair("plain", data, with_units)
pair("old", data, c(const, list(SU_ab = factor(units))), version = 2, compress = "bzip2")
pair("bare", data, const, compress = "xz")
named <- data
dimnames(named$log_N6_mu) <- list(2010:2014, units)
pair("named", named, const, compress = FALSE)
pair("at_odds", named, c(const, list(SU_ab = rev(units))))
pair("turned", list(log_N6_mu = t(returns)), with_units)
pair("short", list(log_N6_mu = returns[1:4, ]), with_units)
pair("frame", list(log_N6_mu = as.data.frame(returns)), with_units)
pair("unknown", list(CLfish = 1), with_units)
pair("function", list(f = sum), with_units)
pair("twice", data, c(const, list(SU_ab = c(units[-1], "FI"))))
"""


@pytest.fixture(scope="module")
def pairs(tmp_path_factory):
    folder = tmp_path_factory.mktemp("pairs")
    (folder / "pairs.R").write_text(SCRIPT, "utf-8")
    subprocess.run([program("Rscript"), "pairs.R", ",".join(UNITS)], cwd=folder, check=True)
    return folder


def expected():
    cells = {Key("E_M", "Atlantic"): 0.03}
    cells |= {Key("date_begin", "Atlantic"): 40, Key("date_end", "Atlantic"): 44}
    for y, year in enumerate(YEARS):
        for u, unit in enumerate(UNITS):
            for name in ("log_N6_mu", "log_C6_sup_mu")[: 2 if y < 2 else 1]:
                cells[Key(name, unit, year=year)] = y + 1 + (u + 1) / 100
            for a, age in enumerate(("1SW", "2SW")):
                cells[Key("eggs", unit, age, year)] = 1 + a + 2 * u + 50 * y
        for u, unit in enumerate(NEAC_UNITS[::-1]):
            cells[Key("p_C8_NEC_1_far_mu", unit, year=year)] = 1 + y + 5 * u
    return cells | {Key("log_N6_mu", UNITS[0], year=2011): "not_reported"}


@pytest.mark.parametrize(
    ("name", "order"), [("plain", None), ("old", None), ("named", None), ("bare", UNITS)]
)
def test_every_cell_gets_its_labels(pairs, name, order):
    found = read([pairs / name], unit_order=order)
    assert (values(found), faults(found)) == (expected(), [])


@pytest.mark.parametrize(
    ("name", "check", "words"),
    [
        ("bare", "unknown-unit-order", "--unit-order"),
        ("at_odds", "unknown-unit-order", "different orders"),
        ("twice", "unknown-unit-order", "SU_ab lacks RU_RP"),
        ("turned", "array-shape", "[year, SU]"),
        ("short", "array-shape", "has 4 years"),
        ("frame", "array-shape", "data.frame, not plain numbers"),
        ("unknown", "unknown-variable", "Declare it"),
        ("function", "unreadable-file", "not data"),
        ("plain/Data_nimble.rds", "array-shape", "date_begin"),
    ],
)
def test_nothing_is_guessed(pairs, name, check, words):
    found = read([pairs / name])
    assert {finding.check for finding in found.findings} == {check}
    assert any(words in finding.message for finding in found.findings)


def test_an_order_that_contradicts_the_files_is_refused(pairs):
    found = read([pairs / "plain"], unit_order=STOCK_UNITS)
    assert {check for check, _ in faults(found, "error")} == {"unknown-unit-order"}


def test_a_pair_in_memory_is_read_together(pairs):
    files = [FileInMemory(path.name, path.read_bytes()) for path in (pairs / "plain").iterdir()]
    assert values(read(files)) == expected()
