"""The example queries of cookbook.sql, for the app's SQL page and the manual."""

from functools import cache
from importlib.resources import files
from typing import NamedTuple


class Recipe(NamedTuple):
    question: str
    query: str


@cache
def recipes() -> list[Recipe]:
    text = (files("salmondb.workflows.browsing") / "cookbook.sql").read_text(encoding="utf-8")
    parts = (part.removeprefix("-- ").partition("\n") for part in text.strip().split("\n\n"))
    return [Recipe(question, query) for question, _, query in parts]
