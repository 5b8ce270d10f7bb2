"""What surrounds the data of a table: titles above it, and totals and remarks within or below."""

import re

from salmondb.etl import checks
from salmondb.etl.cells.grid import Cell, Sheet, address, shown, text_of
from salmondb.etl.cells.numbers import is_number, names_other_unit, read_year
from salmondb.etl.log import Log
from salmondb.etl.parse.table import Table
from salmondb.schemas.layouts.base import Role
from salmondb.schemas.names import fold

_TOTAL = re.compile(
    r"\b((sub|grand)?total[esat]?|totaux|sum|summa|somme|mean|average|avg|median|moyenne|medel"
    r"|gjennomsnitt|snitt|samtals|alls|meðaltal|yhteensä|keskiarvo|итого|всего"
    r"|среднее|i ?alt|min(imum)?|max(imum)?|sd|st\.?d?\.? ?dev)\b",
    re.IGNORECASE,
)
_REMARK = re.compile(r"[#*]\s*[^\W\d]|(notes?|sources?|nb|comments?|remarks?)\b", re.IGNORECASE)
_YEAR = re.compile(r"[0-9]{4}")
_SPAN = re.compile(r"[0-9]{4}[^0-9]{1,6}[0-9]{2}|(?i:since|from|depuis) [0-9]{4}")
_WORD = re.compile(r"[^\W\d_]{3}")
_MULTIPLE = re.compile(
    r"\b(in|en|i) (thousands|milliers|tusen|1[ ,.]?000s?)\b|\((thousands?|['’]?000s?)\)"
    r"|[x×] ?1[ ,.]?000\b|['’]000\b|^thousands\b|\bthousands of (fish|salmon)\b",
    re.IGNORECASE,
)
_DATE = re.compile(r"[0-9]{1,4}([-./])[0-9]{1,2}\1[0-9]{1,4}( [0-9:]+)?")


def _names_total(label: str) -> bool:
    """True for 'Mean 2010-14', but not for '2014 total', which may be that year's data."""
    return bool(_TOTAL.search(label)) and (not _YEAR.search(label) or bool(_SPAN.search(label)))


def _check_multiple(sheet: Sheet, row: int, log: Log) -> None:
    for column, cell in enumerate(sheet.rows[row]):
        if isinstance(cell, str) and _MULTIPLE.search(text_of(cell)):
            message = (
                f"'{shown(cell)}' says that numbers are in thousands. Write them in full, and "
                "remove these words."
            )
            log.add(checks.STATED_UNIT, message, sheet=sheet.name, cell=address(row, column))


def _is_year(cell: Cell) -> bool:
    return isinstance(read_year(cell), int)


def _is_words(text: str) -> bool:
    return bool(_WORD.search(text)) and not text[:2].isdigit()


def check_titles(sheet: Sheet, top: int, log: Log) -> None:
    """Rows above the headings are titles, unless they look like data."""
    for row, cells in enumerate(sheet.rows[:top]):
        _check_multiple(sheet, row, log)
        texts = [text for cell in cells if (text := text_of(cell))]
        numbers = [text for text in texts if is_number(text)]
        years = sum(map(_is_year, numbers))
        is_numeric = len(numbers) >= (2 if years else 3) and 2 * len(numbers) > len(texts)
        counts_columns = numbers == [str(n + 1) for n in range(len(numbers))]
        if (
            is_numeric
            and not counts_columns
            and not (years == len(numbers) and _is_words(texts[0]))
        ):
            message = "This row of numbers is above the headings. Move it below them, or delete it."
            log.add(checks.STRAY_ROW, message, sheet=sheet.name, cell=address(row, 0))


def check_units(table: Table, row: int) -> None:
    """A row of units must agree with the headings."""
    for index, (column, *_) in table.header.columns.items():
        text = text_of(table.sheet.get(row, index))
        if names_other_unit(text, column.unit):
            message = (
                f"The unit here is '{text}', but this column is in {column.unit}. Write its "
                f"numbers in {column.unit}, and correct or remove this cell."
            )
            table.report(checks.STATED_UNIT, message, row, index, value=text)


def _label(table: Table, row: int, role: Role) -> str:
    return text_of(table.sheet.get(row, table.header.roles.get(role)))


def _is_total(table: Table, row: int, first: str) -> bool:
    year, area, variable = (_label(table, row, role) for role in ("year", "area", "variable"))
    if not (year or area or variable):
        return _names_total(first)
    return _names_total(year) or _names_total(area) or bool(_TOTAL.fullmatch(variable))


def _is_remark(table: Table, row: int, texts: list[str]) -> bool:
    cells = (table.sheet.get(row, index) for index in table.header.value_columns)
    numbers = [cell for cell in cells if is_number(cell)]
    if _REMARK.match(texts[0]) or (len(texts) == 1 and _DATE.fullmatch(texts[0])):
        return True
    if numbers:  # as in "Revised in March, 2015"
        is_annual = "year" in table.header.layout.required
        return is_annual and _is_words(texts[0]) and all(map(_is_year, numbers))
    return bool(_WORD.search(texts[0])) or not any(map(str.isdigit, "".join(texts)))


def skip_if_not_data(table: Table, row: int) -> bool:
    """Whether a row without a valid key is blank, a total or a remark, and so not data."""
    filled = {i: text for i, cell in enumerate(table.sheet.rows[row]) if (text := text_of(cell))}
    if all(not text.strip("-=_+|: ") for text in filled.values()):
        return True  # blank, or a ruled line
    column, first = next(iter(filled.items()))
    is_total, layout = _is_total(table, row, first), table.header.layout
    if not (is_total or _is_remark(table, row, list(filled.values()))):
        return False
    _check_multiple(table.sheet, row, table.log)
    check_units(table, row)
    heads_years = fold(_label(table, row, "year")) in map(fold, layout.roles.get("year", ()))
    if heads_years and len(filled) > 1 and row > table.top + 1:
        message = (
            "Another table seems to start here, but its headings are not known ones. Correct "
            "them, or move it to a sheet of its own."
        )
        table.report(checks.UNKNOWN_LAYOUT, message, row, column)
    elif fold(_label(table, row, "area")) not in map(fold, layout.extra_rows):
        kind = "a total" if is_total else "a remark"
        message = f"'{shown(first)}' was taken for {kind}, and its row was not read."
        table.report(checks.SKIPPED_ROW, message, row, column, value=shown(first))
    return True
