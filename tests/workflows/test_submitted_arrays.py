"""Arrays that are submitted, and variables that a steward declares."""

import json

import pytest

from salmondb import SalmonError
from salmondb.etl.parse.reading import read
from salmondb.schemas.findings import errors
from salmondb.schemas.keys import KEY
from support.stewardship import catches, checks, contents, table

SALMOGLOB = "year,type,age,area,location,metric,value,var_mod"


@pytest.mark.parametrize("format", ["salmoglob", "rds"])
def test_an_export_goes_through_an_empty_warehouse_unchanged(demo, empty, tmp_path, format):
    original = demo.export("lcm", tmp_path / "out", format=format, at="wgnas-2015").manifest
    empty.load(tmp_path / "out")
    again = empty.export("lcm", tmp_path / "again").manifest
    expected = contents(demo.path.parent / "exports" / "lcm")
    for name in ("Data_nimble.rds", "Const_nimble.rds"):
        assert (tmp_path / "again" / name).read_bytes() == expected[name]
    assert again["stand_ins"] == original["stand_ins"]
    assert again["seed"] is None


def test_part_of_an_optional_array_goes_out_as_salmoglob_alone_with_its_basis(
    example, empty, tmp_path
):
    example.load(table(example, "cons_lim,FI,,,1e8"), basis="assumed")
    assert "array-left-out" in checks(example.export("lcm", tmp_path / "rds"))
    example.export("lcm", tmp_path / "long", format="salmoglob")
    empty.load(tmp_path / "long" / "cons_lim.csv")
    assert empty.sql("select area, value, basis from observations").rows() == [
        ("FI", 1e8, "assumed")
    ]


@pytest.mark.slow
def test_a_submitted_cell_wins_and_warns_once_it_hides_newer_inputs(example, tmp_path):
    example.load(table(example, "2000,Returns,1SW,FI,_,Mean,11.5,log_N6_mu", headings=SALMOGLOB))
    arrays = example.arrays("lcm")
    assert arrays.log_N6_mu.loc[2000, "FI"] == 11.5
    assert json.loads(arrays.manifest)["submitted"] == {"log_N6_mu": [17 * 25 + 20]}
    assert checks(example.export("lcm", tmp_path / "a", nac_older="2SW")) == [
        "span-limited",
        "not-from-1971",
        "option-unused",
    ]

    example.load(catches(example, {2000: 30_000}))
    example.reconstruct(draws=100)
    hidden = [f for f in example.export("lcm", tmp_path / "b").findings if f.check == "hides-newer"]
    assert [(f.variable, f.area, f.year) for f in hidden] == [("log_N6_mu", "FI", 2000)]


def test_a_stand_in_that_hides_reported_inputs_warns(example, tmp_path):
    example.load(table(example, "log_N6_mu,FI,,2014,11"), basis="assumed")
    assert checks(example.export("lcm", tmp_path / "out")) == [
        "span-limited",
        "not-from-1971",
        "hides-reported",
    ]


@pytest.mark.slow
def test_a_declared_variable_is_checked_loaded_queried_and_exported(example, tmp_path):
    declaration = tmp_path / "new.toml"
    declaration.write_text(
        """[prop_2SW_returns]
        meaning = "Share of large salmon that are 2SW"
        unit = "proportion"
        dimensions = ["SU_NAC"]
        minimum = 0
        maximum = 1""",
        encoding="utf-8",
    )
    shares = {"LB": 0.7, "NF": 0.1, "QC": 0.73, "GF": 0.75, "SF": 0.85, "US": 0.95}

    def file(values):
        return table(example, *(f"prop_2SW_returns,{area},,,{x}" for area, x in values.items()))

    with pytest.raises(SalmonError):
        example.load(file(shares))
    example.declare(declaration)
    with pytest.raises(SalmonError) as refusal:
        example.load(file(shares | {"QC": 7.3}))
    assert [f.cell for f in refusal.value.findings if f.severity == "error"] == ["E4"]
    example.load(file(shares))

    assert dict(example.sql("select area, value from lcm_2024.prop_2SW_returns").rows()) == shares
    assert example.arrays("lcm").prop_2SW_returns.to_series().to_dict() == shares
    assert "prop_2SW_returns" not in example.arrays("lcm", at="update-2021")
    assert example.verify().ok


@pytest.mark.parametrize("export", ["neac-inputs", "nac-inputs"])
def test_the_groups_own_files_read_back_with_their_bases(demo, tmp_path, export):
    demo.export(export, tmp_path / "out")
    again = read([tmp_path / "out"])
    stored = demo.sql(f"select {', '.join(KEY)}, value, basis from observations").rows()
    found = again.observations.drop_nulls("value").select(*KEY, "value", "basis").rows()
    assert len(found) > 8_000 and not errors(again.findings)
    joint = ("commercial_catch", "SFA1_7")  # the list holds the sum of two stored catches
    assert {row for row in found if row[:2] != joint} <= set(stored)
    changes = demo.load(tmp_path / "out", dry_run=True).changes.drop_nulls("new_value")
    assert set(changes.select("variable", "area").rows()) <= {joint}
