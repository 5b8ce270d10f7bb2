"""The 2011 scores are real. The series that thresholds and intervals come from are simulated."""

import csv

import numpy as np
import polars as pl
import pytest
from typer.testing import CliRunner

from salmondb.cli import app
from salmondb.schemas.findings import SalmonError, UsageError
from salmondb.workflows.analysis.fits import read_fit
from support import EXAMPLE


def series(area, age, name, values):
    return [("indicator_value", area, age, year, name, value) for year, value in values.items()]


def test_the_annexs_scores_for_2011_are_reproduced(demo):
    result = demo.indicators("west-greenland")
    scores = dict(result.groups.select("group", pl.col("score").round(2)).rows())
    unknown = dict.fromkeys(("LB", "NEC_S"))
    assert scores == {"US": 0.75, "SF": -0.64, "GF": 0.76, "QC": 0.50, "NF": 0.08} | unknown
    with (EXAMPLE / "reference" / "fwi-west-greenland-indicators.csv").open(encoding="utf-8") as f:
        printed = {row["indicator"]: float(row["indicator_score"]) for row in csv.DictReader(f)}
    assert dict(result.table.select("indicator", "score").rows()) == pytest.approx(printed)
    assert (result.year, result.reassess) == (2011, False)
    assert demo.indicators("west-greenland", open=True).reassess


def test_a_closed_fishery_is_reassessed_when_every_known_objective_is_met(example, load_rows):
    load_rows(*series("SF", None, "Saint John Return Large", {2012: 5000}))
    closed, opened = (example.indicators("west-greenland", open=state) for state in (False, True))
    assert (closed.year, closed.reassess, opened.reassess) == (2012, True, False)
    assert closed.table["left_out"].value_counts(sort=True).row(0) == (
        "it has no value for 2012",
        39,
    )
    assert not example.indicators("west-greenland", year=2011).reassess


def test_thresholds_are_derived_from_the_same_cohorts_returns(example, load_rows):
    """The USA's returns are counts, so the lower quartile is the count."""
    query = (
        "select year, median from estimates where (quantity, area, age) = ('returns', 'US', '2SW')"
    )
    returns = {year: round(fish) for year, fish in example.sql(query).rows()}
    good = [fish for fish in returns.values() if fish >= 4549]
    assert len(good) >= 5
    grilse = {year - 1: fish for year, fish in returns.items()}
    load_rows(
        *series("US", None, "Salmon", returns | {2015: 9000}),
        *series("US", "maturing", "Grilse", grilse | {2015: 100}),
        *series("US", None, "Short", {year: returns[year] for year in range(2000, 2015)}),
    )
    table = example.indicators("west-greenland", derive=True).table
    found = table.drop_nulls("score").select("indicator", "threshold", "derived", "score")
    assert found.rows() == [("Grilse", min(good), True, -1), ("Salmon", min(good), True, 1)]
    assert "0 true highs" in table.filter(indicator="Short")["left_out"].item()


def test_the_faroes_test_one_tail_when_closed_and_two_when_open(example, load_rows, pfa_fits):
    folder = pfa_fits["neac-pfa"]
    pfa = dict(read_fit(folder).series("pfa", "NEC_N", "non_maturing")["year", "median"].rows())
    rng = np.random.default_rng(0)
    counts = {year + 1: round(fish / 100 + rng.normal(0, 150)) for year, fish in pfa.items()}
    counts |= {2015: round(pfa[2014] / 100), 2016: counts[2016] * 2, 2017: counts[2017] // 2}
    noise = {year: rng.integers(500, 900) for year in counts}
    load_rows(
        *series("NO", "non_maturing", "River", counts),
        *series("FI", "non_maturing", "Noise", noise),
    )

    def score(year, open):
        return example.indicators(
            "faroes", fit=folder, year=year, open=open, allow_unconverged=True
        )

    as_forecast, more = score(2015, True), score(2016, False)
    assert (as_forecast.reassess, more.reassess) == (False, True)
    assert "non-maturing PFA of Northern NEAC was underestimated" in more.sentence
    assert (score(2017, False).reassess, score(2017, True).reassess) == (False, True)
    noisy, river = more.table.to_dicts()
    assert "below 0.2" in noisy["left_out"]
    assert (river["lower"] + river["upper"]) / 2 == pytest.approx(pfa[2015] / 100, rel=0.03)
    with pytest.raises(SalmonError, match="does not forecast the PFA of 2009"):
        score(2010, False)


def test_what_cannot_be_scored_is_refused(demo, empty, pfa_fits):
    nac, neac = pfa_fits.values()
    with pytest.raises(SalmonError, match="No indicator series are loaded"):
        empty.indicators("west-greenland")
    with pytest.raises(SalmonError, match="only for 2011"):
        demo.indicators("west-greenland", year=2012)
    with pytest.raises(SalmonError, match="No indicator can be scored"):
        demo.indicators("west-greenland", derive=True)
    with pytest.raises(UsageError, match="--fit"):
        demo.indicators("faroes")
    with pytest.raises(SalmonError, match="has not converged"):
        demo.indicators("faroes", fit=neac)
    with pytest.raises(SalmonError, match="need one of neac-pfa"):
        demo.indicators("faroes", fit=nac, allow_unconverged=True)


def test_an_indicators_name_stays_text(example, load_rows, tmp_path):
    name = "=<img src=x>"
    load_rows(*series("GF", None, name, {2011: 5}))
    out = tmp_path / "out"
    command = ["indicators", "west-greenland", "--db", str(example.path), "--out", str(out)]
    assert name in CliRunner().invoke(app, command).stdout
    assert f",'{name}," in (out / "indicators.csv").read_text(encoding="utf-8")
    page = (out / "indicators.html").read_text(encoding="utf-8")
    assert "&lt;img src=x&gt;" in page and name not in page
