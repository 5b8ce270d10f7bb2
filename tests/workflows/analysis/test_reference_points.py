"""The views `reference_points` and `stock_status`, against sums done here."""

import csv
import shutil
from math import exp

import polars as pl
import pytest

from salmondb import Warehouse
from salmondb.model.biology import MONTHS_TO_COAST, MONTHS_TO_RIVER, NATURAL_MORTALITY
from salmondb.schemas.areas import NEAC_UNITS, units_of
from support import EXAMPLE

LIMIT, RESERVE = "conservation_limit", "spawner_escapement_reserve"
LOADED = ("conservation-limits-2sw", "management-objectives")


def points(warehouse, at=None):
    rows = warehouse.sql("select * from reference_points", at=at).to_dicts()
    assert len(rows) == len({(row["area"], row["age"]) for row in rows})
    return {(row["area"], row["age"]): row for row in rows}


def without_complex_limits(warehouse):
    for complex in ("NEC_S", "NEC_N"):
        for age in ("1SW", "MSW"):
            warehouse.withdraw(LIMIT, area=complex, age=age, reason="To see the sums")
    return warehouse


@pytest.fixture(scope="module")
def summed(demo, tmp_path_factory):
    """The example, without any European limit loaded."""
    return without_complex_limits(Warehouse(shutil.copy(demo.path, tmp_path_factory.mktemp("sum"))))


@pytest.fixture(scope="module")
def derived(summed):
    return points(summed)


@pytest.fixture(scope="module")
def estimates(demo):
    return demo.sql("select * from estimates")


def limit(area, age, value):
    return "conservation_limit", area, age, None, None, value


def test_north_american_limits_are_the_annexs(derived):
    assert derived["LB", "2SW"][LIMIT] == 34_746
    assert derived["NAC", "2SW"][LIMIT] == 152_548
    assert (derived["NAC", "2SW"]["derived"], derived["NAC", "2SW"]["basis"]) == (False, "reported")
    raised = exp(NATURAL_MORTALITY * (MONTHS_TO_COAST + MONTHS_TO_RIVER))
    assert derived["LB", "2SW"][RESERVE] == pytest.approx(34_746 * raised)


def test_european_complexes_have_the_annexs_limits(demo):
    loaded = points(demo)
    found = [loaded[area, age] for area in ("NEC_N", "NEC_S") for age in ("1SW", "MSW")]
    assert [row[LIMIT] for row in found] == [158_223, 131_356, 565_183, 275_549]  # 3.4.3.1
    assert {(row["derived"], row["basis"]) for row in found} == {(False, "reported")}


def test_objectives_replace_limits_in_the_south(derived, estimates):
    base = estimates.filter(pl.col("year").is_between(1992, 1996), quantity="returns", age="2SW")
    objectives = [derived[area, "2SW"]["objective"] for area in ("GF", "SF", "US")]
    assert objectives == pytest.approx([30_430, 1.25 * base.filter(area="SF")["mean"].mean(), 4549])


def test_an_egg_limit_is_split_by_the_last_ten_years_spawners(derived, estimates):
    with (EXAMPLE / "assumed" / "biology.csv").open(encoding="utf-8") as file:
        biology = {next(iter(row.values())): row for row in csv.DictReader(file)}
    for unit in NEAC_UNITS:
        own = estimates.filter(area=unit)
        recent = own.filter(pl.col("year").is_between(2005, 2014), quantity="spawners")
        spawners = {age: recent.filter(age=age)["mean"].sum() for age in ("1SW", "MSW")}
        eggs = sum(
            fish
            * float(biology[unit][f"eggs_per_female_{age.lower()}"])
            * float(biology[unit][f"prop_female_{age.lower()}"])
            for age, fish in spawners.items()
        )
        needed = own.filter(quantity="egg_limit")["mean"].item()
        assert derived[unit, "eggs"][LIMIT] == pytest.approx(needed)
        for age, fish in spawners.items():
            row = derived[unit, age]
            assert row[LIMIT] == pytest.approx(needed * fish / eggs)
            assert (row["derived"], row["basis"]) == (True, "assumed")


@pytest.mark.parametrize(
    ("area", "age", "months"),
    [("FI", "1SW", 6.5), ("FI", "MSW", 18), ("NO_MI", "MSW", 17), ("SC_EA", "MSW", 17.5)],
)
def test_a_reserve_is_raised_to_1_january(derived, area, age, months):
    row = derived[area, age]
    assert row[RESERVE] == pytest.approx(row[LIMIT] * exp(NATURAL_MORTALITY * months))


@pytest.mark.parametrize("whole", ["NO", "SC", "RU", "NI", "NEC_S", "NEC_N"])
def test_totals_are_the_sums_of_their_units(derived, whole):
    for column in (LIMIT, RESERVE):
        parts = sum(derived[unit, "MSW"][column] for unit in units_of(whole))
        assert derived[whole, "MSW"][column] == pytest.approx(parts)


def test_loaded_limits_override_derived_ones_from_their_revision_on(example, load_rows, derived):
    without_complex_limits(example)
    load_rows(
        limit("FR", "1SW", 17_400),
        limit("FR", "MSW", 5100),
        limit("NO", "MSW", 80_000),
        limit("NO_SE", "MSW", 20_000),
    )
    now = points(example)
    france = now["FR", "MSW"]
    assert (france[LIMIT], france["derived"], france["basis"]) == (5100, False, "reported")
    assert france[RESERVE] == pytest.approx(5100 * exp(0.03 * 17))
    assert now["FR", "eggs"][LIMIT] < derived["FR", "eggs"][LIMIT] / 2
    south = derived["NEC_S", "MSW"][LIMIT] - derived["FR", "MSW"][LIMIT] + 5100
    assert now["NEC_S", "MSW"][LIMIT] == pytest.approx(south)
    assert now["NEC_S", "MSW"]["derived"]

    assert (now["NO", "MSW"][LIMIT], now["NO", "MSW"]["derived"]) == (80_000, False)
    rest = {unit: derived[unit, "MSW"][LIMIT] for unit in ("NO_SW", "NO_MI", "NO_NO")}
    for unit, own in rest.items():
        assert now[unit, "MSW"][LIMIT] == pytest.approx(60_000 * own / sum(rest.values()))
    assert now["NO", "1SW"][LIMIT] == pytest.approx(derived["NO", "1SW"][LIMIT])

    assert not any(row["stale"] for row in now.values())
    assert points(example, "update-2021")["FR", "MSW"] == pytest.approx(derived["FR", "MSW"])


def test_status_has_the_three_classes(example, load_rows, estimates):
    spawners = estimates.filter(quantity="spawners", age="MSW", year=2014)
    fr, ew, ir = (spawners.filter(area=area).row(0, named=True) for area in ("FR", "EW", "IR"))
    load_rows(
        limit("FR", "MSW", int(fr["q05"])),
        limit("EW", "MSW", int(ew["q05"]) + 1),
        limit("IR", "MSW", int(ir["median"]) + 1),
    )
    status = dict(
        example.sql(
            "select area, status from stock_status where year = 2014 and age = 'MSW'"
        ).rows()
    )
    assert [status[area] for area in ("FR", "EW", "IR")] == [
        "full reproductive capacity",
        "at risk",
        "suffering",
    ]


def test_limits_load_into_a_warehouse_without_estimates(empty):
    assert points(empty) == {}
    empty.load([EXAMPLE / "reference" / f"{name}.csv" for name in LOADED])
    now = points(empty)
    assert now["NAC", "2SW"][LIMIT] == 152_548
    assert now["SF", "2SW"]["objective"] is None  # its base years have no returns
