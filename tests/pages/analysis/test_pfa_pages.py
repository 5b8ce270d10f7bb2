"""The pages in a browser: they draw without faults, and show the tables' numbers."""

import pytest

from salmondb.pages.analysis.fit import render
from salmondb.workflows.analysis.fits import read_fit


def text_of(path):
    return path.read_text(encoding="utf-8")


@pytest.mark.slow
def test_a_fits_page_plots_its_summary(pfa_fits, opened, plotted):
    fit = read_fit(pfa_fits["nac-pfa"])
    pfa = dict(fit.series("pfa", "NAC", "2SW")["year", "median"].rows())
    with opened(text_of(fit.folder / "fit.html")) as page:
        total, *regions = plotted(page.locator("figure", has_text="Future 2SW fish"))
        row = page.locator("tr", has_text="North America, 2SW").inner_text()
    (line,) = total.values()
    assert {int(year): fish for year, fish in line.items()} == pytest.approx(pfa, rel=1e-3)
    assert len(regions) == 6
    assert f"{pfa[2017]:,.0f}" in row


def test_derived_reserves_are_marked_on_the_european_page(pfa_fits):
    assert "Spawner escapement reserve (derived)" in text_of(pfa_fits["neac-pfa"] / "fit.html")
    assert "reserve (derived)" not in text_of(pfa_fits["nac-pfa"] / "fit.html")


@pytest.mark.slow
def test_only_a_limit_without_a_clear_break_is_warned_of(pfa_fits, opened):
    with opened(render(read_fit(pfa_fits["neac-pfa"]))) as page:
        reserves = [
            page.locator("tr", has_text=f"{area}, maturing").locator("td").first.inner_text()
            for area in ("Southern NEAC", "France", "Finland")
        ]
        assert page.get_by_text("Do not rely on a reserve marked †").count() == 1
    assert [reserve.lstrip("0123456789,") for reserve in reserves] == ["", "*", "†"]


@pytest.mark.slow
def test_the_risk_plot_and_tables_show_the_catch_options(demo, pfa_fits, opened, plotted, tmp_path):
    advice = demo.advise(
        "faroes", pfa_fits["neac-pfa"], out=tmp_path, options=[0, 200], allow_unconverged=True
    )

    def chances(area):
        return advice.table.filter(year=2016, area=area, age="MSW")["probability"].to_list()

    with opened(text_of(tmp_path / "advice.html")) as page:
        first_season, *_ = plotted(page.locator("figure", has_text="The chance of meeting").first)
        page.get_by_text("The chances as tables").click()  # countries do not decide the advice
        row = page.locator("tr", has_text="Norway MSW").first.inner_text()
        needed = page.locator("table", has_text="Limit, low").locator("tr").all_inner_texts()
    assert all(words in needed[1] for words in ("Southern NEAC", "565,183", "given"))
    assert any("Finland" in line and "no clear break" in line for line in needed)
    drawn = first_season["Northern NEAC MSW"]
    assert [drawn["0"], drawn["200"]] == pytest.approx(chances("NEC_N"), abs=1e-3)
    assert all(f"{chance:.1%}" in row for chance in chances("NO"))
