"""An assessment's pages, opened from its folder in a browser."""

import re
from contextlib import contextmanager
from urllib.parse import unquote

import pytest

from salmondb.schemas.areas import AREAS

CODES = "|".join(code for code in AREAS if code.isupper() and code != "NAC")
JARGON = re.compile(rf"\b([a-z0-9]+_[a-z0-9_]+|{CODES}|nac-pfa|neac-pfa|lcm)\b")


@pytest.fixture
def visit(browser, assessed):
    @contextmanager
    def visit(name):
        folder, page, faults, requests = assessed[0].folder, browser.new_page(), [], []
        page.on("console", lambda message: faults.append(message.text))
        page.on("pageerror", lambda error: faults.append(error.stack))
        page.on("request", lambda request: requests.append(request.url))
        page.goto((folder / name).as_uri())
        page.wait_for_function("!document.querySelector('[aria-busy]')")
        yield page
        page.close()
        assert faults == []
        assert all(url.startswith((folder.as_uri(), "blob:", "data:")) for url in requests)

    return visit


def test_the_advice_comes_first_then_the_problems_and_every_link_works(visit, assessed):
    result = assessed[0]
    with visit("index.html") as page:
        headings = page.locator("h2").all_inner_texts()
        answers = page.locator(".answer .sentence").all_inner_texts()
        problems = " ".join(page.locator("#section-1 .caveat.bad").all_inner_texts())
        links = page.locator("main a").evaluate_all("all => all.map(a => a.getAttribute('href'))")
        assert page.locator("img").evaluate("image => image.naturalWidth") == 2010
        assert "sea catches of the 2023 review" in page.inner_text("main")
    assert headings[:3] == ["Advice", "Stock status", "Changes since release wgnas-2015"]
    assert answers == result.advice["sentence"].to_list()
    assert "life cycle model" in problems and "European PFA model has not converged" in problems
    assert all((result.folder / unquote(link)).is_file() for link in links)
    for_people = {
        name for name in result.manifest["files"] if name.endswith(("html", "xlsx", "pdf"))
    }
    assert for_people - set(links) == {"index.html"}


@pytest.mark.parametrize(
    "name",
    [
        "index.html",
        "advice/faroes-pfa/advice.html",
        "advice/north-america-pfa/advice.html",
        "fits/nac-pfa/fit.html",
        "indicators/west-greenland/indicators.html",
    ],
)
@pytest.mark.slow
def test_a_page_leads_with_its_answer_in_a_biologists_words(visit, name):
    with visit(name) as page:
        assert (
            page.locator("main :is(.answer, .notice, figure)").first.get_attribute("class")
            == "answer"
        )
        assert bool(page.locator(".plot svg").count()) == name.startswith(("advice", "fits"))
        text = page.locator("header").inner_text() + page.locator("main").text_content()
    assert JARGON.findall(text) == []
