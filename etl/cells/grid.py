"""A sheet of cells, whatever kind of file it came from."""

from dataclasses import dataclass, field
from functools import cache, lru_cache
from typing import NamedTuple

from salmondb.etl import limits
from salmondb.etl.checks import LIMIT_EXCEEDED
from salmondb.schemas.findings import Check


class Percent(NamedTuple):
    """A number that a spreadsheet shows as a percentage: 0.35 for 35%."""

    fraction: float


class Labelled(NamedTuple):
    """A number whose format puts text beside it, such as kg."""

    number: float
    label: str


class Fault(NamedTuple):
    """A cell that cannot be taken for what it should hold."""

    check: Check
    text: str
    message: str


Cell = str | float | Percent | Labelled | Fault  # a blank is ""
Place = tuple[int, int]  # row and column, from zero
CONDITIONAL_FORMAT = "conditional format"  # a kind of Aside
MERGED_MARK = " (merged)"  # ends the text of a cell that a merge has made a fault


class Struck(str):
    """Text with a line through all or part of it. `Sheet.put` records that, and keeps the text."""


class Span(NamedTuple):
    """A rectangle of cells. Both corners belong to it."""

    top: int
    left: int
    bottom: int
    right: int

    def holds(self, row: int, column: int) -> bool:
        return self.top <= row <= self.bottom and self.left <= column <= self.right


class Aside(NamedTuple):
    """Something on a sheet that is in no cell, such as a text box or a page header."""

    kind: str  # as a message would name it
    text: str  # empty for a picture, whose words cannot be read
    place: Place | None = None  # of its top left corner


@dataclass
class Sheet:
    name: str | None  # a text file's has none
    rows: list[list[Cell]] = field(default_factory=list)
    separator: str | None = None
    hidden: bool = False
    hidden_rows: set[int] = field(default_factory=set)
    hidden_columns: set[int] = field(default_factory=set)
    merged: list[Span] = field(default_factory=list)
    merged_numbers: dict[Place, Cell] = field(default_factory=dict)  # each is a Fault in `rows`
    struck: set[Place] = field(default_factory=set)  # text only: a struck number is a Fault
    comments: dict[Place, str] = field(default_factory=dict)
    asides: list[Aside] = field(default_factory=list)
    copied_from: str | None = None  # in an annotated copy, the name of the original file
    size: int = 0  # cells in this sheet and those before it
    earlier_rows: int = 0  # in the sheets before it

    @classmethod
    def after(cls, earlier: list["Sheet"], name: str | None, hidden: bool) -> "Sheet":
        """The next sheet of a workbook, whose limits hold for all its sheets together."""
        limits.enforce(len(earlier) + 1, limits.SHEETS, "sheets")
        last = earlier[-1] if earlier else cls(None)
        rows = last.earlier_rows + len(last.rows)
        return cls(name, hidden=hidden, size=last.size, earlier_rows=rows)

    def put(self, row: int, column: int, cell: Cell) -> None:
        if row < 0 or column < 0:
            raise ValueError("a cell has no address")
        if isinstance(cell, str) and not cell.strip(_BLANKS):
            return
        if row >= len(self.rows):
            if self.earlier_rows + row >= limits.ROWS:
                raise stray_cell(self.name, (row, column), cell, f"{limits.ROWS:,} rows")
            self.rows += [[] for _ in range(row + 1 - len(self.rows))]
        cells = self.rows[row]
        if (more := column + 1 - len(cells)) > 0:
            if column >= limits.COLUMNS:
                raise stray_cell(self.name, (row, column), cell, f"{limits.COLUMNS:,} columns")
            self.size += more
            limits.enforce(self.size, limits.CELLS, "cells")
            cells += [""] * more
        elif cells[column] != "":
            raise ValueError("two cells have one address")
        if isinstance(cell, Struck):
            self.struck.add((row, column))
            cell = str(cell)
        cells[column] = cell

    def get(self, row: int, column: int | None) -> Cell:
        cells = self.rows[row] if row < len(self.rows) else []
        return cells[column] if column is not None and column < len(cells) else ""


_INVISIBLE = dict.fromkeys(map(ord, "\ufeff\u200b\u200e\u200f\u2060\u00ad\x1a"))
_BLANKS = " \t\r\n\xa0\u202f" + "".join(map(chr, _INVISIBLE))


def stray_cell(sheet: str | None, place: Place, cell: Cell, limit: str) -> limits.Refusal:
    """The refusal of a file for one cell that lies too far out."""
    name = address(*place)
    where = f"Cell {name} of sheet '{sheet}'" if sheet else f"Cell {name}"
    message = (
        f"{where} holds '{shown(cell)}', and is past the limit of {limit}. Clear it, with any "
        "others that are not data."
    )
    return limits.Refusal(message, LIMIT_EXCEEDED, sheet=sheet, cell=name)


def text_of(cell: Cell) -> str:
    """A cell as a person would read it, without stray spaces."""
    if isinstance(cell, str):
        return " ".join((cell if cell.isascii() else cell.translate(_INVISIBLE)).split())
    if isinstance(cell, Percent):
        return f"{cell.fraction * 100:.15g}%"
    if isinstance(cell, Labelled):
        return f"{cell.number:.15g}"
    return cell.text if isinstance(cell, Fault) else f"{cell:.15g}"


def lines_of(cell: Cell) -> list[str]:
    """The lines of a cell that are not blank. `text_of` joins them with spaces."""
    lines = cell.splitlines() if isinstance(cell, str) else [text_of(cell)]
    return [text for line in lines if (text := text_of(line))]


def shown(cell: Cell) -> str:
    """A cell's text, short enough for a message."""
    text = text_of(cell)
    return text if len(text) <= 100 else f"{text[:97]}..."


@lru_cache(maxsize=2048)
def letters(column: int) -> str:
    before, last = divmod(column, 26)
    return (letters(before - 1) if before else "") + chr(ord("A") + last)


def address(row: int, column: int) -> str:
    """The A1 name of a cell; rows and columns count from zero."""
    return f"{letters(column)}{row + 1}"


@cache
def _column_number(name: str) -> int:
    if not (name.isascii() and name.isupper() and name.isalpha() and len(name) <= 3):
        raise ValueError(f"{name!r} is not a column")
    return sum((ord(letter) - ord("A") + 1) * 26**i for i, letter in enumerate(name[::-1])) - 1


def position(name: str) -> tuple[int, int]:
    """The inverse of `address`."""
    column = name.rstrip("0123456789")
    return int(name[len(column) :]) - 1, _column_number(column)
