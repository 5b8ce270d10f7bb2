import csv
import shutil

import pytest

from salmondb.etl.parse.reading import read
from salmondb.schemas.keys import Key
from support import outside
from support.tables import faults, reading, values, workbook, zipped

HEADINGS = "year,type,age,area,location,metric,value,var_mod"
UPLOAD = {
    "2014,Returns,1SW,FI,_,Mean,10.5,log_N6_mu": Key("log_N6_mu", "FI", year=2014),
    "2014,Fecundity rate,2SW,FI,_,Mean,10.5,eggs": Key("eggs", "FI", "2SW", 2014),
    "NA,_,_,LB,NF,Hyperparameter,10.5,omega": Key("omega", "LB", category="NF"),
    "NA,Conservation limits,_,coun_Iceland_NE,_,Mean,10.5,cons_lim": Key("cons_lim", "IC_NE"),
    "2014,Sea catches,1SW mature,neNF fishery,Bef. Fisheries,Mean,10.5,log_C5_NAC_1_lbnf_mu": Key(
        "log_C5_NAC_1_lbnf_mu", "NFLB", year=2014
    ),
}
LOADED = dict.fromkeys(UPLOAD.values(), 10.5)


@pytest.fixture(scope="module")
def export(demo, tmp_path_factory):
    folder = tmp_path_factory.mktemp("salmoglob")
    demo.export("lcm", folder, format="salmoglob")
    return folder


def test_uploads_load_singly_zipped_or_as_a_workbook(tmp_path):
    book = workbook([["var_mod", "type", "metric", "definition"], ["eggs", "Fecundity", "Mean"]])
    book.active.title = "Definitions"
    for row in UPLOAD:
        sheet = book.create_sheet(index=0)
        sheet.append(HEADINGS.split(","))
        sheet.append([10.5 if cell == "10.5" else cell for cell in row.split(",")])
    files = {f"eggs ({i}).csv": f"{HEADINGS}\n{row}" for i, row in enumerate(UPLOAD)}
    for content in ("\n".join([HEADINGS, *UPLOAD]), zipped(files), book):
        found = reading(tmp_path, content, "upload")
        assert (values(found), faults(found)) == (LOADED, [])


def test_in_a_dump_the_highest_version_wins(tmp_path):
    rows = [(10, 2013, 3), (9, 2013, 2), (1, 2014, 4), (2, 2014, ""), (1, 2012, 5)]
    lines = [f"{v},{year},Returns,1SW,FI,_,Mean,{n},log_N6_mu,2022-08-18" for v, year, n in rows]
    found = reading(tmp_path, "\n".join([f"version,{HEADINGS},date_time", *lines]), "dump.csv")
    assert found.observations.height == 3
    by_year = {key.year: value for key, value in values(found).items()}
    assert by_year == {2012: 5, 2013: 3, 2014: "not_reported"}


def test_the_real_rows_load(empty):
    loaded = empty.load(outside("salmoglob_database_first20.csv"))
    assert (loaded.changes.height, loaded.findings) == (20, [])


def test_we_write_only_the_labels_that_salmoglob_has(export):
    def rows(path):
        return list(csv.DictReader(path.read_text("utf-8").splitlines()))

    ours = [row for path in export.glob("*.csv") for row in rows(path)]
    assert {row["area"] for row in ours} <= {
        r["area"] for r in rows(outside("salmoglob_areas.csv"))
    }
    for label, name in (("age", "rowcount_by_variable_age"), ("location", "location_by_variable")):
        theirs = {(r["var_mod"], r[label]) for r in rows(outside(f"salmoglob_{name}.csv"))}
        listed = {variable for variable, _ in theirs}
        assert {(r["var_mod"], r[label]) for r in ours if r["var_mod"] in listed} <= theirs


def test_an_export_keeps_its_basis_only_beside_its_manifest(export, tmp_path):
    def bases():
        found = read([tmp_path / "eggs.csv"])
        return set(found.observations["basis"]), faults(found)

    shutil.copy(export / "eggs.csv", tmp_path)
    assert bases() == ({"reported"}, [])
    shutil.copy(export / "manifest.json", tmp_path)
    assert bases() == ({"assumed"}, [])
    (tmp_path / "eggs.csv").write_bytes((export / "eggs.csv").read_bytes().replace(b"\n", b"\r\n"))
    assert bases() == ({"assumed"}, [("manifest-mismatch", None)])
    (tmp_path / "manifest.json").write_bytes((export / "manifest.json").read_bytes()[:500])
    assert bases()[1] == [("manifest-damaged", None)]
