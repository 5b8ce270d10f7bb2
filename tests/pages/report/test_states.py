"""The report of warehouses that are not as tidy as the demo."""

import csv
import shutil

import pytest

from salmondb import Warehouse
from salmondb.pages.report import page as report_page
from salmondb.pages.report.page import render
from support import EXAMPLE

MARKUP = "</script><b id=bold>'\"&amp; {{ 7 * 7 }} <img src=x>"
FILE = "a&amp;b 'é' {{ 7 }}.csv"  # Windows allows no angle brackets in a name
CATCH = {"variable": "declared_catch", "area": "FI", "age": "1SW"}


def table(path, *rows):
    with path.open("w", encoding="utf-8", newline="") as file:
        writer = csv.DictWriter(file, list(dict.fromkeys(name for row in rows for name in row)))
        writer.writeheader()
        writer.writerows(rows)
    return [path]


def test_an_empty_warehouse_says_how_to_start(empty, opened):
    facts = empty.report()
    assert [step["title"] for step in facts["steps"]] == ["Load the first submission."]
    assert "passed" not in {check["status"] for check in facts["checks"]}
    with opened(render(facts)) as page:
        assert page.locator("h2").first.text_content() == "No model is ready to run"
        assert page.locator("section").count() == 9


@pytest.mark.slow
def test_inputs_without_estimates_can_be_explored(empty, opened, plotted):
    empty.load([EXAMPLE / "neac" / "Annual-data-FINLAND-ALL.txt"])
    facts = empty.report()
    assert facts["steps"][0]["title"] == "Reconstruct the estimates (salmondb reconstruct)."
    assert (facts["run"], facts["comparison"], facts["summary_tables"]) == (None, None, [])
    with opened(render(facts)) as page:
        assert len(plotted(page.locator("#explorer-figure"))) == 2


@pytest.mark.slow
def test_submitted_arrays_and_declared_variables_can_be_explored(empty, tmp_path, opened, plotted):
    declaration = tmp_path / "variables.toml"
    declaration.write_text(
        f"[sea_lice]\nmeaning = '''{MARKUP}.'''\nunit = '<b>lice</b>'\ndimensions = []\n", "utf-8"
    )
    empty.declare(declaration)
    array = {"variable": "log_N6_mu", "area": "FI", "year": 2001, "value": 10.5}
    lice = {"variable": "sea_lice", "area": "Atlantic", "value": 3}
    sd = array | {"variable": "log_N6_sd", "value": 0.2}
    empty.load(table(tmp_path / "arrays.csv", array, sd, lice))
    facts = empty.report()
    assert "Reconstruct the estimates (salmondb reconstruct)." not in [
        step["title"] for step in facts["steps"]
    ]
    with opened(render(facts)) as page:
        figure, form = page.locator("#explorer-figure"), page.locator("#explorer-choices")
        assert page.locator("#coverage [data-area=FI] [title='2001: reported']").count() == 1
        form.locator("[name=area]").select_option("FI")
        assert plotted(figure) == [{"Value and its 90% interval": {"2001": 10.5}}]
        band = figure.locator(".plot").evaluate("plot => plot.data[0].y")
        assert band == pytest.approx([10.5 - 1.645 * 0.2, 10.5 + 1.645 * 0.2], abs=1e-3)
        form.locator("[name=area]").select_option("Atlantic")
        assert plotted(figure) == [{"Reported": {"Every year": 3}}]
        assert page.locator("#explorer-note").text_content() == f"{MARKUP}."
        assert figure.locator(".ytitle").text_content() == "sea_lice (<b>lice</b>)"


@pytest.fixture(scope="module")
def revised(demo, tmp_path_factory):
    """Finland revises three years, the two far-out ones are accepted, and it revises again."""
    folder = tmp_path_factory.mktemp("revised")
    warehouse = Warehouse(shutil.copy(demo.path, folder / "salmon.duckdb"))
    catches = [CATCH | {"year": year, "value": 900_000, "note": MARKUP} for year in (1990, 2005)]
    catches.append(CATCH | {"year": 1975, "value": 19_000})
    warehouse.load(table(folder / FILE, *catches), message=MARKUP, author=MARKUP)
    for year in (1990, 2005):
        warehouse.accept(**CATCH, year=year, reason=MARKUP, author=MARKUP)
    again = CATCH | {"year": 2005, "value": 800_000}, CATCH | {"year": 1975, "value": 14_000}
    warehouse.load(table(folder / FILE, *again))
    return warehouse.report()


def finlands(rows):
    return [
        (row["year"], row["value"])
        for row in rows
        if CATCH.items() <= row.items() and row["year"] in (1990, 2005)
    ]


def test_an_accepted_value_is_listed_and_quiet_until_it_changes(revised):
    assert finlands(revised["accepted"]) == [(1990, 900_000)]
    assert "900000" in revised["accepted"][0]["warnings"][0]
    assert finlands(revised["findings"]) == [(2005, 800_000)]


def test_a_loads_warning_is_dropped_once_its_value_has_changed(revised):
    rewritten = [row for row in revised["load_warnings"] if row["year"] == 1975]
    assert [(row["check"], row["value"]) for row in rewritten] == [("rewritten-past", 14_000)]


def test_stale_estimates_come_first_and_are_marked_wherever_they_are_shown(revised):
    assert revised["steps"][0]["title"] == "Reconstruct the estimates (salmondb reconstruct)."
    html = render(revised)
    assert html.count("Some of these figures are out of date") == 2
    assert "The estimates do not yet reflect the changed inputs." in html
    assert "differ in their seed" not in html


def test_a_comparison_across_seeds_says_that_some_of_it_is_noise(facts):
    assert "differ in their seed" in render(facts | {"run": facts["run"] | {"seed": 7}})


def test_submitted_text_stays_text(revised, opened):
    with opened(render(revised)) as page:
        page.locator("#accepted-table button.thumbnail").click()
        assert page.locator("#finding-message").text_content() == f"Accepted: {MARKUP}"
        for name in ("#accepted-table", "#notes-table", "#comparison-values", "#log"):
            assert MARKUP in page.locator(name).text_content()
        for name in ("#answer", "#findings-table", "#notes-table", "#comparison-values", "#log"):
            assert FILE in page.locator(name).text_content()
        assert page.locator("#bold, img").count() == 0


def test_a_flood_of_findings_is_cut_short_and_says_so(revised):
    flood = revised | {"findings": revised["findings"][:1] * 5000}
    html = render(flood)
    assert html.count('data-plot="findings"') == report_page.MOST_LISTED["findings"]
    assert "the first 1,000 of 5,000" in html
    assert len(html.encode()) <= 5_000_000
