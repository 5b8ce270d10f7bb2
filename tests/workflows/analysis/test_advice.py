import json
import shutil

import numpy as np
import polars as pl
import pytest
from typer.testing import CliRunner

from salmondb.cli import app
from salmondb.model.risk import risk_rows
from salmondb.schemas.findings import SalmonError, UsageError
from salmondb.workflows.analysis.advice import sentence
from salmondb.workflows.analysis.fits import read_fit
from salmondb.workflows.analysis.models import neac_pfa


@pytest.fixture(scope="module")
def advise(demo, pfa_fits):
    def advise(fishery, warehouse=demo, **choices):
        return warehouse.advise(fishery, list(pfa_fits.values()), allow_unconverged=True, **choices)

    return advise


@pytest.fixture(scope="module")
def greenland(advise):
    return advise("west-greenland")


@pytest.fixture(scope="module")
def faroes(advise):
    return advise("faroes")


def distinct(table, column):
    return table[column].unique(maintain_order=True).to_list()


def test_west_greenland_has_seven_objectives_three_years_and_the_75_percent_rule(greenland):
    table = greenland.table
    assert distinct(table, "area") == ["LB", "NF", "QC", "GF", "SF", "US", "NEC_S", "all"]
    assert distinct(table, "year") == [2015, 2016, 2017]
    assert distinct(table, "greenland_t") == list(range(0, 101, 10))
    assert table.drop_nulls("required").select("area", "required").unique().rows() == [
        ("all", 0.75)
    ]
    assert greenland.sentence.startswith("No catch is advised at West Greenland in 2015 to 2017")


def test_the_faroes_have_complexes_and_countries_and_the_95_percent_rule(faroes):
    table = faroes.table
    assert distinct(table, "year") == [2016, 2017, 2018]
    assert distinct(table, "faroes_t") == list(range(0, 201, 20))
    assert table.filter(level="country", age="MSW")["area"].n_unique() == 11
    assert set(table.drop_nulls("required").select("area", "age", "required").rows()) == {
        (area, age, 0.95) for area in ("NEC_S", "NEC_N") for age in ("1SW", "MSW")
    }
    assert "at the Faroes in 2015/16 to 2017/18" in faroes.sentence


def test_north_america_has_four_years_of_returns_and_the_75_percent_rule(
    advise, pfa_fits, tmp_path
):
    advice = advise("north-america", options=[0, 5000], out=tmp_path)
    table = advice.table
    assert distinct(table, "year") == [2015, 2016, 2017, 2018]
    assert table.drop_nulls("required").select("area", "required").unique().rows() == [
        ("all", 0.75)
    ]
    assert advice.sentence.startswith("No catch is advised in North America in 2015 to 2018")
    assert "North America" in (tmp_path / "advice.html").read_text(encoding="utf-8")

    returns = read_fit(pfa_fits["nac-pfa"]).posterior.returns.sel(return_year=2016, area="LB")
    without, fished = table.filter(year=2016, area="LB")["probability"]
    assert without == pytest.approx(float((returns >= 34_746).mean()))
    # Most of the recent catch was off Labrador, and nine tenths or more of that is its own.
    assert (returns >= 34_746 + 5000).mean() <= fished <= (returns >= 34_746 + 3000).mean()


def test_a_greenland_catch_lowers_only_the_returns_that_it_can_still_reach(advise):
    closed, fished = (
        advise("north-america", options=[0], greenland_catch=tonnes).table.filter(area="LB")
        for tonnes in (None, 1e9)  # more than any draw of the PFA
    )
    assert fished["probability"].to_list() == [closed["probability"][0], 0, 0, 0]


@pytest.mark.slow
def test_north_american_fish_at_the_faroes_spare_europe_and_cost_america(
    advise, faroes, example, load_rows, pfa_fits
):
    load_rows(("faroes_nac_share", "FAR", None, None, None, 0.16))
    example.reconstruct()
    latest = example.sql("select max(revision) from revisions").item()
    advice = advise("faroes", example, options=[0, 200], at=latest)
    row = {"year": 2017, "faroes_t": 200, "area": "NEC_N", "age": "MSW"}
    rate, before = (a.table.filter(**row)["exploitation_rate"].item() for a in (advice, faroes))
    assert rate / before == pytest.approx(0.84, abs=0.01)
    without, fished = advice.table.filter(year=2017, area="LB")["probability"]
    assert fished < without
    assert "LB" not in faroes.table["area"]
    alone = example.advise("faroes", pfa_fits["neac-pfa"], at=latest, allow_unconverged=True)
    assert "add a fit of nac-pfa" in alone.caveats[-1]


def test_more_catch_never_helps_and_all_is_never_likelier_than_each(greenland, faroes):
    chance = pl.col("probability")
    for table in (greenland.table, faroes.table):
        assert table.filter(chance.diff().over("year", "level", "area", "age") > 0).is_empty()
        least = chance.min().over("year", "level", "greenland_t", "faroes_t")
        assert table.filter(chance > least, area="all").is_empty()


def test_chances_without_a_catch_come_from_the_right_year_age_and_limit(
    demo, pfa_fits, greenland, faroes
):
    nac, neac = (read_fit(folder).posterior.pfa for folder in pfa_fits.values())
    limits = demo.sql("select * from reference_points where area = 'NEC_S'", at="wgnas-2015")
    reserve = dict(limits.select("age", "spawner_escapement_reserve").rows())
    south = neac.sel(area="NEC_S")

    def chance(advice, **row):
        return advice.table.filter(greenland_t=0, faroes_t=0, **row)["probability"].item()

    maturing = float((south.sel(year=2017, age="maturing") >= reserve["1SW"]).mean())
    older = float((south.sel(year=2016, age="non_maturing") >= reserve["MSW"]).mean())
    assert chance(faroes, year=2017, area="NEC_S", age="1SW") == pytest.approx(maturing)
    assert chance(faroes, year=2017, area="NEC_S", age="MSW") == pytest.approx(older)
    assert chance(greenland, year=2016, area="NEC_S") == pytest.approx(older)
    gulf = float((nac.sel(year=2016, area="GF") * np.exp(-0.33) >= 30_430).mean())
    assert chance(greenland, year=2016, area="GF") == pytest.approx(gulf, abs=0.03)


@pytest.mark.parametrize(("fishery", "share"), [("west-greenland", 0.4), ("faroes", 0.084)])
@pytest.mark.slow
def test_twice_the_share_allows_twice_the_catch(advise, fishery, share):
    usual, doubled = advise(fishery, options=[50]), advise(fishery, options=[100], share=2 * share)
    assert doubled.table["probability"].to_list() == usual.table["probability"].to_list()


def test_a_lower_risk_level_opens_the_fishery(advise):
    advice = advise("faroes", options=[0, 20, 9000], risk_level=0.1)
    assert advice.sentence.endswith("is 20 t in 2015/16, 20 t in 2016/17, 20 t in 2017/18.")


def table_of(*chances, options=(0, 10, 20)):
    """Each argument is one option's chances in 2015 and 2016."""
    draws = np.arange(100)[:, None] / 100
    return pl.concat(
        risk_rows({("LB", None): draws < p}, [2015, 2016], level="unit", greenland_t=t, each=0.75)
        for t, p in zip(options, chances, strict=True)
    )


@pytest.mark.parametrize(
    ("table", "words"),
    [
        (table_of([0.9, 0.8], [0.75, 0.7], [0.7, 0.6]), "is 10 t in 2015, none in 2016."),
        (table_of([0.9, 0.8], [0.7, 0.7], [0.7, 0.6]), "because no catch tried leaves a 75%"),
        (table_of([0.7, 0.7], [0.7, 0.7], [0.7, 0.6]), "even with no catch"),
        (table_of([0.7, 0.7], options=[50]), "None of the catches tried"),
    ],
)
def test_the_sentence_claims_no_more_than_the_table(table, words):
    assert words in sentence(table, "west-greenland")


def test_assumed_values_and_derived_limits_are_named_at_the_top(faroes):
    unconverged, assumed, derived, unidentified, note = faroes.caveats
    assert unconverged.startswith("Not converged")
    assert all(name in assumed for name in ("faroes_mean_weight_kg", "eggs_per_female"))
    assert derived.startswith("Uses derived limits") and "FR" in derived
    assert unidentified.startswith("Uses limits that the data do not identify")
    # The complexes' limits are loaded, so no hockey stick is behind them.
    assert "NEC_" not in derived + unidentified
    assert "which decide the advice, are loaded" in note


@pytest.mark.slow
def test_later_limits_apply_only_when_asked_for(advise, example, load_rows):
    load_rows(("objective_returns", "US", "2SW", None, None, 1))
    latest = example.sql("select max(revision) from revisions").item()

    def usa(**choices):
        table = advise("west-greenland", example, options=[0], **choices).table
        return table.filter(area="US", year=2015)["probability"].item()

    assert usa() < 0.2
    assert usa(at=latest) == 1


@pytest.mark.slow
def test_reserves_are_raised_by_the_fits_mortality_not_a_later_one(
    advise, example, load_rows, faroes, pfa_fits, tmp_path, monkeypatch
):
    load_rows(("natural_mortality", "NEC", None, 2020, None, 0.05))
    example.reconstruct(draws=100)
    latest = example.sql("select max(revision) from revisions").item()
    finland = "from reference_points where (area, age) = ('FI', 'MSW')"
    limit, reserve = example.sql(finland)["conservation_limit", "spawner_escapement_reserve"].row(0)
    assert reserve == pytest.approx(limit * np.exp(0.05 * 18))

    later = advise("faroes", example, options=[0], at=latest)
    assert any("The latest value loaded is 0.05" in note for note in later.caveats)
    before, after = (a.table.filter(level="complex", faroes_t=0) for a in (faroes, later))
    assert after["probability"].to_list() == pytest.approx(before["probability"], abs=0.011)

    # A fit of the years to 2014 has the M of 2014, and so must the reserves on its page.
    posterior = read_fit(pfa_fits["neac-pfa"]).posterior
    monkeypatch.setattr(neac_pfa, "fit", lambda *_: posterior)
    example.fit("neac-pfa", tmp_path / "fit")
    kept = read_fit(tmp_path / "fit").limits.filter(area="FI", age="MSW")
    assert kept["spawner_escapement_reserve"].item() == pytest.approx(limit * np.exp(0.03 * 18))


def test_stale_limits_are_refused(advise, example, load_rows):
    load_rows(("eggs_per_female", "FR", "MSW", None, None, 7001))
    latest = example.sql("select max(revision) from revisions").item()
    with pytest.raises(SalmonError, match=r"stale\..*\(salmondb reconstruct\)"):
        advise("faroes", example, at=latest)


@pytest.mark.slow
def test_fits_that_do_not_answer_the_question_are_refused(demo, empty, pfa_fits, advise, tmp_path):
    nac, neac = pfa_fits.values()
    with pytest.raises(SalmonError, match=r"has not converged.*--allow-unconverged"):
        demo.advise("faroes", neac)
    for fishery, fits, message in (
        ("faroes", nac, "needs a fit of neac-pfa"),
        ("west-greenland", neac, "salmondb fit nac-pfa"),
        ("west-greenland", [nac, nac], "one fit of each"),
        ("north-america", neac, "needs a fit of nac-pfa"),
        ("both", [nac, neac], "needs the life cycle model"),
        ("faroes", tmp_path, "not a finished fit"),
    ):
        with pytest.raises(SalmonError, match=message):
            demo.advise(fishery, fits, allow_unconverged=True)
    with pytest.raises(SalmonError, match="choices of the life cycle model"):
        advise("faroes", homewater="mean")
    with pytest.raises(SalmonError, match="another warehouse"):
        advise("faroes", empty)


@pytest.mark.parametrize(
    ("change", "message"),
    [({"years": [1978, 2013]}, "different years"), ({"revision": 99}, "different data")],
)
def test_fits_of_different_data_are_not_mixed(demo, pfa_fits, tmp_path, change, message):
    manifest = shutil.copytree(pfa_fits["nac-pfa"], tmp_path / "fit") / "manifest.json"
    manifest.write_text(json.dumps(json.loads(manifest.read_bytes()) | change), "utf-8")
    with pytest.raises(SalmonError, match=message):
        demo.advise(
            "west-greenland", [manifest.parent, pfa_fits["neac-pfa"]], allow_unconverged=True
        )


@pytest.mark.parametrize(
    "choice",
    [
        {"options": []},
        {"options": [-10]},
        {"options": [float("nan")]},
        {"share": 0},
        {"share": 40},
        {"risk_level": 95},
        {"faroes_share": 0.1},
        {"greenland_catch": 50},
        {"seed": -1},
    ],
)
def test_a_senseless_choice_is_misuse(advise, choice):
    with pytest.raises(UsageError):
        advise("west-greenland", **choice)


def test_the_command_prints_and_writes_the_same_advice(demo, pfa_fits, faroes, tmp_path):
    options = {"--fit": pfa_fits["neac-pfa"], "--db": demo.path, "--out": tmp_path}
    words = [str(word) for pair in options.items() for word in pair]
    printed = CliRunner().invoke(app, ["advise", "faroes", "--allow-unconverged", *words]).stdout
    assert printed.startswith(faroes.caveats[0])
    assert all(text in printed for text in (faroes.sentence, "RU MSW", "exploitation rate"))
    assert pl.read_csv(tmp_path / "catch-options.csv").rows() == faroes.table.rows()
    assert json.loads((tmp_path / "advice.json").read_bytes())["sentence"] == faroes.sentence
    assert faroes.sentence in (tmp_path / "advice.html").read_text(encoding="utf-8")
