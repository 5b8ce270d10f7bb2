"""The example, from its real inputs to its arrays."""

import numpy as np
import polars as pl
import pytest

from support import EXAMPLE, outside
from support.stewardship import cli, cli_json, contents


def test_the_demo_leaves_two_releases_three_exports_and_a_report(demo, demo_folder):
    assert demo.sql("select name from releases")["name"].to_list() == ["wgnas-2015", "update-2021"]
    assert {path.name for path in (demo_folder / "exports").iterdir()} == {
        "lcm", "nac-pfa", "neac-pfa",
    }  # fmt: skip
    assert (demo_folder / "report.html").stat().st_size <= 5_000_000
    assert "already exists" in cli("demo", demo_folder, status=1).stderr


@pytest.mark.parametrize("age", ["maturing", "non_maturing"])
def test_north_american_pfa_is_within_a_tenth_of_the_groups_own(demo, age):
    theirs = pl.read_csv(outside("wgnas2025_nac_pfa_jan1.csv"))
    theirs = theirs.filter(pl.col("component").str.replace("-", "_") == age)
    ours = demo.sql(
        f"""select year::bigint as year, median as ours from estimates
        where (quantity, area, age) = ('pfa', 'NAC', '{age}')""",
        at="wgnas-2015",
    )
    both = ours.join(theirs, on="year")
    assert both.height >= 43
    assert (both["ours"] / both["median"] - 1).abs().median() < 0.1


def test_greenlands_revised_harvest_shows_in_the_diff_and_moves_its_array(demo):
    changes = cli_json("diff", "wgnas-2015", "update-2021", "--db", demo.path)["changes"]
    key = "reported_harvest_t", "GLD", 2014
    (harvest,) = (c for c in changes if (c["variable"], c["area"], c["year"]) == key)
    assert (harvest["old_value"], harvest["new_value"]) == (58.282, 70.4)
    old, new = (
        demo.arrays("lcm", at=at).log_C8_2_gld_tot_mu.loc[2014] for at in ("wgnas-2015", None)
    )
    assert new - old == pytest.approx(np.log((70.4 + 10) / (58.282 + 10)))  # 10 t unreported


def test_one_changed_catch_moves_one_cell_and_no_release(example, demo_folder, tmp_path):
    name = "Annual-data-FINLAND-ALL.txt"
    text = (EXAMPLE / "neac" / name).read_text(encoding="utf-8")
    assert text.count("19,495") == 1
    (tmp_path / name).write_text(text.replace("19,495", "21,000"), encoding="utf-8")
    before = example.arrays("lcm")

    foreseen = example.load(tmp_path / name, dry_run=True, impact=True).impact
    example.load(tmp_path / name)
    example.reconstruct()

    moved = (example.arrays("lcm").log_N6_mu - before.log_N6_mu).to_series()
    assert moved[moved != 0].to_dict() == {(2014, "FI"): pytest.approx(np.log(21_000 / 19_495))}
    cells = foreseen.arrays.filter(pl.col("name") == "log_N6_mu")
    assert cells.select("year", "area", "change").rows() == [(2014, "FI", moved[2014, "FI"])]
    own = foreseen.estimates.filter(pl.col("area") == "FI", pl.col("percent") > 1)
    assert set(own["quantity"]) == {"returns", "spawners", "pfa"}
    for model in ("lcm", "nac-pfa", "neac-pfa"):
        example.export(model, tmp_path / model, at="wgnas-2015")
        assert contents(tmp_path / model) == contents(demo_folder / "exports" / model)
