"""One plot within a figure.

It stands in for Matplotlib's `Axes`, whose ticks and layout take half of the drawing time when a
report has two hundred small plots.
"""

from collections.abc import Mapping
from typing import Any

import numpy as np
from matplotlib.figure import Figure
from matplotlib.lines import Line2D
from matplotlib.patches import Polygon
from matplotlib.text import Text
from matplotlib.ticker import MaxNLocator
from matplotlib.transforms import Bbox, BboxTransform, blended_transform_factory
from numpy.typing import ArrayLike

Span = tuple[float, float]
Ticks = Mapping[float, str]
_TICK = 0.03  # inches
_HEADROOM = 1.06


def round_ticks(span: Span, most: int = 4) -> Ticks:
    values = MaxNLocator(most, steps=[1, 2, 2.5, 5, 10]).tick_values(*span)
    return {x: f"{x:,g}" for x in values if span[0] <= x <= span[1]}


class Panel:
    """Draw the data, then call `frame` or `frame_years`. `box` is in inches on the figure."""

    def __init__(self, figure: Figure, box: Bbox, title: str, x_label: str, y_label: str) -> None:
        self.figure, self.box = figure, box
        self._view, self._seen = Bbox.unit(), Bbox.null()
        self._to_inches = BboxTransform(self._view, box)
        self._inches = figure.dpi_scale_trans
        self._data = self._to_inches + self._inches
        self._labels = x_label, y_label
        self.label(box.x0, box.y1 + 0.05, title, size=7.5, weight="bold")

    @property
    def highest(self) -> float:
        return max(self._seen.y1, 0)

    def label(self, x: float, y: float, text: str, **font: Any) -> None:
        """Text at a place in inches."""
        if text:
            self.figure.add_artist(Text(x, y, text, transform=self._inches, **font))

    def text(self, x: float, y: float, text: str, **font: Any) -> None:
        self.figure.add_artist(Text(x, y, text, transform=self._data, va="center", **font))

    def beside(self, inches: float, y: float, text: str, **font: Any) -> None:
        """Text at the height of a value, some inches from the figure's left edge."""
        place = blended_transform_factory(self._inches, self._data)
        self.figure.add_artist(Text(inches, y, text, transform=place, va="center", **font))

    def line(self, x: ArrayLike, y: ArrayLike, **look: Any) -> Line2D:
        """A line or points. NaN leaves a gap."""
        points = self._see(x, y)
        line = Line2D(points[:, 0], points[:, 1], transform=self._data, **look)
        self.figure.add_artist(line)
        return line

    def area(self, x: ArrayLike, y: ArrayLike, **look: Any) -> Polygon:
        look.setdefault("linewidth", 0)
        area = Polygon(self._see(x, y), transform=self._data, **look)
        self.figure.add_artist(area)
        return area

    def rectangle(self, x: Span, y: Span, **look: Any) -> Polygon:
        return self.area([*x, *x[::-1]], [y[0], y[0], y[1], y[1]], **look)

    def key(self, lines: Mapping[str, Line2D]) -> None:
        """Name a few lines in a row at the top right, level with the title."""
        y = self.box.y1 + 0.05
        for number, (name, line) in enumerate(lines.items()):
            x = self.box.x1 - 0.53 * (len(lines) - number)
            sample = Line2D([x, x + 0.2], [y + 0.035] * 2)
            sample.update_from(line)
            sample.set_transform(self._inches)
            self.figure.add_artist(sample)
            self.label(x + 0.23, y, name, size=6.5)

    def _see(self, x: ArrayLike, y: ArrayLike) -> np.ndarray:
        points = np.column_stack([np.asarray(x, float), np.asarray(y, float)])
        self._seen.update_from_data_xy(points, ignore=False)
        return points

    def frame_years(self, margin: float = 0.5) -> None:
        span = self._seen.x0 - margin, self._seen.x1 + margin
        years = MaxNLocator(6, steps=[1, 2, 5, 10], integer=True, min_n_ticks=1).tick_values(*span)
        self.frame(span, x_ticks={x: f"{x:.0f}" for x in years if span[0] <= x <= span[1]})

    def frame(
        self,
        x: Span,
        y: Span | None = None,
        x_ticks: Ticks | None = None,
        y_ticks: Ticks | None = None,
    ) -> None:
        """Fix the scales, and draw the axes. By default y runs from zero to above the data."""
        y = y or (0, _HEADROOM * self.highest or 1)
        self._view.set_points(np.array([[x[0], y[0]], [x[1], y[1]]], float))
        (left, bottom), (right, top) = self.box.get_points()
        gap = (np.nan, np.nan)
        strokes = [(left, bottom), (right, bottom), gap]
        if y_ticks != {}:
            strokes += [(left, bottom), (left, top), gap]
        for value, text in (round_ticks(x) if x_ticks is None else x_ticks).items():
            at = self._to_inches.transform((value, y[0]))[0]
            strokes += [(at, bottom), (at, bottom - _TICK), gap]
            self.label(at, bottom - 0.13, text, ha="center")
        for value, text in (round_ticks(y) if y_ticks is None else y_ticks).items():
            at = self._to_inches.transform((x[0], value))[1]
            strokes += [(left, at), (left - _TICK, at), gap]
            self.label(left - 0.05, at - 0.035, text, ha="right")
        across, up = np.transpose(strokes)
        self.figure.add_artist(
            Line2D(across, up, color="black", linewidth=0.5, transform=self._inches)
        )
        self.label((left + right) / 2, bottom - 0.27, self._labels[0], ha="center")
        self.label(
            left - 0.44, (bottom + top) / 2, self._labels[1], rotation=90, ha="center", va="center"
        )
