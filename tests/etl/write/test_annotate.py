import io

from openpyxl import load_workbook

from salmondb.etl.parse.reading import read
from salmondb.etl.write.annotate import annotate
from support.tables import CLEAN, FINLAND, faults, reading, table, text, values, workbook, zipped


def annotated(found):
    return load_workbook(io.BytesIO(annotate(found.originals, found.findings)))


def visible(book):
    return [sheet.title for sheet in book if sheet.sheet_state == "visible"]


def marked(sheet):
    cells = [cell for row in sheet.iter_rows() for cell in row]
    assert [c for c in cells if c.comment] == [c for c in cells if c.fill.fill_type]
    return {cell.coordinate: cell.comment.text for cell in cells if cell.comment}


def test_the_copy_of_a_text_file_can_be_mended_and_sent(tmp_path):
    book = annotated(reading(tmp_path, table(B2="8,422", B3="<5", C4="=HYPERLINK(1)\x1b")))
    sheet = book.worksheets[0]
    comments = marked(sheet)
    assert list(comments) == ["B3", "C4"] and "'<5' is not a number" in comments["B3"]
    assert {cell.data_type for one in book for row in one for cell in row} == {"s", "n"}
    assert [row[3] for row in list(book["Findings"].values)[2:]] == ["B3", "C4"]
    sheet["B3"], sheet["C4"] = 950, 10302
    mended = reading(tmp_path, book, "copy.xlsx")
    assert (values(mended), faults(mended)) == (CLEAN, [])


def test_a_workbook_keeps_its_formulas_formats_and_other_sheets(tmp_path):
    original = workbook(table(B3="=900+50", D2=0.383))
    original.active["D2"].number_format = "0%"
    original.create_sheet("Definitions")["A1"] = "Ours"
    book = annotated(reading(tmp_path, original))
    assert visible(book) == ["Sheet", "Definitions", "Findings"]
    assert list(marked(book["Sheet"])) == ["B3"]
    assert (book["Sheet"]["B3"].value, book["Sheet"]["D2"].number_format) == ("=900+50", "0%")


def test_each_file_of_a_zip_gets_a_sheet_and_the_faulty_come_first(tmp_path):
    members = {
        f"a/{FINLAND}.txt": text(table(B2="x")),
        f"b/{FINLAND}.txt": text(table(C3="y")),
        "Annual-data-SWEDEN-ALL.txt": text(table()),
        "empty.csv": "",
    }
    book = annotated(reading(tmp_path, zipped(members), "call.zip"))
    assert [list(marked(sheet)) for sheet in book.worksheets[:-2]] == [["B2"], ["C3"], []]
    assert "call.zip/empty.csv" in [cell.value for cell in book["Findings"]["B"]]


def test_an_unreadable_file_gives_just_the_findings(tmp_path):
    assert visible(annotated(read([tmp_path / "absent.csv"]))) == ["Findings"]


def test_a_copy_that_is_checked_again_loses_its_old_marks(tmp_path):
    book = annotated(reading(tmp_path, workbook(table(B3="<5", C4="many"))))
    book["Sheet"]["B3"] = 950
    again = annotated(reading(tmp_path, book))
    assert visible(again) == ["Sheet", "Findings"]
    assert [(name, text.count("Error")) for name, text in marked(again["Sheet"]).items()] == [
        ("C4", 1)
    ]
