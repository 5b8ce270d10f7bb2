"""Spoil a clean table anywhere: its values stay the same, or a finding points there."""

import io
import random

import pytest
from openpyxl.comments import Comment
from openpyxl.styles import Font

from salmondb.etl.cells.grid import address, position
from salmondb.etl.files.sources import FileInMemory
from salmondb.etl.parse.reading import read
from salmondb.schemas.keys import KEY
from support.tables import table, text, workbook

TABLES = {
    "wide": table(),
    "by area": [
        ["Area", "Year", "eggs_per_female_1sw", "prop_female_1sw"],
        ["FI", "All years", 5000, 0.12],
        ["FI", 2014, 5100, 0.13],
        ["SW", 2014, 3000, 0.55],
    ],
    "long": [
        ["variable", "area", "age", "year", "value", "basis"],
        ["declared_catch", "FI", "1SW", 2014, 19495, "reported"],
        ["eggs_per_female", "FI", "MSW", 2014, 13000, "assumed"],
        ["exploitation_rate", "FI", "1SW", 2013, 0.415, "imputed"],
    ],
}
LABEL_COLUMNS = {"wide": {0}, "by area": {0, 1}, "long": {0, 1, 2, 3, 5}}
WORDS = ["Sweden", "in thousands", "rods", "2016?", "Year: 2011", "kg", "Area: NO_SE", "voir note",
         "Example", "x", "река", "%", "=A1", "assumed values", "*", "Totals", "1)"]  # fmt: skip
SIGNS = "<>≤≥+±~≈%‰?*!†^²#$×="
FORMATS = ['0" kg"', "0%", "#,##0,", '"<"0', '0" milliers"', "yyyy-mm-dd", "0.00", "@", ";;;"]
TOP = 2  # the row of headings: there is room above, below and beside the table


def anywhere(chance, rows):
    return chance.randrange(len(rows)), chance.randrange(len(rows[0]))


def with_room(clean):
    width = len(clean[0]) + 1
    rows = [[], [], *clean[:2], [], *clean[2:], [], []]
    return [[*row, *[""] * (width - len(row))] for row in rows]


def spoil_text(chance, rows):
    row, column = anywhere(chance, rows)
    old = str(rows[row][column])
    noise = "".join(chance.choice("abcxyzåéø ") for _ in range(6)).strip() or "q"
    word, sign = chance.choice([*WORDS, noise]), chance.choice(SIGNS)
    rows[row][column] = chance.choice([word, f"{old} {word}", sign + old, old + sign])
    return [(row, column)]


def spoil_looks(chance, sheet, rows):
    row, column = anywhere(chance, rows)
    cell, how = sheet.cell(row + 1, column + 1), chance.choice("mmmffsc")
    if how == "m":
        down, right = chance.choice([(1, 0), (0, 1), (2, 0), (1, 1)])
        sheet.merge_cells(f"{address(row, column)}:{address(row + down, column + right)}")
        return [(row + r, column + c) for r in range(down + 1) for c in range(right + 1)]
    if how == "f":
        cell.number_format = chance.choice(FORMATS)
    elif how == "s":
        cell.font = Font(strike=True)
    else:
        cell.comment = Comment(chance.choice(WORDS), "Åsa")
    return [(row, column)]


def as_book(rows):
    book = workbook([[None if cell == "" else cell for cell in row] for row in rows])
    for cell in (cell for row in book.active for cell in row if cell.data_type == "f"):
        cell.data_type = "s"
    return book


def reading(content):
    if not isinstance(content, str):
        content.save(out := io.BytesIO())
    data = content.encode() if isinstance(content, str) else out.getvalue()
    return read([FileInMemory("sent.dat", data)], area=None)


def facts(found):
    return set(found.observations.select(*KEY, "value", "missing", "basis").rows())


def clean_rows(shape):
    rows = with_room(TABLES[shape])
    if shape == "wide":
        rows[0][0] = "Area: FI"
    return rows


def assert_same_or_found(found, clean, places):
    """A spoilt heading may be reported at its table, and a spoilt label at its row."""
    if facts(found) == clean:
        return
    rows = {row for row, _ in places}
    at = [position(one.cell) if one.cell else None for one in found.findings]
    refused = any(one.severity == "error" for one in found.findings)
    assert any(place and place[0] in rows for place in at) or (refused and min(rows) <= TOP)


@pytest.mark.parametrize("kind", ["text", "workbook"])
@pytest.mark.parametrize("shape", TABLES)
def test_text_or_a_sign_anywhere(shape, kind):
    save = as_book if kind == "workbook" else lambda rows: text(rows, ";")
    clean, chance = reading(save(clean_rows(shape))), random.Random(shape + kind)
    assert len(facts(clean)) >= 3 and not clean.findings
    for _ in range(100 if kind == "text" else 30):
        rows = clean_rows(shape)
        ((row, column),) = places = spoil_text(chance, rows)
        found = reading(save(rows))
        assert_same_or_found(found, facts(clean), places)
        cells = sum(bool(str(cell).strip()) for row in rows for cell in row)
        counted = sum(one.read + one.known + one.not_understood for one in found.receipts)
        assert counted == cells, rows
        if not found.findings and any(map(str.isalpha, str(rows[row][column]))):
            # Words that drew no finding were understood, or else are quoted.
            quoted = {quote.cell for one in found.receipts for quote in one.quotes}
            is_units = rows[row][column].strip() in ("kg", "%")
            assert address(row, column) in quoted or is_units or ":" in rows[row][column], rows


@pytest.mark.parametrize("shape", TABLES)
def test_a_merge_a_format_or_a_comment_anywhere(shape):
    clean, chance = facts(reading(as_book(clean_rows(shape)))), random.Random(shape)
    for _ in range(50):
        book = as_book(rows := clean_rows(shape))
        places = spoil_looks(chance, book.active, rows)
        found = reading(book)
        # A merge empties the cells that it covers, and a label merged down holds for each row.
        cell = address(*places[0])
        columns = {column for _, column in places}
        is_label = len(columns) == 1 and columns <= LABEL_COLUMNS[shape]
        if not (len(places) > 1 and (is_label or book.active[cell].value is None)):
            assert_same_or_found(found, clean, places)
