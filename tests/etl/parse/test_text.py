"""Text tables as people type them: the same numbers, or a finding at the cell."""

import pytest

from salmondb.schemas.keys import Key
from support import EXAMPLE
from support.tables import CLEAN, HEADINGS, ROWS, faults, reading, table, text, values

CATCH_2013 = Key("declared_catch", "FI", "1SW", 2013)
NUMBERED = [[number, *row] for number, row in enumerate(ROWS, 1)]
GREENLAND = ["Year", "WGHarv", "WGMeanWt"]


@pytest.mark.parametrize(
    "content",
    [
        table(B2="8,422", B4="19\u202f495", D2="38.3 %", A3="2013.0", C2='="13160"'),
        table(B2="8.422", D2="38,3", D4="41,5", C2="1,316E+04"),
        "sep=;\n" + text(table(), ";"),
        text([HEADINGS, *NUMBERED], " "),
        text([["X", *HEADINGS], *NUMBERED], ","),
        [[1, 2, 3, 4], *table()],
        [HEADINGS, ROWS[0], [], HEADINGS[::-1], ROWS[1][::-1], ROWS[2][::-1]],
        [*table(), [2015]],
        [["Country", *HEADINGS], *(["finland", *row] for row in ROWS)],
        [["Finland"], ["<draft> covering", 2012, 2014], *table()],
        text(table()).replace("\n2014", "\t\t\n2014"),
        text(table(), ",").replace("\n", ",,\n").replace(",,\n", "\n", 1),
    ],
    ids=lambda _: "",
)
def test_ways_of_typing_the_same_table(tmp_path, content):
    found = reading(tmp_path, content)
    assert (values(found), faults(found)) == (CLEAN, [])


@pytest.mark.parametrize("label", ["Total", "Mean 2012-14", "Yhteensä", "5-yr avg", "Max"])
def test_a_row_of_totals_is_passed_over_aloud(tmp_path, label):
    found = reading(tmp_path, [*table(), [label, 28867, 30862, 40]])
    assert (values(found), faults(found)) == (CLEAN, [("skipped-row", "A5")])


@pytest.mark.parametrize(
    ("cell", "content", "check"),
    [
        *(
            ("B3", typed, "not-a-number")
            for typed in ("<5", "950*", "900-1000", "~950", "9 50", "1O0", "inf", "NaN", "1_000")
        ),
        ("B3", "#DIV/0!", "error-cell"),
        ("B3", "-999", "missing-code"),
        ("B3", "999999", "missing-code"),
        ("B3", "50%", "cell-format"),
        ("B3", "8.422", "ambiguous-number"),
        ("D3", "40,5", "ambiguous-number"),
        *(
            ("A3", typed, "impossible-year")
            for typed in ("213", "13", "2103", "2013/14", "2013.5", "", "2013 total", "#2013")
        ),
        ("B1", "Declared catch 1SW salmon (kg)", "unknown-heading"),
        ("C1", HEADINGS[1], "repeated-heading"),
        ("E3", "7", "ragged-row"),
    ],
)
def test_a_faulty_cell_is_an_error_there_and_gives_no_number(tmp_path, cell, content, check):
    found = reading(tmp_path, table(**{cell: content}))
    assert faults(found, "error") == [(check, cell)]
    assert values(found).items() < CLEAN.items()


def test_one_run_reports_every_fault(tmp_path):
    found = reading(tmp_path, table(B2="<5", A3="20013", C3="x", D4="#REF!"))
    assert {cell for _, cell in faults(found)} == {"B2", "A3", "C3", "D4"}


def test_zero_blank_and_missing_stay_distinct(tmp_path):
    found = values(reading(tmp_path, table(B2="-", B3="", B4="n/a")))
    catches = [found.get(CATCH_2013._replace(year=year)) for year in (2012, 2013, 2014)]
    assert catches == [0, None, "not_reported"]


def test_a_dash_is_zero_only_on_the_forms_that_say_so(tmp_path):
    found = reading(tmp_path, [GREENLAND, [2014, "-", 3.3]], "greenland.txt")
    assert faults(found) == [("not-a-number", "B2")]


@pytest.mark.parametrize(("around", "warned"), [(1100, False), (20_000, True), (50, True)])
def test_999_warns_where_it_does_not_fit_its_series(tmp_path, around, warned):
    found = reading(tmp_path, table(B2=around, B3=999, B4=around))
    assert values(found)[CATCH_2013] == 999
    assert faults(found) == [("possible-missing-code", "B3")] * warned


@pytest.mark.parametrize(("mark", "tonnes"), [(".", 1234), (",", 1.234)])
def test_an_ambiguous_number_names_the_option_that_settles_it(tmp_path, mark, tonnes):
    rows = [GREENLAND, [1990, "1,234", 3]]
    (finding,) = reading(tmp_path, rows, "greenland.txt").findings
    assert (finding.cell, "--decimal" in finding.message) == ("B2", True)
    settled = reading(tmp_path, rows, "greenland.txt", decimal=mark)
    assert values(settled)[Key("reported_harvest_t", "GLD", year=1990)] == tonnes


def test_unquoted_thousands_commas_never_shift_the_columns(tmp_path):
    found = reading(tmp_path, text(table(), ",").replace("8422", "8,422"))
    assert faults(found) == [("ragged-row", "E2")]
    assert 2012 not in {key.year for key in values(found)}


@pytest.mark.parametrize(
    ("rows", "fault"),
    [
        ([["Catches in thousands"], *table()], ("stated-unit", "A1")),
        ([HEADINGS, ["", "kg", "fish", "%"], *ROWS], ("stated-unit", "B2")),
        ([HEADINGS, ["", "fish", "fish", "proportion"], *ROWS], ("stated-unit", "D2")),
        ([ROWS[0], HEADINGS, *ROWS[1:]], ("stray-row", "A1")),
        ([row[1:] for row in table()], ("missing-heading", "A1")),
        ([["", "Year", HEADINGS[2]], [8422, 2012, 13160]], ("unknown-heading", "A2")),
        ([["Country", *HEADINGS], ["Sweden", *ROWS[0]]], ("wrong-area", "A2")),
        ([["", "kg"], *table()], ("stated-unit", "B1")),
        ([HEADINGS], ("no-data", None)),
        ([list(column) for column in zip(*table(), strict=True)], ("unknown-layout", "A1")),
        ([["Sweden"], *table()], ("wrong-area", "A1")),
        ([["Area", "SW"], *table()], ("wrong-area", "B1")),
        (text(table()).replace("950", '"950'), ("unreadable-file", None)),
    ],
    ids=lambda _: "",
)
def test_a_faulty_table_is_refused(tmp_path, rows, fault):
    assert faults(reading(tmp_path, rows), "error") == [fault]


@pytest.mark.parametrize(
    ("rows", "name", "hint"),
    [
        (table(B1="Declared cach 1SW salmon"), None, "'Declared catch 1SW salmon'"),
        (table(), "Annual-data-FINNLAND-ALL.txt", "'FINLAND-ALL'"),
        (table(), "catches.txt", "--area"),
        ([["Country", "Year", "Tonnes"], ["Rusia", 2014, 80]], "totals.txt", "'Russia'"),
    ],
)
def test_an_unknown_name_suggests_the_nearest(tmp_path, rows, name, hint):
    (finding,) = reading(tmp_path, rows, name).findings
    assert hint in finding.message


def test_repeated_headings_are_trusted_only_in_their_printed_places(tmp_path):
    path = EXAMPLE / "neac" / "Annual-data-ENGLANDWALES-ALL.txt"
    rows = [line.split("\t") for line in path.read_text("utf-8").splitlines()[:2]]
    rows[1][10] = "1.5"
    found = values(reading(tmp_path, rows, path.name))
    spread = [found[Key("unreported_rate_uncertainty", "EW", age, 1971)] for age in ("1SW", "MSW")]
    assert spread == [0.096, 0.015]
    reversed_ = reading(tmp_path, [row[::-1] for row in rows], path.name)
    assert [check for check, _ in faults(reversed_)] == ["repeated-heading"] * 4


@pytest.mark.parametrize(
    ("note", "encoding"),
    [
        ("rivière fermée", "cp1252"),
        ("rivière fermée", "mac_roman"),
        ("stengt på grunn av tørke", "cp1252"),
        ("река закрыта", "cp1251"),
        ("Þjórsá lokuð", "utf-16"),
    ],
)
def test_notes_keep_their_accents(tmp_path, note, encoding):
    rows = table(E1="Notes", F1="Comments", E3=note, F3="second")
    found = reading(tmp_path, text(rows).encode(encoding))
    assert found.notes.select("area", "year", "note", "cell").rows() == [
        ("FI", 2013, note, "E3"),
        ("FI", 2013, "second", "F3"),
    ]


def test_one_stray_byte_does_not_garble_a_utf8_file(tmp_path):
    content = text(table(E1="Notes", E2="Québec", E3="?tang")).encode().replace(b"?", b"\xe9")
    assert reading(tmp_path, content).notes["note"].to_list() == ["Québec", "étang"]


@pytest.mark.parametrize("footer", ["Provisional, revised in March, 2015", "12/03/2015", "1) Rods"])
def test_a_remark_below_the_table_is_passed_over_aloud(tmp_path, footer):
    found = reading(tmp_path, text(table(), ",") + footer)
    assert (values(found), faults(found)) == (CLEAN, [("skipped-row", "A5")])


@pytest.mark.parametrize(
    "lines",
    [
        "Year,SPMNLarge,SPMNSmall,Notes\n2013,1,423,268\n2014,423,268",
        "Year,SPMNLarge,SPMNSmall,Notes\n2013,1,423,268,",
        "Year,SPMNLarge,SPMNSmall\n2013,1,423,",
        "Year\tSPMNLarge\tSPMNSmall\n2013\t\t423\t\n2014\t1\t2\n2015\t1\t2",
    ],
)
def test_a_shift_is_caught_even_where_the_last_column_has_room(tmp_path, lines):
    found = reading(tmp_path, lines, "spm.csv")
    assert [check for check, _ in faults(found)] == ["ragged-row"]
    assert 2013 not in {key.year for key in values(found)}


def test_rows_under_unknown_headings_are_not_given_to_the_table_above(tmp_path):
    found = reading(tmp_path, [*table(), [], ["Year", "Rods", "Nets", "Days"], [2011, 1, 2, 3]])
    assert faults(found) == [("unknown-layout", "A6")]


@pytest.mark.parametrize(("year", "warned"), [(2024, True), (1974, True), (2016, False)])
def test_a_year_far_from_its_series_warns(tmp_path, year, warned):
    rows = [[one, 10, 20, 30] for one in (*range(2008, 2014), year)]
    assert faults(reading(tmp_path, [HEADINGS, *rows])) == [("stray-year", "A8")] * warned
