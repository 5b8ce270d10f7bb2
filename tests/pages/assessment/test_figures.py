"""The figures for print."""

import io

import numpy as np
import polars as pl
import pytest
from PIL import Image

from salmondb.pages.assessment.drawing import Plate, published
from salmondb.pages.assessment.hockey_sticks import plateau


def test_every_kind_of_figure_comes_as_a_pdf_and_a_png_for_print(assessed):
    figures = assessed[0].folder / "figures"
    kinds = {"norway", "quebec", "summary-northern-and-southern-neac", "hockey-sticks"}
    kinds |= {"west-greenland-origin", "risk-faroes-pfa", "indicators-west-greenland"}
    for name in kinds:
        assert (figures / f"{name}.pdf").read_bytes().startswith(b"%PDF")
        with Image.open(figures / f"{name}.png") as image:
            assert image.info["dpi"] == pytest.approx((300, 300), abs=0.01)
            assert image.width == 2010 and image.height <= 300 * 10  # within an A4 page's margins
            assert image.convert("RGB").getpixel((0, 0)) == (255, 255, 255)


def test_values_are_drawn_where_the_axes_say_and_a_missing_year_leaves_a_gap():
    years = [2000, 2001, 2003, 2004]
    rows = pl.DataFrame({"year": years, "q05": 25.0, "median": 50.0, "q95": 75.0, "basis": "x"})
    boxes = []

    def figures():
        plate = Plate("A river of $5 and $6", "", [2.0])
        panel = plate.panel((0, 0, 1), "")
        plate.series(panel, rows, per=1)
        panel.frame((2000, 2004), (0, 100))
        boxes.append(panel.box)
        yield plate.finish("test", "", "")

    image = Image.open(io.BytesIO(published(figures()).files["figures/test.png"])).convert("L")

    def shade(across, up):
        (box,) = boxes
        x, y = box.x0 + across * box.width, box.y0 + up * box.height
        grey = image.getpixel((round(300 * x), image.height - round(300 * y)))
        return "line" if grey < 100 else "band" if grey < 240 else "paper"

    heights = (0.22, 0.28, 0.5, 0.72, 0.78)
    assert [shade(0.125, up) for up in heights] == ["paper", "band", "line", "band", "paper"]
    assert {shade(0.5, up) for up in heights} == {"paper"}


def test_the_stick_that_is_drawn_is_the_least_squares_one():
    eggs, pfa = np.array([1.0, 2.0, 4.0, 6.0]), np.array([4.0, 5.0, 11.0, 8.0])
    (slope,), *_ = np.linalg.lstsq(np.array([[1.0], [2.0], [3.0], [3.0]]), pfa)
    assert plateau(eggs, pfa, 3) == pytest.approx(3 * slope)
