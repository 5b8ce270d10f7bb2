"""The checks on the working group's own tables, through the API."""

import csv
from pathlib import Path

import pytest

from salmondb import Warehouse
from salmondb.workflows.starting import EXAMPLE

WRONG_DIGITS = Path(__file__).parents[3] / "benchmarks" / "wrong-digits.csv"


def rows(path):
    with path.open(encoding="utf-8") as file:
        return list(csv.DictReader(file))


@pytest.fixture(scope="module")
def nowhere(tmp_path_factory):
    return Warehouse(tmp_path_factory.mktemp("checks") / "absent.duckdb")


@pytest.fixture(scope="module")
def nac(nowhere):
    return nowhere.check(EXAMPLE / "nac", corrections=EXAMPLE / "corrections.csv")


def test_the_corrected_nac_tables_load_with_few_warnings(nac):
    assert nac.ok
    assert len(nac.findings) <= 200
    assert len({(f.file, f.cell) for f in nac.findings}) == len(nac.findings)


def test_most_remaining_wrong_digits_are_named(nac):
    wrong = [(int(row["year"]), row["column"]) for row in rows(WRONG_DIGITS)]
    named = {(f.year, f.column) for f in nac.findings}
    assert sum(cell in named for cell in wrong) >= 0.7 * len(wrong)


def test_the_two_corrected_neac_rates_are_found_with_their_right_values(nowhere):
    found = {(f.file, f.year, f.column): f for f in nowhere.check(EXAMPLE / "neac").findings}
    corrections = [r for r in rows(EXAMPLE / "corrections.csv") if r["file"].startswith("neac/")]
    assert len(corrections) == 2
    for row in corrections:
        finding = found[Path(row["file"]).name, int(row["year"]), row["column"]]
        assert finding.expected == pytest.approx(float(row["corrected"]) / 100)
    assert len(found) <= 40


def test_labradors_catches_printed_a_year_early_are_one_warning(nowhere):
    found = nowhere.check(EXAMPLE / "nac").findings
    (shift,) = [f for f in found if f.check == "shifted-series"]
    assert "LB_SFA1_Lg_Comm" in shift.message


def test_a_code_for_missing_is_one_finding(nowhere, tmp_path):
    source = EXAMPLE / "neac" / "Annual-data-FINLAND-ALL.txt"
    lines = [line.split("\t") for line in source.read_text(encoding="utf-8").splitlines()]
    lines[20][1] = "999"
    path = tmp_path / source.name
    path.write_text("\n".join(map("\t".join, lines)), encoding="utf-8")
    assert [f.cell for f in nowhere.check(path).findings] == ["B21"]


def test_the_example_has_few_warnings_of_completeness(demo):
    names = ("series-gap", "starts-late", "ends-early")
    found = [f for f in demo.audit(at="wgnas-2015").findings if f.check in names]
    assert {(f.check, f.area, f.year) for f in found} == {
        ("series-gap", "IR", 1986),  # after a stray in 1985
        ("starts-late", "FR", 2002),  # its unreported rate
        ("starts-late", None, 1983),  # Norway's four units
    }
