"""What a cell's format, formula and visibility mean, in xlsx and as LibreOffice saves it."""

import struct
from datetime import date

import pytest
import xlsxwriter
from openpyxl.cell.rich_text import CellRichText, TextBlock
from openpyxl.cell.text import InlineFont
from openpyxl.styles import Font

from salmondb.etl.parse.reading import read
from salmondb.schemas.keys import Key
from support.tables import CLEAN, FINLAND, faults, reading, resaved, save, table, values, workbook

KINDS = ("xlsx", "ods", "xls")


def dressed():
    """The clean table, in formats that keep its meaning, behind a sheet of something else."""
    book = workbook(table(B2="8422", D2=0.383, C3="=7000+400", E1="Notes", E4="sécheresse"))
    for name, code in {"D2": "0.0%", "D3": '0" %"', "B4": "#,##0", "C4": '0" fish"'}.items():
        book.active[name].number_format = code
    book.active.row_dimensions[3].hidden = True
    book.create_sheet("Plots", 0).append(["scratch", 3])
    return book


def faulty():
    footnoted = CellRichText("950", TextBlock(InlineFont(vertAlign="superscript"), "1"))
    rows = table(B2="=1/0", C2=date(2012, 5, 3), B3=footnoted, C3=True, C4=0.5, B4=19.495)
    book = workbook([*rows, [2015, 7, None, 40], [2016, 8000, 9, 40]])
    sheet = book.active
    sheet["D2"].font = Font(strike=True)
    sheet["C4"].number_format = "0%"
    sheet["B6"].number_format = "#,##0,"
    sheet["C6"].number_format = '0" kg"'
    sheet.merge_cells("B5:C5")
    return book


FAULTS = {
    "B2": "error-cell",
    "C2": "cell-format",
    "D2": "cell-format",
    "B3": "not-a-number",
    "C3": "not-a-number",
    "B4": "ambiguous-number",
    "C4": "cell-format",
    "B5": "merged-cells",
    "B6": "cell-format",
    "C6": "cell-format",
}


def test_formats_that_change_a_number_are_errors_at_their_cells(tmp_path):
    found = {cell: check for check, cell in faults(reading(tmp_path, faulty()))}
    assert found == FAULTS | {"B2": "formula-without-result"}


@pytest.mark.parametrize(
    ("kind", "locale"), list(zip(KINDS, ("fr-FR", "fr-FR", "en-US"), strict=True))
)
def test_workbooks_that_libreoffice_has_saved_read_the_same(tmp_path, kind, locale):
    books = [save(tmp_path, dressed(), "good.xlsx"), save(tmp_path, faulty(), "bad.xlsx")]
    good, bad = (read([path], area="FI") for path in resaved(books, tmp_path / kind, kind, locale))
    assert values(good) == CLEAN
    assert faults(good) == [("skipped-sheet", "A1"), ("hidden-cells", "A3")]
    assert good.notes["note"].to_list() == ["sécheresse"]
    assert {cell: check for check, cell in faults(bad)} == FAULTS


def test_a_csv_from_a_french_libreoffice_reads_the_same(tmp_path):
    book = save(tmp_path, dressed())
    (path,) = resaved(
        [book], tmp_path / "fr", "csv:Text - txt - csv (StarCalc):59,34,1,,,,,,true,,,2", "fr-FR"
    )
    (path,) = path.parent.glob("*.csv")
    content = path.read_bytes().replace(b" fish", b"")
    assert b"38,3" in content and b"19\xa0495" in content.replace(b"?", b"\xa0")
    assert values(reading(tmp_path, content)) == CLEAN


def test_a_formula_saved_with_a_made_up_zero_is_not_a_zero(tmp_path):
    with xlsxwriter.Workbook(tmp_path / f"{FINLAND}.xlsx") as book:
        sheet = book.add_worksheet()
        for row, cells in enumerate(table(B3="=900+50")):
            sheet.write_row(row, 0, cells)
    assert faults(read([tmp_path])) == [("formula-without-result", "B3")]


def test_hidden_columns_and_sheets_are_read_aloud(tmp_path):
    book = workbook(table())
    book.active.column_dimensions["C"].hidden = True
    book.active.sheet_state = "hidden"
    book.create_sheet("Empty")
    found = reading(tmp_path, book)
    assert values(found) == CLEAN
    assert faults(found) == [("hidden-cells", "A1"), ("hidden-cells", "C1")]


def test_fractional_counts_pass_if_they_are_estimates_or_confirmed(tmp_path):
    key = Key("declared_catch", "FI", "1SW", 2014)
    estimates = reading(tmp_path, workbook(table(B2=8422.5, B4=19.495)))
    confirmed = reading(tmp_path, workbook(table(B4=19.495)), decimal=".")
    assert values(estimates)[key] == values(confirmed)[key] == 19.495


def test_each_sheet_may_be_a_unit_of_its_own(tmp_path):
    book = workbook(table())
    book.active.title = "Finland"
    book.copy_worksheet(book.active).title = "SW"
    swedish = {key._replace(area="SW"): value for key, value in CLEAN.items()}
    assert values(reading(tmp_path, book, "nordic.xlsx")) == CLEAN | swedish


def test_a_file_is_known_by_its_content_not_its_extension(tmp_path):
    assert values(reading(tmp_path, workbook(table()), f"{FINLAND}.csv")) == CLEAN
    assert values(reading(tmp_path, table(), f"{FINLAND}.xls")) == CLEAN


def test_an_xls_whose_sectors_run_in_a_circle_is_refused(tmp_path):
    (path,) = resaved([save(tmp_path, workbook(table()))], tmp_path / "xls", "xls")
    content, links = path.read_bytes(), struct.pack("<4i", 1, 2, 3, 4)
    assert links in content
    path.write_bytes(content.replace(links, struct.pack("<4i", 1, 2, 3, 0)))
    assert faults(read([path])) == [("unreadable-file", None)]
