"""What the 2026 contracts, and the reference points, take from the inputs."""

import json
import shutil
from math import exp

import numpy as np
import pytest
from pytest import approx

from salmondb import Warehouse
from salmondb.schemas.contracts.stocks_2024 import NAC_UNITS
from salmondb.schemas.keys import Key
from salmondb.schemas.mortality import mortality_in
from salmondb.warehouse import file
from salmondb.warehouse.queries import rows
from support.stewardship import table

ALL = "All years"  # a blank year under a filled one is refused, as it could mean "ditto"
MORTALITY = {
    Key("natural_mortality", "NEC", year=2010): 0.04,
    Key("natural_mortality", "NEC", year=2014): 0.05,
    Key("natural_mortality", "NEC", year=2020): 0.06,
    Key("natural_mortality_uncertainty", "NEC"): 0.02,
    Key("natural_mortality", "NAC"): 0.008,
}
AMERICAN_SHARES = {"LB": 0.2, "NF": 0.1, "QC": 0.4, "GF": 0.25, "SF": 0.05, "US": 0}


def cells(warehouse, contract, at=None):
    query = f"select name, year, area, age, category, value, basis from {contract}.cells(ref := "
    found = warehouse.sql(f"{query}{f'{at!r}' if at else 'null'})").rows()
    return {row[:5]: row[5:] for row in found}


@pytest.fixture(scope="module")
def loaded(demo, tmp_path_factory):
    """The example with mortality, origin shares and one complex limit of its own."""
    warehouse = Warehouse(shutil.copy(demo.path, tmp_path_factory.mktemp("loaded")))
    warehouse.load(
        table(
            warehouse,
            *(f"{k.variable},{k.area},,{k.year or ALL},{m}" for k, m in MORTALITY.items()),
            *(f"greenland_nac_unit_share,{u},,2005,{x}" for u, x in AMERICAN_SHARES.items()),
            "greenland_nec_unit_share,IR,,2006,0.75",
            "greenland_nec_unit_share,SC_EA,,2006,0.25",
            f"faroes_share,FI,MSW,{ALL},0.4",
            f"faroes_share,EW,MSW,{ALL},0.6",
            f"conservation_limit,NEC_S,MSW,{ALL},200000",
        )
    )
    warehouse.reconstruct(draws=100)
    return warehouse


@pytest.fixture(scope="module")
def lcm(loaded):
    return loaded.arrays("lcm")


def test_the_life_cycle_contract_differs_only_in_placeholders_and_american_months(demo):
    old, new = (cells(demo, contract) for contract in ("lcm_2024", "lcm_2026"))
    assert old.keys() == new.keys()
    moved = {(key[0], key[2]): new[key][0] for key in old if old[key][0] != new[key][0]}
    months = {"deltat8_2": 0, "deltat8_2_1": 10}  # and one more to the river: eleven
    assert moved == {(name, unit): n for name, n in months.items() for unit in NAC_UNITS}
    marked = {key[0] for key in old if old[key][1] != "assumed" and new[key][1] == "assumed"}
    supplements = {f"log_C{stage}_sup_{part}" for stage in "69" for part in ("mu", "sd")}
    assert marked == supplements | {"theta6_surv", "theta9_surv"}


@pytest.mark.parametrize(
    ("before", "after"), [("nac_pfa_2021", "nac_pfa_2026"), ("neac_pfa_2015", "neac_pfa_2026")]
)
def test_a_pfa_contract_only_gains_the_annexs_mortality(demo, before, after):
    gained = {"natural_mortality": 0.03, "natural_mortality_sd": 0.005}
    added = {(name, None, None, None, None): (m, "reported") for name, m in gained.items()}
    assert cells(demo, after) == cells(demo, before) | added


def test_each_model_gets_its_continents_mortality_in_the_last_year(loaded, lcm):
    assert (float(lcm.E_M), float(lcm.CV_M)) == approx((0.05, 0.01 / 0.05))
    for name, years, expected in (
        ("neac-pfa", None, (0.05, 0.01)),
        ("neac-pfa", (1991, 2010), (0.04, 0.01)),
        ("nac-pfa", None, (0.008, 0.004)),  # the default range of 0.01 would reach below zero
    ):
        arrays = loaded.arrays(name, years=years)
        assert (float(arrays.natural_mortality), float(arrays.natural_mortality_sd)) == expected
    assert loaded.explain("lcm.E_M").inputs.select("area", "year").rows() == [("NEC", 2014)]
    assert loaded.sql("select value from lcm_2024.E_M").item() == 0.03


def test_sql_and_the_reconstruction_choose_the_same_mortality(loaded):
    query = "select variable, area, age, year, value from observations where variable like 'natu%'"
    stored = {Key(*key): value for *key, value in loaded.sql(query).rows()}
    with file.reading(loaded.path) as con:
        for year in (1960, 2009, 2010, 2011, 2014, 2019, 2031):
            query = "select continent, mean, sd from store.mortality_at(null, ?)"
            for continent, *found in rows(con, query, year):
                expected = mortality_in(stored.get, continent, year)
                assert found == [expected.mean, expected.sd], (continent, year)


def test_an_export_warns_of_its_first_year_and_of_two_mortalities(loaded, tmp_path):
    said = {f.check: f.message for f in loaded.export("lcm", tmp_path).findings}
    assert "date_end is 44, but there are 32 rows" in said["not-from-1971"]
    assert "0.05 a month in Europe and 0.008 in North America" in said["one-mortality"]


def test_a_years_own_shares_at_greenland_reach_that_year_alone(loaded, lcm):
    floored = np.maximum(list(AMERICAN_SHARES.values()), 0.0001)
    assert lcm.p_C8_2_NAC_gld_mu.loc[2005].values == approx(floored / 1.0001)
    european = lcm.p_C8_2_NEC_gld_mu
    assert european.loc[2006, ["IR", "SC_EA", "FI"]].values == approx(
        np.array([0.75, 0.25, 0.0001]) / 1.0017
    )
    earlier = loaded.arrays("lcm_2024")
    for name, year in (("p_C8_2_NAC_gld_mu", 2005), ("p_C8_2_NEC_gld_mu", 2006)):
        assert lcm[name].drop_sel(year=year).equals(earlier[name].drop_sel(year=year))


def test_loaded_faroes_shares_reach_their_sea_age(lcm):
    older = lcm.p_C8_NEC_3_far_mu.loc[1990, ["FI", "EW", "SW"]].values
    assert older == approx(np.array([0.4, 0.6, 0.0001]) / 1.0017)
    assert lcm.p_C5_NEC_1_far_mu.loc[1990, "FI"] < 0.1


def test_submitted_cells_still_win_and_are_no_placeholders(empty):
    empty.load(table(empty, "E_M,Atlantic,,,0.02", "natural_mortality,NEC,,,0.05"))
    assert empty.sql("select value, source from lcm_2026.E_M").rows() == [(0.02, "submitted")]
    empty.load(table(empty, "theta6_surv,FI,,2000,0.9"))
    query = """select basis from lcm_2026.cells(first_year := 2000, last_year := 2000)
        where name = 'theta6_surv'"""
    assert empty.sql(query).item() == "reported"


def test_placeholders_are_listed_in_the_manifest(demo):
    manifest = json.loads((demo.path.parent / "exports" / "lcm" / "manifest.json").read_bytes())
    assert manifest["stand_ins"]["theta9_surv"] == {"assumed": "all"}


@pytest.fixture(scope="module")
def points(loaded):
    return {
        (row["area"], row["age"]): row for row in loaded.sql("from reference_points").to_dicts()
    }


def test_reserves_use_the_latest_mortality_of_their_continent(points):
    for key, growth in ((("FI", "MSW"), exp(0.06 * 18)), (("LB", "2SW"), exp(0.008 * 11))):
        row = points[key]
        assert row["spawner_escapement_reserve"] == approx(row["conservation_limit"] * growth)


def test_a_complexs_own_limit_wins_over_the_sum_of_its_countries(loaded, points):
    south = points["NEC_S", "MSW"]
    countries = [points[area, "MSW"] for area in ("FR", "EW", "IR", "NI", "SC", "IC_SW")]
    limit, reserve = (
        sum(row[column] for row in countries)
        for column in ("conservation_limit", "spawner_escapement_reserve")
    )
    assert (south["conservation_limit"], south["objective"]) == (200_000, 200_000)
    assert south["spawner_escapement_reserve"] == approx(200_000 * reserve / limit)
    assert (south["derived"], south["basis"], south["identified"]) == (False, "reported", None)
    query = (
        "select distinct conservation_limit from stock_status where (area, age) = ('NEC_S', 'MSW')"
    )
    assert loaded.sql(query).item() == 200_000


def test_a_hockey_stick_limit_has_its_interval_and_says_whether_it_is_identified(loaded, points):
    query = "select quantity, area, mean from estimates where quantity like 'egg_limit%'"
    sticks = {(quantity, area): mean for quantity, area, mean in loaded.sql(query).rows()}
    units = [area for quantity, area in sticks if quantity == "egg_limit"]
    for unit in units:
        eggs, fish = points[unit, "eggs"], points[unit, "MSW"]
        per_egg = fish["conservation_limit"] / eggs["conservation_limit"]
        for end in ("low", "high"):
            assert eggs[f"limit_{end}"] == approx(sticks[f"egg_limit_{end}", unit])
            assert fish[f"limit_{end}"] == approx(sticks[f"egg_limit_{end}", unit] * per_egg)
        assert fish["identified"] is bool(sticks["egg_limit_identified", unit])
    assert {points[unit, "MSW"]["identified"] for unit in units} == {True, False}

    scotland, parts = points["SC", "MSW"], [points[unit, "MSW"] for unit in ("SC_WE", "SC_EA")]
    assert scotland["limit_low"] == approx(sum(part["limit_low"] for part in parts))
    assert scotland["identified"] is all(part["identified"] for part in parts)
    assert (points["LB", "2SW"]["limit_low"], points["LB", "2SW"]["identified"]) == (None, None)
    query = "select distinct limit_high from stock_status where (area, age) = ('SC', 'MSW')"
    assert loaded.sql(query).item() == approx(scotland["limit_high"])
