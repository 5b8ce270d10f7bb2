"""The plots beside the grid: a small one for each row, and a large one for a doubted number."""

from dataclasses import dataclass

from salmondb.pages.kit import Figure, Line, Panel, Points
from salmondb.workflows.browsing.grid import Row

WIDTH, HEIGHT, _EDGE = 132, 34, 5
_YEARS = 20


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
