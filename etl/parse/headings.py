"""Recognising a layout from a row of headings."""

import re
from collections import defaultdict
from collections.abc import Sequence
from dataclasses import dataclass, field
from difflib import SequenceMatcher, get_close_matches
from functools import cache, lru_cache

from salmondb.etl import checks
from salmondb.etl.cells.grid import Cell, Fault, letters, shown, text_of
from salmondb.schemas.layouts import LAYOUTS
from salmondb.schemas.layouts.base import Column, Layout, Role
from salmondb.schemas.names import fold, nearest, suggestion

Meanings = Role | tuple[Column, ...]
_DATED = re.compile(r"(.+?)([0-9]{4})")
_YEAR_MARK = " YYYY"  # stands for the year in a heading such as value_2011
_MOST_COMPARED = 12  # headings of an unknown table, when the nearest form is sought


def spellings(column: Column) -> list[str]:
    return list(
        dict.fromkeys([column.heading, column.title or column.heading, column.label])
    ) + list(column.aliases)


def _folded(column: Column) -> list[str]:
    """A heading may lack its signs, since R strips them. It may never have other signs."""
    names = [fold(spelling) for spelling in spellings(column)]
    bare = [re.sub(r"\W", "", name) for name in names]
    in_percent = [f"%{name}" for name in bare if column.unit == "%"]
    return list(dict.fromkeys([*names, *bare, *in_percent]))


@cache
def _index() -> dict[str, dict[str, Meanings]]:
    """What each folded heading means in each layout that has it."""
    index: dict[str, dict[str, Meanings]] = defaultdict(dict)
    for layout in LAYOUTS:
        columns: dict[str, list[Column]] = defaultdict(list)
        for column in layout.columns:
            for name in _folded(column):
                columns[name + _YEAR_MARK * column.dated].append(column)
        for name, found in columns.items():
            index[name][layout.name] = tuple(found)
        for role, headings in layout.roles.items():
            for heading in headings:
                index[fold(heading)][layout.name] = role
    return dict(index)


@lru_cache(maxsize=4096)
def _lookup(text: str) -> dict[str, Meanings]:
    name, index = fold(text_of(text).removeprefix("#")), _index()  # NumPy puts # before headings
    if name in index:
        return index[name]
    dated = _DATED.fullmatch(name)
    # R puts an X before a heading that starts with a digit or sign.
    return index.get(dated[1] + _YEAR_MARK if dated else name.removeprefix("x"), {})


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


def _headings_of(layout: Layout) -> dict[str, str]:
    """Each spelling that a layout knows, folded, and as it is written."""
    names = [name for role, names in layout.roles.items() if role != "ignored" for name in names]
    names += [name for column in layout.columns for name in spellings(column)]
    return {fold(name): name for name in reversed(names)}


def nearest_form(texts: Sequence[str]) -> tuple[Layout, list[str]] | None:
    """The layout whose headings are most like these, and those headings."""
    best, best_score = None, 0.0
    for layout in LAYOUTS:
        known, likeness = _headings_of(layout), {}
        for text in texts[:_MOST_COMPARED]:
            for name in get_close_matches(fold(text)[:100], known, n=1, cutoff=0.6):
                likeness[known[name]] = SequenceMatcher(None, fold(text)[:100], name).ratio()
        roles = {name for role, names in layout.roles.items() if role != "value" for name in names}
        has_values = bool(likeness.keys() - roles)
        score = sum(likeness.values()) + has_values
        if score > best_score:
            absent = [
                layout.roles[role][0]
                for role in layout.required
                if likeness.keys().isdisjoint(layout.roles[role])
            ]
            examples = [] if has_values else [column.heading for column in layout.columns[:2]]
            best, best_score = (layout, [*absent, *likeness, *examples]), score
    return best


@dataclass
class Header:
    """What each column of a table is."""

    layout: Layout
    cells: Sequence[Cell]
    roles: dict[Role, int] = field(default_factory=dict)
    notes: list[int] = field(default_factory=list)
    ignored: list[int] = field(default_factory=list)  # the layout declares them harmless
    columns: dict[int, tuple[Column, ...]] = field(default_factory=dict)
    faults: dict[int, Fault] = field(default_factory=dict)

    def text(self, column: int) -> str | None:
        text = text_of(self.cells[column]) if column < len(self.cells) else ""
        return text or None

    @property
    def label_columns(self) -> list[int]:
        return [index for role, index in self.roles.items() if role != "value"]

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
        elif not meaning:
            continue
        elif meaning == "ignored":
            header.ignored.append(index)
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
