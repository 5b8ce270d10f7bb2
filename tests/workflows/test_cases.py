"""The awkward files of tests/cases, and others of their kinds, against the demo's warehouse."""

import io
import json

import pytest
from openpyxl import load_workbook
from typer.testing import CliRunner

from salmondb import SalmonError, Warehouse
from salmondb.cli import app
from salmondb.etl.files.sources import FileInMemory
from salmondb.etl.parse.reading import read
from salmondb.etl.write.annotate import annotate
from salmondb.schemas.keys import Key
from support import ROOT
from support.tables import values

CASES = ROOT / "tests" / "cases"
CATCHES = "Year,Declared catch 1SW salmon,Declared catch MSW salmon\n"
TIDY = "variable,area,age,year,value\n"


def case(name):
    return sorted((CASES / name).iterdir())


def found(result):
    return [(finding.check, finding.cell) for finding in result.findings]


def csv(text, name="a.csv"):
    return {name: text.encode()}


def edited(name, edit):
    (path,) = case(name)
    edit(book := load_workbook(path))
    book.save(out := io.BytesIO())
    return {path.name: out.getvalue()}


@pytest.fixture
def alone(tmp_path):
    return Warehouse(tmp_path / "none.duckdb")


@pytest.mark.parametrize(
    ("name", "errors"),
    [
        ("dash-becomes-zero", [("not-a-number", "B49"), ("not-a-number", "C49")]),
        ("sign-in-label-dropped", [("unknown-label", "C2")]),
        ("other-area-named", [("wrong-area", "A1")]),
        ("unit-in-title-ignored", [("stated-unit", "A1")]),
        ("one-year-becomes-all-years", [("blank-label", "A1")]),
        ("merged-labels", [("wrong-area", "B3")]),
        ("two-numbers-in-a-cell", [("not-a-number", "B2")]),
        ("lost-thousands-ending-in-zero", [("ambiguous-number", "B2"), ("ambiguous-number", "C2")]),
        ("marked-as-not-data", [("marked-not-data", "A1"), ("marked-not-data", None)]),
        ("number-format-sections", [("cell-format", "B2"), ("cell-format", "C2")]),
        ("uncalculated-workbook", [("formula-without-result", cell) for cell in ("B2", "C2")]),
        ("annotated-copy-loses-error", [("ragged-row", "C2")]),
        ("empty-submission-succeeds", [("no-data", None)]),
        ("unknown-layout-unhelpful", [("unknown-layout", "C1")]),
    ],
)
def test_a_file_that_is_refused(alone, name, errors):
    findings = alone.check(case(name)).findings
    assert [(one.check, one.cell) for one in findings if one.severity == "error"] == errors


@pytest.mark.parametrize(
    ("name", "catches"),  # of the last year that has any
    [
        ("filled-in-r", (2015, [17200, 6100])),
        ("formula-results-lost", (2015, [17200, 6100])),
        ("stray-cell-not-named", (2015, [2100, 2600])),
        ("r-data-frame", (2014, [19495, 10302])),
        ("backslash-parts", (2015, [17200, 6100])),
        ("blank-formula", (2015, [17200])),
    ],
)
def test_an_ordinary_file_is_read(name, catches):
    reading = read(case(name))
    found = reading.observations.filter(variable="declared_catch").drop_nulls("value")
    last = found["year"].max()
    assert (last, found.filter(year=last)["value"].to_list()) == catches
    assert reading.findings == []


@pytest.mark.parametrize("name", ["annotated-copy-loses-error", "formula-results-lost"])
def test_a_cases_annotated_copy_reads_as_the_original(name):
    original = read(case(name))
    copy = read([FileInMemory("copy.xlsx", annotate(original.originals, original.findings))])
    assert (values(copy), found(copy)) == (values(original), found(original))


def test_a_date_is_quoted_as_its_cell_shows_it():
    (finding,) = read(case("date-1904")).findings
    assert (finding.cell, finding.value) == ("B5", "2015-05-03")


def test_an_r_factor_is_refused_by_name():
    (finding,) = read(case("r-factor")).findings
    assert (finding.severity, finding.variable) == ("error", "log_C5_NAC_1_lbnf_mu")


def test_a_folder_of_r_workspaces_is_read():
    reading = read([CASES / "r-workspace"])
    first = values(reading)[Key("log_C5_NAC_1_lbnf_mu", "NFLB", year=1983)]
    assert (first, reading.findings) == (pytest.approx(11.58, abs=0.01), [])


def test_an_unknown_table_is_told_its_headings_and_the_nearest(alone):
    (finding,) = alone.check(case("unknown-layout-unhelpful")).findings
    assert "'Country', 'Year', 'Catch (kg)'" in finding.message
    assert "(National catch) has 'Country', 'Year', 'Catch (t)'" in finding.message


def test_helper_rows_make_one_finding(demo):
    (finding,) = demo.check(case("helper-rows-flood")).findings
    assert (finding.cell, "298" in finding.message) == ("D3", True)


def test_row_names_are_passed_over(demo):
    checked = demo.check(case("row-names"))
    assert (checked.observations, checked.findings, checked.areas) == (440, [], ["FI"])


def test_a_true_zero_stays_zero(empty):
    changes = empty.load(case("true-zero-becomes-missing")).changes
    assert changes.select("new_value", "new_missing").rows() == [(0, None)]


def test_each_new_dash_of_an_old_style_file_warns(demo):
    checked = demo.check(csv(f"{CATCHES}2015,-,-"), area="FI")
    assert found(checked) == [("dash-as-zero", "B2"), ("dash-as-zero", "C2")]
    stored = "Year,Declared net catch 1SW salmon,Declared net catch MSW salmon\n2014,-,-"
    assert found(demo.check(csv(stored), area="NI_FO")) == []


def test_a_zero_that_ends_a_large_series_warns(demo):
    assert found(demo.check(csv(f"{CATCHES}2015,0,9000"), area="FI")) == [("sudden-zero", "B2")]


def test_a_year_past_the_call_or_after_a_gap_warns(demo):
    assert found(demo.check(case("year-beyond-call"))) == [("year-in-doubt", "A49")]
    late = csv(f"{TIDY}declared_catch,FI,1SW,2017,17000")
    assert found(demo.check(late)) == [("year-gap", "D2")]


def test_a_fraction_of_a_fish_in_a_catch_warns(alone):
    checked = alone.check(csv(f"{CATCHES}2015,8.42,2600.5"), area="FI")
    assert found(checked) == [("fractional-count", "B2"), ("fractional-count", "C2")]


def test_a_copied_row_stays_assumed_but_for_what_is_typed_over_it(empty):
    def bases(files):
        changes = empty.load(files, dry_run=True).changes.filter(year=2014)
        biology = changes.filter(changes["variable"].str.contains("smolt|female"))
        return dict(biology["new_basis"].value_counts().rows())

    def retype(book):
        book["Biology"]["H6"] = 3100

    def unmark(book):
        book["Biology"]["M6"] = None

    name = "assumed-becomes-reported"
    assert bases(case(name)) == bases(edited(name, unmark)) == {"assumed": 10}
    assert bases(edited(name, retype)) == {"assumed": 9, "reported": 1}


def test_an_assumed_value_that_comes_back_as_reported_warns(demo):
    checked = demo.check(csv("Area,eggs_per_female_1sw\nSW,3000"))
    assert found(checked) == [("stand-in-reported", "B2")]


def test_a_template_cannot_come_back_as_another_areas(alone):
    def rename(book):
        for sheet in (book["Data"], book["Biology"]):
            sheet["A1"], sheet["B2"] = None, "FI"

    (content,) = edited("remarks-not-shown", rename).values()
    assert ("wrong-area", None) in found(alone.check({"a.xlsx": content}))


def test_an_indicator_joins_its_series_however_it_is_spelt(empty):
    head = "Year,Area,indicator,value\n"
    empty.load(csv(f"{head}2011,USA,Penobscot 2SW Returns,2368"))
    loaded = empty.load(
        [*case("indicator-name-splits"), csv(f"{head}2013,US,Pénobscot 2sw-returns,9")]
    )
    assert loaded.changes["category"].to_list() == ["Penobscot 2SW Returns"] * 2
    near = csv(f"{head}2014,US,Penobscott 2SW Returns,9\n2014,US,Penobscot 1SW Returns,9")
    assert found(empty.check(near)) == [("similar-name", "D2")]
    reworded = csv(f"{head}2014,US,2SW Returns Penobscot,9\n2015,US,Penobscot 2SW,9")
    assert found(empty.check(reworded)) == [("similar-name", "D2"), ("similar-name", "D3")]


def test_an_older_file_warns_that_it_undoes_a_revision(empty):
    newer, older = case("older-file-wins")
    empty.load(older)
    assert "revision-undone" not in dict(found(empty.load(newer)))
    (warning,) = [one for one in empty.check(older).findings if one.check == "revision-undone"]
    assert (warning.cell, warning.value, warning.expected) == ("B49", 2100, 2250)
    assert "This very file was loaded before, in revision 1" in warning.message


def test_a_title_that_is_not_understood_warns_only_without_history(demo, alone):
    files = csv(f"Laxfångst vid kusten\n{CATCHES}2015,2100,2600", "SW-2015.csv")
    assert found(demo.check(files)) == []
    assert found(alone.check(files)) == [("text-not-understood", "A1")]


def test_a_value_that_nothing_uses_is_said_to_be_so(alone):
    checked = alone.check(
        csv(f"{TIDY}declared_catch,FI,small,2015,7\ndeclared_catch,FI,1SW,2015,7")
    )
    assert found(checked) == [("unused-input", "E2")]


def test_remarks_and_receipts_are_printed_and_returned(example):
    (path,) = case("remarks-not-shown")
    remark = "Please remove the 2013 catches: wrong [/b] [red]x[/red]"
    output = CliRunner().invoke(app, ["check", str(path), "--db", str(example.path)]).output
    assert remark in output and "SW (from its title, the file's name); 1971-2014" in output
    loaded = example.load(path)
    assert loaded.remarks.select("area", "year", "note").rows() == [("SW", 2013, remark)]
    assert (loaded.areas, loaded.receipts[0].form) == (["SW"], "neac-plain")


def test_a_refused_load_has_its_receipts(empty):
    (path,) = case("unit-in-title-ignored")
    with pytest.raises(SalmonError) as refusal:
        empty.load(path)
    assert refusal.value.receipts[0].quotes[0].cell == "A1"
    output = CliRunner().invoke(app, ["load", str(path), "--json", "--db", str(empty.path)]).stdout
    assert json.loads(output)["receipts"][0]["form"] == "conservation-limits"


def test_a_year_long_before_the_stored_ones_warns(demo):
    (finding,) = demo.check(csv(f"{CATCHES}1951,17000,9000"), area="FI").findings
    assert (finding.check, finding.cell, "1952-1970" in finding.message) == ("year-gap", "A2", True)


def test_the_load_says_when_another_input_overrides_a_new_one(alone):
    rows = "natural_mortality,NEC,,,0.03\nnatural_mortality,FAR,,2014,0.04"
    assert found(alone.check(csv(TIDY + rows))) == [("input-unused", "E3")]


def test_a_tidy_table_keeps_every_basis(empty):
    bases = ["reported", "corrected", "imputed", "assumed"]
    rows = (f"declared_catch,FI,1SW,{year},7,{basis}" for year, basis in enumerate(bases, 2011))
    loaded = empty.load(csv("\n".join([TIDY.strip() + ",basis", *rows])))
    assert loaded.changes["new_basis"].to_list() == bases


def test_a_value_that_is_only_marked_corrected_keeps_the_stored_reason(example):
    labels = "variable, area, age, year, bound, category, value, basis"
    corrected = example.sql(f"select {labels} from observations where basis = 'corrected'")
    assert example.load(corrected.drop_nulls("value")).revision is None
