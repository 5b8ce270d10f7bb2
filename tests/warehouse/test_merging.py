"""Jurisdictions resend whole series, so a load merges with what is stored."""

import pytest

from salmondb import SalmonError
from support import CORRECTIONS, EXAMPLE
from support.stewardship import catches, checks, standing, table


def test_an_omitted_row_or_blank_cell_deletes_nothing(empty):
    empty.load(catches(empty, {2000: 100, 2001: 110, 2002: 120}))
    loaded = empty.load(catches(empty, {2001: "", 2002: 125}))
    assert standing(empty) == {2000: 100, 2001: 110, 2002: 125}
    assert loaded.rewritten.rows() == [("FI", "declared_catch", [2002])]


def test_a_load_that_changes_nothing_makes_no_revision(empty):
    assert empty.load([catches(empty, {2000: 100}), catches(empty, {2001: 110})]).revision == 1
    before = empty.path.read_bytes()
    assert empty.load(catches(empty, {2000: 100})).revision is None
    assert empty.path.read_bytes() == before


def test_zero_and_missing_stay_distinct_and_na_replaces_no_number(empty):
    empty.load(catches(empty, {2000: 0, 2001: "NA"}))
    loaded = empty.load(catches(empty, {2000: "NA"}))
    assert checks(loaded) == ["missing-ignored"]
    assert standing(empty, columns="value, missing") == {
        2000: (0, None),
        2001: (None, "not_reported"),
    }


@pytest.mark.parametrize("basis", ["imputed", "assumed"])
def test_a_stand_in_never_replaces_a_report_and_a_report_confirms_one(empty, basis):
    empty.load(catches(empty, {2000: 100}))
    loaded = empty.load(catches(empty, {2000: 105, 2001: 110}), basis=basis)
    assert checks(loaded) == ["stand-in-ignored"]
    assert standing(empty, columns="value, basis") == {2000: (100, "reported"), 2001: (110, basis)}
    empty.load(catches(empty, {2001: 110}))
    assert standing(empty, columns="basis") == {2000: "reported", 2001: "reported"}


def test_a_stored_correction_keeps_applying_while_the_cell_is_unmended(empty):
    file = EXAMPLE / "nac" / "4iv-labrador-large.csv"
    first = empty.load(file, corrections=CORRECTIONS)
    assert first.corrections_applied > 0 < first.corrections_skipped
    again = empty.load(file)
    assert again.revision is None
    assert again.corrections_kept > 0
    assert "correction-kept" in checks(again)


def test_a_new_value_ends_a_correction(example):
    variable, area, age, year, bound, value = example.sql(
        """select variable, area, age, year, bound, value from observations
        where basis = 'corrected' and variable = 'commercial_catch' and value > 0 order by all"""
    ).row(0)
    row = f"{variable},{area},{age},{year},{bound or ''},{value + 1}"
    loaded = example.load(table(example, row, headings="variable,area,age,year,bound,value"))
    assert loaded.changes.select("old_basis", "new_basis").rows() == [("corrected", "reported")]


def test_a_total_that_no_estimate_will_use_says_so(empty):
    empty.load(table(empty, "commercial_catch,SFA3_7,large,1990,500"))
    totals = (f"commercial_catch,SFA1_7,large,{year},900" for year in (1990, 1991))
    assert [(f.check, f.year) for f in empty.load(table(empty, *totals)).findings] == [
        ("superseded", 1990)
    ]


def test_one_faulty_file_refuses_the_whole_load_with_every_finding(empty):
    empty.load(catches(empty, {2000: 100}))
    before = empty.path.read_bytes()
    files = [catches(empty, {2001: 110}), catches(empty, {2002: -5, 2003: "<5", 2004: 120})]
    with pytest.raises(SalmonError) as refusal:
        empty.load(files)
    errors = [(f.file, f.cell) for f in refusal.value.findings if f.severity == "error"]
    assert sorted(errors) == [(files[1].name, "E2"), (files[1].name, "E3")]
    assert empty.path.read_bytes() == before


def test_a_dry_run_shows_the_change_and_stores_nothing(empty):
    empty.load(catches(empty, {2000: 100}))
    before = empty.path.read_bytes()
    shown = empty.load(catches(empty, {2000: 125, 2001: 110}), dry_run=True)
    assert shown.changes.select("year", "change", "old_value", "new_value", "percent").rows() == [
        (2000, "changed", 100, 125, 25),
        (2001, "added", None, 110, None),
    ]
    assert empty.path.read_bytes() == before


def test_a_withdrawn_value_that_comes_back_warns(empty):
    file = catches(empty, {2000: 100})
    empty.load(file)
    empty.withdraw("declared_catch", area="FI", year=2000, reason="Sweden's")
    assert checks(empty.load(file)) == ["withdrawn-resent"]
