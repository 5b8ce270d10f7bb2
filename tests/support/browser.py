"""Fixtures that drive a page in Chromium. A conftest.py imports those that it needs."""

import csv
import os
from contextlib import contextmanager

import pytest
from playwright.sync_api import expect, sync_playwright

from support import program


@pytest.fixture(scope="module")
def browser():
    chromium = program("chromium", "chromium-browser", "google-chrome")
    as_root = hasattr(os, "geteuid") and os.geteuid() == 0
    with sync_playwright() as playwright:
        yield playwright.chromium.launch(executable_path=chromium, chromium_sandbox=not as_root)


@pytest.fixture(scope="module")
def opened(browser, tmp_path_factory):
    """Opens HTML as a file, and fails on any console error, dialog or request that follows."""

    @contextmanager
    def opened(html):
        path = tmp_path_factory.mktemp("page") / "page.html"
        path.write_text(html, encoding="utf-8")
        page = browser.new_page(viewport={"width": 1280, "height": 900})
        faults, requests = [], []
        page.on("console", lambda message: faults.append(message.text))
        page.on("pageerror", lambda error: faults.append(error.stack))
        page.on("dialog", lambda dialog: (faults.append(dialog.message), dialog.dismiss()))
        page.on("request", lambda request: requests.append(request.url))
        page.goto(path.as_uri())
        page.wait_for_function("!document.querySelector('[aria-busy]')")
        yield page
        page.close()
        assert faults == []
        assert [url for url in requests if not url.startswith(("blob:", "data:"))] == [
            path.as_uri()
        ]

    return opened


@pytest.fixture
def downloaded():
    """Clicks a button, and gives the rows of the CSV file that it saves."""

    def downloaded(button):
        with button.page.expect_download() as download:
            button.click()
        with download.value.path().open(encoding="utf-8-sig", newline="") as file:
            return list(csv.DictReader(file))

    return downloaded


@pytest.fixture
def plotted():
    """Waits for a figure, and gives each panel's named lines and points as {x: y}."""

    def plotted(figure):
        figure.page.wait_for_load_state()
        expect(figure.page.locator("[aria-busy]")).to_have_count(0, timeout=60_000)
        return figure.locator(".plot").evaluate_all(
            """plots => plots.map(plot => Object.fromEntries(plot.data
                .filter(trace => trace.hovertext?.length)
                .map(({x, y, hovertext}) => [
                    hovertext[0].slice(0, hovertext[0].lastIndexOf(`, ${x[0]}: `)),
                    Object.fromEntries(x.map((at, i) => [at, y[i]])),
                ])))"""
        )

    return plotted
