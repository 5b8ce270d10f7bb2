import pytest

from support.app import App
from support.browser import browser, plotted  # noqa: F401


@pytest.fixture
def app(example):
    with App(example) as app:
        yield app
