"""The workbooks, read back by another library and set against the warehouse."""

import io
from datetime import datetime

import openpyxl
import polars as pl
import pytest

from salmondb.pages.assessment.workbook import Heading, Sheet, marked, workbook

# Stock Annex, Appendix 5, section 8.4
ANNEX = ["Median spawners", "CLs and SERs", "Maturing 1SW PFA", "1SW returns", "1SW spawners"]
ANNEX += ["Non-maturing 1SW PFA", "MSW returns", "MSW spawners"]


@pytest.fixture(scope="module")
def tables(assessed):
    return openpyxl.load_workbook(assessed[0].folder / "tables.xlsx")


def cell(sheet, label, heading, heading_row=3):
    column = next(c.column for c in sheet[heading_row] if c.value == heading)
    return sheet.cell(next(c.row for c in sheet["A"] if c.value == label), column)


def estimates(demo, quantity, area, age):
    rows = demo.sql(f"select * from estimates where area = '{area}'", at="update-2021")
    return rows.filter(quantity=quantity, age=age)


def test_text_stays_text_and_a_marked_number_stays_a_number():
    rows = [["=1+1", marked(1234.5, "imputed")], ["http://a.example", marked(7, "reported")]]
    sheet = Sheet("Rivers", "{=2+2}", [Heading("=A1"), Heading("Fish")], rows, notes=["=NOW()"])
    book = openpyxl.load_workbook(io.BytesIO(workbook("=B2", [sheet], "@x", datetime(2015, 4, 1))))
    cells = [c for page in book for row in page.iter_rows() for c in row if c.value is not None]
    assert {c.data_type for c in cells} == {"s", "n"}
    page = book["Rivers"]
    assert (page["A3"].value, page["A4"].hyperlink) == ("=1+1", None)
    assert (page["B3"].value, page["B3"].number_format) == (1234.5, '#,##0"*"')
    assert "*" not in page["B4"].number_format
    assert page["A5"].value.startswith("* Rests on imputed inputs")


def test_the_annexs_eight_tables_come_first_with_the_warehouses_numbers(tables, demo):
    assert tables.sheetnames[1:9] == [f"NEAC {name}" for name in ANNEX]
    sheet = tables["NEAC MSW returns"]
    assert "MSW returns" in sheet["A1"].value and "(fish;" in sheet["A1"].value
    norway = estimates(demo, "returns", "NO", "MSW")
    assert cell(sheet, 2010, "Norway").value == pytest.approx(norway.filter(year=2010)["median"][0])
    assert cell(sheet, 1975, "Norway").value == "–"  # its series starts in 1983
    recent = norway.filter(pl.col("year").is_between(2005, 2014))["median"].mean()
    assert cell(sheet, "10-year mean", "Norway").value == pytest.approx(recent)
    first = cell(sheet, 2010, "Southern NEAC", heading_row=2)
    south = estimates(demo, "returns", "NEC_S", "MSW").filter(year=2010)
    shown = [first.offset(column=step).value for step in range(3)]
    assert shown == pytest.approx(south.select("q05", "median", "q95").row(0))


def test_only_the_years_that_were_imputed_are_marked(tables):
    """The example's Newfoundland returns are imputed from 2010."""
    sheet = tables["NAC Small salmon returns"]
    formats = [cell(sheet, year, "Newfoundland").number_format for year in (2009, 2010)]
    assert ['"*"' in format for format in formats] == [False, True]


def test_catch_options_are_those_of_the_advice(tables, assessed):
    options = pl.read_csv(assessed[0].folder / "advice/faroes-pfa/catch-options.csv")
    sheet = tables["Faroes options, PFA"]
    first = cell(sheet, "2016/17", "Northern NEAC MSW", heading_row=2)
    wanted = options.filter(year=2017, area="NEC_N", age="MSW")["probability"]
    shown = [first.offset(row=step) for step in range(len(wanted))]
    assert [c.value for c in shown] == pytest.approx(wanted.to_list())
    assert [c.font.b for c in shown] == (wanted >= 0.95).to_list()


def test_each_region_has_a_workbook_with_what_the_annex_lists(assessed, demo):
    regions = assessed[0].folder / "regions"
    assert len(list(regions.glob("*.xlsx"))) == 25
    book = openpyxl.load_workbook(regions / "finland.xlsx")
    assert set(book.sheetnames) >= {"PFA", "Returns", "Catch", "Exploitation", "Spawners", "Eggs"}
    submitted = demo.sql(
        "select value from observations"
        " where (variable, area, age, year) = ('exploitation_rate', 'FI', 'MSW', 2000)"
    ).item()
    rate = cell(book["Exploitation"], 2000, "MSW", heading_row=2).value
    assert rate == pytest.approx(submitted, abs=0.01)
