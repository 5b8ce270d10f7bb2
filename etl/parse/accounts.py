"""Closing the account of each table and sheet: nothing in it may be left over in silence."""

from collections import Counter
from dataclasses import dataclass, field, replace
from typing import Any

import polars as pl

from salmondb.etl import checks, limits
from salmondb.etl.cells.grid import (
    CONDITIONAL_FORMAT,
    Place,
    address,
    letters,
    position,
    shown,
    text_of,
)
from salmondb.etl.cells.statements import read_statement
from salmondb.etl.cells.units import names_multiple
from salmondb.etl.parse import clashes, evidence, formatting, non_data_rows
from salmondb.etl.parse.context import SCHEMA, ParsedFile
from salmondb.etl.parse.evidence import Source
from salmondb.etl.parse.ledger import Ledger
from salmondb.etl.parse.table import Table
from salmondb.schemas.areas import AREAS, common_area
from salmondb.schemas.keys import BASES, SERIES
from salmondb.schemas.layouts.base import UNITS_OF_SCALE
from salmondb.schemas.receipts import Quote, Receipt

_MOST_QUOTED = 3  # in a warning
_QUOTES_OF_SHEET = 20  # of a sheet that holds no table


def describe(receipt: Receipt, frame: pl.DataFrame, parsed_file: ParsedFile) -> Receipt:
    """A receipt with the areas, years, units and bases of its observations."""
    variables = parsed_file.options.catalogue.variables
    scales = frame.select("variable", "scale").unique().rows()
    stored_units = {(variables[name].unit, int(scale)) for name, scale in scales}
    areas, bases = {*frame["area"].unique(), *receipt.areas}, set(frame["basis"].unique())
    return replace(
        receipt,
        areas=tuple(code for code in AREAS if code in areas),
        years=tuple(frame["year"].drop_nulls().unique().sort()),
        units=tuple(sorted({UNITS_OF_SCALE.get(unit, unit[0]) for unit in stored_units})),
        bases=tuple(basis for basis in BASES if basis in bases),
    )


def _area_evidence(table: Table, sources: list[Source]) -> tuple[str, ...]:
    header = table.header
    if "area" in header.roles:
        return (f"its column '{header.text(header.roles['area'])}'",)
    if any(column.area for column in header.layout.columns):
        return ("its headings",)
    named = tuple(dict.fromkeys(source.where for source in sources if source.area))
    return named or ("its form" if header.columns else "its variables",)


def _is_understood(name: str) -> bool:
    return read_statement(name, is_name=True).is_understood


@dataclass
class SheetAccount:
    """The receipts of one sheet, and the text in it that no finding has spoken of."""

    ledger: Ledger
    parsed_file: ParsedFile
    receipts: list[Receipt] = field(default_factory=list)
    unexplained: list[tuple[str | None, str]] = field(default_factory=list)  # cell and text
    series: set[tuple] = field(default_factory=set)  # those that its tables hold
    _counted: int = 0  # rows so far
    _comments_read: set[Place] = field(default_factory=set)

    def add(
        self,
        table: Table,
        sources: list[Source],
        inside: list[Source],
        frames: list[pl.DataFrame],
        first_note: int,
    ) -> None:
        """Weigh a table against the text around it and inside it, and write its receipt."""
        parsed_file, frame = self.parsed_file, frames[0] if frames else SCHEMA.to_frame()
        layout, year = table.header.layout, table.header.roles.get("year")
        last = table.rows[-1] if table.rows else table.top
        receipt = Receipt(
            parsed_file.file,
            table.sheet.name,
            range=f"{address(table.top, 0)}:{address(last, len(table.header.cells) - 1)}",
            form=layout.name,
            form_title=layout.title,
            areas=(*filter(None, [table.area]), *(n[0] for n in parsed_file.notes[first_note:])),
            area_evidence=_area_evidence(table, sources),
            year_column=None if year is None else letters(year),
            decimal_mark=table.notation.mark,
        )
        receipt = describe(receipt, frame, parsed_file)
        if table.sheet.name:
            self.series.update(frame.select(SERIES).unique().iter_rows())
        rows = range(self._counted, table.end)
        comments = self._take_comments(table, rows, frame, receipt)
        self._take_loose_notes(table, receipt)
        self._check_notes(table, first_note)
        clashes.check_multiples(table, [*sources, *inside, *comments])
        clashes.check_units(table, [*sources, *comments], set(receipt.units))
        clashes.check_areas(table, sources, frame, parsed_file.options.catalogue)
        clashes.check_years(table, sources, frame)
        clashes.check_standing(table, [*sources, *comments], set(receipt.bases))
        non_data_rows.account_for_totals(table)
        non_data_rows.account_for_remarks(table)
        self.receipts.append(self._count(table, rows, receipt))
        self._counted = table.end

    def _take_comments(
        self, table: Table, rows: range, frame: pl.DataFrame, receipt: Receipt
    ) -> list[Source]:
        """Keep each comment as a note. Those outside the rows of data are evidence too."""
        is_last = table.end == len(table.sheet.rows)
        comments = formatting.comments_in(table, range(rows.start, 2**31 if is_last else rows.stop))
        if not comments or not receipt.areas:
            return []
        by_row: dict[int, dict[int, tuple[str, int | None]]] = {}
        for cell, area, year in frame.select("cell", "area", "year").iter_rows():
            row, column = position(cell)
            by_row.setdefault(row, {})[column] = area, year
        for (row, column), text in comments.items():
            beside = by_row.get(row, {})
            areas = [area for area, _ in beside.values()] or receipt.areas
            year = next((year for _, year in beside.values()), table.years.get(row))
            area, year = beside.get(column, (common_area(areas), year))
            self.parsed_file.add_notes([(text, address(row, column))], area, year, table.sheet.name)
            self._comments_read.add((row, column))
        return [evidence.aside(text, at) for at, text in comments.items() if at[0] <= table.top]

    def _take_loose_notes(self, table: Table, receipt: Receipt) -> None:
        """A note in a row of its own is about the whole table. One that is filled down is none."""
        notes = [note for row in table.loose_notes for note in table.notes(row)]
        counts = Counter(text for text, _ in notes)
        for text, cell in notes if receipt.areas else ():
            if counts[text] == 1 and isinstance(table.sheet.get(*position(cell)), str):
                area = common_area(receipt.areas)
                self.parsed_file.add_notes([(text, cell)], area, None, table.sheet.name)
                self.ledger.read.add(position(cell))

    def _check_notes(self, table: Table, first_note: int) -> None:
        notes = self.parsed_file.notes[first_note:]
        doubtful = {text for text in {note[2] for note in notes} if names_multiple(text)}
        for _, _, text, _, _, cell in notes:
            if text in doubtful and position(cell)[0] > table.top:
                message = (
                    f"'{shown(text)}' speaks of thousands, or another multiple, but the numbers "
                    "are read as they stand. Write them in full."
                )
                table.report(checks.UNIT_IN_DOUBT, message, *position(cell), group=text)

    def _count(self, table: Table, rows: range, receipt: Receipt) -> Receipt:
        ledger, header = self.ledger, table.header
        read = {*header.roles.values(), *header.columns, *header.notes}
        tally = ledger.tally(rows, [table.top, *table.rows], read, header.ignored)
        is_refused = any(table.top <= row < table.end for row, _ in ledger.refused)
        for row, column in tally.not_understood:
            text = text_of(table.sheet.get(row, column))
            if row in ledger.reported_rows or (is_refused and row >= table.top):
                continue
            if table.top <= row <= (table.rows[-1] if table.rows else table.top):
                message = f"'{shown(text)}' is not understood. Delete it, or move it to Notes."
                table.report(checks.TEXT_IN_TABLE, message, row, column, group=(table.top, column))
            else:
                self.unexplained.append((address(row, column), text))
        return replace(
            receipt,
            read=tally.read - table.added,
            known=tally.known + table.row_numbers,
            not_understood=len(tally.not_understood),
            quotes=tuple(ledger.quotes(tally.not_understood)),
        )

    def close(self) -> None:
        """Add what belongs to no table, and hand the sheet's receipts to the file."""
        sheet = self.ledger.sheet
        if not self.receipts:
            tally = self.ledger.tally(range(len(sheet.rows)))
            quotes = self.ledger.quotes(tally.not_understood[:_QUOTES_OF_SHEET])
            unread = Receipt(self.parsed_file.file, sheet.name, known=tally.known)
            count = len(tally.not_understood)
            self.receipts.append(replace(unread, not_understood=count, quotes=tuple(quotes)))
        others: list[tuple[str | None, str, str]] = [
            (address(*place), text_of(text), "comment")
            for place, text in sorted(sheet.comments.items())
            if place not in self._comments_read
        ]
        others += [(one.place and address(*one.place), one.text, one.kind) for one in sheet.asides]
        more = [Quote(cell or kind, text or f"({kind})") for cell, text, kind in others]
        self.unexplained += [
            (cell, text or f"({kind})") for cell, text, kind in others if kind != CONDITIONAL_FORMAT
        ]
        first = self.receipts[0]
        self.receipts[0] = replace(
            first,
            read=first.read + len(self._comments_read),
            not_understood=first.not_understood + len(more),
            quotes=(*first.quotes, *more)[: limits.FINDINGS],
        )
        self.parsed_file.receipts += self.receipts

    def warn_of_name(self, earlier: list["SheetAccount"]) -> None:
        """Only its name says why a sheet goes on with another's series: it may be an example."""
        name = self.ledger.sheet.name or ""
        twin = next((one for one in earlier if not self.series.isdisjoint(one.series)), None)
        if not twin or self.unexplained or twin.unexplained or self.ledger.said:
            return  # any text on either sheet has its own finding
        names = name, twin.ledger.sheet.name or ""
        if not (self.ledger.sheet.copied_from or all(map(_is_understood, names))):
            message = (
                f"Sheets '{names[1]}' and '{name}' hold the same series, and both were read. If "
                "one is an example or an old version, delete it."
            )
            self.ledger.report(checks.TEXT_NOT_UNDERSTOOD, message, None)

    def warn_of_text(self, accounts: list["SheetAccount"]) -> None:
        """Prepare the sheet's one warning. It is given at once if another sheet is its twin."""
        tables = {(one.form, one.areas) for one in self.receipts if one.form}
        if not (self.unexplained and tables):
            return
        texts = ", ".join(f"'{shown(text)}'" for _, text in self.unexplained[:_MOST_QUOTED])
        texts += " and more" * (len(self.unexplained) > _MOST_QUOTED)
        others = (one for account in accounts if account is not self for one in account.receipts)
        twin = next((one for one in others if one.areas and (one.form, one.areas) in tables), None)
        why = (
            f"sheet {twin.sheet} has a table of the same form and area"
            if twin
            else "too little is stored to check the values against"
        )
        message = (
            f"The text {texts} is not understood, and {why}. Make sure that it does not change "
            "their area, year, unit or meaning."
        )
        where: dict[str, Any] = {"sheet": self.ledger.sheet.name, "cell": self.unexplained[0][0]}
        if twin:
            self.ledger.log.add(checks.TEXT_NOT_UNDERSTOOD, message, **where)
        else:
            finding = checks.TEXT_NOT_UNDERSTOOD.finding(
                message, file=self.parsed_file.file, **where
            )
            self.parsed_file.unread_text.append(finding)
