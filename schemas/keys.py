"""What identifies an observation, and how far to trust it."""

from typing import Literal, NamedTuple, get_args

Basis = Literal["reported", "corrected", "imputed", "assumed"]  # from most to least trusted
BASES: tuple[Basis, ...] = get_args(Basis)
STAND_INS = ("imputed", "assumed")
MISSING_REASONS = ("not_reported", "not_collected", "not_applicable")


class Key(NamedTuple):
    variable: str
    area: str
    age: str | None = None
    year: int | None = None  # None for a value that holds in every year
    bound: str | None = None
    category: str | None = None

    def __str__(self) -> str:
        return " ".join(str(part) for part in self if part is not None)


KEY = list(Key._fields)
SERIES = [column for column in KEY if column != "year"]
PLACE = ["file", "sheet", "cell", "column"]
