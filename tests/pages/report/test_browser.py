"""The demo's report, driven in Chromium. `opened` fails on any console error or request."""

import csv

import pytest

from salmondb.pages.report.page import render
from support import EXAMPLE

SHOWN = "#findings-table tbody tr:visible"


@pytest.fixture(scope="module")
def page(opened, facts):
    with opened(render(facts)) as page:
        yield page


def choose(page, form, **choices):
    for name, value in choices.items():
        page.locator(f"#{form}-choices [name={name}]").select_option(value)


def finlands_form():
    """Each year's numbers: two catches, then four rates, each before its uncertainty."""
    with (EXAMPLE / "neac" / "Annual-data-FINLAND-ALL.txt").open(encoding="utf-8") as file:
        _, *rows = csv.reader(file, delimiter="\t")
    return {year: [float(cell.replace(",", "")) for cell in cells] for year, *cells in rows}


def finlands_catches():
    return {year: numbers[0] for year, numbers in finlands_form().items()}


def test_the_answer_comes_first_and_every_link_leads_somewhere(page):
    assert page.locator("h2").first.text_content().startswith("Every model is ready")
    links = page.locator("a").evaluate_all("links => links.map(link => link.getAttribute('href'))")
    assert [link for link in set(links) if page.locator(link).count() != 1] == []


@pytest.mark.parametrize(
    ("area", "title"),
    [
        ("FI", "2014: reported"),
        ("NO_MI", "1982: missing"),
        ("NF", "2012: imputed"),
        ("RU_KW", "2003: corrected"),
        ("LB", "2020: reported in part"),
        ("FI", "Every year: assumed"),
    ],
)
def test_the_grid_shows_each_basis(page, area, title):
    assert page.locator(f"#coverage [data-area={area}] [title='{title}']").count() == 1


def test_findings_filter_by_area_check_and_text_and_download_as_shown(page, facts, downloaded):
    labrador = [f for f in facts["findings"] if f["area"] in ("LB", "SFA1", "SFA2", "SFA14B")]
    choose(page, "findings", area="LB")
    assert 0 < page.locator(SHOWN).count() == len(labrador) < len(facts["findings"])
    rows = downloaded(page.locator("#download-findings"))
    assert [row["message"].lstrip("'") for row in rows] == [
        finding["message"].lstrip("'") for finding in labrador
    ]

    page.locator("#checks").get_by_role("button", name="ends-early").press("Enter")
    late = [finding for finding in facts["findings"] if finding["check"] == "ends-early"]
    assert page.locator(SHOWN).count() == len(late)

    page.get_by_label("Containing").fill("no such words")
    assert page.locator("#findings-count").text_content().startswith("Showing 0 of")
    page.get_by_label("Containing").fill("")
    choose(page, "findings", check="")


def test_an_area_finds_the_findings_that_it_shares_with_others(page):
    choose(page, "findings", area="NO", check="ends-early")
    assert "no data for 2015-2020" in page.locator(SHOWN).text_content()
    choose(page, "findings", area="", check="")


def test_each_doubtful_value_is_plotted_and_marked(page, facts, plotted):
    doubts = [i for i, finding in enumerate(facts["findings"]) if finding["value"] is not None]
    marked = page.locator("#findings-table [data-row]:has(circle)")
    assert set(doubts) <= set(marked.evaluate_all("cells => cells.map(c => Number(c.dataset.row))"))

    first = facts["findings"][0]
    page.locator("#findings-table [data-row='0'] button").press("Enter")
    [panel] = plotted(page.locator("#finding-figure"))
    assert panel["Value in question"] == {str(first["year"]): first["value"]}
    assert panel["Value expected"] == {str(first["year"]): first["expected"]}
    page.keyboard.press("Escape")
    assert page.locator("#finding").is_hidden()


def test_findings_sort_by_year(page):
    page.locator("#findings-table").get_by_role("button", name="Year").press("Enter")
    years = [y for y in page.locator(f"{SHOWN} td:nth-child(3)").all_text_contents() if y != "–"]
    assert len(set(years)) > 10
    assert years == sorted(years)


def test_the_explorer_plots_and_downloads_an_input_as_it_was_sent(page, plotted, downloaded):
    choose(page, "explorer", area="FI", topic="input:declared_catch", age="1SW")
    assert plotted(page.locator("#explorer-figure")) == [{"Value": finlands_catches()}]
    assert page.locator("#explorer-figure .ytitle").text_content() == "Declared catch (fish)"
    rows = downloaded(page.locator("#download-shown"))
    assert {row["year"]: float(row["value"]) for row in rows} == finlands_catches()
    assert (rows[0]["file"], rows[0]["cell"]) == ("Annual-data-FINLAND-ALL.txt", "B2")


def test_the_explorer_draws_an_estimate_in_its_interval(page, demo, plotted):
    choose(page, "explorer", area="FI", topic="estimate:returns", age="MSW")
    [panel] = plotted(page.locator("#explorer-figure"))
    band = page.locator("#explorer-figure .plot").evaluate("plot => plot.data[0].y")
    stored = demo.sql("select * from returns where area = 'FI' and age = 'MSW' order by year")
    medians = list(panel["Median and 90% interval"].values())
    assert medians == pytest.approx(list(stored["median"]), abs=0.5)
    assert band == pytest.approx([*stored["q05"], *stored["q95"].reverse()], abs=0.5)


def test_a_rate_is_drawn_within_its_stated_uncertainty(page, plotted):
    choose(page, "explorer", area="FI", topic="input:exploitation_rate", age="1SW")
    [panel] = plotted(page.locator("#explorer-figure"))
    band = page.locator("#explorer-figure .plot").evaluate("plot => plot.data[0].y")
    first = finlands_form()["1971"]
    rate, width = first[6] / 100, first[7] / 100
    assert panel["Value and its stated uncertainty"]["1971"] == rate
    assert (band[0], band[-1]) == pytest.approx((rate - width, rate + width))


def test_values_without_years_stand_side_by_side(page, plotted):
    choose(page, "explorer", area="LB", topic="input:smolt_age_share", age="")
    [panel] = plotted(page.locator("#explorer-figure"))
    assert list(panel["Assumed"].values()) == [0, 0, 0.08, 0.54, 0.34, 0.04]


def test_the_explorer_has_something_to_draw_for_every_stored_series(page, facts):
    drawn = page.evaluate(
        """async () => {
            const report = await reportLoaded;
            const choices = [...report.now]
                .flatMap(([area, own]) => [...own.keys()].map(topic => [area, topic]));
            const values = choice => explorerPanels(withRanges(report, report.now, ...choice))
                .flatMap(({layers}) => layers.flatMap(layer => layer.y));
            return choices.filter(choice => values(choice).some(Number.isFinite)).map(String);
        }"""
    )
    inputs = [row for row in facts["observations"] if row["value"] is not None]
    assert set(drawn) == {f"{row['area']},input:{row['variable']}" for row in inputs} | {
        f"{row['area']},estimate:{row['quantity']}" for row in facts["estimates"]
    }


def test_the_comparison_draws_old_and_new_together(page, plotted, downloaded):
    record = page.locator("#changed-table")
    record.get_by_role("button", name="Reported harvest", exact=True).press("Enter")
    [panel] = plotted(page.locator("#comparison-figure"))
    old, new = panel["Old: release wgnas-2015"], panel["New: release update-2021"]
    assert (old["2014"], new["2014"], max(old), max(new)) == (58.282, 70.4, "2014", "2020")
    assert panel["Revised"] == {"2014": 70.4}
    cells = page.locator("#comparison-values tbody tr").first.locator("td").all_text_contents()
    assert cells[:4] == ["2014", "58.282", "70.4", "20.8"]
    changes = downloaded(page.locator("#download-changes"))
    assert ("58.282", "70.4", "t") in [(r["old_value"], r["new_value"], r["unit"]) for r in changes]


def test_stock_status_is_shown_against_the_published_limit(page):
    usa = page.locator("#status .table tr", has_text="USA").locator("td").all_text_contents()
    assert usa[:3] == ["2SW", "2014", "suffering"]
    assert usa[6:9] == ["29,199", "2%", "given"]
    for country, kind in (("France", "derived"), ("Finland", "derived, no clear break")):
        row = page.locator("#status .table tr", has_text=country).first
        assert kind in row.locator("td").all_text_contents()
    assert "poorly determined" in page.locator("#status").text_content()
    assert page.locator("#status [data-area=US] [title^='2014: suffering']").count() == 1


def test_one_summary_table_is_shown_and_all_are_printed(page, demo, downloaded):
    choose(page, "summary", table="NEC-returns-1SW.csv")
    rows = downloaded(page.locator("#summary").get_by_role("button", name="Download CSV"))
    query = "select median from returns where area = 'NO' and age = '1SW' and year = 2014"
    assert (rows[-1]["Year"], float(rows[-1]["Norway"])) == ("2014", demo.sql(query).item())
    assert rows[0]["Norway"] == ""

    page.emulate_media(media="print")
    printed = page.locator("#summary table:visible").count()
    page.emulate_media(media="screen")
    assert printed == 8 + 10  # the Stock Annex's, and North America's


def test_the_page_does_not_scroll_sideways_on_a_phone(page):
    page.set_viewport_size({"width": 390, "height": 800})
    assert page.evaluate("document.documentElement.scrollWidth") == 390
    page.set_viewport_size({"width": 1280, "height": 900})
