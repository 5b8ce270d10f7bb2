"""Formats, formulas and remarks, in xlsx and as LibreOffice saves them in ods and xls."""

import io
import zipfile

import pytest
import xlsxwriter

from salmondb.etl.cells.grid import Fault, Labelled, Percent, Span
from salmondb.etl.files.workbooks import read_workbook
from salmondb.etl.limits import Refusal
from salmondb.etl.parse.display import display_sheets
from support.tables import faults, reading, resaved, save, table, text, zipped

REFUSED = "cell-format"
FORMATS = [
    (0, '#,##0;-#,##0;"n/a"', REFUSED),
    (5, '#,##0;-#,##0;"n/a"', 5),
    (0, "#,##0;-#,##0;;@", REFUSED),
    (0, "#,###", REFUSED),
    (7, ";;;", REFUSED),
    (0, '_(* #,##0_);_(* \\(#,##0\\);_(* "-"??_);_(@_)', 0),
    (3, '[<5]"<5";0', REFUSED),
    (8, '[<5]"<5";0', 8),
    (17000, '[>=1000]0,"k";0', REFUSED),
    (170, '[>=1000]0,"k";0', 170),
    (0.35, "[<1]0%;0", Percent(0.35)),
    (35, "[<1]0%;0", 35),
    (-2, '0;0" kg"', Labelled(-2, "kg")),
    (17, '0"000"', REFUSED),
    (175, '0"."0', REFUSED),
    (8422, "#\\ ##0", 8422),
    (5, '"-"0', REFUSED),
    (5, '0" a;b"', Labelled(5, "a;b")),
    (5, "[Red]0.00E+00", 5),
    ("12", '@" kg"', REFUSED),
]


def written(fill, **options):
    out = io.BytesIO()
    with xlsxwriter.Workbook(out, {"in_memory": True, **options}) as book:
        fill(book, book.add_worksheet())
    return out.getvalue()


def edited(content, part, old, new):
    with zipfile.ZipFile(io.BytesIO(content)) as archive:
        parts = {name: archive.read(name) for name in archive.namelist()}
    assert old in parts[part]
    return zipped(parts | {part: parts[part].replace(old, new, 1)})


def meanings(sheet):
    return [
        cell.check.id if isinstance(cell, Fault) else cell for row in sheet.rows for cell in row
    ]


def everything(book, formats):
    for row, (value, code, _) in enumerate(FORMATS):
        formats.write(row, 0, value, book.add_format({"num_format": code}))
    sheet, struck = book.add_worksheet(), book.add_format({"font_strikeout": True})
    sheet.write("A1", "Catch", struck)
    sheet.write_rich_string("B1", "1SW ", struck, "and MSW")
    sheet.write("C1", "120\n350")
    sheet.write("D1", "120\t350")
    sheet.write("E1", "Catch", book.add_format({"num_format": '@" (kg)"'}))
    sheet.conditional_format("B4", {"type": "cell", "criteria": ">", "value": 0, "format": struck})
    sheet.merge_range("A2:A3", "FR")
    sheet.write("B2", 40665, book.add_format({"num_format": "d.m"}))
    sheet.write_formula("B3", '=IF(1=1,"",5)', None, "")
    sheet.write_formula("B4", "=2+3", None, 5)
    sheet.write_comment("E9", "In thousands\nAsk Aino")
    sheet.insert_textbox("G2", "Example only")
    sheet.set_header("&CDraft")
    sheet.set_footer("&CPage &P of &N")


@pytest.fixture(scope="module", params=["xlsx", "ods", "xls"])
def sheets(request, tmp_path_factory):
    content = written(everything, date_1904=True)
    content = edited(content, "xl/worksheets/sheet2.xml", b'<c r="B3"', b'<c r="B3" t="str"')
    if request.param != "xlsx":
        folder = tmp_path_factory.getbasetemp() / "formats"
        (path,) = resaved([save(folder, content, "all.xlsx")], folder / "out", request.param)
        content = path.read_bytes()
    return read_workbook(content)


def test_the_section_that_applies_decides(sheets):
    codes = [code for _, code, _ in FORMATS]
    found = list(zip(codes, meanings(sheets[0]), strict=True))
    assert found == [(code, meaning) for _, code, meaning in FORMATS]


def test_no_words_are_lost(sheets):
    sheet = sheets[1]
    assert sheet.rows[0] == ["Catch", "1SW and MSW", "120\n350", "120\t350", "Catch (kg)"]
    assert (sheet.struck, sheet.merged) == ({(0, 0), (0, 1)}, [Span(1, 0, 2, 0)])
    assert sheet.comments == {(8, 4): "In thousands\nAsk Aino"}
    asides = {aside[:2] for aside in sheet.asides}
    (rule,) = asides - {("text box", "Example only"), ("page header", "Draft")}
    assert (len(asides), rule[0]) == (3, "conditional format")
    assert rule[1].endswith("may be struck out")


def test_dates_may_count_from_1904_and_formulas_may_show_a_blank(sheets):
    assert sheets[1].get(1, 1).text == "2015-05-03"
    assert (sheets[1].get(2, 1), sheets[1].get(3, 1)) == ("", 5)


@pytest.mark.parametrize(
    ("look", "wanted"),
    [({"num_format": '"n/a"'}, [("conditional-format", None)]), ({"bg_color": "red"}, [])],
)
def test_a_conditional_format_warns_if_it_could_hide_a_number(tmp_path, look, wanted):
    def fill(book, sheet):
        for row, cells in enumerate(table(B3=0)):
            sheet.write_row(row, 0, cells)
        rule = {"type": "cell", "criteria": "==", "value": 0, "format": book.add_format(look)}
        sheet.conditional_format("B2:B4", rule)

    assert faults(reading(tmp_path, written(fill))) == wanted


def test_a_threaded_comment_is_read_with_its_replies():
    content = written(lambda _, sheet: sheet.write_comment("B2", "[Threaded comment] ..."))
    link = b'<Relationship Id="t" Type="x/threadedComment" Target="../t.xml"/></Rel'
    content = io.BytesIO(edited(content, "xl/worksheets/_rels/sheet1.xml.rels", b"</Rel", link))
    said = '<threadedComment ref="B2"><text>{}</text></threadedComment>'.format
    with zipfile.ZipFile(content, "a") as archive:
        archive.writestr("xl/t.xml", f"<all>{said('Tonnes?')}{said('Yes')}</all>")
    assert read_workbook(content.getvalue())[0].comments == {(1, 1): "Tonnes?\nYes"}


@pytest.mark.parametrize(
    ("formula", "saved", "meaning"),
    [
        ("=A1*2-$B$1/4", 19, 19),
        ("=A1*2-$B$1/4", 17, "formula-without-result"),
        ("=SUM(A1:B2,1)", 15, 15),
        ("=SUM(A1:B2,1)", 14, "formula-without-result"),
        ("=ROUND(A1/3,0)", 3, 3),
    ],
)
def test_a_saved_result_must_agree_with_plain_arithmetic(formula, saved, meaning):
    def fill(_, sheet):
        sheet.write_row(0, 0, [10, 4])
        sheet.write_formula("C1", formula, None, saved)

    assert meanings(read_workbook(written(fill))[0]) == [10, 4, meaning]


def test_a_formula_that_is_filled_down_is_worked_out_in_each_row():
    def fill(_, sheet):
        for row, (number, saved) in enumerate([(10, 20), (7, 17), (3, 99)]):
            sheet.write(row, 0, number)
            sheet.write_formula(row, 1, f"=A{row + 1}+$A$1", None, saved)

    content, part = written(fill), "xl/worksheets/sheet1.xml"
    content = edited(content, part, b"<f>A1", b'<f t="shared" ref="B1:B3" si="0">A1')
    for row in (b"2", b"3"):
        content = edited(content, part, b"<f>A%b+$A$1</f>" % row, b'<f t="shared" si="0"/>')
    assert meanings(read_workbook(content)[0]) == [10, 20, 7, 17, 3, "formula-without-result"]


def test_no_result_is_trusted_if_calculation_was_off():
    def fill(book, sheet):
        book.set_calc_mode("manual")
        sheet.write_formula("A1", "=MAX(1,2)", None, 7)

    assert meanings(read_workbook(written(fill))[0]) == ["formula-without-result"]


def test_a_sheet_that_hides_its_zeros_does_not_report_them():
    content = written(lambda _, sheet: (sheet.hide_zero(), sheet.write_row(0, 0, [0, 1])))
    assert meanings(read_workbook(content)[0]) == [REFUSED, 1]


@pytest.mark.parametrize(
    ("part", "old", "added"),
    [
        ("xl/styles.xml", b"</cellXfs>", b"<xf/>" * 450_000),
        ("xl/_rels/workbook.xml.rels", b"</Relationships>", b"<x/>" * 450_000),
        ("xl/sharedStrings.xml", b"</sst>", b"<si/>" * 110_000),
        ("xl/worksheets/sheet1.xml", b"</sheetData>", b"<row/>" * 600_000),
    ],
    ids=["styles", "links", "strings", "rows"],
)
def test_a_bloated_part_is_refused(part, old, added):
    content = edited(written(lambda _, sheet: sheet.write(0, 0, "x")), part, old, added + old)
    with pytest.raises(Refusal) as refusal:
        read_workbook(content)
    assert refusal.value.check.id == "limit-exceeded"


@pytest.mark.parametrize("encoding", ["utf-8", "utf-16"])
def test_a_doctype_is_found_behind_a_long_comment(encoding):
    xml = f'<!--{"x" * 1_200_000}--><!DOCTYPE d [<!ENTITY a "b">]><d>&a;</d>'
    with pytest.raises(Refusal, match="DOCTYPE"):
        read_workbook(zipped({"content.xml": xml.encode(encoding)}))


def test_an_ods_cannot_repeat_a_row_without_end():
    row = '<table-row number-rows-repeated="999999"><c><p>1</p></c></table-row>'
    with pytest.raises(Refusal, match="repeated cells"):
        read_workbook(zipped({"content.xml": f'<table name="a">{row}</table>'}))


@pytest.mark.parametrize("part", ["content.xml", "encrypted-package"])
def test_a_locked_ods_is_called_locked(tmp_path, part):
    manifest = "<m><file-entry><encryption-data/></file-entry></m>"
    parts = {"mimetype": "spreadsheet", "META-INF/manifest.xml": manifest, part: b"\x93\x07"}
    (finding,) = reading(tmp_path, zipped(parts), "locked.ods").findings
    assert "password" in finding.message


@pytest.mark.parametrize("kind", ["xlsx", "text"])
def test_a_stray_space_is_ignored_and_a_stray_value_is_named(tmp_path, kind):
    def content(stray):
        rows = table()
        rows[2] += [""] * 16_379 + [stray]
        if kind == "text":
            return text([row + [""] * (16_384 - len(row)) for row in rows])
        return written(lambda _, sheet: [sheet.write_row(i, 0, row) for i, row in enumerate(rows)])

    assert faults(reading(tmp_path, content(" "))) == []
    (finding,) = reading(tmp_path, content("oops")).findings
    assert "XFD3" in finding.message and "oops" in finding.message


def test_a_finding_points_at_a_displayed_cell(tmp_path):
    content = text(table(B3="<5"), ";").encode()
    (finding,), (sheet,) = reading(tmp_path, content).findings, display_sheets(content)
    assert (sheet.name, sheet.cells[finding.cell]) == (finding.sheet, "<5")
    assert (sheet.rows, sheet.columns, display_sheets(b"%PDF")) == (4, 4, [])
