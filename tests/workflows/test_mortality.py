"""The Faroes form's natural mortality reaches the estimates."""

from math import exp

import pytest

from support import ROOT


def test_a_higher_mortality_raises_european_pfa_alone(example):
    def pfa():
        found = example.sql(
            """select area, median from estimates
            where (quantity, age, year) = ('pfa', 'non_maturing', 2013)"""
        )
        return dict(found.rows())

    before = pfa()
    example.load(ROOT / "tests" / "cases" / "natural-mortality")
    assert not example.reconstruct().reused
    after = pfa()
    # M rises by 0.02, and Norway's MSW fish are 17 months from home.
    assert after["NO"] / before["NO"] == pytest.approx(exp(0.02 * 17), rel=0.01)
    assert after["NAC"] == before["NAC"]
