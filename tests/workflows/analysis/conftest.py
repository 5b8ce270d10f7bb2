import pytest
from filelock import FileLock

from support.browser import browser, opened, plotted  # noqa: F401


@pytest.fixture(scope="session")
def pfa_fits(demo, demo_folder):
    """The folders of short, unconverged fits to the demo, by model. Never write to them."""
    folders = {model: demo_folder.parent / f"fit [{model}]" for model in ("nac-pfa", "neac-pfa")}
    with FileLock(demo_folder.parent / "pfa.lock"):
        for model, folder in folders.items():
            if not (folder / "manifest.json").exists():
                demo.fit(model, folder, at="wgnas-2015", chains=2, tune=80, draws=100)
    return folders


@pytest.fixture
def load_rows(example, tmp_path):
    """Loads (variable, area, age, year, category, value) rows into the example."""

    def load_rows(*rows):
        lines = [",".join("" if cell is None else str(cell) for cell in row) for row in rows]
        path = tmp_path / "rows.csv"
        path.write_text("\n".join(["variable,area,age,year,category,value", *lines]), "utf-8")
        example.load(path)

    return load_rows
