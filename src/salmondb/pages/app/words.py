"""Numbers and labels as the app shows them."""

import re
from collections.abc import Mapping
from typing import Any

from salmondb.schemas.areas import AREAS
from salmondb.schemas.findings import Finding
from salmondb.schemas.variables import INPUTS
from salmondb.workflows.report.labels import area_name, in_words

EXACT = ",.8g"  # every digit of a count of fish
EVERY_YEAR = "Every year"
_THREE_DECIMALS = re.compile(r"[0-9]+[.,][0-9]{3}")


def exact(number: float | None) -> str:
    return "–" if number is None else format(number, EXACT)


def spaced(number: float | None) -> str:
    """With no comma, for the grid, where a comma may be someone's decimal mark."""
    return exact(number).replace(",", "\N{NARROW NO-BREAK SPACE}")


def place(code: str | None) -> str:
    return area_name(code) if code in AREAS else code or ""


def part(row: Mapping[str, Any], *labels: str) -> str:
    """A row's age, category and bound, or those of them that are named: '1SW, min'."""
    found = (row.get(label) for label in labels or ("age", "category", "bound"))
    shown = (str(x).replace("non_", "non-").replace("_", " ") for x in found if x and x != "all")
    return ", ".join(shown)


def joined(*parts: str) -> str:
    return ", ".join(filter(None, parts))


def variable_name(variable: str) -> str:
    """A model's array keeps its own name."""
    return in_words(variable) if variable in INPUTS else variable


def about_typed(finding: Finding) -> str:
    """Its message for someone who typed into boxes, and so has no file to mend."""
    if finding.check == "no-data":
        return "Type at least one number."
    if finding.check == "ambiguous-number" and _THREE_DECIMALS.fullmatch(
        text := str(finding.value)
    ):
        return (
            f"'{text}' could mean thousands or decimals. For thousands, write"
            f" {re.sub('[.,]', '', text)}. For decimals, add a zero: {text}0."
        )
    return finding.message


def as_sent(variable: str) -> tuple[float, str]:
    """What to multiply a stored value by to show it as providers write it, and the unit then."""
    if variable not in INPUTS:
        return 1, ""
    unit = INPUTS[variable].unit
    return (100, "%") if unit == "proportion" else (1, unit)
