"""Whether the result that was saved with a formula can be trusted.

Only saved results are ever loaded. Plain arithmetic and SUM are worked out again, to catch a
result that was left behind when a program changed the cells that it comes from.
"""

import ast
import math
import operator
import re
from collections.abc import Callable
from dataclasses import dataclass, field

from salmondb.etl import checks
from salmondb.etl.cells.grid import Fault, Place, Sheet, address, position, shown

_REFERENCE = r"[A-Z]{1,3}[0-9]{1,7}"
_MOVABLE = re.compile(r"(?<![\w.])(\$?)([A-Z]{1,3})(\$?)([0-9]{1,7})\b")
_SIMPLE = re.compile(rf"(?:SUM\(|{_REFERENCE}(?::{_REFERENCE})?|[0-9.+\-*/(), ])++")
_OPERATORS: dict[type, Callable[[float, float], float]] = {
    ast.Add: operator.add,
    ast.Sub: operator.sub,
    ast.Mult: operator.mul,
    ast.Div: operator.truediv,
}
_LONGEST_FORMULA = 200
_MAX_FORMULAS, _MAX_LOOKUPS = 10_000, 200_000  # per sheet; the rest are not worked out
_REMEDY = (
    "Open the workbook in Excel or LibreOffice, recalculate it and save it, or type the number."
)


def without_result(formula: str) -> Fault:
    message = f"The formula was saved without its result. {_REMEDY}"
    return Fault(checks.FORMULA_WITHOUT_RESULT, f"={formula}"[:100], message)


def not_calculated(formula: str) -> Fault:
    message = (
        "The workbook was saved with calculation turned off or unfinished, so this formula's "
        "result may be out of date. Set calculation to automatic and save it, or type the number."
    )
    return Fault(checks.FORMULA_WITHOUT_RESULT, f"={formula}"[:100], message)


def _moved(formula: str, down: int, right: int) -> str:
    """A formula as it reads when copied. A dollar sign fixes a row or column."""

    def moved(reference: re.Match[str]) -> str:
        row, column = position(reference[2] + reference[4])
        row, column = row + down * (not reference[3]), column + right * (not reference[1])
        return address(row, column) if min(row, column) >= 0 else "#REF!"

    return _MOVABLE.sub(moved, formula)


@dataclass
class SavedResults:
    """Collects a sheet's formulas as it is read, and checks them once it is whole."""

    sheet: Sheet
    formulas: dict[Place, str] = field(default_factory=dict)
    numbers: dict[Place, float] = field(default_factory=dict)  # where a format hides the float
    _shared: dict[str, tuple[Place, str]] = field(default_factory=dict)  # by Excel's number
    _lookups: int = 0

    def add_shared(self, place: Place, formula: str, number: str) -> None:
        """Excel writes out a formula that is filled down only once, in its first cell."""
        if len(self.formulas) >= _MAX_FORMULAS:
            return
        if formula:
            self._shared[number] = place, formula if len(formula) <= _LONGEST_FORMULA else ""
        if number in self._shared:
            (row, column), first = self._shared[number]
            self.add(place, _moved(first, place[0] - row, place[1] - column))

    def add(self, place: Place, formula: str) -> None:
        formula = formula.replace("$", "").strip()
        is_short = len(formula) <= _LONGEST_FORMULA
        if is_short and len(self.formulas) < _MAX_FORMULAS and formula:
            self.formulas[place] = formula

    def mark_stale(self) -> None:
        stale = {place: self._fault(place, text) for place, text in self.formulas.items()}
        for (row, column), fault in stale.items():
            if fault:
                self.sheet.rows[row][column] = fault

    def _fault(self, place: Place, formula: str) -> Fault | None:
        if not _SIMPLE.fullmatch(formula):
            return None
        try:
            saved = self._number(place)
            # A range becomes one name, such as B2_B9, so that Python can parse the formula.
            worked = self._value(ast.parse(formula.replace(":", "_"), mode="eval").body)
        except (SyntaxError, ValueError, ArithmeticError):
            return None
        if math.isclose(saved, worked, rel_tol=1e-9, abs_tol=1e-6):
            return None
        message = (
            f"The formula was saved with the result {shown(saved)}, but it gives {shown(worked)}. "
            f"{_REMEDY}"
        )
        return Fault(checks.FORMULA_WITHOUT_RESULT, f"={formula}"[:100], message)

    def _number(self, place: Place) -> float:
        cell = self.numbers.get(place, self.sheet.get(*place))
        if cell != "" and not isinstance(cell, float):
            raise ValueError("programs differ in what text counts as")
        return cell if isinstance(cell, float) else 0.0

    def _range(self, name: str) -> list[float]:
        first, _, last = name.partition("_")
        (top, left), (bottom, right) = position(first), position(last or first)
        self._lookups += abs((bottom - top + 1) * (right - left + 1))
        if self._lookups > _MAX_LOOKUPS or not (0 <= top <= bottom and left <= right):
            raise ValueError("the range is too large, or inside out")
        rows, columns = range(top, bottom + 1), range(left, right + 1)
        return [self._number((row, column)) for row in rows for column in columns]

    def _value(self, node: ast.expr) -> float:
        match node:
            case ast.Constant(int() | float() as number):
                return float(number)
            case ast.Name(name) if "_" not in name:
                return self._range(name)[0]
            case ast.UnaryOp(sign, operand):
                return -self._value(operand) if isinstance(sign, ast.USub) else self._value(operand)
            case ast.BinOp(left, sign, right) if type(sign) in _OPERATORS:
                return _OPERATORS[type(sign)](self._value(left), self._value(right))
            case ast.Call(ast.Name("SUM"), terms):
                return sum(
                    sum(self._range(term.id)) if isinstance(term, ast.Name) else self._value(term)
                    for term in terms
                )
        raise ValueError("not plain arithmetic")
