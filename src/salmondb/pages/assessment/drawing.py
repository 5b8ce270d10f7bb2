"""Figures for print, drawn with Matplotlib at the width of a report's page.

Nothing depends on colour alone: series also differ in their dashes or markers.
"""

import io
from collections.abc import Iterable, Sequence
from concurrent.futures import ThreadPoolExecutor
from dataclasses import dataclass
from textwrap import fill
from typing import Any

import numpy as np
import polars as pl
from matplotlib import style
from matplotlib.backends.backend_agg import FigureCanvasAgg
from matplotlib.figure import Figure
from matplotlib.lines import Line2D
from matplotlib.transforms import Bbox
from PIL import Image

from salmondb.pages.assessment.panels import Panel
from salmondb.workflows.assessment.steps import Made

NAVY, BAND, ORANGE, GREY = "#123a56", "#c3d7e6", "#c2571a", "#6b747c"
LINES: tuple[dict[str, Any], ...] = (
    {"color": NAVY, "linestyle": "-"},
    {"color": ORANGE, "linestyle": (0, (4, 1.5))},
    {"color": "#3d8f76", "linestyle": (0, (1, 1))},
    {"color": "#8a3568", "linestyle": (0, (5, 1.2, 1, 1.2))},
)
LIMIT: dict[str, Any] = {"color": "black", "linewidth": 0.8, "linestyle": (0, (5, 2))}
_STAND_INS: dict[str, dict[str, Any]] = {
    "imputed": {"marker": "^", "markersize": 4, "markerfacecolor": ORANGE},
    "assumed": {"marker": "o", "markersize": 2.2, "markerfacecolor": "white"},
}
WIDTH, _DPI = 6.7, 300  # inches (17 cm), and dots per inch
_TOP, _KEY_ROW, _SOURCE = 0.32, 0.15, 0.22  # inches for the title, a row of the key, the source
_KEY_COLUMNS, _KEY_LETTERS, _SOURCE_LETTERS = 3, 120, 140
ADVICE, SUMMARIES = "Advice", "Summaries"  # groups in the list of figures
_STYLE: dict[str, Any] = {
    "font.size": 7,
    "text.parse_math": False,  # a $ in a river's name is a $
    "text.hinting": "no_hinting",  # it is slow, and of no use in print
    "lines.linewidth": 1.1,
    "lines.markeredgewidth": 0.5,
    "lines.solid_capstyle": "butt",
    "legend.frameon": False,
}


@dataclass(frozen=True)
class Drawn:
    name: str  # of its files
    group: str  # the heading that it is listed under
    title: str
    caption: str
    pdf: bytes
    pixels: np.ndarray  # red, green, blue and opacity


def published(figures: Iterable[Drawn]) -> Made:
    """Draw figures, and give their files with a list of their titles and captions."""
    pdfs, pngs, listed = {}, {}, []
    with (
        style.context(_STYLE, after_reset=True),  # whatever the user's matplotlibrc says
        ThreadPoolExecutor(1) as thread,  # packs one figure while the next is drawn
    ):
        for drawn in figures:
            path = f"figures/{drawn.name}"
            pdfs[f"{path}.pdf"], pngs[f"{path}.png"] = drawn.pdf, thread.submit(_png, drawn.pixels)
            words = {"group": drawn.group, "title": drawn.title, "caption": drawn.caption}
            listed.append(words | {"path": path})
    return Made(pdfs | {name: png.result() for name, png in pngs.items()}, listed)


class Plate:
    """Rows of panels, with a title above, and a key and the source below.

    Everything is placed in inches from the top left. An automatic layout would double the time.
    """

    def __init__(
        self, title: str, source: str, heights: Sequence[float], key_rows: int = 2
    ) -> None:
        self.title, self._heights = title, heights
        source = fill(source, _SOURCE_LETTERS)
        foot = key_rows * _KEY_ROW + _SOURCE + 0.1 * source.count("\n")
        self._height = _TOP + sum(heights) + foot
        self.figure = Figure((WIDTH, self._height), dpi=_DPI)
        self._key: dict[str, Any] = {}
        self.text(0.05, 0.17, title, size=10, weight="bold", color=NAVY)
        self.text(0.05, self._height - 0.05, source, size=6, color=GREY)

    def text(self, x: float, y: float, text: str, **font: Any) -> None:
        self.figure.text(x / WIDTH, 1 - y / self._height, text, **font)

    def panel(
        self,
        place: tuple[int, int, int],
        title: str,
        y_label: str = "",
        x_label: str = "",
        *,
        left: float = 0.58,
        right: float = 0.12,
    ) -> Panel:
        """`place` is a row, a column, and the number of columns in that row.

        `left` and `right` are the inches kept free beside the plot, for its labels.
        """
        row, column, columns = place
        # Only the first of several narrow plots has a label on its y axis.
        narrow, shared = columns > 2, 0.2 if columns > 2 else 0
        width = (WIDTH - shared) / columns
        start, top = shared + column * width, self._height - _TOP - sum(self._heights[:row])
        box = Bbox.from_extents(
            start + left - shared,
            top - self._heights[row] + (0.36 if x_label else 0.22),
            start + width - right,
            top - (0.32 if narrow else 0.2),
        )
        if narrow:
            title = fill(title, int(box.width * 17), break_on_hyphens=False)
        return Panel(self.figure, box, title, x_label, "" if narrow and column else y_label)

    def explain(self, label: str, artist: Any) -> None:
        """Add to the key, unless it has this label already."""
        self._key.setdefault(label, artist)

    def series(
        self, panel: Panel, rows: pl.DataFrame, per: float, look: int = 0, *, band: bool = True
    ) -> Line2D:
        """An estimate's medians by year, in their intervals. A missing year leaves a gap."""
        years, basis = rows["year"].to_numpy(), rows["basis"].to_numpy()
        low, median, high = (rows[name].to_numpy() / per for name in ("q05", "median", "q95"))
        gaps = np.flatnonzero(np.diff(years) > 1) + 1
        for run in np.split(np.arange(len(years)), gaps):
            if band:
                outline = np.r_[years[run], years[run][::-1]], np.r_[low[run], high[run][::-1]]
                self.explain("90% interval", panel.area(*outline, color=BAND))
            if len(run) == 1:  # a line needs two years
                panel.line(
                    [years[run[0]]] * 2, [low[run[0]], high[run[0]]], color=BAND, linewidth=3
                )
                panel.line(years[run], median[run], marker="_", color=LINES[look]["color"])
        broken = (np.insert(values.astype(float), gaps, np.nan) for values in (years, median))
        line = panel.line(*broken, **LINES[look])
        for kind in _STAND_INS:
            if (chosen := basis == kind).any():
                self.dots(panel, years[chosen], median[chosen], kind)
        return line

    def dots(self, panel: Panel, x: np.ndarray, y: np.ndarray, basis: str) -> None:
        """Points, whose marker shows if they are imputed or assumed."""
        marker = _STAND_INS.get(basis, {"marker": "o", "markersize": 2.2})
        dots = panel.line(x, y, linestyle="", color=NAVY, zorder=2.5, **marker)
        if basis in _STAND_INS:
            self.explain(f"Rests on {basis} inputs", dots)

    def finish(self, name: str, group: str, caption: str) -> Drawn:
        if self._key:
            top = 1 - (_TOP + sum(self._heights)) / self._height
            labels, artists = zip(*self._key.items(), strict=True)
            one_row = sum(len(label) + 10 for label in labels) <= _KEY_LETTERS
            self.figure.legend(
                artists, labels, loc="upper center", bbox_to_anchor=(0.5, top),
                ncols=len(labels) if one_row else _KEY_COLUMNS,
                borderaxespad=0, handlelength=2.6, labelspacing=0.4,
            )  # fmt: skip
        pdf = io.BytesIO()
        self.figure.savefig(pdf, format="pdf", metadata={"Title": self.title, "CreationDate": None})
        canvas = FigureCanvasAgg(self.figure)
        canvas.draw()
        pixels = np.asarray(canvas.buffer_rgba())
        return Drawn(name, group, self.title, caption, pdf.getvalue(), pixels)


def _png(pixels: np.ndarray) -> bytes:
    """With a palette of 256 colours, a file is a third of the size and quicker to write."""
    image = Image.fromarray(pixels).convert("RGB").quantize(method=Image.Quantize.FASTOCTREE)
    # The palette holds averages, so the paper's white has to be made pure again.
    corner = image.crop((0, 0, 1, 1)).tobytes()[0]
    palette, paper = image.getpalette() or [], 3 * corner
    palette[paper : paper + 3] = [255] * 3
    image.putpalette(palette)
    png = io.BytesIO()
    image.save(png, "PNG", dpi=(_DPI, _DPI), compress_level=3)
    return png.getvalue()


def scale_of(largest: float | None, noun: str = "Fish") -> tuple[float, str]:
    """What to divide numbers by so that an axis has few digits, and the axis's label."""
    for per, words in ((1e6, " (millions)"), (1e3, " (thousands)")):
        if (largest or 0) >= 5 * per:
            return per, noun + words
    return 1, noun
