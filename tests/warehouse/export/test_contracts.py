"""The contracts' arrays, traced to the inputs by hand."""

import json
from math import log

import numpy as np
import pytest
from pytest import approx

from salmondb import SalmonError
from support.stewardship import catches, checks, cli, table


@pytest.fixture(scope="module")
def lcm(demo):
    return demo.arrays("lcm", at="wgnas-2015")


def observed(warehouse, variable, area, age, year):
    return warehouse.sql(
        f"""select value from observations
        where (variable, area, age, year) = ('{variable}', '{area}', '{age}', {year})"""
    ).item()


def test_finlands_returns_follow_from_its_form(lcm):
    # In 2014: 19,495 fish declared, 25 +- 5% unreported, 50 +- 10% exploited.
    cell = {"year": 2014, "SU": "FI"}
    assert lcm.log_C6_mu.loc[cell] == approx(log(19_495 / 0.75), abs=0.003)
    assert lcm.log_N6_mu.loc[cell] == approx(log(19_495 / 0.75 / 0.5), abs=0.012)
    assert lcm.log_N6_sd.loc[cell] == approx(
        ((0.1 / 0.75) ** 2 + 0.4**2) ** 0.5 / 12**0.5, rel=0.03
    )


def test_the_older_nac_class_is_large_salmon_unless_2sw_is_asked_for(demo, lcm):
    two_sw = demo.arrays("lcm", at="wgnas-2015", nac_older="2SW")
    for arrays, age in ((lcm, "large"), (two_sw, "2SW")):
        fish = observed(demo, "returns", "US", age, 1990)
        assert arrays.log_N9_mu.loc[1990, "US"] == approx(log(fish))
        assert json.loads(arrays.manifest)["options"] == {"nac_older": age}
    assert lcm.log_N9_mu.loc[1990, "QC"] > two_sw.log_N9_mu.loc[1990, "QC"]
    assert lcm.log_N9_sd.loc[1990, "US"] == 0.05


def test_months_at_sea_add_up(lcm):
    gaps = ["deltat5_1", "deltat5_2", "deltat8_1", "deltat8_2", "deltat8_2_1", "deltat8_2_2"]
    assert [float(lcm[name].loc["QC"]) for name in gaps] == [7, 1, 7, 0, 10, 1]
    assert [float(lcm[name].loc["FI"]) for name in gaps] == [1.5, 5, 1.5, 7.5, 4.5, 4.5]


def test_shares_sum_to_one_and_none_is_zero(lcm):
    shares = [name for name in lcm if name.startswith("p_C")]
    assert len(shares) == 6
    for name in shares:
        assert lcm[name].values.sum(axis=1) == approx(np.ones(32))
        assert lcm[name].min() > 0.00009


def test_sql_views_and_exports_agree(demo):
    viewed = demo.sql("from lcm_2026.log_N6_mu").pivot("area", index="year", values="value")
    exported = demo.arrays("lcm").log_N6_mu
    assert (viewed.sort("year").select(*exported.SU.values).to_numpy() == exported.values).all()


def test_the_nac_model_gets_means_precisions_and_three_more_years_of_spawners(demo):
    nac = demo.arrays("nac-pfa", at="wgnas-2015")
    assert (int(nac.year[0]), int(nac.year[-1]), int(nac.pfa_year[-1])) == (1978, 2014, 2017)
    mean, sd = demo.sql(
        "select mean, sd from returns where (area, age, year) = ('GF', '2SW', 2000)",
        at="wgnas-2015",
    ).row(0)
    assert (nac["NR2.m"].loc[2000, "GF"], nac["tau.NR2"].loc[2000, "GF"]) == approx((mean, sd**-2))
    assert nac.WGHarv.loc[2014] == 58.282
    assert nac.WGGenetic.loc[1999:2002].values.tolist() == [0, 1, 0, 1]


def test_the_default_years_name_what_limits_them(demo, tmp_path):
    exported = demo.export("lcm", tmp_path, at="wgnas-2015")
    assert checks(exported) == ["span-limited", "not-from-1971"]
    assert "1983-2014" in exported.findings[0].message
    assert "NO_SE, NO_SW, NO_MI, NO_NO in 1982" in exported.findings[0].message


def test_a_hole_in_the_years_asked_for_lists_its_cells_and_writes_nothing(demo, tmp_path):
    with pytest.raises(SalmonError) as refusal:
        demo.export("lcm", tmp_path / "out", years=(1980, 2014))
    holes = [f for f in refusal.value.findings if "log_N6_mu, " in f.message]
    assert [(f.area, f.message.partition(" lack ")[2]) for f in holes] == [
        (unit, f"{unit} in 1980-1982.") for unit in ("NO_SE", "NO_SW", "NO_MI", "NO_NO")
    ]
    assert not (tmp_path / "out").exists()


def test_stale_estimates_are_refused_until_the_change_is_undone(example, tmp_path):
    revision = example.load(catches(example, {2000: 30_000})).revision
    refusal = cli("export", "lcm", "--out", tmp_path / "out", "--db", example.path, status=1)
    assert "salmondb reconstruct" in refusal.stderr
    stale = example.sql("select area, year from lcm_2026.log_N6_mu where stale")
    assert stale.rows() == [("FI", 2000)]
    example.revert(revision)
    assert example.export("lcm", tmp_path / "out").files


def test_the_multiannual_list_is_exported_and_alone_takes_a_table_of_names(demo, tmp_path):
    where = "--out", tmp_path / "out", "--db", demo.path
    cli("export", "neac-multiannual", *where)
    assert "<- 0.03" in (tmp_path / "out" / "Multiannual-data.txt").read_text(encoding="utf-8")
    absent = "--names", tmp_path / "absent.csv"
    assert "Could not read" in cli("export", "neac-multiannual", *absent, *where, status=1).stderr
    assert "alone" in cli("export", "lcm", *absent, *where, status=2).stderr


def test_shares_that_mix_one_years_values_with_those_for_all_years_are_refused(example):
    with pytest.raises(SalmonError) as refusal:
        example.load(table(example, "smolt_age_share,FI,3FW,2000,0.9"))
    assert [f.year for f in refusal.value.findings if f.severity == "error"] == [2000]
