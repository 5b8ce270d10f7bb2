from salmondb.pages.analysis.notices import notices
from salmondb.pages.kit import Page
from salmondb.workflows.analysis.caveats import Caveats


def test_a_long_list_of_placeholders_is_counted_and_one_click_away(opened):
    names = ["eggs_per_female", "smolt_age_share", "prop_female", "two_sw_share"]
    top = notices(Caveats(assumed=names), "Advice", "No catch.")
    with opened(Page("Advice", [], notices=top).render()) as page:
        notice = page.locator(".notice.warning")
        assert "4 inputs are placeholders, such as “Eggs per female”" in notice.inner_text()
        assert "two_sw_share" not in notice.inner_text()
        notice.locator("summary").click()
        assert all(name in notice.inner_text() for name in names)
