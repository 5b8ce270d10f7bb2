import numpy as np
import polars as pl
import pytest

from salmondb.pages.kit import (
    Column,
    Details,
    Facts,
    Figure,
    HeatMap,
    Line,
    Notice,
    Page,
    Panel,
    Points,
    Rule,
    Section,
    Shade,
    Table,
)

MARKUP = "</script><b id=bold>'\"&amp; <a href='x'>link</a>"
YEARS = np.arange(2001, 2006)
MEDIAN = np.array([10, 20, np.nan, 40, 50])


@pytest.fixture(scope="module")
def page(opened):
    layers = [
        Line(YEARS, MEDIAN, low=MEDIAN - 1, high=pl.Series(MEDIAN + 1), name=MARKUP),
        Points([2001], [12], low=[9], high=[16], name="Observed"),
        Rule(y=400, name="Limit"),
        Shade(2003.5, 2005.5),
    ]
    rows = [["=1+1", 9.5], ['a,"b"\nc', np.nan], [MARKUP, np.float32(1200)], ["Québec", -3]]
    blocks = [
        Figure(MARKUP, [Panel(layers, MARKUP), Panel(layers[1:2])], y_label=MARKUP),
        Details(MARKUP, [Figure("Map", [Panel([HeatMap([MARKUP], ["a", "b"], [[1], [2]])])])]),
        Table(MARKUP, [Column("Name"), Column("Fish", ",.0f")], rows, download="fish.csv"),
        Facts({MARKUP: MARKUP}),
    ]
    notice = Notice("bad", MARKUP, MARKUP, [MARKUP])
    with opened(Page(MARKUP, [Section(MARKUP, blocks)], notices=[notice]).render()) as page:
        yield page


def test_markup_stays_text_in_the_page_and_its_figures(page):
    assert page.title() == MARKUP
    assert page.locator("#bold, a[href=x], .plot a").count() == 0
    assert page.locator(".legend li").first.text_content() == MARKUP
    assert page.locator(".ytitle").first.text_content() == MARKUP


def test_a_folded_figure_is_drawn_when_it_is_unfolded(page):
    assert page.locator("details .plot").count() == 0
    page.locator("summary").press("Enter")
    page.wait_for_selector("details [data-figure]:not([aria-busy]) .plot")
    assert MARKUP in page.locator("details .xtick").all_text_contents()


def test_a_folded_figure_is_drawn_in_time_to_be_printed(opened):
    figure = Figure("Returns", [Panel([Line(YEARS, MEDIAN)])] * 2)
    with opened(Page("Fit", [Section("All", [Details("More", [figure])])]).render()) as page:
        page.evaluate("plotlyLoaded")
        page.evaluate(
            """addEventListener("afterprint", () => window.lines = all(".js-line").length, true)"""
        )
        page.pdf()
        assert page.evaluate("lines") == 4  # a gap breaks each of the two
        assert page.locator("details[open]").count() == 0


def test_a_missing_year_breaks_the_line_and_its_band(page):
    first, second, line, *_ = page.locator(".plot").first.evaluate("plot => plot.data")
    assert (first["x"], first["y"]) == ([2001, 2002, 2002, 2001], [9, 19, 21, 11])
    assert (second["x"], second["y"]) == ([2004, 2005, 2005, 2004], [39, 49, 51, 41])
    assert line["y"] == [10, 20, None, 40, 50]


def test_a_limit_far_above_the_series_is_in_view(page):
    low, high = page.locator(".plot").first.evaluate("plot => plot.layout.yaxis.range")
    assert low == 0
    assert high > 400


def test_a_name_keeps_its_colour_in_every_panel(page):
    first, second = (
        plot.evaluate("plot => plot.data.find(trace => trace.error_y)")
        for plot in page.locator(".plot").all()[:2]
    )
    assert first["marker"]["color"] == second["marker"]["color"]
    assert (first["error_y"]["arrayminus"], first["error_y"]["array"]) == ([3], [4])


def test_a_table_sorts_by_number_with_empty_cells_last(page):
    for expected in (["-3", "10", "1,200", "–"], ["1,200", "10", "-3", "–"]):
        page.get_by_role("button", name="Fish").press("Enter")
        assert page.locator("tbody td").all_text_contents() == expected


def test_csv_is_unrounded_and_holds_no_formula(page, downloaded):
    rows = downloaded(page.get_by_role("button", name="Download CSV"))
    fish = {row["Name"]: row["Fish"] for row in rows}
    assert fish == {"'=1+1": "9.5", 'a,"b"\nc': "", MARKUP: "1200", "Québec": "-3"}


def test_a_ragged_table_is_refused():
    with pytest.raises(ValueError, match="needs 2 cells"):
        Table("Catches", [Column("Year"), Column("Fish")], [[2001]])
