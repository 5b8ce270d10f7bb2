"""Numbers and years, however they were typed."""

import math
import re
from collections import Counter
from collections.abc import Iterable, Sequence
from datetime import date
from decimal import Decimal
from typing import NamedTuple

from salmondb.etl import checks
from salmondb.etl.cells.grid import Cell, Fault, Labelled, Percent, shown, text_of
from salmondb.etl.cells.units import is_unit
from salmondb.schemas.layouts.base import UNITS_OF_SCALE
from salmondb.schemas.names import fold
from salmondb.schemas.variables import EARLIEST_YEAR, LATEST_YEAR

MARKS = {".": "point", ",": "comma"}
NOT_REPORTED = "not_reported"
_OTHER = {".": ",", ",": "."}
_DASHES = {"-", "–", "—", "−", "‐", "‑"}
_NA = re.compile(r"n[./ ]?a\.?", re.IGNORECASE)
_YEAR = re.compile(r"([0-9])[ ,.']?([0-9]{3})(?:[.,]0+)?")
_NINES = re.compile(r"-9{2,}(\.9+)?|9{3,}(\.9+)?")
_WIDE_GAP = re.compile(
    r"[0-9](?:\s{2,}|[^\S \xa0\u2009\u202f\u2007])[0-9]"
)  # wider than a thousands mark
_FEW_DECIMALS = re.compile(r"[.,][0-9]{1,3}$")
_ESTIMATE = re.compile(
    r"(?:^0|[0-9][ ,.']?[0-9]{3})[.,](?![0-9]{3}$)[0-9]*[1-9][0-9]*$|[.,](?!0+$)[0-9]{4,}$"
)
COUNTS = ("fish", "eggs")  # units whose numbers are expected to be whole


def plain_pattern(mark: str) -> str:
    """A number without thousands marks. Polars and `re` both read this pattern."""
    return rf"[+-]?(?:[0-9]+(?:[{mark}][0-9]*)?|[{mark}][0-9]+)(?:[eE][+-]?[0-9]{{1,3}})?"


# A number that is a thousand times larger if its mark separates thousands.
DECIMAL_OR_THOUSANDS = r"[+-]?[1-9][0-9]{0,2}[.,][0-9]{3}"
_DECIMAL_OR_THOUSANDS = re.compile(DECIMAL_OR_THOUSANDS)
_NUMBER = {
    mark: re.compile(
        rf"{plain_pattern(mark)}"
        rf"|[+-]?[1-9][0-9]{{0,2}}([ '{other}])[0-9]{{3}}(?:\1[0-9]{{3}})*(?:[{mark}][0-9]*)?"
    )
    for mark, other in _OTHER.items()
}


def _strip_decoration(text: str) -> tuple[str, bool]:
    """Strip a number of ="...", a leading apostrophe and a percent sign. Say if it had the sign."""
    if text.startswith('="') and text.endswith('"'):
        text = text[2:-1]
    text = text.removeprefix("'").replace("−", "-").replace("’", "'")
    return text.removesuffix("%").rstrip(), text.endswith("%")


def _marks_of(text: str) -> list[str]:
    """The decimal marks with which text is a number."""
    return [mark for mark, pattern in _NUMBER.items() if pattern.fullmatch(text)]


def is_number(cell: Cell) -> bool:
    if isinstance(cell, str):
        return bool(_marks_of(_strip_decoration(text_of(cell))[0])) and not _WIDE_GAP.search(cell)
    return not isinstance(cell, Fault)


def is_na(text: str) -> bool:
    return bool(_NA.fullmatch(text))


def count_decimal_marks(cells: Iterable[Cell]) -> Counter[str]:
    """For each decimal mark, count the cells that are numbers only with that mark."""
    found: Counter[str] = Counter()
    for cell in cells:
        if isinstance(cell, str) and ("." in cell or "," in cell):
            marks = _marks_of(_strip_decoration(text_of(cell))[0])
            if len(marks) == 1:
                found[marks[0]] += 1
    return found


class Notation(NamedTuple):
    """How a table writes its numbers."""

    mark: str | None  # the decimal mark, if anything settles it
    stated: bool = False  # by the user
    dash_is_zero: bool = False

    @classmethod
    def of(cls, found: Counter[str], stated: str | None, dash_is_zero: bool = False) -> "Notation":
        mark = stated or (max(MARKS, key=lambda mark: found[mark]) if found.total() else None)
        return cls(mark, bool(stated), dash_is_zero)

    def read(
        self, cell: Cell, unit: str = "number", scale: int = 1, whole: bool = False
    ) -> float | str | Fault | None:
        """A cell's value in the stored unit, or why it has none. A blank gives None.

        `whole` says that a count is expected, so that 8.422 is not taken for eight fish.
        """
        if isinstance(cell, Fault):
            return cell
        if isinstance(cell, str):
            text = text_of(cell)
            if not text:
                return None
            if is_na(text):
                return NOT_REPORTED
            if text in _DASHES and self.dash_is_zero:
                return 0.0
            text, percent = _strip_decoration(text)
            number = self._decimal(text, cell, whole)
            if isinstance(number, Fault):
                return number
            scale = 100 if percent else scale
        elif isinstance(cell, Percent):
            number, percent, scale = Decimal(repr(cell.fraction)), True, 1
        elif isinstance(cell, Labelled):
            return _other_label(cell, unit, scale) or self.read(cell.number, unit, scale)
        else:
            number, percent = Decimal(repr(cell)), False
        if percent and unit != "proportion":
            message = f"'{shown(cell)}' is a percentage, but this is in {unit}. Remove the % "
            return Fault(checks.CELL_FORMAT, shown(cell), message + "or the percent format.")
        value = float(number if scale == 1 or not number.is_finite() else number / scale) + 0.0
        return value if math.isfinite(value) else _not_a_number(cell)

    def _decimal(self, text: str, cell: str, whole: bool) -> Decimal | Fault:
        marks = _marks_of(text)
        if not marks or len(text) > 400:
            return _not_a_number(cell)
        if fault := _several_numbers(cell):
            return fault
        mark = self.mark or marks[0]
        if mark not in marks:
            source = "you chose (--decimal)" if self.stated else "the rest of the table has"
            message = (
                f"'{shown(cell)}' does not fit the decimal {MARKS[mark]} that {source}. "
                "Write all numbers in one way."
            )
            return Fault(checks.AMBIGUOUS_NUMBER, shown(cell), message)
        doubtful = self.mark is None or (whole and mark in text and not self.stated)
        if doubtful and _DECIMAL_OR_THOUSANDS.fullmatch(text):
            message = (
                f"'{text}' is ambiguous: its mark may be decimal or may separate thousands. Say "
                "which decimal mark the file uses (--decimal), or remove the thousands marks."
            )
            return Fault(checks.AMBIGUOUS_NUMBER, text, message)
        return Decimal(re.sub(f"[ '{_OTHER[mark]}]", "", text).replace(",", "."))


def may_be_thousands(cell: Cell, number: float) -> bool:
    """Whether a fraction could be a whole number whose thousands mark was taken for decimal."""
    if isinstance(cell, str) and not _FEW_DECIMALS.search(text_of(cell)):
        return False
    return 1 <= number < 1000 and math.isclose(number, round(number, 3), rel_tol=1e-14)


def lost_thousands(fractions: Sequence[tuple[Cell, float]]) -> list[Fault | None]:
    """The faults of a series' fractional counts, each given as its cell and its number.

    A spreadsheet whose decimal mark is the comma stores a typed 8,422 as 8.422, and 8,420 as 8.42.
    One fraction that cannot have come about so shows that the series holds estimates.
    """
    if not all(may_be_thousands(cell, number) for cell, number in fractions):
        return [None] * len(fractions)
    has_three = any(_DECIMAL_OR_THOUSANDS.fullmatch(f"{number:.15g}") for _, number in fractions)
    return [
        _lost_thousands(number) if has_three or not isinstance(cell, str) else None
        for cell, number in fractions
    ]


def _lost_thousands(number: float) -> Fault:
    text = f"{number:.15g}"
    message = (
        f"The cell holds {text}, where a whole number is expected. A spreadsheet may have taken "
        f"the thousands mark of {number * 1000:,.0f} for a decimal mark. Type the number without "
        "marks, or confirm which decimal mark is meant (--decimal)."
    )
    return Fault(checks.AMBIGUOUS_NUMBER, text, message)


def _other_label(cell: Labelled, unit: str, scale: int = 1) -> Fault | None:
    """Text that a number format adds is harmless only if it is the column's own unit."""
    unit = UNITS_OF_SCALE.get((unit, scale), unit)
    if not fold(cell.label) or is_unit(cell.label, unit):
        return None
    text = f"{shown(cell)} {cell.label}"
    message = (
        f"The cell's format shows '{shown(cell.label)}' beside {shown(cell)}, but this is a plain "
        f"number ({unit}). Write it as one, and format the cell as General."
    )
    return Fault(checks.CELL_FORMAT, text, message)


def _several_numbers(cell: str) -> Fault | None:
    """120 and 350, on two lines or far apart, are not 120 350."""
    if not _WIDE_GAP.search(cell):
        return None
    text = shown(" / ".join(cell.split()))
    message = f"The cell holds several numbers ({text}). Write one alone; remarks go in Notes."
    return Fault(checks.NOT_A_NUMBER, text, message)


def is_dash(cell: Cell) -> bool:
    return isinstance(cell, str) and text_of(cell) in _DASHES


def _not_a_number(cell: Cell) -> Fault:
    text = shown(cell)
    if text.startswith("#"):
        return error_cell(text)
    advice = "Write 0 for none" if text in _DASHES else "Write one number alone"
    message = f"'{text}' is not a number. {advice}, or NA if it is not known; remarks go in Notes."
    return Fault(checks.NOT_A_NUMBER, text, message)


def error_cell(text: str) -> Fault:
    message = f"The cell holds the error {text}. Mend its formula, or type the number or NA."
    return Fault(checks.ERROR_CELL, text, message)


def is_all_nines(number: float) -> bool:
    return abs(number) >= 99 and bool(_NINES.fullmatch(f"{number:.15g}"))


def missing_code(number: float, others: tuple[float, float] | None) -> Fault | None:
    """A fault if a number such as 9999 may mean "missing". `others` is the series' range."""
    text, (least, greatest) = f"{number:.15g}", others or (number, number)
    above = number > 3 * greatest
    if number < 0 or (above and number >= 9999):
        message = f"{text} looks like a code for a missing value. Write NA instead."
        return Fault(checks.MISSING_CODE, text, message)
    if number >= 9999 or others is None or not least / 1.5 <= number <= greatest * 1.5:
        message = f"{text} was read as a number. If it is a code for a missing value, write NA."
        return Fault(checks.POSSIBLE_MISSING_CODE, text, message)
    return None


def latest_observed_year() -> int:
    return min(date.today().year + 1, LATEST_YEAR)


def read_year(cell: Cell, latest: int = LATEST_YEAR) -> int | Fault:
    text = shown(cell)
    if isinstance(cell, Fault):
        return cell
    if isinstance(cell, Labelled) and (fault := _other_label(cell, "year")):
        return fault
    match = _YEAR.fullmatch(_strip_decoration(text)[0]) if "%" not in text else None
    if isinstance(cell, float) and not cell.is_integer():
        match = None
    if match and EARLIEST_YEAR <= (year := int(match[1] + match[2])) <= latest:
        return year
    problem = f"'{text}' is not a possible year" if text else "This row has numbers but no year"
    message = f"{problem}. Write the year in four digits, from {EARLIEST_YEAR} to {latest}"
    message += "." if text else "; or Total, if the row is one."
    return Fault(checks.IMPOSSIBLE_YEAR, text, message)


def is_estimate(cell: Cell) -> bool:
    """Whether text is a fraction, such as 1027.3, that no lost thousands mark can explain."""
    return isinstance(cell, str) and bool(_ESTIMATE.search(cell.strip()))
