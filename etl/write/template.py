"""The workbooks of the data call: a unit's past years, and a row waiting for the new one."""

from collections.abc import Sequence
from typing import NamedTuple

import polars as pl
from openpyxl import Workbook
from openpyxl.styles import Alignment
from openpyxl.worksheet.datavalidation import DataValidation

from salmondb.etl.cells import prefill
from salmondb.etl.cells.grid import address
from salmondb.etl.cells.labels import ALL_YEARS
from salmondb.etl.cells.prefill import Prefill
from salmondb.etl.write.workbook import (
    TITLE,
    colour,
    font,
    new_workbook,
    put,
    put_headings,
    remark,
    workbook_bytes,
)
from salmondb.schemas.areas import REPORTERS, within
from salmondb.schemas.catalogue import Catalogue
from salmondb.schemas.keys import KEY, STAND_INS, Key
from salmondb.schemas.layouts import yearly_columns
from salmondb.schemas.layouts.base import NOTE, PREFILLED, YEAR, Column
from salmondb.schemas.layouts.nac import CANADIAN_FISHERIES
from salmondb.schemas.layouts.reference import BIOLOGY
from salmondb.schemas.variables import INPUTS, Variable

TEMPLATE_AREAS = REPORTERS

_TOP = 3  # the row of headings
_WAITING = colour("FFF9DB")
_MARKS = {"corrected": colour("DDEBF7"), "imputed": colour("FCE4D6"), "assumed": colour("E4DFEC")}
_GUIDE = (
    "Fill in the yellow row, and overwrite any earlier number that you have revised.",
    "Write one number in a cell, in the unit of its heading. Write 0 for none, and leave the cell "
    "blank if the number is not known or the column no longer applies.",
    "A blank never deletes a stored number. To have one removed, say so in Notes.",
    "Orange cells are imputed and purple ones assumed: they stay so until you overwrite them. Blue "
    "cells were corrected by the steward. Each has a comment.",
    f"In Biology, the row '{ALL_YEARS}' holds for every year that has no number of its own.",
    "Send the whole workbook, as .xlsx, .xls or .ods.",
)
Stored = dict[Key, Prefill]


class _Form(NamedTuple):
    """One sheet of a template."""

    name: str
    columns: Sequence[Column]
    timeless: bool = False  # it has a row for all years, and others only where they differ


def _forms(area: str, stored: Stored) -> list[_Form]:
    own = yearly_columns(area)
    forms = [_Form("Data", own)]
    taken = {column.key(area, None) for column in own}
    if area == "NFLB":
        # These totals outrank the catches by fishing area, so they must be open to revision too.
        series = {key._replace(year=None) for key in stored} - taken
        totals = [
            column
            for column in CANADIAN_FISHERIES.columns
            if column.variable == "commercial_catch" and column.key(area, None) in series
        ]
        forms += [_Form("Totals", totals)] if totals else []
    traits = [
        column
        for column in BIOLOGY.columns
        if area in INPUTS[column.variable].areas and column.key(area, None) not in taken
    ]
    return forms + ([_Form("Biology", traits, timeless=True)] if traits else [])


def _years(form: _Form, area: str, year: int, stored: Stored) -> list[int | None]:
    series = {column.key(area, None) for column in form.columns}
    known = {key.year for key in stored if key.year and key._replace(year=None) in series}
    past = sorted(earlier for earlier in known if earlier < year)
    return [None, *past, year] if form.timeless else list(range(min(past, default=year), year + 1))


def _range(column: Column, variable: Variable) -> tuple[float, float]:
    return column.in_file(variable.minimum or 0), column.in_file(variable.maximum or 1e15)


def _validation(column: Column, variable: Variable) -> DataValidation:
    low, high = _range(column, variable)
    return DataValidation(
        type="decimal",
        operator="between",
        formula1=f"{low:.15g}",
        formula2=f"{high:.15g}",
        allow_blank=True,
        showErrorMessage=True,
        errorTitle="Not a possible value",
        error=f"Write one number from {low:.15g} to {high:.15g} ({column.unit}), or leave the cell "
        "blank if it is not known. Remarks go in Notes.",
    )


def _add_form(
    book: Workbook, form: _Form, area: str, year: int, stored: Stored, catalogue: Catalogue
) -> Stored:
    """Write one sheet, and return what it was prefilled with."""
    sheet, years = book.create_sheet(form.name), _years(form, area, year, stored)
    put(sheet, 0, 0, prefill.title(area, year, form.name)).font = TITLE
    put(sheet, 1, 0, "Area")
    put(sheet, 1, 1, area)
    keys = (column.key(area, when) for when in years for column in form.columns)
    shown = {key: stored[key] for key in keys if key in stored}
    headings = [(YEAR[0], 10), *((column.label, 17) for column in form.columns), (NOTE[0], 45)]
    has_stand_ins = any(cell.basis in STAND_INS for cell in shown.values())
    basis_heading = [(PREFILLED[0], 17)] if has_stand_ins else []
    put_headings(sheet, _TOP, headings + basis_heading)
    sheet.row_dimensions[_TOP + 1].height = 80
    for row, when in enumerate(years, _TOP + 1):
        put(sheet, row, 0, when or ALL_YEARS).font = font(bold=True)
        bases = set()
        for index, column in enumerate(form.columns, 1):
            known = shown.get(column.key(area, when))
            if known is None:
                if when == year:
                    put(sheet, row, index, None).fill = _WAITING
                continue
            value = "NA" if known.value is None else column.in_file(known.value)
            cell = put(sheet, row, index, value)
            if known.value is None:
                cell.alignment = Alignment(horizontal="right")
            if known.basis in _MARKS:
                cell.fill = _MARKS[known.basis]
                remark(cell, _about(known, column))
                bases.add(known.basis)
        if marks := [basis for basis in STAND_INS if basis in bases]:
            put(sheet, row, len(headings), ", ".join(marks)).font = font(italic=True)
    for index, column in enumerate(form.columns, 1):
        rule = _validation(column, catalogue.variables[column.variable])
        rule.add(f"{address(_TOP + 1, index)}:{address(_TOP + len(years) + 10, index)}")
        sheet.add_data_validation(rule)
    return shown


def _about(known: Prefill, column: Column) -> str:
    reason = f" ({known.reason})" if known.reason else ""
    if known.basis in STAND_INS:
        return f"This value is {known.basis}, not reported{reason}. Overwrite it if you have one."
    before = "" if known.printed is None else f" from {column.in_file(known.printed):.15g}"
    return f"This value was corrected{before}{reason}."


def _add_definitions(book: Workbook, forms: list[_Form], catalogue: Catalogue) -> None:
    sheet = book.create_sheet("Definitions")
    put(sheet, 0, 0, prefill.DEFINITIONS).font = TITLE
    for row, advice in enumerate(_GUIDE, 1):
        put(sheet, row, 0, advice)
    top = len(_GUIDE) + 2
    widths = {"Heading": 70, "Meaning": 80, "Unit": 12, "Least": 8, "Greatest": 12, "Variable": 32}
    put_headings(sheet, top, list(widths.items()))
    sheet.freeze_panes = None
    for row, column in enumerate((one for form in forms for one in form.columns), top + 1):
        variable = catalogue.variables[column.variable]
        facts: list[str | float] = [column.label, variable.meaning, column.unit]
        facts += [*_range(column, variable), variable.name]
        for index, fact in enumerate(facts):
            put(sheet, row, index, fact)


def _add_record(book: Workbook, shown: Stored) -> None:
    sheet = book.create_sheet(prefill.RECORD)
    sheet.sheet_state = "hidden"
    put(sheet, 0, 0, f"{prefill.RECORD} of what was prefilled. Please leave it as it is.")
    for row, (key, known) in enumerate(shown.items(), 1):
        put(sheet, row, 0, prefill.line(key, known))


def template(area: str, year: int, observations: pl.DataFrame, catalogue: Catalogue) -> bytes:
    """The workbook of one of `TEMPLATE_AREAS`. Returned untouched, it loads as no change."""
    printed_in_forms = pl.col("value").is_not_null() | (pl.col("missing") == "not_reported")
    near = pl.col("area").is_in([*within(area), *(["LB"] if area == "NFLB" else [])])
    rows = observations.filter(printed_in_forms, near).select(*KEY, *Prefill._fields).iter_rows()
    stored = {Key(*row[: len(KEY)]): Prefill(*row[len(KEY) :]) for row in rows}
    book, forms, shown = new_workbook(), _forms(area, stored), Stored()
    for form in forms:
        shown |= _add_form(book, form, area, year, stored, catalogue)
    _add_definitions(book, forms, catalogue)
    _add_record(book, shown)
    return workbook_bytes(book)
