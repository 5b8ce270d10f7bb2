import csv
import json
import subprocess

import pytest

from salmondb.etl.parse.reading import read
from salmondb.etl.write.legacy import BUGS_FILE, annual_data, nac_bugs
from support import EXAMPLE, program
from support.tables import faults, reading, values


def number(text):
    return None if text in ("NA", "") else 0 if text == "-" else float(text.replace(",", ""))


def vectors(content):
    lines = content.decode().splitlines()[2:-1]
    pairs = (line.rstrip(",)").split(" = c(") for line in lines)
    return {name: [number(text) for text in body.split(", ")] for name, body in pairs}


@pytest.fixture(scope="module")
def bugs():
    return nac_bugs(read([EXAMPLE / "nac"]).observations)[BUGS_FILE]


def test_the_annual_data_files_are_the_printed_ones():
    written = annual_data(read([EXAMPLE / "neac"]).observations)
    printed = {path.name: path.read_bytes() for path in (EXAMPLE / "neac").glob("*.txt")}
    assert written.keys() == printed.keys()
    for name in printed:
        ours, theirs = (
            [line.split("\t") for line in files[name].decode().splitlines()]
            for files in (written, printed)
        )
        if "GREENLAND" in name:  # one placeholder is printed in two ways
            for row in theirs[-3:]:
                row[5] = "0"
        assert ours[0] == theirs[0]
        assert [[*map(number, row)] for row in ours[1:]] == [
            [*map(number, row)] for row in theirs[1:]
        ]


def test_the_bugs_list_has_every_printed_number_and_placeholder():
    compared = 0
    for path in (EXAMPLE / "nac").glob("*.csv"):
        ours = vectors(nac_bugs(read([path]).observations)[BUGS_FILE])
        for row in csv.DictReader(path.read_text("utf-8").splitlines()):
            index = int(row.pop("Year")) - 1970
            printed = {label: number(text) for label, text in row.items() if text}
            assert {label: ours[label][index] for label in printed} == printed
            compared += len(printed)
    assert compared > 15_000


def test_a_gap_in_the_bugs_list_is_na_not_zero(bugs):
    assert vectors(bugs)["SFA10Sm_L"][2014 - 1970] is None


def test_an_unreported_year_at_greenland_is_not_given_placeholders(tmp_path):
    content = "Year,WGHarv,WGSampleNAC,WGSampleNEAC\n2015,57,1000,300\n2016,27,,"
    ours = vectors(nac_bugs(reading(tmp_path, content, "new.csv").observations)[BUGS_FILE])
    assert (ours["WGSampleNAC"][-2:], ours["WGPropNACMax"][-2:]) == ([1000, None], [0, None])


def test_newer_totals_make_up_the_joint_catch():
    ours = vectors(nac_bugs(read([EXAMPLE / "nac-2021"]).observations)[BUGS_FILE])
    assert ours["Nlg_LBandNF1to7"][1978 - 1970] == 91473 + 64073


def test_r_reads_the_bugs_list(tmp_path, bugs):
    (tmp_path / BUGS_FILE).write_bytes(bugs)
    script = f"x <- dget('{BUGS_FILE}'); cat('[', x$WGHarv[45], ',', unique(lengths(x)), ']')"
    said = subprocess.check_output([program("Rscript"), "-e", script], cwd=tmp_path)
    assert json.loads(said) == [58.282, 45]


def test_the_bugs_list_reads_back(tmp_path, bugs):
    def numbers(found):
        return {key: value for key, value in values(found).items() if isinstance(value, float)}

    again = reading(tmp_path, bugs, BUGS_FILE)
    assert (numbers(again), faults(again, "error")) == (numbers(read([EXAMPLE / "nac"])), [])


@pytest.mark.parametrize(
    ("content", "cause"),
    [
        ("list(WGHarv = c(1, 2))", "which years"),
        ("# Years 2013 to 2014\nlist(WGHarv = c(1, 2), WGUHarv = c(1))", "WGUHarv has 1 values"),
        ("# Years 2013 to 2014\nlist(WGHarv = c(1, 2), N = 2)", "from 'N = 2)'"),
        ("# Years 2013 to 2014\nlist(WGHarv = c(1, 2)", "from 'its end'"),
    ],
)
def test_the_years_of_a_bugs_list_are_never_guessed(tmp_path, content, cause):
    (finding,) = reading(tmp_path, content, BUGS_FILE).findings
    assert cause in finding.message
