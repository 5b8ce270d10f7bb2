"""The rows of a sheet that hold no data: titles, units, totals and remarks."""

import re
from statistics import fmean, median

from salmondb.etl import checks
from salmondb.etl.cells import units
from salmondb.etl.cells.grid import Cell, shown, text_of
from salmondb.etl.cells.numbers import is_number, read_year
from salmondb.etl.parse.ledger import Ledger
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
_DATE = re.compile(r"[0-9]{1,4}([-./])[0-9]{1,2}\1[0-9]{1,4}( [0-9:]+)?")
_MOST_TOTALS = 20  # in one table; later ones are not added up


def _names_total(label: str) -> bool:
    """True for 'Mean 2010-14', but not for '2014 total', which may be that year's data."""
    return bool(_TOTAL.search(label)) and (not _YEAR.search(label) or bool(_SPAN.search(label)))


def _is_year(cell: Cell) -> bool:
    return isinstance(read_year(cell), int)


def _is_words(text: str) -> bool:
    return bool(_WORD.search(text)) and not text[:2].isdigit()


def check_titles(ledger: Ledger, top: int) -> None:
    """Rows above the headings are titles, unless they look like data."""
    for row in range(top):
        texts = list(ledger.filled(row).values())
        numbers = [text for text in texts if is_number(text)]
        years = sum(map(_is_year, numbers))
        is_numeric = len(numbers) >= (2 if years else 3) and 2 * len(numbers) > len(texts)
        counts_columns = numbers == [str(n + 1) for n in range(len(numbers))]
        names_separator = row == 0 and re.fullmatch("sep=.?", "".join(texts))
        if names_separator or (is_numeric and counts_columns and len(numbers) == len(texts)):
            ledger.know_row(row)
        elif is_numeric and not counts_columns:
            message = "This row of numbers is above the headings. Move it below them, or delete it."
            if not (years == len(numbers) and _is_words(texts[0])):
                ledger.report(checks.STRAY_ROW, message, (row, 0))


def check_row_of_units(table: Table, row: int) -> None:
    """A unit above or below a heading is harmless if it is that column's own."""
    own = {index: column.unit for index, (column, *_) in table.header.columns.items()}
    if "year" in table.header.roles:
        own[table.header.roles["year"]] = "year"
    for index, unit in own.items():
        text = text_of(table.sheet.get(row, index))
        if units.is_unit(text, unit):
            table.ledger.known.add((row, index))
        elif unit != "year" and units.unit_named(text) not in (None, "year"):
            message = (
                f"The unit here is '{text}', but this column is in {unit}. Write its numbers in "
                f"{unit}, and correct or remove this cell."
            )
            table.report(checks.STATED_UNIT, message, row, index, value=text)


def _label(table: Table, row: int, role: Role) -> str:
    return text_of(table.sheet.get(row, table.header.roles.get(role)))


def is_total(table: Table, row: int) -> bool:
    year, area, variable = (_label(table, row, role) for role in ("year", "area", "variable"))
    if not (year or area or variable):
        return _names_total(next(iter(table.ledger.filled(row).values()), ""))
    is_of_form = fold(area) in map(fold, table.header.layout.extra_rows)
    if is_of_form and not any(text_of(table.sheet.get(row, i)) for i in table.header.value_columns):
        return True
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


def _starts_another_table(table: Table, row: int) -> bool:
    """Whether a row has the heading Year, and more beside it than a year."""
    headings = map(fold, table.header.layout.roles.get("year", ()))
    others = [text for text in table.ledger.filled(row).values() if not _is_year(text)]
    return fold(_label(table, row, "year")) in headings and len(others) > 1 and row > table.top + 1


def set_aside(table: Table, row: int) -> bool:
    """Set aside a row without a valid key if it is blank, a total or a remark. Say if it was."""
    filled = table.ledger.filled(row)
    if all(not text.strip("-=_+|: ") for text in filled.values()):
        table.ledger.know_row(row)  # blank, or a ruled line
        return True
    if filled.keys() <= {*table.header.notes, *table.header.ignored}:
        table.loose_notes.append(row)
    elif is_total(table, row):
        table.totals.append(row)
    elif _is_remark(table, row, list(filled.values())):
        table.remarks.append(row)
        if not _starts_another_table(table, row):
            check_row_of_units(table, row)
    else:
        return False
    return True


def _adds_up(table: Table, row: int, column: int, since: int) -> bool:
    """Whether a total is the sum, mean or an extreme of the numbers above it, as rounded."""

    def number(at: int) -> object:
        return table.notation.read(table.sheet.get(at, column), "proportion")

    total = number(row)
    if not isinstance(total, float):
        return total is None
    rounding = 0.5001 * 10.0 ** -len(f"{total:.15g}".partition(".")[2])
    above = {at: value for at in table.rows if at < row and isinstance(value := number(at), float)}
    for parts in ([value for at, value in above.items() if at > since], list(above.values())):
        summaries = (summary(parts) for summary in (sum, fmean, median, min, max) if parts)
        if any(abs(summary - total) <= rounding for summary in summaries):
            return True
    return False


def _report_skipped(table: Table, row: int, kind: str, more: str = "") -> None:
    column, first = next(iter(table.ledger.filled(row).items()))
    message = f"'{shown(first)}' was taken for {kind}, and its row was not read.{more}"
    group = (table.top, kind, column)
    table.report(checks.SKIPPED_ROW, message, row, column, value=shown(first), group=group)
    table.ledger.reported_rows.add(row)


def account_for_totals(table: Table) -> None:
    """A total that adds up is harmless. Only those that the form itself has pass in silence."""
    of_form = set(map(fold, table.header.layout.extra_rows))
    for count, row in enumerate(table.totals):
        since = table.totals[count - 1] if count else table.top
        columns = table.header.value_columns
        adds_up = count < _MOST_TOTALS and all(_adds_up(table, row, i, since) for i in columns)
        if adds_up:
            table.ledger.know_row(row)
        if not adds_up or fold(_label(table, row, "area")) not in of_form:
            more = "" if adds_up else " It does not match the rows above it: check them."
            _report_skipped(table, row, "a total", more)


def account_for_remarks(table: Table) -> None:
    """Text among the rows of data could change their meaning. Below them, it is passed over."""
    ledger = table.ledger
    last = table.rows[-1] if table.rows else table.top
    for row in table.remarks:
        filled = ledger.filled(row)
        column, first = next(iter(filled.items()))
        if row in ledger.reported_rows or all((row, i) in ledger.known for i in filled):
            continue
        is_read = row > last and all((row, i) in ledger.read for i in filled)
        if _starts_another_table(table, row) and not is_read:
            message = (
                "Another table seems to start here, but its headings are not known ones. Correct "
                "them, or move it to a sheet of its own."
            )
            table.report(checks.UNKNOWN_LAYOUT, message, row, column)
        elif row < last:
            column, first = next(one for one in filled.items() if (row, one[0]) not in ledger.known)
            message = (
                f"'{shown(first)}' stands among the rows of data, and may change what they mean. "
                "Delete it, or move it to a column headed Notes."
            )
            where = {"value": shown(first), "group": (table.top, first)}
            table.report(checks.TEXT_IN_TABLE, message, row, column, **where)
        elif not is_read:
            _report_skipped(table, row, "a remark")
    for row in table.loose_notes:
        if any((row, column) not in ledger.read for column in ledger.filled(row)):
            _report_skipped(table, row, "a remark")
