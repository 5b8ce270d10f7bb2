"""Whether a model has all that it needs."""

from dataclasses import dataclass


@dataclass(frozen=True)
class Readiness:
    model: str
    ready: bool
    first_year: int | None = None  # the widest complete span
    last_year: int | None = None
    problems: tuple[str, ...] = ()  # sentences that say what to do
    assumed: bool = False  # some array rests on assumed values: ready to run, but not to advise
