"""What the pages say away from the usual path, starting from an empty warehouse."""

import html
import re
import shutil

import polars as pl
import pytest

from salmondb import Office, Person, SalmonError, Warehouse
from salmondb.api.browsing import Views, grid
from salmondb.pages.app import changes
from salmondb.pages.app.grid import sections
from salmondb.schemas.areas import REPORTERS
from salmondb.schemas.layouts import yearly_columns
from support.app import App, catch


@pytest.fixture(scope="module")
def app(empty_file, tmp_path_factory):
    with App(Warehouse(shutil.copy(empty_file, tmp_path_factory.mktemp("app")))) as app:
        yield app


@pytest.fixture(scope="module")
def steward(app):
    pages = app.signed_in("S", "steward")
    pages.follow_redirects = True
    return pages


def post(pages, path, files=None, **form):
    return pages.post(path, data={"csrf": pages.csrf, **form}, files=files)


def accepted(steward, file):
    here = post(steward, "/send", {"files": file}).url.path
    digest = re.search(r'name="preview" value="(\w+)"', post(steward, f"{here}/send").text)[1]
    assert "was accepted" in post(steward, f"{here}/accept", preview=digest).text
    return here


@pytest.mark.slow
def test_only_what_stays_stored_for_its_year_answers_the_call(app, steward):
    def state():
        return app.office.call_status().areas.filter(area="FI")["state"].item()

    post(steward, "/call", year=2015)
    accepted(steward, catch("FI", 2014, 1000))
    assert state() == "not started"
    here = accepted(steward, catch("FI", 2015, 1005))
    assert state() == "accepted" and "undone" not in steward.get(here).text

    revision = app.office.submissions("accepted")[0].revision
    undoing = app.warehouse.revert(revision).revision
    assert state() == "not started" and "undone" in steward.get(here).text
    app.warehouse.revert(undoing)
    assert state() == "accepted" and "undone" not in steward.get(here).text

    page = steward.get("/explore?series=input:declared_catch&area=SW").text
    assert "no numbers for Sweden. It is shown for Finland." in page


def test_a_typed_number_with_two_meanings_says_how_to_write_each(steward):
    def typed(*entries):
        entry = [*entries, *[""] * (11 - len(entries))]
        return html.unescape(post(steward, "/send/SW?year=2015", entry=entry).text)

    assert "/send/SW?year=2013" in steward.get("/send?year=2013").text
    assert "For thousands, write 3500. For decimals, add a zero: 3,5000." in typed("3,500")
    assert re.findall(r"Read as ([^<]+)", typed("3500", "", "3,5000")) == ["3\u202f500", "3.5"]


def test_a_query_gives_values_that_python_cannot_hold_as_text(app, steward):
    query = f"select 'infinity'::date as a, interval 3 day as a, {2**128 - 1}::uhugeint, 1.5"
    found = app.script("R", "reader").post("/sql", json={"query": query}).json()
    assert found["rows"] == [["infinity", "3 days", str(2**128 - 1), 1.5]]
    assert "3 days" in steward.get("/sql.csv", params={"q": query}).text


def test_every_grid_keeps_the_workbooks_order_and_tells_its_rows_apart(empty):
    view = Views(empty.path).at()
    found = {area: sections(grid.grid(view, area, 2015, None)) for area in REPORTERS}
    for area, parts in found.items():
        rows = [(title, entry) for title, entries in parts for entry in entries]
        assert [entry.row.column for _, entry in rows] == list(yearly_columns(area))
        assert len({(title, entry.label) for title, entry in rows}) == len(rows), area
    title, (first, *_) = found["NF"][0]
    assert "SFA 3" in title and len(found["NF"]) == 12
    assert (first.label, first.code) == ("Returns, small salmon, minimum (fish)", "SFA3Sm_L")


def test_a_draft_cannot_be_sent_for_an_area_that_was_taken_away(empty):
    before, after = (Office(empty.path, Person("P", "provider", (a,))) for a in ("FI", "SW"))
    draft = before.submit(catch("FI", 2015, 1005)).submission
    with pytest.raises(SalmonError) as refused:
        after.send(draft.id)
    assert refused.value.code == "outside-your-areas"


def test_rewritten_series_are_drawn_first_and_a_gap_in_the_years_is_no_surprise():
    def rows(column, **values):
        cells = [{"area": area, "year": year, column: n} for area, (year, n) in values.items()]
        absent = dict.fromkeys(("bound", "category"), pl.lit(None, pl.String))
        return pl.DataFrame(cells).with_columns(
            variable=pl.lit("declared_catch"), age=pl.lit("1SW"), **absent
        )

    before = rows("value", FI=(2010, 100), SW=(2014, 100), FR=(2014, 100))
    moved = rows("new_value", FI=(2015, 101), SW=(2015, 900), FR=(2014, 120))
    (figure,) = changes.figures(before, moved, "Old", "New")
    assert [panel.title.split(":")[0] for panel in figure.panels] == ["France", "Sweden", "Finland"]
