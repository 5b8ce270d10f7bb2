import pytest

from support.browser import browser, downloaded, opened, plotted  # noqa: F401


@pytest.fixture(scope="session")
def facts(demo):
    return demo.report()
