"""The account of a sheet's cells. A cell that nothing claims is not understood."""

from collections.abc import Collection, Iterable, Sequence
from dataclasses import dataclass, field
from typing import Any

from salmondb.etl import limits
from salmondb.etl.cells.grid import Cell, Place, Sheet, address, text_of
from salmondb.etl.log import Log
from salmondb.schemas.findings import Check
from salmondb.schemas.receipts import Quote


@dataclass
class Tally:
    """The cells of some rows, by class."""

    read: int = 0
    known: int = 0
    not_understood: list[Place] = field(default_factory=list)


@dataclass
class Ledger:
    """Single cells are claimed here. A table's rows of data are claimed whole, in `tally`."""

    sheet: Sheet
    log: Log
    read: set[Place] = field(default_factory=set)
    known: set[Place] = field(default_factory=set)
    refused: set[Place] = field(default_factory=set)  # an error points at these
    reported_rows: set[int] = field(default_factory=set)  # a finding says why they were not read
    said: set[tuple[str, Check]] = field(default_factory=set)  # texts that have had a finding

    def report(self, check: Check, message: str, place: Place | None, **where: Any) -> None:
        if place and check.severity == "error":
            self.refused.add(place)
            self.reported_rows.add(place[0])
        cell = address(*place) if place else None
        self.log.add(check, message, sheet=self.sheet.name, cell=cell, **where)

    def filled(self, row: int) -> dict[int, str]:
        """The text of a row's cells that have any, by column."""
        cells = enumerate(self.sheet.rows[row])
        return {column: text for column, cell in cells if cell != "" and (text := text_of(cell))}

    def know_row(self, row: int) -> None:
        self.known.update((row, column) for column in self.filled(row))

    def tally(
        self,
        rows: range,
        data: Sequence[int] = (),
        read_columns: Collection[int] = (),
        known_columns: Collection[int] = (),
    ) -> Tally:
        """Count the cells of `rows`. In the rows of `data`, the given columns count as claimed."""
        grid, is_data = self.sheet.rows, set(data)
        tally = Tally(read=_count(grid[rows.start : rows.stop]))
        single = [(r, c) for r in rows if r not in is_data for c in range(len(grid[r]))]
        single += [p for p in self.refused if p[0] in is_data and p[1] in read_columns]
        for column in range(max((len(grid[row]) for row in data), default=0)):
            if column in read_columns:
                continue
            filled = [row for row in data if column < len(grid[row]) and grid[row][column] != ""]
            if column in known_columns:
                tally.known += len(filled)
            else:
                single += [(row, column) for row in filled]
        for place in sorted(single):
            cell = self.sheet.get(*place)
            if cell == "":
                continue
            if place in self.refused:
                tally.not_understood.append(place)
            elif place in self.known or not text_of(cell):
                tally.known += 1
            elif place not in self.read:
                tally.not_understood.append(place)
        tally.read -= tally.known + len(tally.not_understood)
        return tally

    def quotes(self, places: Sequence[Place]) -> list[Quote]:
        first = places[: limits.FINDINGS]
        return [Quote(address(*place), text_of(self.sheet.get(*place))) for place in first]


def _count(rows: Iterable[list[Cell]]) -> int:
    return sum(len(cells) - cells.count("") for cells in rows)
