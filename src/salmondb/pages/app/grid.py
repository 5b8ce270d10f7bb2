"""The grid's sections and labels, and its plots: a small one for each row, a large for a doubt."""

from collections.abc import Callable
from dataclasses import dataclass
from itertools import groupby

from salmondb.pages.app import words
from salmondb.pages.kit import Figure, Line, Panel, Points
from salmondb.schemas.layouts import FORM_OF
from salmondb.schemas.layouts.base import Column
from salmondb.workflows.browsing.grid import Grid, Row

WIDTH, HEIGHT, _EDGE = 132, 34, 5
_YEARS = 20
_SHORT = 20  # rows that need no sections
_BOUNDS = {"min": "minimum", "max": "maximum"}
_CATEGORIES = {"first_nations": "First Nations", "other": "other"}


@dataclass(frozen=True)
class Entry:
    number: int  # from 1, through the whole grid
    row: Row
    label: str
    code: str  # its name in North America's model files, which its providers know it by


def sections(grid: Grid) -> list[tuple[str, list[Entry]]]:
    """The rows under headings. They keep the workbook's order, so that its row can be pasted."""
    if grid.area in FORM_OF:
        return [("", [Entry(n, row, row.column.label, "") for n, row in enumerate(grid.rows, 1)])]
    columns = [row.column for row in grid.rows]
    heading = _headings(columns)
    found = []
    for title, run in groupby(enumerate(grid.rows, 1), lambda pair: heading(pair[1].column)):
        entries = [
            Entry(
                n,
                row,
                _label(row.column, known=(title, words.place(grid.area))),
                row.column.heading,
            )
            for n, row in run
        ]
        found.append((title, entries))
    return found


def _headings(columns: list[Column]) -> Callable[[Column], str]:
    """A long form goes through its fishing areas in turn, or else through the sizes of fish."""
    if len(columns) <= _SHORT:
        return lambda column: ""
    areas = [area for area, _ in groupby(column.area for column in columns)]
    if 1 < len(areas) == len(set(areas)):
        return lambda column: words.place(column.area)
    by_river = {column.variable for column in columns if column.category}

    def size(column: Column) -> str:
        if column.variable in by_river and not column.category:
            return "Totals, for years without river categories"
        return f"{column.age.capitalize()} salmon" if column.age else "Other numbers"

    return size


def _label(column: Column, known: tuple[str, ...]) -> str:
    """`known` has the places that the page's headings name already."""
    place, category = words.place(column.area), column.category
    parts = (
        words.variable_name(column.variable),
        f"{column.age} salmon" if column.age else "",
        "" if place in known else place,
        _CATEGORIES.get(category, f"river category {category}") if category else "",
        _BOUNDS.get(column.bound or "", ""),
    )
    return f"{words.joined(*parts)} ({column.unit})"


@dataclass(frozen=True)
class Sparkline:
    path: str  # as SVG writes it
    typed: tuple[float, float] | None


def _past(row: Row, year: int) -> dict[int, float | None]:
    first = max(year - _YEARS, min(row.stored, default=year))
    return {when: row.stored.get(when) for when in range(first, year)}


def sparkline(row: Row, year: int) -> Sparkline:
    past = _past(row, year)
    numbers = [value for value in (*past.values(), row.read_as) if value is not None]
    low, high = min([0, *numbers]), max([0, *numbers])

    def place(when: int, value: float) -> tuple[float, float]:
        across, up = 1 - (year - when) / _YEARS, (value - low) / ((high - low) or 1)
        x, y = across * (WIDTH - 2 * _EDGE), (1 - up) * (HEIGHT - 2 * _EDGE)
        return round(_EDGE + x, 1), round(_EDGE + y, 1)

    steps = [
        "{}{} {}h0".format("M" if past.get(when - 1) is None else "L", *place(when, value))
        for when, value in past.items()
        if value is not None
    ]
    return Sparkline("".join(steps), None if row.read_as is None else place(year, row.read_as))


def figure(row: Row, year: int) -> Figure:
    past = _past(row, year)
    layers: list[Line | Points] = [
        Line(past.keys(), past.values(), name="Past years", colour="grey", markers=True)
    ]
    if row.read_as is not None:
        layers.append(
            Points([year], [row.read_as], name="As typed", colour="red", symbol="diamond", size=11)
        )
    if expected := [f.expected for f in row.findings if f.expected is not None]:
        fits = [row.column.in_file(expected[0])]
        layers.append(
            Points(
                [year], fits, name="Would fit", colour="blue", symbol="circle", hollow=True, size=9
            )
        )
    return Figure(row.column.label, [Panel(layers)], x_label="", height=170)
