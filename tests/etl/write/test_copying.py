"""An annotated copy reads back to the same values, bases and errors as its original."""

import io
import random

import pytest
import xlsxwriter
from openpyxl import load_workbook

from salmondb.etl.files.sources import FileInMemory
from salmondb.etl.parse.reading import read
from salmondb.etl.write import annotate as annotating
from salmondb.etl.write.template import template
from salmondb.schemas.catalogue import BUILT_IN
from support import EXAMPLE
from support.tables import CLEAN, FINLAND, faults, table, text, values

# fmt: off
CELLS = ["", "NA", "-", "<5", "8,422", "8.422", "1 200", "120\n350", "007", "=1+1", "#DIV/0!",
    "40%", "_x0031_", "5\x0b", "Total", 0, 0.1 + 0.2, 8.422, 9999, -3, 2013, True]
LOOKS = [{"font_strikeout": True}, {"font_script": 1}, *({"num_format": code} for code in
    ("0%", "d.m", '0" kg"', '0" fish"', "0,", '0;0;"n/a"', ";;;", "#,##0"))]
# fmt: on


def copy_of(found, name=FINLAND):
    content = annotating.annotate(found.originals, found.findings)
    return read([FileInMemory(name, content)])


def outcome(found):
    return values(found), values(found, "basis"), sorted(faults(found, "error"), key=str)


def spoilt_rows(chance):
    rows = table()
    for _ in range(chance.randrange(3)):
        chance.choice(rows[1:])[chance.randrange(4)] = chance.choice(CELLS)
    return rows


def spoilt_text(chance):
    rows = spoilt_rows(chance)
    if chance.random() < 0.5:
        row = chance.choice(rows[1:])
        row[2:3] = chance.choice(([], [7, 8], [7, ""]))
    return text(rows, chance.choice("\t;,")).encode()


def spoilt_workbook(chance):
    out, rows = io.BytesIO(), spoilt_rows(chance)
    with xlsxwriter.Workbook(out, {"in_memory": True}) as book:
        sheet = book.add_worksheet(chance.choice(("Data", "Data", "SW")))
        for row, cells in enumerate(rows):
            sheet.write_row(row, 0, cells)
        row, column = chance.randrange(4), chance.randrange(4)
        sheet.write(row, column, rows[row][column], book.add_format(chance.choice(LOOKS)))
        sheet.write_formula(
            chance.randrange(1, 4), 2, "=7000+400", None, chance.choice((7400, 0, 9))
        )
        if chance.random() < 0.3:
            sheet.merge_range(1, column, 2, column, rows[1][column])
        if chance.random() < 0.3:
            sheet.insert_textbox("G2", "In thousands")
            sheet.write_comment("B2", "Provisional")
    return out.getvalue()


@pytest.mark.parametrize("seed", range(15))
@pytest.mark.parametrize("how", ["text", "own workbook", "by values"])
def test_an_unmended_copy_and_its_copy_read_the_same(monkeypatch, how, seed):
    if how == "by values":  # as for ods and xls
        monkeypatch.setattr(annotating, "reopen", lambda *_: None)
    content = (spoilt_text if how == "text" else spoilt_workbook)(random.Random(f"{how} {seed}"))
    original = read([FileInMemory(FINLAND, content)])
    copy = copy_of(original)
    assert outcome(copy) == outcome(original)
    assert outcome(copy_of(copy)) == outcome(original)


@pytest.mark.parametrize(
    "others", [[], [FileInMemory("Annual-data-SWEDEN-ALL", text(table()).encode())]]
)
def test_a_templates_copy_keeps_its_bases(others):
    stored = read([EXAMPLE / "assumed" / "biology.csv"], basis="assumed").observations
    original = read([FileInMemory("FI.xlsx", template("FI", 2015, stored, BUILT_IN)), *others])
    assert "assumed" in original.observations["basis"]
    copy = copy_of(original, "copy.xlsx")
    assert outcome(copy) == outcome(original)
    assert [quote for receipt in copy.receipts for quote in receipt.quotes] == []


def test_a_ragged_row_loads_once_it_is_mended():
    rows = table()
    rows[2].pop()
    found = read([FileInMemory(FINLAND, text(rows).encode())])
    book, out = (
        load_workbook(io.BytesIO(annotating.annotate(found.originals, found.findings))),
        io.BytesIO(),
    )
    book.worksheets[0]["D3"] = 40
    book.save(out)
    mended = read([FileInMemory("copy.xlsx", out.getvalue())])
    assert (values(mended), faults(mended, "error")) == (CLEAN, [])


def test_a_file_that_could_not_be_copied_stays_an_error():
    found = read([FileInMemory(FINLAND, text(table()).encode()), FileInMemory("b.csv", b"%PDF")])
    assert outcome(copy_of(found)) == outcome(found)
    assert faults(copy_of(copy_of(found)), "error") == [("unreadable-file", None)]


def test_a_spoilt_sheet_of_findings_that_was_saved_as_text_stays_an_error():
    found = read([FileInMemory("a.csv", b"salmondb findings,,,,,,spoilt")])
    assert faults(copy_of(found), "error") == faults(found) == [("unreadable-file", None)]
