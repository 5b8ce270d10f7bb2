"""A file of corrections: each replaces one cell's value, and gives a reason."""

from dataclasses import dataclass, field

from salmondb.etl import checks
from salmondb.etl.cells.grid import Cell, Fault, Sheet, address, shown, text_of
from salmondb.etl.cells.numbers import Notation, count_decimal_marks, read_year
from salmondb.etl.files.sources import stem
from salmondb.etl.log import Log
from salmondb.etl.parse.headings import spellings
from salmondb.schemas.areas import find_area, unknown_area
from salmondb.schemas.keys import Key
from salmondb.schemas.layouts.base import Column
from salmondb.schemas.names import fold
from salmondb.schemas.variables import INPUTS

HEADINGS = ("file", "year", "column", "printed", "corrected", "reason")
CellValue = float | str | Fault | None


@dataclass
class Correction:
    row: int
    file: str
    year: int | None
    column: str
    area: str | None  # needed only where a table has several
    printed: Cell
    corrected: Cell
    reason: str
    matches: int = 0


@dataclass
class Corrections:
    log: Log
    sheet: Sheet = field(default_factory=lambda: Sheet(None))
    entries: list[Correction] = field(default_factory=list)
    applied: int = 0
    _columns: dict[str, int] = field(default_factory=dict)
    _notation: Notation = field(init=False)

    @staticmethod
    def score(row: list[Cell]) -> int:
        return len({fold(text_of(cell)) for cell in row} & set(HEADINGS))

    def read(self, sheet: Sheet, decimal: str | None) -> None:
        self.sheet = sheet
        top = next((i for i, row in enumerate(sheet.rows) if self.score(row) == len(HEADINGS)), -1)
        if top < 0:
            message = f"A file of corrections needs the headings {', '.join(HEADINGS)}."
            self.log.add(checks.BAD_CORRECTION, message)
            return
        self._columns = {fold(text_of(cell)): i for i, cell in enumerate(sheet.rows[top])}
        rows = [i for i in range(top + 1, len(sheet.rows)) if any(map(text_of, sheet.rows[i]))]
        found = count_decimal_marks(
            self._get(row, name) for row in rows for name in ("printed", "corrected")
        )
        self._notation = Notation.of(found, None if found else decimal, dash_is_zero=True)
        for row in rows:
            extra = sheet.rows[row][len(sheet.rows[top]) :]
            if any(map(text_of, extra)):
                self._refuse(row, "reason", "This row has too many cells. Quote any with a comma.")
            else:
                self._add(row)

    def _get(self, row: int, name: str) -> Cell:
        return self.sheet.get(row, self._columns.get(name))

    def _refuse(self, row: int, name: str, message: str, mismatch: bool = False) -> None:
        check = checks.CORRECTION_MISMATCH if mismatch else checks.BAD_CORRECTION
        cell = address(row, self._columns[name])
        self.log.add(check, message, sheet=self.sheet.name, cell=cell, column=name)

    def _add(self, row: int) -> None:
        text = {name: text_of(self._get(row, name)) for name in (*HEADINGS, "area")}
        year = read_year(self._get(row, "year")) if text["year"] else None
        area = find_area(text["area"])
        if absent := [name for name in ("file", "column", "reason") if not text[name]]:
            self._refuse(row, absent[0], f"This correction has no {absent[0]}. Give one.")
        elif isinstance(year, Fault):
            self._refuse(row, "year", year.message)
        elif text["area"] and not area:
            self._refuse(row, "area", unknown_area(text["area"]))
        else:
            printed, corrected = self._get(row, "printed"), self._get(row, "corrected")
            file, column, reason = stem(text["file"]), text["column"], text["reason"]
            self.entries.append(
                Correction(row, file, year, column, area, printed, corrected, reason)
            )

    def of(self, file: str, column: Column, written: str) -> list[Correction]:
        """The corrections of one column of a file."""
        entries = [entry for entry in self.entries if entry.file == stem(file)]
        names = set(map(fold, (written, *spellings(column)))) if entries else set()
        return [entry for entry in entries if fold(entry.column) in names]

    def apply(
        self, entries: list[Correction], key: Key, column: Column, cell: Cell, found: CellValue
    ) -> tuple[float | None, str] | Fault | None:
        """The new value and its reason, the fault of a mismatch, or None for no correction."""
        ours = [e for e in entries if e.year == key.year and e.area in (None, key.area)]
        for entry in ours:
            entry.matches += 1
        if not ours:
            return None
        entry = ours[0]
        for repeat in ours[1:]:
            self._refuse(repeat.row, "column", f"Row {entry.row + 1} corrects the same cell.")
        unit = INPUTS[column.variable].unit
        printed = self._notation.read(entry.printed, unit, column.scale)
        unreadable = isinstance(found, Fault) or isinstance(printed, Fault)
        if text_of(entry.printed) != text_of(cell) if unreadable else printed != found:
            message = (
                f"The correction in row {entry.row + 1} of {self.log.file} expects "
                f"{_described(entry.printed)}, but the cell holds {_described(cell)}. Update or "
                "remove the correction."
            )
            return Fault(checks.CORRECTION_MISMATCH, shown(cell), message)
        corrected = self._notation.read(entry.corrected, unit, column.scale, unit == "fish")
        if isinstance(corrected, Fault):
            self._refuse(entry.row, "corrected", corrected.message)
            return None
        self.applied += 1
        return (corrected if isinstance(corrected, float) else None), entry.reason

    def close(self, files: list[str]) -> int:
        """Report corrections that found no single cell, and count those for other files."""
        loaded = set(map(stem, files))
        for entry in self.entries:
            where = f"'{entry.column}'" + (f" for {entry.year}" if entry.year else "")
            if entry.file in loaded and not entry.matches:
                message = (
                    f"The file has no cell under {where}. Check the year and heading; a long "
                    "table or an R array is corrected in the file itself."
                )
                self._refuse(entry.row, "column", message, mismatch=True)
            elif entry.matches > 1:
                message = (
                    f"{entry.matches} cells are under {where}. Write the heading in full, or add "
                    "an area column to the corrections."
                )
                self._refuse(entry.row, "column", message, mismatch=True)
        return sum(entry.file not in loaded for entry in self.entries)


def _described(cell: Cell) -> str:
    return f"'{shown(cell)}'" if text_of(cell) else "a blank"
