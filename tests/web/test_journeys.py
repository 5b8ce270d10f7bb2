"""A year's work in Chromium, against a real server, with no terminal after the start.

Each page on the way is checked with axe-core, and on a phone's width. To keep a picture of each,
name a folder in $SALMONDB_SCREENSHOTS.
"""

import csv
import io
import os
import re
import zipfile
from pathlib import Path

import pytest
from axe_playwright_python.sync_playwright import Axe
from playwright.sync_api import expect

from salmondb import Office, Person
from support.app import answered, catch

pytestmark = pytest.mark.slow
expect.set_options(timeout=120_000)


@pytest.fixture
def visitor(browser, app):
    """Signs a browser in with a link. Any script error, or request to another host, fails."""
    faults, contexts = [], []

    def visitor(link):
        context = browser.new_context(viewport={"width": 1280, "height": 900})
        context.grant_permissions(["clipboard-read", "clipboard-write"])
        context.set_default_timeout(120_000)
        contexts.append(context)
        page = context.new_page()
        page.on("pageerror", lambda error: faults.append(error.stack))
        page.on("console", lambda m: "status of 4" in m.text or faults.append(m.text))
        page.on("request", lambda r: r.url.startswith((app.url, "blob:")) or faults.append(r.url))
        page.goto(link)
        look(page, "sign-in")
        button(page, "Sign in").click()
        return page

    yield visitor
    for context in contexts:
        context.close()
    assert faults == []


_looked_at = set()


def look(page, name):
    if name in _looked_at:
        return
    _looked_at.add(name)
    page.wait_for_load_state()
    expect(page.locator("[aria-busy]")).to_have_count(0)
    if name != "sign-in":
        shown = page.locator(".moment :is(b, option:checked), .subtitle").first.inner_text()
        assert re.match(r"(release|revision) \S+", shown, re.I)
    found = Axe().run(page).response["violations"]
    serious = [v for v in found if v["impact"] in ("serious", "critical")]
    assert [(v["id"], v["nodes"][0]["html"]) for v in serious] == []
    for width in (390, 1280):
        page.set_viewport_size({"width": width, "height": 900})
        if folder := os.environ.get("SALMONDB_SCREENSHOTS"):
            page.wait_for_timeout(700)
            page.screenshot(path=Path(folder) / f"{name}-{width}.png", full_page=True)
        assert page.evaluate("document.documentElement.scrollWidth") <= width


def button(page, name):
    return page.get_by_role("button", name=name, exact=True)


def link(page, name):
    return page.get_by_role("link", name=name, exact=True)


def tab(page, name):
    page.get_by_role("navigation").get_by_role("link", name=name).click()


def saved(clickable):
    with clickable.page.expect_download() as download:
        clickable.click()
    return download.value.path().read_bytes()


def upload(page, name, content):
    file = {"name": name, "mimeType": "application/octet-stream", "buffer": content}
    page.locator("input[type=file]").set_input_files(file)
    page.locator("form.upload button").click()


def paste(box, text):
    box.page.wait_for_load_state()
    box.page.evaluate("text => navigator.clipboard.writeText(text)", text)
    box.press("Control+v")


def workbook(app, area, changes=None):
    (book,) = app.warehouse.template(area, 2015, app.warehouse.path.parent)
    return book.name, answered(book.read_bytes(), 2015, changes)


def test_the_steward_opens_the_call_and_invites_a_provider(app, visitor):
    page = visitor(app.steward_link())
    look(page, "call-empty")
    expect(page.get_by_label("Year")).to_have_value("2015")
    page.get_by_label("Deadline").fill("2016-03-10")
    button(page, "Open the data call").click()
    expect(page.get_by_role("heading", name="Data call for 2015")).to_be_visible()
    expect(page.locator(".lead")).to_contain_text("10 Mar 2016")
    look(page, "call")

    link(page, "Invite a provider for Finland").click()
    page.get_by_label("Name, as it").fill("Tenojoki <b>station</b>")
    page.keyboard.press("Enter")
    button(page, "Copy the link").click()
    expect(button(page, "Copied")).to_be_visible()
    look(page, "people")

    theirs = visitor(page.evaluate("navigator.clipboard.readText()"))
    expect(theirs.locator(".who")).to_contain_text("Tenojoki <b>station</b> provider")
    first = theirs.locator("table.areas").first
    expect(first.get_by_role("rowheader")).to_have_text(["Finland"])
    expect(first).to_contain_text("Not started")
    look(theirs, "call-provider")

    page.on("dialog", lambda dialog: dialog.accept())
    page.get_by_role("button", name="Revoke Tenojoki").click()
    expect(page.get_by_text("Revoked")).to_be_visible()
    theirs.reload()
    expect(theirs.get_by_role("heading", name="Sign in")).to_be_visible()


def test_a_provider_types_a_year_and_mends_a_slip(app, visitor, plotted):
    app.office.open_call(2015)
    page = visitor(app.office.invite("Tenojoki station", "provider", ["FI"]).link)
    link(page, "Type the numbers for Finland").click()
    boxes = page.get_by_role("textbox")
    paste(boxes.nth(8), "1\t2\t3")
    expect(page.get_by_role("alert")).to_contain_text("only 2 boxes")
    boxes.first.focus()
    for text in ("181200", "7000", "25", "5"):
        page.keyboard.type(text)
        page.keyboard.press("Enter")
    paste(boxes.nth(4), "25\n5\n50,0\n10\n50\n10\n")

    flag = page.locator("#said-1")
    expect(flag).to_contain_text("10 times too large")
    (drawn,) = plotted(flag)
    assert drawn["As typed"] == {"2015": 181200}
    assert drawn["Past years"]["2014"] == 19495  # Stock Annex, Appendix 3
    expect(page.locator("#read-7")).to_have_text("Read as 50")
    look(page, "grid")

    boxes.first.fill("18120")
    page.keyboard.press("Enter")
    expect(page.locator("#verdict")).to_have_text("Nothing looks wrong")
    expect(flag).to_be_empty()
    button(page, "Review and send").click()
    link(page, "Edit the numbers").click()
    expect(boxes.nth(6)).to_have_value("50,0")
    button(page, "Review and send").click()
    look(page, "submission-draft")
    button(page, "Send to the steward").click()
    expect(page.get_by_text("Sent. It is waiting")).to_be_visible()

    sent, replaced = app.office.submissions()
    assert (sent.state, replaced.state) == ("waiting", "withdrawn")
    new = app.office.review(sent.id).preview.changes.filter(age="1SW")
    values = dict(new.select("variable", "new_value").rows())
    assert (values["declared_catch"], values["exploitation_rate"]) == (18120, 0.5)
    assert app.warehouse.log()["revision"].max() == 6


def test_a_provider_uploads_a_workbook_and_mends_its_marked_cell(app, visitor):
    app.office.open_call(2015)
    page = visitor(app.office.invite("Norway's institute", "provider", ["Norway"]).link)
    tab(page, "Send data")
    look(page, "send")
    book = saved(link(page, "Download the workbook for Norway, north"))
    row = 5 + 2015 - 1971  # the years start in 1971, under four rows of headings
    upload(page, "NO_NO-2015.xlsx", answered(book, 2015, {f"C{row}": "about 20000"}))

    marked = page.locator(".sheet td.bad")
    expect(marked).to_have_attribute("data-cell", f"C{row}")
    expect(marked).to_contain_text("about 20000")
    expect(marked).to_be_visible()
    expect(page.locator("#finding-1")).to_contain_text(f"cell C{row}")
    expect(button(page, "Send to the steward")).to_have_count(0)
    look(page, "submission-error")

    upload(page, "NO_NO-2015.xlsx", answered(book, 2015))
    button(page, "Send to the steward").click()
    expect(page.get_by_text("Sent. It is waiting")).to_be_visible()

    tab(page, "Send data")
    upload(page, *workbook(app, "SW"))
    expect(page.get_by_role("alert")).to_contain_text("holds values for Sweden")
    look(page, "send-refused")
    assert [one.state for one in app.office.submissions()] == ["waiting", "withdrawn"]


def test_the_steward_returns_one_submission_and_accepts_another(app, visitor, plotted):
    app.office.open_call(2015)
    finland, sweden = (
        Office(app.warehouse.path, Person(f"{name} office", "provider", (code,)))
        for name, code in (("Finnish", "FI"), ("Swedish", "SW"))
    )
    doubted = finland.submit(workbook(app, "FI", {"B48": 29495}))  # 2014, which was 19,495
    answers = {finding.id: "Late logbooks" for finding in doubted.preview.findings}
    finland.send(doubted.submission.id, message="2014 is revised", answers=answers)
    sweden.send(sweden.submit(catch("SW", 2014, 240_000)).submission.id)

    page = visitor(app.office.invite("The steward", "steward").link)
    tab(page, "Inbox")
    expect(page.get_by_role("rowheader")).to_have_text(["2: Sweden", "1: Finland"])
    look(page, "inbox")
    link(page, "2: Sweden").click()
    page.get_by_label("What should Swedish office").fill("Is this a hundred times too large?")
    button(page, "Return with this comment").click()
    expect(page.get_by_text("Submission 2 was returned")).to_be_visible()

    link(page, "1: Finland").click()
    expect(page.get_by_text("Finland, declared catch: 2014")).to_be_visible()
    series, effect = (plotted(page.locator("figure.chart").nth(n))[0] for n in (0, -1))
    assert (series["Stored"]["2014"], series["This submission"]["2014"]) == (19495, 29495)
    # Returns are the catch over two rates that have not changed, so they rise as it does.
    rise = effect["This submission"]["2014"] / effect["Stored"]["2014"]
    assert rise == pytest.approx(29495 / 19495)
    look(page, "submission-waiting")
    button(page, "Accept").click()
    link(page, "revision 7").click()
    look(page, "revision")
    tab(page, "History")
    expect(page.get_by_role("row", name="Revision 7")).to_contain_text(
        "Finnish office, accepted by The steward"
    )
    look(page, "history")
    button(page, "Bring the estimates up to date").click()
    expect(button(page, "Bring the estimates up to date")).to_have_count(0)
    assert not app.warehouse.sql("select bool_or(stale) from estimates").item()

    tab(page, "Findings")
    page.get_by_text("Accept this value").first.click()
    look(page, "findings")
    page.get_by_label("Why is it right?").first.fill("Checked against the logbooks")
    button(page, "Accept the value").first.click()
    expect(page.get_by_text("The value was accepted")).to_be_visible()
    assert app.warehouse.log()["action", "author"].row(0) == ("accept", "The steward")

    theirs = visitor(app.office.invite("Swedish office", "provider", ["SW"]).link)
    link(theirs, "Open Sweden").click()
    expect(theirs.get_by_text("Is this a hundred times too large?")).to_be_visible()
    look(theirs, "submission-returned")


def test_the_steward_fills_releases_and_assesses(app, visitor):
    app.office.open_call(2015)
    page = visitor(app.steward_link())
    tab(page, "History")
    link(page, "fill a missing submission").click()
    page.get_by_label("Area").select_option(label="Russia")
    button(page, "Preview").click()
    tonnes = [82, 91, 62, 73, 71, 88, 89, 82, 78, 81, 80]  # made up, for 2005 to 2015
    paste(page.get_by_label("2005"), "\t".join(map(str, tonnes)))
    button(page, "Store the catches, and preview").click()
    expect(button(page, "Fill Russia for 2015")).to_be_visible()
    look(page, "fill")
    button(page, "Fill Russia for 2015").click()
    expect(page.get_by_role("heading", name="Revision 8: fill")).to_be_visible()

    tab(page, "History")
    page.get_by_label("Name").fill("wgnas-2016")
    button(page, "Reconstruct and release").click()
    link(page, "assess it").click()
    filled = "select distinct basis, stale from returns where area = 'RU_KB' and year = 2015"
    assert app.warehouse.sql(filled, at="wgnas-2016").rows() == [("imputed", False)]

    look(page, "assessment-empty")
    for name in ("Life cycle", "European"):
        page.get_by_role("checkbox", name=name).uncheck()
    button(page, "Start the assessment").click()
    button(page, "Cancel the assessment").click()
    expect(page.get_by_text("The assessment was cancelled")).to_be_visible()
    for name in ("Life cycle", "European"):
        page.get_by_role("checkbox", name=name).uncheck()
    button(page, "Start the assessment").click()
    expect(page.locator(".steps")).to_contain_text("Done")
    look(page, "assessment-running")

    page.get_by_role("heading", name="Advice", exact=True).wait_for(timeout=600_000)
    expect(page.locator(".answer").first).to_contain_text("No catch is advised in North America")
    page.get_by_label("Catch (fish)").fill("1500")  # not one of the usual options
    page.get_by_role("combobox", name="Year").select_option("2016")
    page.get_by_role("combobox", name="Objective").select_option(index=1)
    button(page, "Show the risk").click()
    expect(page.locator(".answer").last).to_contain_text("With 1,500 fish in North America in 2016")
    look(page, "assessment")

    with zipfile.ZipFile(io.BytesIO(saved(link(page, "Download everything as a zip")))) as folder:
        assert {"index.html", "tables.xlsx", "manifest.json"} <= set(folder.namelist())
    link(page, "Every catch option for this fishery").click()
    expect(page.locator(".plot .main-svg").first).to_be_visible()
    page.go_back()
    link(page, "Read the whole report").click()
    look(page, "assessment-report")


def test_a_reader_traces_compares_queries_and_downloads(app, visitor, plotted, tmp_path):
    page = visitor(app.office.invite("A reader", "reader").link)
    tab(page, "Explore")
    assert "at=update-2021" in page.url
    look(page, "explore")
    for name in ("Southern NEAC", "Northern NEAC"):
        page.get_by_role("checkbox", name=name).uncheck()
    for name in ("Finland", "Sweden"):
        page.get_by_role("checkbox", name=name).check()
    page.get_by_label("Compare with").select_option("wgnas-2015")
    button(page, "Show").click()
    expect(page.locator(".legend")).to_contain_text("Finland, release wgnas-2015")
    look(page, "explore-compared")
    rows = csv.DictReader(io.StringIO(saved(link(page, "Download CSV")).decode("utf-8-sig")))
    last = next(r for r in rows if (r["area"], r["age"], r["year"]) == ("FI", "1SW", "2014"))
    assert float(last["value"]) == plotted(page.locator("#explored"))[0]["Finland"]["2014"]
    assert float(last["value"]) == pytest.approx(19495 / 0.75 / 0.5, rel=0.02)
    assert saved(button(page, "Download image")).startswith(b"\x89PNG")

    page.evaluate("scrollTo(0, 0)")
    finland = page.locator(".plot").first.locator(".trace:has(.point)").last
    finland.locator(".point").last.hover(force=True)
    expect(page.locator(".plot.pointing")).to_be_visible()
    finland.locator(".point").last.click(force=True)
    expect(page.get_by_role("heading", name="Returns, Finland, 1SW, 2014")).to_be_visible()
    expect(page.get_by_text("R = C / H")).to_be_visible()
    look(page, "value")
    page.get_by_role("row", name="Declared catch").get_by_role("link").click()
    expect(page.locator(".sheet .found")).to_have_text("► 19,495")
    look(page, "file")

    tab(page, "History")
    button(page, "Compare").click()
    expect(page.get_by_role("heading", level=1)).to_have_text(
        "From release wgnas-2015 to release update-2021"
    )
    changed = app.warehouse.diff("wgnas-2015", "update-2021").changes.height
    expect(page.get_by_text(f"{changed:,} changes")).to_be_visible()
    look(page, "compare")

    tab(page, "SQL")
    link(page, "How has Ireland's exploitation rate changed?").click()
    expect(page.get_by_text("22 rows")).to_be_visible()  # 2004 to 2014, at two sea ages
    look(page, "sql")
    page.get_by_role("textbox").fill("from store.observations")
    page.keyboard.press("Control+Enter")
    expect(page.get_by_role("alert")).to_contain_text("not one of the public views")

    tab(page, "Downloads")
    page.get_by_label("Showing").select_option("wgnas-2015")
    button(page, "Switch").click()
    look(page, "downloads")
    content = saved(page.get_by_role("link", name="NIMBLE, ready to run"))
    written = app.warehouse.export("lcm", tmp_path / "lcm", format="nimble", at="wgnas-2015").files
    with zipfile.ZipFile(io.BytesIO(content)) as folder:
        downloaded = {name: folder.read(name) for name in folder.namelist()}
    assert "model.R" in downloaded
    assert downloaded == {path.name: path.read_bytes() for path in written}
