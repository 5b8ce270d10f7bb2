"""A migration may amend an earlier macro or view."""

import duckdb
import pytest

from salmondb.warehouse.migrating import written_out

FIRST = """create macro rate() as 1 + 10;
create macro rate_of(x) as
x + 1;
"""


def values(*later, query):
    with duckdb.connect() as con:
        for script in written_out([FIRST, *later]):
            con.execute(script)
        return con.sql(query).fetchall()[0]


def test_an_amendment_changes_the_latest_definition_alone():
    second = "-- amend rate\n--   replace: 1 +\n--   with:    2 +\n"
    third = "-- amend rate\n--   replace: 10\n--   with:    10\n--            + 100\n"
    assert values(second, third, query="select rate(), rate_of(1)") == (112, 2)


def test_an_amended_copy_leaves_the_original():
    second = "-- amend rate_of as more_of\n--   replace: + 1\n--   with:    + 5\n"
    assert values(second, query="select rate_of(1), more_of(1)") == (2, 6)


@pytest.mark.parametrize(
    ("block", "fault"),
    [
        ("-- amend rat\n--   replace: 1\n--   with: 2\n", "No earlier macro or view is named rat"),
        ("-- amend rate\n--   replace: x\n--   with: 2\n", "rate does not contain 'x'"),
        ("-- amend rate\n--   replace: 1\n--   by: 2\n", "pairs of"),
        ("-- amend rate\n-- replace: 1\n-- with: 2\n", "pairs of"),
    ],
)
def test_an_amendment_that_would_do_nothing_is_an_error(block, fault):
    with pytest.raises(ValueError, match=fault):
        written_out([FIRST, block])
