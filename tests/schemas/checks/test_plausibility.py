"""One planted fault makes one warning, at its cell, and sound tables make none."""

import math
import re

import polars as pl
import pytest
from hypothesis import HealthCheck, given, settings
from hypothesis import strategies as st

FISH = [
    *(4213, 5107, 3871, 4659, 5531, 4027, 4789, 3643, 5219, 4391),
    *(4933, 3757, 5347, 4513, 4111, 5023, 3919, 4721, 5413, 4283),
]
OTHER = [
    *(913, 787, 1031, 853, 967, 1109, 821, 941, 1061, 877),
    *(769, 1013, 899, 1087, 839, 983, 929, 797, 1049, 863),
]
CATCH, OLDER = "declared_catch FI 1SW", "declared_catch FI MSW"
RATE, WIDTH = "exploitation_rate FI 1SW %", "exploitation_rate_uncertainty FI 1SW %"
LOW, HIGH = "returns SFA4 small min", "returns SFA4 small max"
FEW, MANY = "spawners SFA4 small min", "spawners SFA4 small max"


def put(values, at, value):
    return [*values[:at], value, *values[at + 1 :]]


def times(values, factor):
    return [round(value * factor) for value in values]


def said(findings):
    return [(f.check, f.column, f.year, f.expected) for f in findings]


def form():
    return {CATCH: FISH, OLDER: OTHER, RATE: [50] * 20, WIDTH: [10] * 20}


def ranges():
    """The maximum is 1.7 times the minimum, and the same fish are removed from both."""
    high = times(FISH, 1.7)
    few, many = ([a - b for a, b in zip(bound, OTHER, strict=True)] for bound in (FISH, high))
    return {LOW: FISH, HIGH: high, FEW: few, MANY: many}


def spoilt(columns, heading, at, value):
    return columns | {heading: put(columns[heading], at, value)}


@pytest.mark.parametrize("columns", [form(), ranges()])
def test_sound_tables_get_no_finding_at_first_or_when_sent_again(check, columns):
    assert check(columns) == []
    assert check(columns, stored=columns) == []
    assert check(columns, stored={name: values[:-1] for name, values in columns.items()}) == []


# Exact regularities


@pytest.mark.parametrize("heading", [LOW, HIGH, FEW, MANY])
def test_a_wrong_digit_is_traced_to_its_bound(check, heading):
    right = ranges()[heading][9]
    (found,) = check(spoilt(ranges(), heading, 9, right + 400))
    assert said([found]) == [("unequal-removals", heading, 2009, right)]
    assert (found.severity, found.cell[1:], found.value) == ("warning", "11", right + 400)


def test_a_finding_carries_its_key(check):
    (found,) = check(spoilt(ranges(), HIGH, 9, 7865))
    key = found.variable, found.area, found.age, found.year, found.bound, found.category
    assert key == ("returns", "SFA4", "small", 2009, "max", None)
    assert "877 at the minimum and 1277 at the maximum" in found.message


@pytest.mark.parametrize(("fish", "warnings"), [(1, 0), (3, 1)])
def test_what_rounding_cannot_explain_is_reported_however_small(check, fish, warnings):
    assert len(check(spoilt(ranges(), MANY, 9, ranges()[MANY][9] + fish))) == warnings


def test_spawners_that_stop_at_zero_are_no_break(check):
    low, removed = [30, 28, 35, 31, 26, 33, 29, 36, 27], [22, 25, 21, 27, 31, 24, 23, 28, 20]
    high = [3 * fish for fish in low]
    few, many = ([max(a - b, 0) for a, b in zip(x, removed, strict=True)] for x in (low, high))
    found = check({LOW: low, HIGH: high, FEW: few, MANY: many})
    assert "unequal-removals" not in [f.check for f in found]


def test_removals_that_differ_in_every_year_are_no_regularity(check):
    high = times(FISH, 1.7)
    assert check({LOW: FISH, HIGH: high, FEW: times(FISH, 0.5), MANY: times(high, 0.7)}) == []


def test_a_steady_ratio_breaks(check):
    columns = {LOW: FISH, HIGH: put(times(FISH, 1.7), 5, 6486)}  # 4027 x 1.7 is 6846
    assert said(check(columns)) == [("broken-ratio", HIGH, 2005, 6846)]


def test_a_ratio_that_changes_for_good_is_no_break(check):
    assert check({LOW: FISH, HIGH: times(FISH[:10], 1.7) + times(FISH[10:], 2.1)}) == []


def test_a_ratio_that_neighbouring_areas_share_each_year_breaks(check):
    columns = {}
    for n in range(4):
        low = FISH[3 * n :] + FISH[: 3 * n]
        columns[f"returns SFA{3 + n} small min"] = low
        columns[f"returns SFA{3 + n} small max"] = [
            round(fish * other / 500) for fish, other in zip(low, OTHER, strict=True)
        ]
    assert check(columns) == []
    right = columns[HIGH][7]
    assert said(check(spoilt(columns, HIGH, 7, right + 100))) == [
        ("broken-ratio", HIGH, 2007, right)
    ]


def test_a_constant_rate_breaks(check):
    found = check(spoilt(form(), RATE, 8, 60))
    assert said(found) == [("broken-constant", RATE, 2008, 0.5)]
    assert "is 60%, where 50% would fit" in found[0].message


def test_a_rate_may_step(check):
    assert check(form() | {RATE: [50] * 12 + [35] * 8}) == []


def test_spawners_above_stored_returns(check):
    (found,) = check({"spawners US 2SW": [700]}, stored={"returns US 2SW": [500]})
    assert (found.check, found.severity, found.variable) == ("out-of-order", "warning", "spawners")


def test_2sw_above_large(check):
    found = check({"returns US 2SW": [700]}, stored={"returns US large": [500]})
    assert [(f.check, f.age) for f in found] == [("out-of-order", "2SW")]


def test_many_stocked_years_are_one_warning(check):
    spawners = times(FISH[:14], 0.95) + [fish + 150 for fish in FISH[14:]]
    (found,) = check({"returns US 2SW": FISH, "spawners US 2SW": spawners})
    assert (found.check, found.year) == ("out-of-order", 2019)
    assert "2014-2019" in found.message


def test_parts_miss_their_total(check):
    total = [a + b for a, b in zip(FISH, OTHER, strict=True)]
    parts = {"declared_catch SPM small": FISH, "declared_catch SPM large": OTHER}
    found = check({"declared_catch SPM all": put(total, 3, 5812)}, stored=parts)
    assert said(found) == [("parts-and-total", "declared_catch SPM all", 2003, 4659 + 853)]


def test_a_range_lacks_a_bound(check):
    found = check({LOW: [10, 12], HIGH: [20, None]})
    assert said(found) == [("open-range", LOW, 2001, None)]


# A series against itself


@pytest.mark.parametrize("at", [0, 9, 19])
def test_an_outlier(check, at):
    (found,) = check({CATCH: put(FISH, at, 19000)})
    assert (found.check, found.year) == ("outlier", 2000 + at)
    assert min(FISH) < found.expected < max(FISH)


@pytest.mark.parametrize("after", [[0] * 8, [900, 3, 0, 0, 0, 0, 0, 0], [5, 4, 6, 5, 3, 4, 7, 5]])
def test_a_fishery_may_close(check, after):
    assert check({CATCH: FISH[:12] + after}) == []


def test_a_lone_zero(check):
    assert [(f.check, f.year) for f in check({CATCH: put(FISH, 9, 0)})] == [("outlier", 2009)]


def test_one_bad_year_in_all_bounds_is_one_warning(check):
    columns = {name: put(values, 9, round(values[9] / 6)) for name, values in ranges().items()}
    (found,) = check(columns)
    assert (found.check, found.year) == ("outlier", 2009)
    assert f"The same holds for '{HIGH}'" in found.message


def test_a_new_year_alone_is_judged_against_the_stored_series(check, table):
    found = check(table({CATCH: [19000]}, first=2020), stored=form())
    assert [(f.check, f.cell, f.year) for f in found] == [("outlier", "B2", 2020)]


def test_a_stored_outlier_is_not_raised_by_another_load(check):
    assert check({OLDER: OTHER}, stored={CATCH: put(FISH, 9, 19000)}) == []


def test_a_log_array_is_judged_on_its_own_scale(check):
    logs = [math.log(fish) for fish in FISH]
    assert check({"log_N6_mu FI": logs}) == []
    found = check({"log_N6_mu FI": put(logs, 9, math.log10(FISH[9]))})
    assert [(f.check, f.year) for f in found] == [("outlier", 2009)]


# Units


@pytest.mark.parametrize("factor", [10, 1000, 0.001])
def test_a_count_is_out_by_a_power_of_ten(check, factor):
    found = check(spoilt(form(), CATCH, 9, FISH[9] * factor))
    assert said(found) == [("unit-slip", CATCH, 2009, 4391)]


def test_a_proportion_among_percents(check):
    assert said(check({RATE: [50] * 19 + [0.5]})) == [("unit-slip", RATE, 2019, 0.5)]


def test_a_unit_slip_that_makes_an_error_is_explained_there(check):
    (found,) = check(spoilt(form(), RATE, 19, 0.5))
    assert said([found]) == [("impossible-rate", RATE, 2019, 0.5)]
    assert found.message.endswith("a proportion in a column of percents. If so, write 50.")


@pytest.mark.parametrize("years", [1, 20])
def test_a_column_of_proportions_warns_once_on_a_first_load(check, years):
    found = check({RATE: [0.5] * years})
    assert said(found) == [("unit-slip", RATE, 2000, 0.5)]
    assert "a proportion in a column of percents" in found[0].message


def test_kilograms_for_tonnes_on_a_first_load(check):
    found = check({"unreported_harvest_t GLD": [9500]})
    assert said(found) == [("unit-slip", "unreported_harvest_t GLD", 2000, 9.5)]


def test_thousands_of_fish_on_a_first_load(check):
    found = check({CATCH: [fish / 1000 for fish in FISH]})
    assert said(found) == [("unit-slip", CATCH, 2000, 4213)]


def test_a_row_of_proportions_is_one_warning(check):
    rates = {RATE: 50, WIDTH: 10, "unreported_rate FI 1SW %": 25}
    (found,) = check({name: [rate] * 9 + [rate / 100] for name, rate in rates.items()})
    assert said([found]) == [("unit-slip", RATE, 2009, 0.5)]
    assert all(name in found.message for name in rates)


def test_a_change_of_unit_part_way_is_one_warning(check):
    (found,) = check({CATCH: FISH[:15] + [fish / 1000 for fish in FISH[15:]]})
    assert said([found]) == [("unit-slip", CATCH, 2015, 5023)]
    assert "2015-2019" in found.message


def test_a_series_comes_again_in_another_unit(check):
    found = check({CATCH: times(FISH, 10)}, stored={CATCH: FISH})
    assert said(found) == [("unit-slip", CATCH, 2000, 4213)]


@pytest.mark.parametrize(
    "columns",
    [
        {RATE: [3, 2.5, 2, 1.6, 1.3, 1.1, 0.9, 0.8, 0.7]},
        {RATE: [4] * 9, WIDTH: [0.5] * 9},
        {"declared_returns RU_RP 1SW": [25000, 40, 8000, 600, 70, 4000, 9000, 300, 7000]},
    ],
)
def test_a_small_value_that_fits_its_series_is_no_slip(check, columns):
    assert check(columns) == []


def test_a_small_new_value_that_fits_the_stored_series_is_no_slip(check, table):
    assert check(table({RATE: [0.9]}, first=2004), stored={RATE: [1.4, 1.2, 1.1, 0.95]}) == []


# Rows and columns


def test_a_copied_row(check):
    columns = {name: put(values, 12, values[11]) for name, values in form().items()}
    (found,) = check(columns)
    assert (found.check, found.column, found.year) == ("copied-row", CATCH, 2012)


def test_a_row_that_is_imputed_may_repeat(check, table):
    repeat = table({CATCH: FISH[-1:], OLDER: OTHER[-1:]}, first=2020, basis="imputed")
    assert check(repeat, stored=form()) == []


@pytest.mark.parametrize("stored", [None, form()])
def test_two_cells_are_swapped(check, stored):
    columns = spoilt(spoilt(form(), CATCH, 6, OTHER[6]), OLDER, 6, FISH[6])
    assert said(check(columns, stored=stored)) == [("swapped-columns", CATCH, 2006, FISH[6])]


def test_two_whole_columns_are_swapped(check):
    found = check(form() | {CATCH: OTHER, OLDER: FISH}, stored=form())
    assert said(found) == [("swapped-columns", CATCH, 2000, FISH[0])]


def test_a_row_slides_sideways(check):
    columns = {}
    for n, area in enumerate(("LB", "QC", "SFA8_14A")):
        columns[f"commercial_catch {area} small"] = times(FISH[3 * n :] + FISH[: 3 * n], 2)
        columns[f"commercial_catch {area} large"] = OTHER[3 * n :] + OTHER[: 3 * n]
    values = [column[9] for column in columns.values()]
    slid = {name: put(columns[name], 9, values[at - 1]) for at, name in enumerate(columns)}
    assert [(f.check, f.year) for f in check(slid)] == [("odd-row", 2009)]


def test_a_series_comes_again_a_year_late(check, table):
    found = check(table({CATCH: FISH, OLDER: OTHER}, first=2001), stored=form())
    assert [(f.check, f.year) for f in found] == [("shifted-series", 2001)]


def test_a_table_is_a_year_late_against_another_on_a_first_load(check, table):
    columns = ranges()
    late = {name: columns[name][:8] + columns[name][7:-1] for name in (FEW, MANY)}
    found = check({LOW: columns[LOW], HIGH: columns[HIGH]}, table(late, file="b.csv"))
    assert [(f.check, f.file) for f in found] == [("shifted-series", "b.csv")]
    assert found[0].year == 2008


# The stored past


def test_a_rewritten_year(check):
    found = check(spoilt(form(), CATCH, 4, 5631), stored=form())
    assert said(found) == [("rewritten-past", CATCH, 2004, 5531)]
    assert "from the stored 5531 to 5631 (+1.81%)" in found[0].message


@pytest.mark.parametrize(("catch", "warnings"), [(4500, 0), (4900, 1)])
def test_the_newest_year_is_provisional(check, catch, warnings):
    assert len(check(spoilt(form(), CATCH, 19, catch), stored=form())) == warnings


def test_a_revised_series_is_one_warning(check):
    (found,) = check(form() | {CATCH: times(FISH, 1.2)}, stored=form())
    assert found.check == "rewritten-past"
    assert "largest of 20 changes" in found.message


def test_a_report_that_replaces_a_stand_in_rewrites_nothing(check, table):
    assert check({CATCH: times(FISH, 1.2)}, stored=table({CATCH: FISH}, basis="imputed")) == []


def test_copies_of_a_series_disagree(check, table):
    stored = table({"reported_harvest_t GLD": [34.6, 47.0, 58.2]}, file="neac.txt")
    stored = stored.with_columns(column=pl.lit("Declared catch (t)"))
    found = check({"reported_harvest_t GLD": [34.6, 47.0, 61.4]}, stored=stored)
    assert [(f.check, f.year, f.expected) for f in found] == [("copies-disagree", 2002, 58.2)]
    assert "neac.txt" in found[0].message


# Any table at all

_HEADINGS = [*form(), *ranges(), "returns SFA5 small min", "log_N6_mu FI", "reported_harvest_t GLD"]
_NUMBER = st.sampled_from([None, "not_reported", 0, 1, 0.5, 50, -3, 1e-9, 1e300, *FISH[:3]])


@st.composite
def tables(draw):
    """Sound columns with a few cells spoilt, and columns of anything."""
    columns = {}
    for heading in draw(st.lists(st.sampled_from(_HEADINGS), min_size=1, unique=True)):
        values = (form() | ranges()).get(heading, OTHER)[: draw(st.sampled_from([1, 3, 8, 20]))]
        for at in draw(st.lists(st.integers(0, len(values) - 1), max_size=8)):
            values = put(values, at, draw(_NUMBER))
        columns[heading] = values
    return columns


@settings(max_examples=60, suppress_health_check=list(HealthCheck))
@given(tables(), st.none() | tables())
@pytest.mark.slow
def test_every_finding_names_an_incoming_cell_and_fits_in_json(check, table, incoming, stored):
    cells = set(table(incoming).select("file", "cell").rows())
    for found in check(incoming, stored=stored and table(stored, file="stored.csv")):
        assert (found.file, found.cell) in cells
        assert found.expected is None or math.isfinite(found.expected)
        assert not {"nan", "inf", "None"} & set(re.findall(r"\w+", found.message))
