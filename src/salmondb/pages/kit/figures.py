"""Figures as data. `static/charts.js` draws them.

Values may be lists, NumPy or xarray arrays, or Polars series. None and NaN leave a gap.
"""

from collections.abc import Iterable, Sequence
from dataclasses import KW_ONLY, dataclass, field
from typing import Any, Literal

Values = Iterable[Any]
Colour = Literal["blue", "orange", "green", "purple", "sky", "red", "yellow", "black", "grey"]
Symbol = Literal[
    "circle", "square", "diamond", "triangle-up", "triangle-down", "star", "cross", "x"
]


@dataclass(frozen=True)
class _Series:
    x: Values
    y: Values
    _: KW_ONLY
    low: Values | None = None
    high: Values | None = None
    name: str = ""  # in the legend; one name keeps one colour across a figure's panels
    colour: Colour | None = None
    symbol: Symbol | None = None  # tells series apart without colour
    links: Values | None = None  # where a click on each point leads


@dataclass(frozen=True, kw_only=True)
class Line(_Series):
    """A line, in a band from `low` to `high`."""

    kind: str = field(default="line", init=False)
    dashed: bool = False
    markers: bool = False


@dataclass(frozen=True, kw_only=True)
class Points(_Series):
    """Points, with bars from `low` to `high`."""

    kind: str = field(default="points", init=False)
    hollow: bool = False
    size: int | None = None  # in pixels


@dataclass(frozen=True, kw_only=True)
class Rule:
    """A reference line at `x` or at `y`."""

    kind: str = field(default="rule", init=False)
    x: float | None = None
    y: float | None = None
    name: str = ""
    colour: Colour = "black"


@dataclass(frozen=True)
class Shade:
    """A shaded span of the x axis, such as the forecast years."""

    kind: str = field(default="shade", init=False)
    start: float
    end: float
    name: str = "Forecast"


@dataclass(frozen=True)
class HeatMap:
    """`z[row][column]`, with `y` naming the rows from the top and `x` the columns."""

    kind: str = field(default="heatmap", init=False)
    x: Values
    y: Values
    z: Values
    _: KW_ONLY
    label: str = ""
    limits: tuple[float, float] | None = None
    diverging: bool = False  # centred on zero
    decimals: int | None = None  # print each cell's value


@dataclass(frozen=True)
class Panel:
    layers: Sequence[Line | Points | Rule | Shade | HeatMap]
    title: str = ""


@dataclass(frozen=True)
class Figure:
    """One panel, or small multiples with one legend. Axis labels state their units."""

    kind: str = field(default="figure", init=False)
    caption: str
    panels: Sequence[Panel]
    _: KW_ONLY
    y_label: str = ""
    x_label: str = "Year"
    log: bool = False
    from_zero: bool = True
    percent: bool = False  # show proportions on the y axis as percentages
    y_range: tuple[float, float] | None = None
    columns: int | None = None  # by default, up to three
    height: int | None = None  # of a panel, in pixels
