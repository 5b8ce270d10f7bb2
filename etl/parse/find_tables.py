"""From a file's sheets to observations: each table's layout and area, its rows, and its receipt."""

from dataclasses import replace
from pathlib import PurePosixPath

from salmondb.etl import checks
from salmondb.etl.cells import prefill
from salmondb.etl.cells.grid import Fault, Sheet
from salmondb.etl.cells.labels import area_name_hint
from salmondb.etl.log import Log
from salmondb.etl.parse import evidence, formatting, headings, non_data_rows, unknown_sheets
from salmondb.etl.parse.accounts import SheetAccount
from salmondb.etl.parse.context import ParsedFile
from salmondb.etl.parse.evidence import Source
from salmondb.etl.parse.ledger import Ledger
from salmondb.etl.parse.long import read_long
from salmondb.etl.parse.row_numbers import take_out_row_numbers
from salmondb.etl.parse.stand_ins import least_trusted
from salmondb.etl.parse.table import Table, header_rows
from salmondb.etl.parse.wide import read_wide
from salmondb.schemas.areas import AREAS, overlap
from salmondb.schemas.findings import errors
from salmondb.schemas.layouts.base import Layout
from salmondb.schemas.names import fold

_EXPLANATIONS = ("definitions", "definition", "metadata", "readme", "instructions", "findings")


def _choose(layouts: list[Layout], area: str | Fault | None) -> tuple[Layout, str | None]:
    """Pick the layout that suits the area. With no area, infer it if the layouts allow one only."""
    if isinstance(area, str):
        return next((one for one in layouts if area in one.areas), layouts[0]), area
    implied = {code for layout in layouts for code in layout.areas or AREAS}
    return layouts[0], implied.pop() if len(implied) == 1 and area is None else None


def _is_template(table: Table, sources: list[Source], parsed_file: ParsedFile) -> bool:
    """Whether a table comes from our template, even if it was saved without the other sheets."""
    has_our_heading = any(
        table.header.text(index) == column.label != column.heading
        for index, (column, *_) in table.header.columns.items()
    )
    return has_our_heading or bool(parsed_file.record) or any(one.is_ours for one in sources)


def _area_for_form(table: Table, area: str | None, is_named: bool, file: str) -> str | None:
    """The area of a table that does not give its own, if that area uses this form."""
    layout = table.header.layout
    if area and layout.areas and area not in layout.areas:
        message = (
            f"These are the headings of another form ({layout.title}), which {AREAS[area].name} "
            "does not use. Check the area, or use its own template."
        )
        table.report(checks.WRONG_AREA, message, table.top, 0, area=area)
        return None
    if area is None and not is_named:
        message = (
            f"Nothing says which area this table is for.{area_name_hint(PurePosixPath(file).stem)}"
            " Say which (--area), or name the file like Annual-data-FINLAND-ALL."
        )
        table.ledger.report(checks.UNKNOWN_AREA, message, None)
    return area


def _read_table(
    ledger: Ledger, top: int, end: int, sources: list[Source], parsed_file: ParsedFile
) -> Table:
    cells, options = ledger.sheet.rows[top], parsed_file.options
    layouts = headings.candidates(cells)
    header = headings.resolve(cells, layouts[0])
    takes_area = "area" not in header.roles and not any(c.area for c in header.layout.columns)
    if takes_area or header.layout.areas:
        named = evidence.decide_area(sources, ledger)
    else:  # the chosen area is for other tables of the load, and for rows that have none
        own = [source for source in sources if source.kind != "option"]
        named = evidence.decide_area(own, ledger) or options.area
    layout, area = _choose(layouts, named)
    basis = least_trusted(options.basis, evidence.stated_basis(sources) or "reported")
    table = Table(ledger, top, end, headings.resolve(cells, layout), basis)
    table.is_template = _is_template(table, sources, parsed_file)
    take_out_row_numbers(table)
    if not table.check_headings():
        return table
    merges = formatting.spread_merged_labels(table)
    if not layout.columns:
        read_long(table, area, parsed_file)
    else:
        if top:
            non_data_rows.check_row_of_units(table, top - 1)
        if takes_area:
            area = table.area = _area_for_form(table, area, named is not None, parsed_file.file)
        read_wide(table, area if takes_area or (named and layout.areas) else None, parsed_file)
    table.report_hidden()
    formatting.check_merges(table, merges)
    formatting.check_struck(table)
    return table


def _read_sheet(account: SheetAccount, tops: list[int], parsed_file: ParsedFile) -> None:
    ledger, sheet = account.ledger, account.ledger.sheet
    non_data_rows.check_titles(ledger, tops[0])
    formatting.check_conditional_formats(ledger)
    names = evidence.names_of(parsed_file.file, sheet, parsed_file.options.area)
    names += [evidence.aside(one.text, one.place) for one in sheet.asides if one.text]
    titles = evidence.sources_in(ledger, range(tops[0]), "title")
    for top, end in zip(tops, [*tops[1:], len(sheet.rows)], strict=True):
        frames, notes = len(parsed_file.frames), len(parsed_file.notes)
        table = _read_table(ledger, top, end, [*titles, *names], parsed_file)
        last = table.rows[-1] if table.rows else top
        inside = evidence.sources_in(ledger, (row for row in table.remarks if row < last), "aside")
        # What stands below a table is the title of the next one, or else a footnote.
        is_last = top == tops[-1]
        rows_below = (row for row in table.remarks if row > last)
        below = evidence.sources_in(ledger, rows_below, "aside" if is_last else "title")
        footnotes = [replace(one, area=one.area if one.decides else None) for one in below]
        sources = [*titles, *names, *(footnotes if is_last else [])]
        account.add(table, sources, inside, parsed_file.frames[frames:], notes)
        if not any(source.area for source in below):  # the same area goes on
            below += [source for source in titles if source.area or not below]
        titles = below


def _check_record(parsed_file: ParsedFile, log: Log) -> None:
    """A template that was made for one area must not come back as another's."""
    made_for = sorted({key.area for key in parsed_file.record}.intersection(AREAS))
    read_as = [area for receipt in parsed_file.receipts for area in receipt.areas]
    if made_for and read_as and not any(overlap(a, b) for a in made_for for b in read_as):
        message = (
            f"This template was prefilled for {AREAS[made_for[0]].name}, but its tables are read "
            f"as {AREAS[read_as[0]].name}'s. Ask for that area's own template."
        )
        log.add(checks.WRONG_AREA, message)


def read_sheets(sheets: list[Sheet], parsed_file: ParsedFile, log: Log) -> None:
    parsed_file.record = prefill.read(sheets)
    is_template = any(map(unknown_sheets.is_ours, sheets))  # its titled sheets all hold data
    used = [one for one in sheets if any(map(any, one.rows)) or one.comments or one.asides]
    tops = [[] if unknown_sheets.is_ours(sheet) else header_rows(sheet) for sheet in used]
    accounts = [SheetAccount(Ledger(sheet, log), parsed_file) for sheet in used]
    for account, found in zip(accounts, tops, strict=True):
        ledger, sheet = account.ledger, account.ledger.sheet
        if found:
            _read_sheet(account, found, parsed_file)
        elif unknown_sheets.is_ours(sheet):
            unknown_sheets.know_our_text(ledger)
        elif fold(sheet.name or "") in _EXPLANATIONS:
            unknown_sheets.check_for_multiples(ledger)
        else:
            head = evidence.sources_in(Ledger(sheet, Log("")), range(len(sheet.rows[:3])), "title")
            is_titled = is_template and any(source.decides for source in head)
            unknown_sheets.report_unknown(ledger, must_be_read=is_titled or not any(tops))
        account.close()
    for number, account in enumerate(accounts):
        account.warn_of_name(accounts[:number])
        account.warn_of_text(accounts)
    if errors(log.findings):
        return
    _check_record(parsed_file, log)
    if not parsed_file.notes and all(frame.is_empty() for frame in parsed_file.frames):
        log.add(checks.NO_DATA, "The file has no values. Check that it is the right one.")
