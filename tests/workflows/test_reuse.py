"""A run that reuses the last one's estimates must equal a run from nothing."""

import duckdb
import pytest

from salmondb.model.reconstruction.engine import evaluate
from salmondb.warehouse import file
from salmondb.warehouse.queries import frame, resolve
from salmondb.workflows import reconstruction
from support.stewardship import table

DRAWS = 100
HEADINGS = "variable,area,age,year,category,value,basis"


@pytest.fixture
def worked_out(monkeypatch):
    """How many estimates each run worked out or tried."""
    counts = []

    def counting(*arguments):
        run = evaluate(*arguments)
        counts.append(len(run.traces))
        return run

    monkeypatch.setattr(reconstruction, "evaluate", counting)
    return counts


def stored(con):
    latest = "select max(run) from store.runs"
    return frame(con, f"select * exclude (run) from store.estimates where run = ({latest})")


@pytest.mark.slow
def test_every_kind_of_change_gives_the_estimates_and_findings_of_a_full_run(example, worked_out):
    example.reconstruct(draws=DRAWS)
    new_year = example.sql(
        """select concat_ws(',', variable, area, age, 2015, '', value, basis) from observations
        where area = 'FI' and year = 2014"""
    ).to_series()
    example.load(table(example, *new_year, headings=HEADINGS))
    example.reconstruct(draws=DRAWS)
    assert worked_out[1] < worked_out[0] / 20

    rows = (
        "declared_catch,SW,1SW,2010,,900,reported",  # moves every northern unit's Faroes share
        "female_share,NO_MI,MSW,1990,,0.7,reported",  # where a value for all years was used
        "return_months,RU_KB,1SW,,,7,assumed",  # where the country's value was used
        "declared_catch,IC_SW,1SW,2022,,20000,reported",  # widens the span of years
        "declared_catch,RU_KW,1SW,1970,,90000,reported",  # a new first year
    )
    example.load(table(example, *rows, headings=HEADINGS))
    example.withdraw("unreported_rate", area="IR", age="1SW", year=1985, reason="now assumed")
    example.withdraw("declared_catch", area="FR", age="MSW", year=1995, reason="now fails")
    example.withdraw("sampled_fish", area="GLD", year=2005, reason="now from scales, or fails")
    findings = example.reconstruct(draws=DRAWS).findings
    assert worked_out[2] < worked_out[0] * 0.7

    with file.rehearsing(example.path) as con:
        reused = stored(con)
        con.execute("delete from store.lookups_of")
        from_nothing = reconstruction.store_new_run(con, resolve(con), 2015, DRAWS, None)
        assert worked_out[3] >= worked_out[0]
        assert reused.equals(stored(con))
    assert findings == from_nothing


@pytest.mark.parametrize(
    "tampering",
    [
        "update store.estimates set mean = 1 where quantity = 'returns' and area = 'FI'",
        "update store.lookups_of set formulas = 'other code'",
        "update store.runs set software = 'another NumPy'",
    ],
)
def test_a_run_that_was_altered_or_made_otherwise_is_not_reused(empty, worked_out, tampering):
    def year(year):
        values = {"declared_catch": 100, "exploitation_rate": 0.5}
        values |= {"exploitation_rate_uncertainty": 0}
        return table(empty, *(f"{name},FI,1SW,{year},{value}" for name, value in values.items()))

    empty.load([year(2000), year(2001)])
    empty.reconstruct(draws=DRAWS)
    with duckdb.connect(empty.path) as con:
        con.execute(tampering)
    empty.load(table(empty, "declared_catch,FI,1SW,2001,110"))
    empty.reconstruct(draws=DRAWS)
    assert worked_out[1] == worked_out[0]
    assert empty.sql("select mean from returns where area = 'FI'")["mean"].to_list() == [200, 220]


@pytest.mark.slow
def test_a_preview_compares_with_what_is_stored_now_not_with_an_earlier_previews_side(empty):
    def catch(fish):
        return table(empty, f"declared_catch,FI,1SW,2001,{fish}")

    def foreseen(fish):
        moves = empty.load(catch(fish), dry_run=True, impact=True).impact.estimates
        return moves.filter(quantity="returns", area="FI").select("old", "new").rows()

    rates = "exploitation_rate,FI,1SW,2001,0.5", "exploitation_rate_uncertainty,FI,1SW,2001,0"
    empty.load(table(empty, "declared_catch,FI,1SW,2001,100", *rates))
    empty.reconstruct(draws=DRAWS)
    assert [foreseen(fish) for fish in (110, 120, 100)] == [[(200, 220)], [(200, 240)], []]
    empty.load(catch(130))  # the stored estimates are now stale
    assert [foreseen(fish) for fish in (110, 120)] == [[(260, 220)], [(260, 240)]]
