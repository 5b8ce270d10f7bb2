"""Any valid table, saved in any supported way, gives the same observations."""

import csv
from decimal import Decimal

import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from salmondb.schemas.areas import AREAS
from salmondb.schemas.keys import Key
from salmondb.schemas.layouts.nac import NAC_COLUMNS
from salmondb.schemas.layouts.neac import FORM_OF
from support.tables import faults, reading, text, values, workbook

SOURCES = {area: FORM_OF[area].columns for area in ("FI", "IR", "EW", "NI_FO", "RU_RP", "FAR")}
SOURCES |= {area: NAC_COLUMNS[area] for area in ("SPM", "SF")}
MARKS = [(".", ""), (".", ","), (".", " "), (".", "'"), (",", ""), (",", "."), (",", "\xa0")]
ENCODINGS = ["utf-8", "utf-8-sig", "utf-16", "utf-16-be", "utf-32", "cp1252", "mac_roman", "cp850"]
CASES = [str, str.upper, str.lower, lambda name: f" {name.replace(' ', '  ')} "]
TITLES = [[], [["Données préliminaires, mars"], []], [["Exported by", "Åsa"], ["# draft"]]]
FOOTERS = [[], [[], ["Source: catch returns, 2nd edition"]], [["", "", ""]]]


def numbers(column):
    if column.unit in ("fish", "kg"):
        return st.integers(0, 2_000_000).filter(lambda n: set(str(n)) != {"9"}).map(Decimal)
    return st.integers(1, 980).map(lambda n: Decimal(n) / (10 if column.unit == "%" else 1000))


@st.composite
def tables(draw):
    """An area, some of its form's columns, and rows of exact numbers, NA and blanks."""
    area = draw(st.sampled_from(list(SOURCES)))
    columns = draw(st.lists(st.sampled_from(SOURCES[area]), min_size=2, max_size=6, unique=True))
    years = draw(st.lists(st.integers(1971, 2020), min_size=1, max_size=6, unique=True))
    cells = [st.one_of(numbers(c), numbers(c), st.sampled_from(["NA", ""])) for c in columns]
    return area, columns, {year: [draw(cell) for cell in cells] for year in years}


def expected(area, columns, rows):
    return {
        column.key(area, year): "not_reported" if cell == "NA" else float(cell / column.scale)
        for year, cells in rows.items()
        for column, cell in zip(columns, cells, strict=True)
        if cell != ""
    }


def typed(cell, marks):
    if not isinstance(cell, Decimal):
        return cell
    return f"{cell:,f}".translate({ord("."): marks[0], ord(","): marks[1]})


def arranged(draw, headings, rows):
    """Columns and rows in any order, between titles and footers."""
    order, case = draw(st.permutations(range(len(headings)))), draw(st.sampled_from(CASES))
    body = [[case(heading) for heading in headings], *draw(st.permutations(rows))]
    body = [[row[i] for i in order] for row in body]
    body.insert(draw(st.integers(1, len(body))), [])
    return draw(st.sampled_from(TITLES)) + body + draw(st.sampled_from(FOOTERS))


def saved(draw, rows):
    options = {
        "lineterminator": draw(st.sampled_from(["\n", "\r\n", "\r"])),
        "quoting": draw(st.sampled_from([csv.QUOTE_MINIMAL, csv.QUOTE_ALL])),
    }
    content = text(rows, draw(st.sampled_from("\t,;|")), **options)
    return content.encode(draw(st.sampled_from(ENCODINGS)))


def assert_same(folder, content, name, area, mark, wanted):
    """Only an empty table or an ambiguous number may be refused. The option settles a number."""
    found = reading(folder, content, name, area=area)
    if refused := {check for check, _ in faults(found, "error")}:
        assert refused == {"ambiguous-number" if wanted else "no-data"}
        if not wanted:
            return
        assert values(found).items() <= wanted.items()
        found = reading(folder, content, name, area=area, decimal=mark)
    assert faults(found, "error") == []
    assert values(found) == wanted


@pytest.fixture(scope="module")
def folder(tmp_path_factory):
    return tmp_path_factory.mktemp("dialects")


@settings(max_examples=250)
@given(tables(), st.sampled_from(MARKS), st.data())
@pytest.mark.slow
def test_a_wide_table_in_any_text_dialect(folder, table, marks, data):
    area, columns, rows = table
    headings = ["Year", *(column.label for column in columns)]
    body = [[year, *(typed(cell, marks) for cell in cells)] for year, cells in rows.items()]
    content = saved(data.draw, arranged(data.draw, headings, body))
    assert_same(folder, content, "table.csv", area, marks[0], expected(*table))


@settings(max_examples=100)
@given(tables(), st.sampled_from(MARKS), st.data())
def test_a_long_table_in_any_text_dialect(folder, table, marks, data):
    area, columns, rows = table
    body = []
    for year, cells in rows.items():
        for column, cell in zip(columns, cells, strict=True):
            key = column.key(area, year)
            stored = cell / column.scale if isinstance(cell, Decimal) else cell
            body.append([*key._replace(area=AREAS[key.area].name), typed(stored, marks)])
    content = saved(data.draw, arranged(data.draw, [*Key._fields, "value"], body))
    assert_same(folder, content, "table.csv", None, marks[0], expected(*table))


@settings(max_examples=60)
@given(tables(), st.sampled_from(MARKS), st.data())
def test_a_workbook_with_any_mix_of_numbers_text_and_percent_formats(folder, table, marks, data):
    area, columns, rows = table
    book = workbook([["Provisional"], [], ["Year", *(column.label for column in columns)]])
    for row, (year, cells) in enumerate(rows.items(), 4):
        book.active.cell(row, 1, data.draw(st.sampled_from([year, str(year)])))
        for index, (column, value) in enumerate(zip(columns, cells, strict=True), 2):
            cell, how = book.active.cell(row, index), data.draw(st.sampled_from("nt%"))
            if how == "t" or not isinstance(value, Decimal):
                cell.value = typed(value, marks) or None
            elif how == "%" and column.unit in ("%", "proportion"):
                cell.value, cell.number_format = float(value / column.scale), "0.0%"
            else:
                cell.value, cell.number_format = float(value), "#,##0"
    book.create_sheet("Chart data", 0).append(["scratch", 1, 2])
    assert_same(folder, book, "table.xlsx", area, marks[0], expected(*table))
