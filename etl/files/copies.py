"""What an annotated copy remembers of its originals, so that it has their errors until mended.

An xlsx cell cannot hold every fault: a line of text with too few cells, say. Each such fact is a
line of JSON, in a hidden column of the sheets that the copy adds. Rows and cells are recognised by
what they hold, so rows may be moved, and a fact lapses when its row or cell is changed.
"""

import hashlib
import json
from dataclasses import dataclass, field
from typing import Any

from salmondb.etl import checks
from salmondb.etl.cells import prefill
from salmondb.etl.cells.grid import MERGED_MARK, Aside, Cell, Fault, Sheet, address, text_of
from salmondb.etl.limits import Refusal
from salmondb.etl.log import Log
from salmondb.schemas.findings import Check

FACT_COLUMN = 6


def fact(kind: str, *values: object) -> str:
    return json.dumps([kind, *values])


def row_mark(cells: list[Cell]) -> str:
    """A short mark of what a row holds, whatever blanks follow it."""
    text = "\t".join(map(text_of, cells)).rstrip("\t")
    return hashlib.sha256(text.encode("utf-8", "replace")).hexdigest()[:16]


def is_added(sheet: Sheet) -> bool:
    """Whether this is one of the sheets that a copy adds."""
    return text_of(sheet.get(0, 0)).startswith(prefill.FINDINGS)


def _check(name: str) -> Check:
    return next((check for check in checks.CHECKS if check.id == name), checks.UNREADABLE_FILE)


@dataclass
class Memory:
    """The facts of one copy. Any other workbook has none."""

    origins: dict[str, str] = field(default_factory=dict)  # each sheet's file
    faults: dict[str, Fault] = field(default_factory=dict)  # by the text that stands for each
    asides: list[tuple[str, Aside]] = field(default_factory=list)
    ragged: dict[str, tuple[int, str]] = field(default_factory=dict)  # column and message, by mark
    errors: list[tuple[Check, str]] = field(default_factory=list)  # of what could not be copied

    @classmethod
    def of(cls, sheets: list[Sheet]) -> "Memory":
        memory = cls()
        for sheet in filter(is_added, sheets):
            for row in range(len(sheet.rows)):
                if line := text_of(sheet.get(row, FACT_COLUMN)):
                    try:
                        memory._add(json.loads(line))
                    except (ValueError, RecursionError) as error:
                        message = (
                            f"The hidden column of sheet '{sheet.name}' has been changed, so the "
                            "original's errors are not known. Mend the original file instead."
                        )
                        raise Refusal(message) from error
        return memory

    def _add(self, entry: Any) -> None:
        json.dumps(entry, ensure_ascii=False).encode()  # half a character could not be stored
        match entry:
            case ["origin", str(sheet), str(file)]:
                self.origins[sheet] = file
            case ["fault", str(written), str(check), str(text), str(message)]:
                self.faults[written] = Fault(_check(check), text, message)
            case ["aside", str(sheet), str(kind), str(text), None]:
                self.asides.append((sheet, Aside(kind, text)))
            case ["aside", str(sheet), str(kind), str(text), [int(row), int(column)]] if (
                row >= 0 and 0 <= column < 2**14
            ):
                self.asides.append((sheet, Aside(kind, text, (row, column))))
            case ["ragged", str(mark), int(column), str(message)] if 0 <= column < 2**14:
                self.ragged[mark] = column, message
            case ["error", str(check), str(message)]:
                self.errors.append((_check(check), message))
            case _:
                raise ValueError("not a fact")

    def _original(self, cell: Cell) -> Cell:
        """The fault that a text stands for, even where a merge hides that text."""
        if isinstance(cell, Fault):
            return self.faults.get(cell.text.removesuffix(MERGED_MARK), cell)
        return self.faults.get(cell, cell) if isinstance(cell, str) else cell

    def restore(self, sheets: list[Sheet]) -> None:
        """Give the copied sheets back their origins, faulty cells and text boxes."""
        files = set(self.origins.values())
        copied = {sheet.name: sheet for sheet in sheets if not is_added(sheet)}
        for name, sheet in copied.items():
            # With one original, a sheet is known even after it has been renamed.
            sheet.copied_from = min(files) if len(files) == 1 else self.origins.get(name or "")
            for cells in sheet.rows if self.faults else ():
                cells[:] = map(self._original, cells)
        for name, aside in self.asides:
            if owner := copied.get(name) or next(iter(copied.values()), None):
                owner.asides.append(aside)

    def report(self, sheets: list[Sheet], log: Log) -> None:
        """Report the errors that no cell shows. A ragged row is then emptied, as it is not read."""
        for check, message in self.errors:
            log.add(check, message)
        for sheet in sheets if self.ragged else ():
            for row, cells in enumerate(sheet.rows):
                if cells and (ragged := self.ragged.get(row_mark(cells))):
                    column, message = ragged
                    log.add(checks.RAGGED_ROW, message, sheet=sheet.name, cell=address(row, column))
                    sheet.rows[row] = []
