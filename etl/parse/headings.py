"""Recognising a layout from a row of headings."""

import re
from collections import defaultdict
from collections.abc import Sequence
from dataclasses import dataclass, field
from difflib import SequenceMatcher
from functools import cache, lru_cache

from salmondb.etl import checks
from salmondb.etl.cells.grid import Cell, Fault, letters, shown, text_of
from salmondb.schemas.layouts import LAYOUTS
from salmondb.schemas.layouts.base import Column, Layout, Role
from salmondb.schemas.names import fold, nearest, suggestion

Meanings = Role | tuple[Column, ...]
_ROW_NUMBERS = ("X", "...1", "Unnamed: 0")  # how R and pandas head their own row numbers
_DATED = re.compile(r"(.+?)([0-9]{4})")


def spellings(column: Column) -> list[str]:
    return list(
        dict.fromkeys([column.heading, column.title or column.heading, column.label])
    ) + list(column.aliases)


@cache
def _index() -> dict[str, dict[str, Meanings]]:
    """What each folded heading means in each layout that has it."""
    index: dict[str, dict[str, Meanings]] = defaultdict(dict)
    for layout in LAYOUTS:
        columns: dict[str, list[Column]] = defaultdict(list)
        for column in layout.columns:
            for name in dict.fromkeys(map(fold, spellings(column))):
                columns[name + "#" * column.dated].append(column)
        for name, found in columns.items():
            index[name][layout.name] = tuple(found)
        for role, headings in layout.roles.items():
            for heading in headings:
                index[fold(heading)][layout.name] = role
    return dict(index)


@lru_cache(maxsize=4096)
def _lookup(text: str) -> dict[str, Meanings]:
    name, index = fold(text), _index()
    if name in index:
        return index[name]
    dated = _DATED.fullmatch(name)
    # R puts an X before a heading that starts with a digit or sign.
    return index.get(f"{dated[1]}#" if dated else name.removeprefix("x"), {})


def _meanings(cell: Cell) -> dict[str, Meanings]:
    if not isinstance(cell, str) or len(cell) > 300 or not cell.strip("0123456789.,- "):
        return {}
    return _lookup(cell)


def heading_year(cell: Cell) -> str:
    return fold(text_of(cell))[-4:]


def _best(row: Sequence[Cell]) -> tuple[int, list[Layout]]:
    known: dict[str, list[Meanings]] = defaultdict(list)
    for cell in row:
        for name, meaning in _meanings(cell).items():
            known[name].append(meaning)
    scores = {}
    for layout in LAYOUTS if known else ():
        found = known[layout.name]
        roles = [meaning for meaning in found if isinstance(meaning, str)]
        has_values = len(roles) < len(found) or "value" in roles
        complete = set(layout.required) <= set(roles)
        # A lone "value" or "MSW" says too little, unless the rest of its layout is there.
        if has_values and len(found) >= (2 if complete else 3):
            scores[layout.name] = 2 * len(found) + complete
    top = max(scores.values(), default=0)
    return top, [layout for layout in LAYOUTS if scores.get(layout.name) == top]


def score(row: Sequence[Cell]) -> int:
    """How well a row serves as headings; zero if it does not."""
    return _best(row)[0]


def candidates(row: Sequence[Cell]) -> list[Layout]:
    """The layouts that fit a row of headings equally well, in the order declared."""
    return _best(row)[1]


def nearest_heading(text: str) -> str:
    known = [column.heading for layout in LAYOUTS for column in layout.columns]
    name = nearest(text, known) or ""
    is_close = SequenceMatcher(None, fold(text), fold(name)).ratio() > 0.7
    return suggestion(text, [name]) if name and is_close else ""


@dataclass
class Header:
    """What each column of a table is."""

    layout: Layout
    cells: Sequence[Cell]
    roles: dict[Role, int] = field(default_factory=dict)
    notes: list[int] = field(default_factory=list)
    columns: dict[int, tuple[Column, ...]] = field(default_factory=dict)
    faults: dict[int, Fault] = field(default_factory=dict)

    def text(self, column: int) -> str | None:
        text = text_of(self.cells[column]) if column < len(self.cells) else ""
        return None if not text or (column == 0 and text in _ROW_NUMBERS) else text

    @property
    def value_columns(self) -> list[int]:
        return [self.roles["value"]] if "value" in self.roles else list(self.columns)


def _unknown(cell: Cell, layout: Layout) -> Fault:
    known = [column.title if column.follows else column.heading for column in layout.columns]
    known += [headings[0] for headings in layout.roles.values()]
    hint = suggestion(text_of(cell), filter(None, known))
    message = (
        f"'{shown(cell)}' is not a heading of this table ({layout.title}).{hint} Correct the "
        "heading, or remove the column; remarks go in a column headed Notes."
    )
    return Fault(checks.UNKNOWN_HEADING, shown(cell), message)


def _repeats(row: Sequence[Cell], layout: Layout) -> dict[int, tuple[Column, ...]]:
    """Tell apart a form's identical headings by the column to their left. () means unknown."""
    copies: dict[tuple[Column, ...], dict[int, tuple[Column, ...]]] = defaultdict(dict)
    left: str | None = None
    for index, cell in enumerate(row):
        meaning = _meanings(cell).get(layout.name)
        found = meaning if isinstance(meaning, tuple) else ()
        if len(found) > 1 and found[0].follows:
            placed = tuple(one for one in found if one.follows == left)
            copies[found][index] = placed
            found = placed
        if text_of(cell):
            left = found[0].label if found else None
    return {
        index: placed if len(places) == len(meanings) and all(places.values()) else ()
        for meanings, places in copies.items()
        for index, placed in places.items()
    }


def resolve(row: Sequence[Cell], layout: Layout) -> Header:
    header, repeats = Header(layout, row), _repeats(row, layout)
    first: dict[object, int] = {}
    for index, cell in enumerate(row):
        if not header.text(index):
            continue
        meaning = _meanings(cell).get(layout.name)
        if isinstance(meaning, tuple) and repeats.get(index) == ():
            titles = " or ".join(f"'{column.title}'" for column in meaning)
            message = (
                f"'{shown(cell)}' has two meanings, and the columns are not in the form's order. "
                f"Head this one {titles}."
            )
            header.faults[index] = Fault(checks.REPEATED_HEADING, shown(cell), message)
        meaning = repeats.get(index, meaning)
        column = meaning[0] if isinstance(meaning, tuple) and meaning else None
        identity = (column.label, column.dated and heading_year(cell)) if column else meaning
        if meaning is None:
            header.faults[index] = _unknown(cell, layout)
        elif not meaning or meaning == "ignored":
            continue
        elif meaning == "note":
            header.notes.append(index)
        elif first.setdefault(identity, index) != index:
            message = (
                f"'{shown(cell)}' repeats the heading of column {letters(first[identity])}. "
                "Correct the heading, or remove one of the columns."
            )
            header.faults[index] = Fault(checks.REPEATED_HEADING, shown(cell), message)
        elif isinstance(meaning, str):
            header.roles[meaning] = index
        else:
            header.columns[index] = meaning
    return header
