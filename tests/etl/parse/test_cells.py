"""Every cell of a table is read, known to be harmless, or the subject of a finding."""

import csv

import pytest

from salmondb.schemas.keys import Key
from salmondb.schemas.receipts import Quote
from support.tables import CLEAN, HEADINGS, ROWS, faults, reading, table, text, values, workbook

TIDY = ["variable", "area", "age", "year", "value"]
CATCH = ["declared_catch", "FI", "1SW", 2015]
BIOLOGY = ["Year", "Area", "eggs_per_female_1sw"]
BOTH = pytest.mark.parametrize("saved", [list, workbook])


def test_the_receipt_of_a_table(tmp_path):
    rows = [["Havresultat"], ["Area", "FI"], *table(D2="38,3", D4="41,5")]
    rows += [["Sum", 28867, 30862, ""], ["Kilde: SSB"]]
    (receipt,) = reading(tmp_path, text(rows, ";")).receipts
    assert (receipt.form, receipt.range, receipt.areas) == ("neac-plain", "A3:D6", ("FI",))
    assert receipt.area_evidence == ("its title", "the file's name")
    assert (receipt.years, receipt.units) == ((2012, 2013, 2014), ("%", "fish"))
    assert (receipt.decimal_mark, receipt.bases) == (",", ("reported",))
    assert (receipt.read, receipt.known, receipt.not_understood) == (18, 3, 2)
    assert receipt.quotes == (Quote("A1", "Havresultat"), Quote("A8", "Kilde: SSB"))


def test_a_sheet_or_file_that_is_not_read_has_a_receipt_too(tmp_path):
    book = workbook(table())
    book.create_sheet("README").append(["Ask Åsa", 2])
    unread = reading(tmp_path, book).receipts[1]
    assert (unread.sheet, unread.form, unread.not_understood) == ("README", None, 2)
    (refused,) = reading(tmp_path, b"%PDF-1.4", "a.pdf").receipts
    assert (refused.file, refused.form) == ("a.pdf", None)


@pytest.mark.parametrize(
    "age", [">1SW", "1SW+", "≥1SW", "1SW?", "~1SW", "1SW*", "-1SW", "1SW²", "1\u0336S\u0336W\u0336"]
)
def test_a_sign_in_a_label_is_never_dropped(tmp_path, age):
    found = reading(tmp_path, [TIDY, ["declared_catch", "FI", age, 2015, 7]])
    assert (values(found), faults(found)) == ({}, [("unknown-label", "C2")])


@pytest.mark.parametrize(
    "heading",
    ["Declared catch >1SW salmon", "Declared catch 1SW+ salmon", "Declared catch 1SW salmon (%)",
     "Declared catch 1SW salmon ±", "Δ Declared catch 1SW salmon"],
)  # fmt: skip
def test_a_sign_in_a_heading_is_never_dropped(tmp_path, heading):
    assert faults(reading(tmp_path, table(B1=heading))) == [("unknown-heading", "B1")]


def test_numbers_in_a_heading_stay_apart(tmp_path):
    rows = [["Year", "SFA13Sm_H", "SFA1-3Sm_L"], [2014, 5, 3]]
    assert faults(reading(tmp_path, rows, "a.csv")) == [("unknown-heading", "C1")]


def test_a_heading_may_lose_its_signs_as_in_r(tmp_path):
    found = reading(tmp_path, table(D1="Estimated.exploitation.rate.......1SW.salmon"))
    assert (values(found), faults(found)) == (CLEAN, [])


@BOTH
@pytest.mark.parametrize("cell", ["120\n350", "120\r\n350", "120\t350", "120   350"])
def test_two_numbers_in_a_cell_are_not_one(tmp_path, saved, cell):
    for rows, place in ((table(B3=cell), "B3"), ([TIDY, [*CATCH, cell]], "E2")):
        found = reading(tmp_path, saved(rows))
        assert len(faults(found, "error")) == 1
        assert faults(found)[0] in (("not-a-number", place), ("unreadable-file", None))
        assert 120350 not in values(found).values()


def test_a_lost_thousands_mark_is_refused_though_the_number_ended_in_zero(tmp_path):
    lost = ("ambiguous-number", "B2")
    assert faults(reading(tmp_path, workbook(table(B2=8.42)))) == [lost]
    assert faults(reading(tmp_path, workbook([TIDY, [*CATCH, 12.5]]))) == [(lost[0], "E2")]
    assert ("ambiguous-number", "B4") in faults(reading(tmp_path, table(B2="8.42", B4="19.495")))
    assert faults(reading(tmp_path, workbook(table(B2=8.42, B4=1027.3)))) == []


@pytest.mark.parametrize("label", ["milliers", "est.", "+", "kr"])
def test_text_that_a_format_adds_must_be_the_columns_unit(tmp_path, label):
    book = workbook(table())
    book.active["B3"].number_format = f'0" {label}"'
    assert faults(reading(tmp_path, book)) == [("cell-format", "B3")]


@BOTH
def test_a_dash_is_refused_under_our_templates_headings(tmp_path, saved):
    rows = table(B1="Declared catch 1SW salmon (fish)", D3="–")
    assert faults(reading(tmp_path, saved(rows))) == [("not-a-number", "D3")]


@pytest.mark.parametrize(
    ("cells", "wanted"),
    [
        ({"WGSampleNEAC": 0}, [0]),
        ({"WGSampleNAC": "", "WGSampleNEAC": 0}, [0]),
        ({"WGSampleNAC": 0, "WGSampleNEAC": 0}, ["not_collected"] * 2),
        ({"WGPropNACMax": 1}, [1]),
        ({"LB_Lg_L": 0, "LB_Lg_H": 40}, [0, 40]),
        ({"LB_Lg_L": 0, "LB_Lg_H": 0}, ["not_collected"] * 2),
    ],
)
def test_a_placeholder_needs_its_whole_pattern(tmp_path, cells, wanted):
    found = reading(tmp_path, [["Year", *cells], [1990, *cells.values()]], "a.csv")
    assert list(values(found).values()) == wanted


def test_a_label_merged_down_belongs_to_each_of_its_rows(tmp_path):
    book = workbook([BIOLOGY, [2015, "FI", 3400], [None, "SW", 3000], [2014, None, 2900]])
    book.active.merge_cells("A2:A3")
    book.active.merge_cells("B3:B4")
    found = reading(tmp_path, book, "a.xlsx")
    assert [(key.year, key.area) for key in values(found)] == [
        (2015, "FI"),
        (2015, "SW"),
        (2014, "SW"),
    ]
    assert (faults(found), found.receipts[0].read) == ([], 10)


def test_any_other_merge_in_the_data_is_refused(tmp_path):
    book = workbook(table(B3="NA", C3=None))
    book.active.merge_cells("B3:C3")
    assert faults(reading(tmp_path, book)) == [("merged-cells", "B3")]


@BOTH
@pytest.mark.parametrize(
    ("rows", "fault"),
    [
        ([BIOLOGY, [2015, "FI", 3400], ["", "SW", 3000]], ("blank-label", "A3")),
        (
            [
                TIDY,
                ["eggs_per_female", "FI", "1SW", 2015, 5],
                ["eggs_per_female", "FI", "MSW", "", 6],
            ],
            ("blank-label", "D3"),
        ),
        (
            [
                [*TIDY, "basis"],
                [*CATCH, 5, "assumed"],
                ["declared_catch", "FI", "MSW", 2015, 6, ""],
            ],
            ("label-in-doubt", "F3"),
        ),
    ],
)
def test_a_label_typed_once_for_a_block_of_rows(tmp_path, saved, rows, fault):
    assert faults(reading(tmp_path, saved(rows), "a.csv")) == [fault]


def test_a_blank_area_under_another_does_not_take_the_chosen_one(tmp_path):
    rows = [TIDY, ["declared_catch", "FR", "1SW", 2015, 5], ["declared_catch", "", "MSW", 2015, 6]]
    found = reading(tmp_path, rows, "a.csv", area="SW")
    assert (faults(found, "error"), found.areas) == ([("blank-label", "B3")], ["FR"])


def test_a_blank_year_that_cannot_repeat_the_one_above_means_all_years(tmp_path):
    found = reading(tmp_path, [BIOLOGY, [2015, "FI", 3400], ["", "FI", 3000]], "a.csv")
    assert (values(found)[Key("eggs_per_female", "FI", "1SW")], faults(found)) == (3000, [])


@pytest.mark.parametrize("row", [["Rods only from here"], ["Sweden"], ["", "rods", "rods"]])
def test_text_among_the_rows_is_refused(tmp_path, row):
    found = reading(tmp_path, [HEADINGS, ROWS[0], row, *ROWS[1:]])
    assert faults(found) == [("text-in-table", "A3" if row[0] else "B3")]


def test_a_note_in_a_row_of_its_own_is_kept(tmp_path):
    found = reading(tmp_path, [*table(E1="Notes"), ["", "", "", "", "Please remove 1990"]])
    assert found.notes.select("area", "year", "note").rows() == [("FI", None, "Please remove 1990")]
    assert faults(found) == []


def test_a_total_that_does_not_add_up_is_said_not_to(tmp_path):
    found = reading(tmp_path, [*table(), ["Total", 28867, 31862, ""]])
    assert "does not match" in found.findings[0].message
    assert found.receipts[0].not_understood == 3
    shares = [["Country", "MSW"], ["France", 0.95], ["Other", 0.05]]
    assert faults(reading(tmp_path, shares, "a.csv")) == [("unknown-area", "A3")]


@pytest.mark.parametrize("row", [["", "", "", "", "check"], ["", 0, 0, 0], ["todo"]])
def test_a_cell_that_is_filled_down_makes_one_finding(tmp_path, row):
    (finding,) = reading(tmp_path, workbook([*table(E1="Notes"), *[row] * 50])).findings
    assert "first of 50" in finding.message


@BOTH
@pytest.mark.parametrize(
    "headings",
    [["index"], ["Unnamed: 0"], ["...1"], ["row.names"], ["rowid"], ["X.1", "X"], ["", "level_0"]],
)
def test_row_numbers_are_passed_over(tmp_path, saved, headings):
    rows = [[*headings, *HEADINGS], *([n] * len(headings) + row for n, row in enumerate(ROWS))]
    found = reading(tmp_path, saved(rows))
    assert (values(found), faults(found)) == (CLEAN, [])


def test_a_column_of_small_numbers_is_not_taken_for_row_numbers(tmp_path):
    rows = [["Zone", *HEADINGS], *([n, *row] for n, row in enumerate(ROWS, 1))]
    assert faults(reading(tmp_path, rows)) == [("unknown-heading", "A1")]


@pytest.mark.parametrize("rows", [[HEADINGS, [2015, "", "", ""]], [TIDY, [*CATCH, ""]]])
def test_labels_without_values_are_refused(tmp_path, rows):
    assert faults(reading(tmp_path, rows)) == [("no-data", None)]


@pytest.mark.parametrize(
    "content",
    [
        text([["", *HEADINGS], [44, *ROWS[2]]], ","),  # pandas
        text([["X", *HEADINGS], [0, *ROWS[1]], [0, *ROWS[2]]], ";"),  # two tables, joined
        text([HEADINGS, ["45", *ROWS[2]]], " ", quoting=csv.QUOTE_NONNUMERIC),  # write.table
        text([HEADINGS, [45, *ROWS[2]]]),
    ],
    ids=lambda _: "",
)
def test_the_old_numbers_of_a_few_rows_are_passed_over_aloud(tmp_path, content):
    found = reading(tmp_path, content)
    assert values(found)[Key("declared_catch", "FI", "1SW", 2014)] == 19495
    assert faults(found) == [("skipped-column", "A1")]


def test_half_a_number_is_not_taken_for_a_row_number(tmp_path):
    found = reading(tmp_path, f"{HEADINGS[1]},Year\n8,422,2012\n")
    assert (values(found), faults(found)) == ({}, [("ragged-row", "C2")])


@pytest.mark.parametrize("mark", ["NA", "-"])
def test_a_label_typed_once_is_noticed_after_r_has_filled_the_blanks(tmp_path, mark):
    rows = [BIOLOGY, [2015, "FI", 3400], [mark, "SW", 3000]]
    assert faults(reading(tmp_path, rows, "a.csv")) == [("label-in-doubt", "A3")]
    titled = [["Année : 2015"], BIOLOGY, [mark, "SW", 3000]]
    assert faults(reading(tmp_path, titled, "a.csv")) == [("blank-label", "A1")]
    rows = [TIDY, [*CATCH, 5], ["declared_catch", mark, "MSW", 2015, 6]]
    assert faults(reading(tmp_path, rows, "a.csv", area="SW"), "error") == [("blank-label", "B3")]


@pytest.mark.parametrize("name", ['"', "-", "NA", "〃"])
def test_a_ditto_mark_is_no_name(tmp_path, name):
    rows = [["Year", "Area", "indicator", "value"], [2012, "US", "Kelts", 5], [2013, "US", name, 6]]
    assert faults(reading(tmp_path, rows, "a.csv")) == [("unknown-label", "C3")]


def test_years_that_are_filled_down_make_one_finding(tmp_path):
    rows = [*table(), *([year, 0, 0, 5] for year in range(2200, 2400))]
    (finding,) = [one for one in reading(tmp_path, rows).findings if one.severity == "error"]
    assert (finding.cell, "first of 200" in finding.message) == ("A5", True)
