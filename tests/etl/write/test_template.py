import io
import re

import polars as pl
import pytest
from openpyxl import load_workbook

from salmondb.etl.parse.reading import read
from salmondb.etl.write.template import TEMPLATE_AREAS, template
from salmondb.schemas.catalogue import BUILT_IN
from salmondb.schemas.keys import Key
from support import CORRECTIONS, EXAMPLE
from support.tables import faults, reading, resaved, values

TOP = 4  # the row of headings


@pytest.fixture(scope="module")
def stored():
    names = ("neac/Annual-data-NORWAY-SE.txt", "nac/4iii-st-pierre-miquelon.csv")
    reported = read([EXAMPLE / name for name in names], corrections=CORRECTIONS)
    assumed = read([EXAMPLE / "assumed" / "biology.csv"], basis="assumed")
    return pl.concat([reported.observations, assumed.observations])


@pytest.fixture(scope="module")
def norway(stored):
    return template("NO_SE", 2015, stored, BUILT_IN)


def facts(observations):
    columns = (*Key._fields, "value", "missing", "basis", "printed", "reason")
    return set(observations.filter(area="NO_SE").select(columns).rows())


def test_a_template_has_units_validation_marks_and_a_waiting_row(norway):
    book = load_workbook(io.BytesIO(norway))
    data, biology = book["Data"], book["Biology"]
    assert all(re.search(r"\((fish|%)\)", cell.value) for cell in data[TOP][1:11])
    assert [cell.value for cell in data[data.max_row]] == [2015] + [None] * 11
    rules = data.data_validations.dataValidation
    rule = next(rule for rule in rules if f"H{data.max_row}" in rule.sqref)
    assert (rule.type, rule.formula1, rule.formula2) == ("decimal", "0", "100")
    assert "assumed" in biology["B5"].comment.text
    assert biology["B5"].fill.fgColor != data["B20"].fill.fgColor
    assert "Share of the returns that is caught" in [
        cell.value for cell in book["Definitions"]["B"]
    ]


def test_a_template_reads_back_as_what_is_stored(tmp_path, stored, norway):
    found = reading(tmp_path, norway, "anything.xlsx")
    assert faults(found) == []
    assert facts(found.observations) == facts(stored)
    assert {"corrected", "assumed", "reported"} == set(found.observations["basis"])
    assert found.observations["prefilled"].all()
    assert template("NO_SE", 2015, stored.reverse(), BUILT_IN) == norway


def test_only_overwritten_cells_are_new_reports(tmp_path, norway):
    book = load_workbook(io.BytesIO(norway))
    book["Biology"]["H5"], book["Biology"]["H6"], book["Biology"]["L6"] = 3333, 3400, "=new counts"
    book["Biology"]["L6"].data_type = "s"
    found = reading(tmp_path, book, "sent.xlsx")
    changed = found.observations.filter(prefilled=False).select("year", "value", "basis")
    assert changed.rows() == [(None, 3333, "reported"), (2015, 3400, "reported")]
    assert found.notes.select("area", "year", "note").rows() == [("NO_SE", 2015, "=new counts")]


def test_stand_ins_do_not_become_reports_when_the_record_is_lost(tmp_path, norway):
    book = load_workbook(io.BytesIO(norway))
    del book["salmondb record"]
    found = reading(tmp_path, book, "sent.xlsx")
    assert faults(found) == [("template-record-lost", "M5")]
    assert values(found, "basis")[Key("eggs_per_female", "NO_SE", "1SW")] == "assumed"


@pytest.mark.parametrize(
    ("kind", "locale"), [("xlsx", "fr-FR"), ("ods", "nb-NO"), ("xls", "fr-FR")]
)
def test_a_template_that_libreoffice_has_saved_is_untouched(tmp_path, stored, norway, kind, locale):
    (path := tmp_path / "NO_SE-2015.xlsx").write_bytes(norway)
    found = read(resaved([path], tmp_path / kind, kind, locale))
    assert (facts(found.observations), faults(found)) == (facts(stored), [])
    assert found.observations["prefilled"].all()


@pytest.mark.parametrize("area", TEMPLATE_AREAS)
def test_every_column_of_a_first_template_is_read(tmp_path, stored, area):
    book = load_workbook(io.BytesIO(template(area, 2015, stored.clear(), BUILT_IN)))
    cells = 0
    for sheet in (sheet for sheet in book if sheet["A2"].value == "Area"):
        for cell in sheet[sheet.max_row][1:-1]:
            cell.value, cells = 0.125 + cells / 10_000, cells + 1
    found = reading(tmp_path, book, "sent.xlsx")
    assert faults(found) == []
    assert len(values(found)) == cells
    assert set(found.observations["year"]) == {2015}


def test_a_sheet_that_has_lost_its_headings_is_an_error(tmp_path, norway):
    book = load_workbook(io.BytesIO(norway))
    book["Data"].delete_rows(TOP)
    (finding,) = reading(tmp_path, book, "sent.xlsx").findings
    assert (finding.check, finding.sheet) == ("unknown-layout", "Data")
