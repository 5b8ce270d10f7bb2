"""From a file's sheets to observations: each table's layout and area, then its rows."""

from pathlib import PurePosixPath

from salmondb.etl import checks
from salmondb.etl.cells import prefill
from salmondb.etl.cells.grid import Fault, Sheet, address, shown, text_of
from salmondb.etl.cells.labels import area_in_name, area_in_titles, area_name_hint, unit_in_titles
from salmondb.etl.log import Log
from salmondb.etl.parse import headings
from salmondb.etl.parse.context import ParsedFile
from salmondb.etl.parse.long import read_long
from salmondb.etl.parse.non_data_rows import check_titles, check_units
from salmondb.etl.parse.table import Table, header_rows
from salmondb.etl.parse.wide import read_wide
from salmondb.schemas.areas import AREAS, find_area
from salmondb.schemas.findings import errors
from salmondb.schemas.layouts.base import Layout
from salmondb.schemas.names import fold

_NOT_DATA = ("definitions", "definition", "metadata", "readme", "instructions", "findings")


def _named_area(
    sheet: Sheet, titles: range, parsed_file: ParsedFile, log: Log
) -> str | Fault | None:
    """The area on which the title, sheet name, file name and option agree."""
    title = area_in_titles(sheet, titles)
    if title and isinstance(fault := title[2], Fault):
        log.add(fault.check, fault.message, sheet=sheet.name, cell=address(*title[:2]))
        return fault
    name = sheet.name or ""
    of_sheet = area_in_name(name) or find_area(name)
    claims = {
        "its title": title[2] if title else unit_in_titles(sheet, titles),
        "the sheet's name": of_sheet if of_sheet and AREAS[of_sheet].kind == "stock_unit" else None,
        "the file's name": area_in_name(PurePosixPath(parsed_file.file).stem),
        "your choice (--area)": parsed_file.options.area,
    }
    given = {source: area for source, area in claims.items() if isinstance(area, str)}
    if len(set(given.values())) > 1:
        said = ", but ".join(f"{source} gives {AREAS[code].name}" for source, code in given.items())
        message = f"The table's area is in doubt: {said}. Correct the one that is wrong."
        log.add(checks.WRONG_AREA, message, sheet=sheet.name)
        return Fault(checks.WRONG_AREA, "", message)
    return next(iter(given.values()), None)


def _choose(layouts: list[Layout], area: str | Fault | None) -> tuple[Layout, str | None]:
    """Pick the layout that suits the area. With no area, infer it if the layouts allow one only."""
    if isinstance(area, str):
        return next((one for one in layouts if area in one.areas), layouts[0]), area
    implied = {code for layout in layouts for code in layout.areas or AREAS}
    return layouts[0], implied.pop() if len(implied) == 1 and area is None else None


def _read_table(
    sheet: Sheet, top: int, end: int, start: int, parsed_file: ParsedFile, log: Log
) -> int:
    layouts = headings.candidates(sheet.rows[top])
    header = headings.resolve(sheet.rows[top], layouts[0])
    takes_area = "area" not in header.roles and not any(c.area for c in header.layout.columns)
    if takes_area or header.layout.areas:
        named = _named_area(sheet, range(start, top), parsed_file, log)
    else:
        title = area_in_titles(sheet, range(start, top))
        named = title[2] if title else None if header.layout.columns else parsed_file.options.area
    layout, area = _choose(layouts, named)
    table = Table(sheet, top, end, headings.resolve(sheet.rows[top], layout), log)
    if not table.check_headings():
        return 0
    if not layout.columns:
        return read_long(table, area, parsed_file)
    if top:
        check_units(table, top - 1)
    if takes_area and area and layout.areas and area not in layout.areas:
        message = (
            f"These are the headings of another form ({layout.title}), which {AREAS[area].name} "
            "does not use. Check the area, or use its own template."
        )
        table.report(checks.WRONG_AREA, message, top, 0, area=area)
        area = None
    elif takes_area and area is None and named is None:
        message = (
            "Nothing says which area this table is for."
            f"{area_name_hint(PurePosixPath(parsed_file.file).stem)} Say which (--area), or name "
            "the file like Annual-data-FINLAND-ALL."
        )
        log.add(checks.UNKNOWN_AREA, message, sheet=sheet.name)
    return read_wide(table, area if takes_area or named else None, parsed_file)


def _report_unknown(sheet: Sheet, log: Log, must_be_read: bool) -> None:
    head = sheet.rows[:20]
    row = max(range(len(head)), key=lambda i: sum(text_of(c)[:1].isalpha() for c in head[i]))
    texts = {column: text for column, cell in enumerate(head[row]) if (text := shown(cell))}
    column = max(texts, key=lambda column: len(texts[column]), default=0)
    hint = headings.nearest_heading(texts.get(column, ""))
    is_heading = hint and (must_be_read or len(texts) > 2)
    hint = f" One heading is '{texts[column]}'.{hint}" if is_heading else ""
    place = {"sheet": sheet.name, "cell": address(row, column)}
    if must_be_read:
        message = (
            f"No row has the headings of a known table.{hint} Put the headings in one row above "
            "the numbers, as in a template."
        )
        log.add(checks.UNKNOWN_LAYOUT, message, **place)
    else:
        log.add(
            checks.SKIPPED_SHEET,
            f"This sheet has no known headings, and was not read.{hint}",
            **place,
        )


def _is_helper_sheet(sheet: Sheet) -> bool:
    """Whether we wrote this sheet, for something other than data."""
    return text_of(sheet.get(0, 0)).startswith(prefill.NOT_DATA)


def read_sheets(sheets: list[Sheet], parsed_file: ParsedFile, log: Log) -> None:
    parsed_file.record = prefill.read(sheets)
    ours = any(map(_is_helper_sheet, sheets))  # a template, whose titled sheets all hold data
    sheets = [
        sheet for sheet in sheets if not _is_helper_sheet(sheet) and any(map(any, sheet.rows))
    ]
    tops = [header_rows(sheet) for sheet in sheets]
    rows = 0
    for sheet, found in zip(sheets, tops, strict=True):
        if not found:
            if fold(sheet.name or "") not in _NOT_DATA:
                is_titled = area_in_titles(sheet, range(min(len(sheet.rows), 3))) is not None
                _report_unknown(sheet, log, must_be_read=not any(tops) or (is_titled and ours))
            continue
        check_titles(sheet, found[0], log)
        start = 0
        for top, end in zip(found, [*found[1:], len(sheet.rows)], strict=True):
            # A later table has the first one's area, unless it has a title of its own.
            since = max([0, *(earlier for earlier in found if earlier < top)])
            above = range(since + (top != found[0]), top)
            start = since if area_in_titles(sheet, above) or unit_in_titles(sheet, above) else start
            rows += _read_table(sheet, top, end, start, parsed_file, log)
    if not rows and not errors(log.findings):
        log.add(checks.NO_DATA, "The file has no rows of data. Check that it is the right one.")
