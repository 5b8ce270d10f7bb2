"""Areas and other labels, from the cells, titles and names that give them."""

import re
import unicodedata
from collections.abc import Iterable

from salmondb.etl import checks
from salmondb.etl.cells.grid import Cell, Fault, shown, text_of
from salmondb.etl.cells.numbers import is_na
from salmondb.etl.cells.statements import annex_area
from salmondb.schemas.areas import AREAS, find_area, unknown_area
from salmondb.schemas.layouts.neac import FORM_OF
from salmondb.schemas.layouts.salmoglob import COUNTRY_PREFIX
from salmondb.schemas.names import fold, suggestion

ALL_YEARS = "All years"
_ANNEX_FILE = re.compile(r"annual[\W_]*data[\W_]*(.+)", re.IGNORECASE)
_TYPOGRAPHY = str.maketrans("‘’“”–—", "''\"\"--")
_TEMPLATE_FILE = re.compile(r"([A-Z_]{2,5})-[0-9]{4}\b")
_SAME = {"minimum": "min", "maximum": "max", "msw": "2sw", "neac": "nec"}


def is_none(cell: Cell) -> bool:
    """Whether a key cell says that its label does not apply."""
    text = text_of(cell)
    return text in ("", "_", "-") or is_na(text) or fold(text) in ("null", "none")


def is_all_years(cell: Cell) -> bool:
    """Whether a year cell says in words that its row holds for every year."""
    return fold(text_of(cell)) in ("all", fold(ALL_YEARS))


def free_text(cell: Cell) -> str | Fault:
    """A name of the provider's own choosing, without the marks that a word processor swaps in."""
    if isinstance(cell, Fault):
        return cell
    name = unicodedata.normalize("NFC", text_of(cell)).translate(_TYPOGRAPHY)
    if is_none(name) or not any(map(str.isalnum, name)):  # a ditto mark, say
        message = "This row has no name. Write it in full in each row."
        return Fault(checks.UNKNOWN_LABEL, shown(name), message)
    return name


def read_area(cell: Cell) -> str | Fault:
    text = shown(cell)
    if code := find_area(re.sub(f"(?i)^{COUNTRY_PREFIX}", "", text)):
        return code
    message = f"{unknown_area(text) if text else 'This row has no area.'} Write its code or name."
    return Fault(checks.UNKNOWN_AREA, text, message)


def read_label(
    cell: Cell, known: Iterable[str | None], what: str, synonyms: bool = False
) -> str | Fault:
    by_fold = {fold(label): label for label in known if label}
    text, name = shown(cell), fold(text_of(cell))
    if name not in by_fold and (synonyms or name != "msw"):
        name = _SAME.get(name, name)
    if name in by_fold:
        return by_fold[name]
    choices = list(by_fold.values())
    listed = f" Use one of: {', '.join(choices)}." if choices else " Leave it blank."
    hint = suggestion(text, choices) if len(choices) > 12 else ""
    problem = f"'{text}' is not a known {what}" if text else f"This row has no {what}"
    return Fault(checks.UNKNOWN_LABEL, text, f"{problem}.{hint or listed}")


def area_in_name(name: str) -> str | None:
    """The area in a name such as Annual-data-FINLAND-ALL or FI-2015, with any additions."""
    if area := annex_area(name):
        return area
    if match := _ANNEX_FILE.search(name):
        return find_area(match[1])
    match = _TEMPLATE_FILE.match(name)
    return match[1] if match and match[1] in FORM_OF else None


def area_name_hint(name: str) -> str:
    """A hint for a file name that nearly gives an area."""
    match = _ANNEX_FILE.search(name)
    names = [area.annex_name for area in AREAS.values() if area.annex_name]
    return suggestion(match[1], names) if match else ""
