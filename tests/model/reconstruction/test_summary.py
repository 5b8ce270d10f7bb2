import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

from salmondb.model.reconstruction.summary import Summaries, summarise


@given(st.lists(st.floats(0, 1e12) | st.sampled_from([0.0, 1.0, 5.0]), min_size=2, max_size=300))
def test_a_summary_agrees_with_numpy(numbers):
    draws = np.array(numbers)
    logs = np.log(np.maximum(draws, 1))
    expected = draws.mean(), draws.std(ddof=1), logs.mean(), logs.std(ddof=1)
    found = summarise(draws)
    assert found[:4] == pytest.approx(expected, rel=1e-9, abs=1e-12 * max(1, draws.max()))
    assert found[4:] == pytest.approx(np.quantile(draws, [0.05, 0.5, 0.95]), rel=1e-9)


@pytest.mark.parametrize("bad", [-1.0, np.inf, np.nan])
def test_an_impossible_draw_gives_no_summary(bad):
    assert summarise(np.array([1.0, bad, 2.0])) is None


def test_a_summary_is_the_same_alone_and_in_any_batch():
    sets = np.random.default_rng(1).lognormal(5, 2, (150, 12_000))
    summaries = Summaries({})
    for number, draws in enumerate(sets):
        assert summaries.add(number, draws, counts=True)
    assert dict(summaries) == {number: summarise(draws) for number, draws in enumerate(sets)}
