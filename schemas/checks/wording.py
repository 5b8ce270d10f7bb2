"""Cells and numbers in messages, as the provider wrote them."""

import math
from collections.abc import Iterable
from typing import Any

from salmondb.schemas.areas import AREAS
from salmondb.schemas.findings import Check, Finding
from salmondb.schemas.keys import KEY, PLACE, SERIES, Key

Row = dict[str, Any]  # one row of a frame, by column name: usually an observation


def number(value: float) -> str:
    """Without a thousands mark, which half of the providers would read as a decimal one."""
    return f"{value + 0.0:.10g}"


def shown(cell: Row, value: float | None = None) -> str:
    """A cell's value, or another in its place, in the unit of the cell's column."""
    scale = cell["scale"] or 1
    return number((cell["value"] if value is None else value) * scale) + (
        "%" if scale == 100 else ""
    )


def name(cell: Row) -> str:
    """A cell's series: by its heading where that is all that names it, else by its key."""
    heading = cell["column"]
    if heading and heading.casefold() not in ("value", "min", "max", cell["variable"].casefold()):
        return f"'{heading}'"
    return " ".join(str(cell[part]) for part in SERIES if cell[part] is not None)


def subject(cell: Row) -> str:
    return name(cell) + (f" in {cell['year']}" if cell["year"] is not None else "")


def key(cell: Row) -> Key:
    return Key(*(cell[part] for part in KEY))


def address(cell: Row, seen_from: Row) -> str:
    """Where a second cell is, naming its file and sheet only where they differ."""
    parts = [cell[part] for part in ("file", "sheet") if cell[part] != seen_from[part]]
    return " ".join(filter(None, [*parts, cell["cell"]]))


def mention(cell: Row, seen_from: Row) -> str:
    """A second cell with its value: 'SFA4Sm_H' (50618, G32)."""
    return f"{name(cell)} ({', '.join(filter(None, [shown(cell), address(cell, seen_from)]))})"


def listed(items: Iterable[object], most: int = 8, total: int = 0) -> str:
    """'a, b and c'. Give `total` where `items` are only the first of many."""
    words = [str(item) for item in items]
    if (total := total or len(words)) > most:
        words[most - 1 :] = [f"{total - most + 1} more"]
    return " and ".join(filter(None, [", ".join(words[:-1]), *words[-1:]]))


def named_areas(codes: Iterable[str]) -> str:
    """'Finland (FI) and Sweden (SW)'."""
    return listed(f"{AREAS[code].name} ({code})" if code in AREAS else code for code in codes)


def finding_at(
    check: Check, cell: Row, message: str, expected: float | None = None, detail: str | None = None
) -> Finding:
    value = cell["value"]
    if value is not None and not math.isfinite(value):
        value = str(value)  # JSON has no such number
    where = {part: cell[part] for part in (*KEY, *PLACE)}
    return check.finding(message, value=value, expected=expected, detail=detail, **where)
