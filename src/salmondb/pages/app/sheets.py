"""A sheet as it was sent, with some of its cells marked."""

from collections import defaultdict
from collections.abc import Iterable, Iterator, Sequence
from dataclasses import dataclass
from typing import TYPE_CHECKING, Literal

from salmondb.etl.cells.grid import address, letters, position
from salmondb.etl.cells.prefill import NOT_DATA

if TYPE_CHECKING:
    from salmondb.etl.parse.display import DisplaySheet
    from salmondb.workflows.office.previews import Preview

Kind = Literal["bad", "warning", "changed", "found"]  # the most pressing first
_WHOLE = 5_000  # cells. A larger sheet shows its top, and the rows around its marks
_TOP, _AROUND, _IN_VIEW = 8, 2, 14  # rows
_MOST_COLUMNS = 200


@dataclass(frozen=True)
class Mark:
    cell: str
    kind: Kind
    number: int | None = None  # of its finding, in the page's list
    message: str = ""


@dataclass(frozen=True)
class ShownCell:
    address: str
    text: str
    marks: Sequence[Mark]
    comment: str | None


@dataclass(frozen=True)
class ShownSheet:
    file: str
    name: str | None
    hidden: bool
    columns: list[tuple[str, str]]  # each letter, and the heading that stays in view under it
    rows: list[tuple[int, list[ShownCell]]]  # by their numbers, which may skip
    whole: bool
    marked: bool


def shown(file: str, sheet: "DisplaySheet", marks: Iterable[Mark]) -> ShownSheet:
    by_cell = defaultdict(list)
    for mark in marks:
        by_cell[mark.cell].append(mark)
    places = [position(cell) for cell in by_cell]
    filled = [*map(position, sheet.cells), *places]
    height, width = (max((at[side] + 1 for at in filled), default=0) for side in (0, 1))
    wanted = {*range(min(width, _MOST_COLUMNS)), *(column for _, column in places)}
    columns = sorted(wanted)
    rows: Sequence[int] = range(height)
    if height * len(columns) > _WHOLE:
        near = [row + step for row, _ in places for step in range(-_AROUND, _AROUND + 1)]
        first = [*dict.fromkeys([*range(_TOP), *near, *range(height - _TOP, height)])]
        rows = sorted(r for r in first[: _WHOLE // len(columns)] if 0 <= r < height)

    headings = _headings(sheet, columns) if height > _IN_VIEW else {}

    def cells(row: int) -> list[ShownCell]:
        names = (address(row, column) for column in columns)
        return [
            ShownCell(at, sheet.cells.get(at, ""), by_cell.get(at, ()), sheet.comments.get(at))
            for at in names
        ]

    return ShownSheet(
        file,
        sheet.name,
        sheet.hidden,
        [(letters(column), headings.get(column, "")) for column in columns],
        [(row + 1, cells(row)) for row in rows],
        whole=(len(rows), len(columns)) == (height, width) and not sheet.cut,
        marked=bool(by_cell),
    )


def _headings(sheet: "DisplaySheet", columns: Sequence[int]) -> dict[int, str]:
    """The row near the top with the most words, as a help in scrolling. Nothing is read by it."""
    rows = ({c: sheet.cells.get(address(row, c), "") for c in columns} for row in range(_TOP))
    return max(rows, key=lambda row: sum(any(map(str.isalpha, text)) for text in row.values()))


def of_preview(preview: "Preview") -> Iterator[ShownSheet]:
    """Each sheet, with its findings and the values that it would change."""
    marks = defaultdict(list)
    for number, finding in enumerate(preview.findings, 1):
        if finding.cell and is_address(finding.cell):
            kind: Kind = "bad" if finding.severity == "error" else "warning"
            marks[finding.file, finding.sheet].append(
                Mark(finding.cell, kind, number, finding.message)
            )
    for file, name, cell in preview.changes.select("file", "sheet", "cell").iter_rows():
        if cell and is_address(cell):
            marks[file, name].append(Mark(cell, "changed"))
    for file, sheets in preview.sheets.items():
        for sheet in sheets:
            own = marks[file, sheet.name]
            if own or (sheet.cells and not sheet.cells.get("A1", "").startswith(NOT_DATA)):
                yield shown(file, sheet, own)


def is_address(text: str) -> bool:
    """A value from an R file has a place that is no cell."""
    try:
        return 0 <= position(text)[0] < 2**20
    except ValueError:
        return False
