"""The text around a table: it agrees with the table, or there is a finding."""

import pytest
from openpyxl.comments import Comment
from openpyxl.styles import Font

from salmondb.schemas.keys import Key
from support.tables import CLEAN, HEADINGS, ROWS, faults, reading, table, values, workbook

EGGS = ["Area", "eggs_per_female_1sw"]
TIDY = ["variable", "area", "age", "year", "value"]


def named_sheet(rows, name):
    book = workbook(rows)
    book.active.title = name
    return book


@pytest.mark.parametrize(
    "title",
    [
        "Salmon catches (numbers of fish), provisional",
        "Finland 2012-2014",
        "Report to ICES on North Atlantic salmon, northern NEAC",
        "Finland and Norway: the Teno",
        "Exported 2011-05-02 by No 1 station, 95% complete",
        "Table 3.1000, tel. 020 1000 555",
        "Gulf of Bothnia is left out",
    ],
)
def test_an_ordinary_title_changes_nothing(tmp_path, title):
    found = reading(tmp_path, [[title], [], *table()])
    assert (values(found), faults(found)) == (CLEAN, [])


@pytest.mark.parametrize(
    "title",
    [
        "Limites (milliers de poissons)",
        "Fangst i tusen",
        "Antal, tusental",
        "Saalis, tuhatta kpl",
        "Veiði í þúsundum",
        "Улов, тыс. экз.",
        "Catch x1000",
        "Catch (1 000 fish)",
        "Catch ('000)",
        "Catch (10³)",
        "Millions",
        "in hundreds",
        "Catch in tonnes",
        "Fangst (kg)",
        "Unit: t",
        "Rates as proportions",
    ],
)
def test_a_title_that_states_another_unit_is_refused(tmp_path, title):
    assert faults(reading(tmp_path, [[title], *table()])) == [("stated-unit", "A1")]


def test_a_unit_is_also_sought_in_names_footnotes_notes_and_other_sheets(tmp_path):
    assert faults(reading(tmp_path, named_sheet(table(), "milliers"))) == [("stated-unit", None)]
    assert faults(reading(tmp_path, table(), "FI-2015 in thousands.csv")) == [("stated-unit", None)]
    assert faults(reading(tmp_path, [*table(), ["Tall i tusen"]])) == [("stated-unit", "A5")]
    noted = table(E1="Notes", E3="in thousands")
    assert faults(reading(tmp_path, noted)) == [("unit-in-doubt", "E3")]
    book = workbook(table())
    book.create_sheet("README").append(["All catches are in thousands"])
    assert faults(reading(tmp_path, book)) == [("unit-in-doubt", "A1")]


def test_a_row_of_the_right_units_is_harmless(tmp_path):
    found = reading(tmp_path, [HEADINGS, ["yyyy", "antall", "(fish)", "%"], *ROWS])
    assert (values(found), faults(found), found.receipts[0].known) == (CLEAN, [], 4)


@pytest.mark.parametrize(
    ("title", "sheet", "file"),
    [
        (None, "SW", "Norway 2015.xlsx"),
        (None, "SW", "Ísland 2015.xlsx"),
        (None, "SW", "NO_SW_2015.xlsx"),
        (None, "SW", "NOR_2015.xlsx"),
        (None, "SW", "no 2015.xlsx"),
        (None, "SW", "NorwayCatch.xlsx"),
        ("Norges fangst", "Data", "FI-2015.xlsx"),
        ("Norge, fangst", "SW", "fangst.xlsx"),
        ("Sweden 2015: annual data", "Data", "FI-2015.xlsx"),
        ("Catches in Sweden", "Data", "FI-2015.xlsx"),
        (None, "Norway", "FI-2015.xlsx"),
        ("Area: NO_SE", "Data", "Norway south-west.xlsx"),
    ],
)
def test_names_and_titles_that_give_two_areas_are_refused(tmp_path, title, sheet, file):
    found = reading(tmp_path, named_sheet([[title], *table()], sheet), file)
    assert [check for check, _ in faults(found)] == ["wrong-area"]


def test_a_country_and_one_of_its_units_agree(tmp_path):
    book = named_sheet([["Country", "Norway"], *table()], "NO_SW")
    found = reading(tmp_path, book, "Norway 2015.xlsx")
    assert (found.areas, faults(found)) == (["NO_SW"], [])


def test_a_name_that_only_starts_like_an_area_gives_none(tmp_path):
    assert faults(reading(tmp_path, table(), "Iceland new.txt")) == [("unknown-area", None)]


def test_an_area_mentioned_in_passing_warns(tmp_path):
    found = reading(tmp_path, [["Fish taken on the far bank, in Norway, are left out"], *table()])
    assert (values(found), faults(found)) == (CLEAN, [("area-in-doubt", "A1")])


def test_rows_must_fit_the_name_and_the_chosen_area(tmp_path):
    rows = [TIDY, *(["declared_catch", area, "1SW", 2015, 7] for area in ("FI", "SW"))]
    assert faults(reading(tmp_path, rows, "FI-2015.csv")) == [("wrong-area", "B3")]
    assert faults(reading(tmp_path, rows, "a.csv", area="FI")) == [("area-in-doubt", "B3")]


def test_stacked_tables_each_take_their_own_title(tmp_path):
    rows = [["Area: FI"], *table(), [], ["Area", "SW"], *table()]
    found = reading(tmp_path, rows, "a.csv")
    assert ([one.areas for one in found.receipts], faults(found)) == ([("FI",), ("SW",)], [])
    rows = [["Area: FI"], *table(), [], ["Swedish catches"], *table()]
    assert faults(reading(tmp_path, rows, "a.csv")) == [("wrong-area", "A7")]


@pytest.mark.parametrize("title", [["Year: 2015"], ["År", 2015], [2015], ["Fecundity in 2015"]])
def test_one_years_values_never_become_those_of_all_years(tmp_path, title):
    for rows in ([EGGS, ["FI", 3400]], [TIDY, ["eggs_per_female", "FI", "1SW", "", 3400]]):
        found = reading(tmp_path, [title, *rows], "a.csv")
        assert [check for check, _ in faults(found)] == ["blank-label"]


def test_a_querys_rows_load_though_some_have_no_year(tmp_path):
    yearly = [["eggs_per_female", "FI", age, 2015, 3400] for age in ("1SW", "MSW")]
    found = reading(tmp_path, [TIDY, *yearly, ["eggs_per_female", "SW", "1SW", "", 3000]], "a.csv")
    assert values(found)[Key("eggs_per_female", "SW", "1SW")] == 3000
    assert faults(found) == [("label-in-doubt", "D4")]


def test_a_file_named_by_one_letter_states_no_unit(tmp_path):
    assert (
        faults(reading(tmp_path, [TIDY, ["declared_catch", "FI", "1SW", 2015, 5]], "t.csv")) == []
    )


def test_a_year_in_a_name_counts_too_unless_the_row_says_all_years(tmp_path):
    rows = [EGGS, ["FI", 3400]]
    assert faults(reading(tmp_path, named_sheet(rows, "2015"))) == [("blank-label", None)]
    assert faults(reading(tmp_path, rows, "eggs 2015.csv")) == [("year-in-doubt", None)]
    said = reading(tmp_path, [["Year: 2015"], [*EGGS, "Year"], ["FI", 3400, "All years"]])
    assert (values(said), faults(said)) == ({Key("eggs_per_female", "FI", "1SW"): 3400}, [])


@pytest.mark.parametrize(("title", "cell"), [("Year: 2013", "A5"), ("Year: 2015", "A3")])
def test_rows_outside_the_titles_year_warn(tmp_path, title, cell):
    assert faults(reading(tmp_path, [[title], *table()])) == [("year-in-doubt", cell)]


@pytest.mark.parametrize(
    ("title", "fault"),
    [
        ("Example only - do not fill in", "marked-not-data"),
        ("Eksempel", "marked-not-data"),
        ("Ne pas utiliser", "marked-not-data"),
        ("Old version", "maybe-not-data"),
        ("These are assumed values", "basis-in-doubt"),
    ],
)
def test_a_title_that_casts_doubt_on_the_table(tmp_path, title, fault):
    assert faults(reading(tmp_path, [[title], *table()])) == [(fault, "A1")]


def test_a_basis_in_the_title_applies(tmp_path):
    found = reading(tmp_path, [["Basis", "imputed"], *table()])
    assert (set(found.observations["basis"]), faults(found)) == ({"imputed"}, [])


def test_a_twin_sheet_warns_whatever_the_words_of_its_title(tmp_path):
    book = workbook(table())
    twin = book.create_sheet("Blad2")
    for row in (["Näin täytät lomakkeen"], HEADINGS, [2011, 1, 2, 3]):
        twin.append(row)
    assert faults(reading(tmp_path, book)) == [("text-not-understood", "A1")]


@pytest.mark.parametrize(("cell", "check"), [("A1", "maybe-not-data"), ("C2", "cell-format"),
                                             ("B3", "cell-format")])  # fmt: skip
def test_struck_out_text_is_never_passed_over(tmp_path, cell, check):
    book = workbook([["Catches"], TIDY, ["declared_catch", "FI", "1SW", 2015, 7]])
    book.active[cell].font = Font(strike=True)
    assert faults(reading(tmp_path, book)) == [(check, cell)]


def test_comments_become_notes_and_one_on_a_heading_is_evidence(tmp_path):
    book = workbook(table())
    book.active["B3"].comment = Comment("Rods only;\nnets were closed", "Åsa")
    book.active["C1"].comment = Comment("i tusen", "Åsa")
    found = reading(tmp_path, book)
    assert found.notes.select("area", "year", "note", "cell").rows() == [
        ("FI", None, "i tusen", "C1"),
        ("FI", 2013, "Rods only; nets were closed", "B3"),
    ]
    assert faults(found) == [("stated-unit", "C1")]


@pytest.mark.parametrize(
    ("title", "sheet", "file", "fault"),
    [
        (None, "SW", "fangst.xlsx", ("area-in-doubt", None)),  # or Norway's south-west
        (None, "Data", "FI-2015 Sweden.xlsx", ("area-in-doubt", None)),
        ("Pays : Espagne", "Data", "FI-2015.xlsx", ("area-in-doubt", "A1")),
        (None, "Data", "FI-2015 do not use.xlsx", ("maybe-not-data", None)),
    ],
)
def test_a_name_that_could_mean_something_else_warns(tmp_path, title, sheet, file, fault):
    assert faults(reading(tmp_path, named_sheet([[title], *table()], sheet), file)) == [fault]


@pytest.mark.parametrize(("title", "file"), [(None, "Sverige.xlsx"), ("Sweden", "fangst.xlsx")])
def test_a_sheet_named_sw_is_swedens_if_anything_else_says_so(tmp_path, title, file):
    assert faults(reading(tmp_path, named_sheet([[title], *table()], "SW"), file)) == []


def test_a_year_below_the_table_counts_too(tmp_path):
    found = reading(tmp_path, [EGGS, ["FI", 3400], ["Year: 2015"]], "a.csv")
    assert faults(found) == [("year-in-doubt", "A3")]


@pytest.mark.parametrize(
    ("rows", "wanted"),
    [
        ([HEADINGS, [2011, 1, 2, 3]], [("text-not-understood", None)]),
        ([["Year", "Estimated exploitation rate (%) - MSW salmon"], [2012, 40]], []),
    ],
)
def test_a_second_sheet_warns_only_if_it_holds_the_same_series(tmp_path, rows, wanted):
    book = workbook(table())
    twin = book.create_sheet("Malli")
    for row in rows:
        twin.append(row)
    assert faults(reading(tmp_path, book)) == wanted
