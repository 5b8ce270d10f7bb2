"""A BUGS list of yearly vectors, as the North American run reconstruction takes its inputs."""

import re

from salmondb.etl import limits
from salmondb.etl.cells.grid import Aside, Cell, Sheet, shown
from salmondb.etl.limits import Refusal

_COMMENT = re.compile(r"#([^\r\n]*)")
_START = re.compile(r"(?:\s|#[^\r\n]*+)*+list\s*\(")
_YEARS = re.compile(r"\s*Years ([0-9]{4}) to ([0-9]{4})\s*")
_VECTOR = re.compile(r"\s*([\w.]+)\s*=\s*c\s*\(([^()]*)\)\s*,?")


def is_bugs_list(text: str) -> bool:
    return bool(_START.match(text))


def _years(comments: list[str]) -> range:
    spans = {match.groups() for match in map(_YEARS.fullmatch, comments) if match}
    if len(spans) != 1:
        raise Refusal(
            "This BUGS list does not say which years its vectors cover. Give it one first line "
            "such as: # Years 1970 to 2014"
        )
    first, last = map(int, spans.pop())
    return range(first, last + 1)


def _vectors(text: str, years: range) -> list[list[Cell]]:
    """Each vector as a column: its name, then its numbers."""
    body, at = text.partition("(")[2], 0
    columns: list[list[Cell]] = []
    while vector := _VECTOR.match(body, at):
        if (count := vector[2].count(",") + 1) != len(years):
            raise Refusal(
                f"{shown(vector[1])} has {count:,} values, but the list covers {len(years)} years. "
                "Give it one for each year, with NA where there is none."
            )
        columns.append([vector[1], *map(str.strip, vector[2].split(","))])
        limits.enforce(len(columns) + 1, limits.COLUMNS, "columns")
        limits.enforce(len(columns) * len(years), limits.WIDE_CELLS, "numbers in a table")
        at = vector.end()
    if (rest := body[at:].strip()) != ")":
        raise Refusal(
            f"The BUGS list cannot be read from '{shown(rest[:200]) or 'its end'}'. It may hold "
            "only yearly vectors, such as WGHarv = c(0, 2689), and must end in a bracket."
        )
    return columns


def read_bugs_list(text: str) -> Sheet:
    """A table with a row for each year and a column for each vector.

    The group spells two series in two ways. The second spellings form a table below the first.
    """
    limits.enforce(text.count("#"), limits.COMMENTS, "comments in a sheet")
    comments = _COMMENT.findall(text)
    years = _years(comments)
    firsts: dict[str, list[Cell]] = {}
    seconds = []
    for column in _vectors(_COMMENT.sub("", text), years):
        if firsts.setdefault(str(column[0]).casefold(), column) is not column:
            seconds.append(column)
    sheet = Sheet(None, separator=",")
    for columns in filter(None, (list(firsts.values()), seconds)):
        sheet.rows += map(list, zip(["Year", *map(str, years)], *columns, strict=True))
    others = (one.strip() for one in comments if not _YEARS.fullmatch(one))
    sheet.asides = [Aside("comment", one) for one in others if one]
    return sheet
