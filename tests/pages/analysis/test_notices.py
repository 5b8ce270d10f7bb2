from salmondb.pages.analysis.notices import notices
from salmondb.pages.analysis.words import readable, stocks_in_words
from salmondb.pages.kit import Page
from salmondb.workflows.analysis.caveats import Caveats


def test_the_answer_leads_and_one_short_caveat_opens_into_the_detail(opened):
    assumed = ["two_sw_share", "smolt_age_share", "female_share", "eggs_per_female"]
    caveats = Caveats(assumed=[*assumed, "reference points"], derived=["FR"], notes=["A note."])
    with opened(
        Page("Advice", [], notices=notices(caveats, "Advice", "No catch.")).render()
    ) as page:
        assert page.inner_text("main").split()[:3] == ["Advice", "No", "catch."]
        notice = page.locator(".notice")
        assert notice.count() == 1
        assert "4 inputs are placeholders (such as fecundity and smolt ages)" in notice.inner_text()
        assert "France" not in notice.inner_text()
        notice.locator("summary").click()
        assert all(words in notice.inner_text() for words in ("2SW share", "France", "A note."))


def test_a_complex_stands_for_its_stocks_and_a_country_for_its_units():
    codes = ["LB", "NF", "QC", "GF", "SF", "US", "NAC", "NO_SE", "NO", "SC_EA", "NEC_N"]
    assert stocks_in_words(codes) == (
        "North America (every stock), Norway, Northern NEAC and Scotland, east"
    )


def test_models_and_estimates_are_named_but_commands_and_releases_are_left():
    assert readable(
        "lcm on release lcm: R-hat is 1.1 for prop_maturing SW 2014 (salmondb fit lcm)"
    ) == (
        "The life cycle model on release lcm: R-hat is 1.1 for proportion maturing (Sweden, 2014) "
        "(salmondb fit lcm)"
    )
