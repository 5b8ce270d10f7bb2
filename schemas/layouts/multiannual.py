"""Multiannual-data.txt, the R list of the NEAC model's parameters (Stock Annex, Appendix 5, 3.2).

The annex does not print the names in it, so a table of names says what each one means.
"""

from typing import NamedTuple

from salmondb.schemas.keys import Key
from salmondb.schemas.variables import INPUTS

LIST_FILE, NAMES_FILE = "Multiannual-data.txt", "Multiannual-names.csv"
LABELS = ("variable", "area", "age", "bound", "category")
NAMES_HEADINGS = ("name", *LABELS, "scale")
YEAR_NAMES = ("firstdatayear", "lastdatayear")  # the Annual-data files give these


class Meaning(NamedTuple):
    """What a name stands for. One without a variable is of no use to salmondb."""

    variable: str = ""
    area: str = ""
    age: str = ""
    bound: str = ""
    category: str = ""
    scale: float = 1  # the file's number is the stored value x scale


def own_name(key: Key) -> str:
    """A name that needs no table, such as eggs_per_female.FI.1SW."""
    return ".".join(filter(None, (getattr(key, label) for label in LABELS)))


def own_meaning(name: str) -> Meaning | None:
    """The reverse of `own_name`."""
    first, *parts = name.split(".")
    if first not in INPUTS or not parts:
        return None
    variable, area = INPUTS[first], parts.pop(0)
    labels = [
        parts.pop(0) if parts and parts[0] in (known or ()) else ""
        for known in (variable.ages, variable.bounds, variable.categories)
    ]
    return None if parts else Meaning(first, area, labels[0], labels[1], labels[2])
