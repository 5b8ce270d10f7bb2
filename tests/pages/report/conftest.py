import pytest


@pytest.fixture(scope="session")
def facts(demo):
    return demo.report()
