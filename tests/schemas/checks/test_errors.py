"""What blocks a load."""

import polars as pl
import pytest

from salmondb.schemas.catalogue import BUILT_IN
from salmondb.schemas.checks.submission import check_cells

RATE, WIDTH = "exploitation_rate FI 1SW %", "exploitation_rate_uncertainty FI 1SW %"
LOW, HIGH = "returns SFA4 small min", "returns SFA4 small max"


def where(findings):
    return [(f.check, f.cell) for f in findings if f.severity == "error"]


@pytest.mark.parametrize(
    ("heading", "value", "name", "words"),
    [
        ("declared_catch FI 1SW", -3, "out-of-range", "must be at least 0"),
        (RATE, 120, "out-of-range", "is 120%, but must be at most 100%"),
        (RATE, 0, "out-of-range", "must be above 0"),
        ("one_sw_share EW", 55, "out-of-range", "write the proportion 0.55"),
        ("reported_harvest_t GLD", 58282, "out-of-range", "in kilograms, write 58.282"),
        ("log_N6_mu FI", 30000, "out-of-range", "natural logarithm"),
        ("declared_catch FI 1SW", float("inf"), "value-or-missing", "not a finite number"),
        ("declared_catch FI 1SW", float("nan"), "value-or-missing", "not a finite number"),
        ("declared_catch FI 1SW", "lost", "value-or-missing", "not_reported"),
        ("declared_cach FI 1SW", 3, "invalid-key", "Did you mean 'declared_catch'?"),
        ("declared_catch FI 3SW", 3, "invalid-key", "not kept for age '3SW'"),
        ("declared_catch FI", 3, "invalid-key", "needs its age"),
        ("declared_catch FI 1SW min", 3, "invalid-key", "takes no bound"),
        ("released_catch FI 1SW", 3, "invalid-key", "not kept for area 'FI'"),
        ("return_months FI 1SW", 7, "invalid-key", "Remove the year"),
        ("unreported_rate FI 1SW %", 100, "impossible-rate", "below 100%"),
    ],
)
def test_a_bad_cell_gets_one_error_with_its_remedy(check, heading, value, name, words):
    (found,) = [f for f in check({heading: [value]}) if f.check != "open-range"]
    assert (found.check, found.severity, found.cell) == (name, "error", "B2")
    assert (found.file, found.column, found.year) == ("a.csv", heading, 2000)
    assert words in found.message


def test_limits_themselves_are_allowed(check):
    assert check({"declared_catch FI 1SW": [0], RATE: [90], WIDTH: [10]}) == []


@pytest.mark.parametrize("year", [1949, 20014])
def test_impossible_year(check, table, year):
    assert where(check(table({"declared_catch FI 1SW": [5]}, first=year))) == [
        ("invalid-key", "B2")
    ]


def test_wrong_column_type_is_reported_and_never_coerced(table):
    cells = table({"declared_catch FI 1SW": [5]}).with_columns(pl.col("year") + 0.7)
    assert [f.check for f in check_cells(cells, BUILT_IN)] == ["wrong-type"]


def test_the_environment_cannot_switch_the_checks_off(check):
    from pandera.config import config_context

    with config_context(validation_enabled=False):
        assert where(check({RATE: [120]})) == [("out-of-range", "B2")]


def test_one_run_reports_every_fault(check):
    found = check({RATE: [120, 5, 50], WIDTH: [5, 10, -1], LOW: [9, 1, 1], HIGH: [8, 2, 2]})
    assert sorted(where(found)) == [
        ("impossible-rate", "B3"),
        ("min-above-max", "D2"),
        ("out-of-range", "B2"),
        ("out-of-range", "C4"),
    ]


def test_two_values_for_a_key_are_reported_at_the_later_cell(check, table):
    first = table({"declared_catch FI 1SW": [10, 20]})
    (found,) = check(first, table({"declared_catch FI 1SW": [10, 21]}, file="b.csv"))
    assert (found.check, found.file, found.cell) == ("conflicting-values", "b.csv", "B3")
    assert "21 here, but 20 in a.csv B3" in found.message


def test_a_number_in_one_table_and_na_in_another_is_no_conflict(check, table):
    absent = table({"declared_catch FI 1SW": ["not_reported"]}, file="b.csv")
    assert check({"declared_catch FI 1SW": [10]}, absent) == []


def test_an_incoming_bound_is_checked_against_the_stored_one(check):
    found = check({HIGH: [90]}, stored={LOW: [100], HIGH: [200]})
    assert [(f.check, f.column) for f in found] == [("min-above-max", HIGH)]


def test_a_fault_among_stored_values_does_not_block_another_load(check):
    assert check({"declared_catch FI 1SW": [5]}, stored={LOW: [300], HIGH: [200]}) == []


def test_the_error_names_the_bound_that_the_other_years_blame(check):
    low = [1210, 1530, 1370, 1120, 1690, 1440, 1280, 1560]
    high = [2 * fish for fish in low]
    high[4] = 380  # for 3380
    (found,) = check({LOW: low, HIGH: high})
    assert (found.check, found.cell, found.expected) == ("min-above-max", "C6", 3380)
    assert "Here 3380 would fit" in found.message


@pytest.mark.parametrize(
    ("shares", "ok"),
    [((0.33, 0.33, 0.33), True), ((0.3, 0.3, 0.3), False), ((0.334, 0.336, 0.34), False)],
)
def test_shares_sum_to_one_within_their_rounding(check, shares, ok):
    columns = {f"smolt_age_share FI {age}FW": share for age, share in enumerate(shares, 1)}
    assert [f.check for f in check(columns)] == ([] if ok else ["shares-sum"])


def test_one_years_share_is_summed_with_the_standing_ones(check):
    stored = {"smolt_age_share FI 2FW": 0.4, "smolt_age_share FI 3FW": 0.6}
    assert where(check({"smolt_age_share FI 2FW": [0.5]}, stored=stored)) == [("shares-sum", "B2")]


@pytest.mark.parametrize(("rate", "width"), [(10, 10), (95, 10)])
def test_a_rate_with_its_uncertainty_stays_possible(check, rate, width):
    (found,) = check({RATE: [rate], WIDTH: [width]})
    assert found.check == "impossible-rate"
    assert f"from {rate - width}% to {rate + width}%" in found.message


def test_a_deducted_catch_is_at_most_its_total(check):
    found = check({"declared_catch IR 1SW": [100, 100], "declared_net_catch IR 1SW": [100, 101]})
    assert where(found) == [("part-above-whole", "C3")]


@pytest.mark.parametrize(
    "columns",
    [
        {"smolt_age_share FI 2FW": 40, "smolt_age_share FI 3FW": 0.6},
        {HIGH: [-5], LOW: [10]},
        {RATE: [150], WIDTH: [10]},
    ],
)
def test_a_value_out_of_range_breaks_no_further_rule(check, columns):
    assert where(check(columns)) == [("out-of-range", "B2")]
