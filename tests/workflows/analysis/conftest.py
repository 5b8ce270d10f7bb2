import pytest

from support.browser import browser, opened, plotted  # noqa: F401
from support.fits import pfa_fits  # noqa: F401


@pytest.fixture
def load_rows(example, tmp_path):
    """Loads (variable, area, age, year, category, value) rows into the example."""

    def load_rows(*rows):
        lines = [",".join("" if cell is None else str(cell) for cell in row) for row in rows]
        path = tmp_path / "rows.csv"
        path.write_text("\n".join(["variable,area,age,year,category,value", *lines]), "utf-8")
        example.load(path)

    return load_rows
