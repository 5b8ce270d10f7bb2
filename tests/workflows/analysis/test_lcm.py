"""`fit lcm`, `advise` and `compare` on the demo, with draws scattered in place of sampling."""

import json
from dataclasses import replace

import numpy as np
import polars as pl
import pytest
from filelock import FileLock

from salmondb.model.lcm.advice import OLDER_RETURNS
from salmondb.pages.analysis import lcm as lcm_page
from salmondb.schemas.areas import COMPLEXES, MANAGEMENT_UNITS, NAC_UNITS, STOCK_UNITS, units_of
from salmondb.schemas.findings import SalmonError, UsageError
from salmondb.workflows.analysis.fits import read_fit
from salmondb.workflows.analysis.models import lcm
from salmondb.workflows.analysis.models.lcm_rules import Objectives
from salmondb.workflows.analysis.question import ask
from salmondb.workflows.analysis.reference import Reference
from support.lcm import scatter

RELEASE, YEARS = "wgnas-2015", (2005, 2014)
ANYWAY = {"allow_unconverged": True}


def fit(warehouse, out, **choices):
    with pytest.MonkeyPatch.context() as patch:
        patch.setattr(lcm, "sample", scatter)
        return warehouse.fit("lcm", out, years=YEARS, chains=2, draws=20, **choices).folder


@pytest.fixture(scope="module")
def folder(demo, demo_folder):
    out = demo_folder.parent / "fit [lcm]"
    with FileLock(demo_folder.parent / "lcm.lock"):
        return out if (out / "manifest.json").exists() else fit(demo, out, at=RELEASE)


@pytest.fixture(scope="module")
def fitted(folder):
    return read_fit(folder)


def chances(warehouse, fitted, fishery, **choices):
    reference = Reference(warehouse.path, None, fitted.last_year)
    return lcm.risks({"lcm": fitted}, ask(fishery, **choices), reference), reference.caveats


def test_the_summary_has_units_and_complexes_five_years_ahead(fitted):
    spans = fitted.summary.group_by("quantity").agg(
        pl.col("year").min(), ahead=pl.col("year").filter("forecast").unique().sort()
    )
    spans = {quantity: (first, ahead) for quantity, first, ahead in spans.rows()}
    assert spans["post_smolt_survival"] == (2004, [2014, 2015, 2016, 2017, 2018])
    for quantity in ("prop_maturing", "pfa", "returns", "spawners", "eggs"):
        assert spans[quantity] == (2005, [2015, 2016, 2017, 2018, 2019])
        areas = set(fitted.summary.filter(quantity=quantity)["area"])
        assert areas == {*STOCK_UNITS, *MANAGEMENT_UNITS, *COMPLEXES}


def test_totals_and_rates_are_made_draw_by_draw(fitted):
    pfa = fitted.draws("pfa")
    south = pfa.sel(area=list(units_of("NEC_S"))).sum("area")
    smolts = fitted.draws("smolts").sel(area=list(units_of("NEC_S")), smolt_year=2011).sum("area")
    np.testing.assert_allclose(pfa.sel(area="NEC_S"), south, rtol=1e-5)
    np.testing.assert_allclose(
        fitted.draws("post_smolt_survival").sel(area="NEC_S", smolt_year=2011),
        south.sel(year=2012).sum("age") / smolts,
        rtol=1e-5,
    )
    np.testing.assert_allclose(
        fitted.draws("prop_maturing").sel(area="NEC_S"),
        south.sel(age="maturing") / south.sum("age"),
        rtol=1e-5,
    )


def test_pfa_is_close_to_the_run_reconstructions(demo, fitted):
    """The two put the same catches back by different routes, so this catches a slip of a year."""
    rebuilt = demo.sql("select * from estimates where quantity = 'pfa'", at=RELEASE)
    both = fitted.summary.filter(pl.col("area").is_in(COMPLEXES), quantity="pfa").join(
        rebuilt.filter(pl.col("year") < 2014), on=["area", "age", "year"]
    )
    assert both.height == 3 * 2 * 9
    np.testing.assert_allclose(both["median"], both["median_right"], rtol=0.15)


def test_the_page_has_the_workshops_figures(folder):
    page = (folder / "fit.html").read_text(encoding="utf-8")
    for caption in (
        "France: medians and 90% intervals",
        "PFA: medians of the units of Southern NEAC",
        "Post-smolt survival: medians of the units of North America",
        "Median correlations between yearly changes",
        "The inputs furthest from the fit",
    ):
        assert caption in page


@pytest.mark.slow
def test_the_page_plots_survival_without_the_years_that_priors_drive(
    folder, fitted, opened, plotted
):
    with opened((folder / "fit.html").read_text(encoding="utf-8")) as page:
        caption = "Post-smolt survival: medians of the units of Southern NEAC"
        (panel,) = plotted(page.locator("figure", has_text=caption))
    survival = fitted.series("post_smolt_survival", "FR").filter(pl.col("year") >= 2010)
    assert panel["France"] == pytest.approx(
        {str(y): m for y, m in survival["year", "median"].rows()}
    )


def test_the_page_warns_of_survival_near_its_bound(fitted):
    def warnings(q95):
        high = pl.when(area="SW", year=2012).then(q95).otherwise(0.5)
        sections = lcm_page.sections(replace(fitted, summary=fitted.summary.with_columns(q95=high)))
        return [b.text for section in sections for b in section.blocks if b.kind == "notice"]

    assert warnings(0.89) == []
    assert "passes 90% in Sweden." in warnings(0.91)[0]


def test_with_no_catch_the_advice_counts_the_fits_own_forecast(demo, fitted):
    table, caveats = chances(demo, fitted, "faroes", options=[0], homewater="mean")
    limits = fitted.limits.filter(age="eggs").select("area", "conservation_limit")
    eggs = fitted.draws("eggs").sel(year=2017)
    met = {area: eggs.sel(area=area).values >= limit for area, limit in limits.rows()}

    def found(level):
        return dict(table.filter(year=2017, level=level).select("area", "probability").rows())

    for level, areas in (
        ("unit", STOCK_UNITS),
        ("country", MANAGEMENT_UNITS),
        ("complex", COMPLEXES),
    ):
        together = np.all([met[area] for area in areas], axis=0).mean()
        assert found(level) == {area: met[area].mean() for area in areas} | {"all": together}
    north = np.all([met[area] for area in ("IC_NE", "SW", "NO", "FI", "RU")], axis=0).mean()
    assert 0 < north == found("complex, every country at once")["NEC_N"]
    assert set(MANAGEMENT_UNITS) <= set(caveats.derived)


def test_sharing_raises_an_option_to_the_whole_harvest(demo, fitted):
    shared, _ = chances(demo, fitted, "faroes", options=[0, 100], share=0.1, limits="sea-age")
    alone, _ = chances(demo, fitted, "faroes", options=[0, 1000], share=1, limits="sea-age")
    assert shared["probability"].equals(alone["probability"])
    closed, fished = (shared.filter(faroes_t=t)["probability"] for t in (0, 100))
    assert (fished <= closed).all()
    assert (fished < closed).any()


def test_both_fisheries_together_agree_with_each_alone(demo, fitted):
    def units(table, **option):
        return table.filter(level="unit", **option)["probability"]

    both, _ = chances(demo, fitted, "both", options=[0, 300], faroes_options=[0, 100])
    greenland, _ = chances(demo, fitted, "west-greenland", options=[300])
    faroes, _ = chances(demo, fitted, "faroes", options=[100])
    assert units(both, greenland_t=300, faroes_t=0).equals(units(greenland))
    assert units(both, greenland_t=0, faroes_t=100).equals(units(faroes))
    assert units(both, greenland_t=300, faroes_t=100).sum() < units(faroes).sum()
    assert (greenland["year"].min(), faroes["year"].min()) == (2015, 2016)
    rules = both.drop_nulls("required").select("level", "area", "required").unique().rows()
    assert set(rules) == {
        ("West Greenland rule", "all", 0.75),
        ("Faroes rule", "NEC_S", 0.95),
        ("Faroes rule", "NEC_N", 0.95),
    }


@pytest.mark.parametrize("limits", ["eggs", "sea-age"])
@pytest.mark.parametrize("older", ["large", "2SW"])
def test_the_west_greenland_rule_is_the_annexs_for_any_older_class(demo, fitted, older, limits):
    manifest = fitted.manifest | {"inputs": {"options": {"nac_older": older}}}
    table, caveats = chances(
        demo, replace(fitted, manifest=manifest), "west-greenland", options=[0], limits=limits
    )
    rule = table.filter(level="West Greenland rule", year=2015).select("area", "age").rows()
    assert rule == [*((unit, "2SW") for unit in NAC_UNITS), ("NEC_S", "MSW"), ("all", None)]
    assert set(table.drop_nulls("required")["level"]) == {"West Greenland rule"}
    assert ("West Greenland egg rule" in table["level"]) == (limits == "eggs")
    assert any("follows the Stock Annex's West Greenland rule" in note for note in caveats.notes)


@pytest.mark.parametrize("older", ["large", "2SW"])
def test_rebuilding_objectives_are_met_by_2sw_returns(demo, older):
    """The annex's objectives: 4,549 fish for the USA, and 25% above 1992-1996 for Scotia-Fundy."""
    rebuilt = demo.sql("select * from estimates where quantity = 'returns' order by year")

    def returns(area, age, first, last):
        rows = rebuilt.filter(pl.col("year").is_between(first, last), area=area, age=age)
        return rows["mean"].to_numpy()

    reference = Reference(demo.path, None, 2014)
    rule = Objectives(ask("west-greenland"), reference, older, 200).levels()[0]
    areas = [*NAC_UNITS, "NEC_S"]
    for area, objective in (("US", 4549), ("SF", 1.25 * returns("SF", "2SW", 1992, 1996).mean())):
        share = returns(area, "2SW", 2010, 2014) / returns(area, "large", 2010, 2014)
        share = share if older == "large" else np.ones(1)

        def met(fish, area=area):
            found = {"MSW": np.zeros((200, 3, 7)), OLDER_RETURNS: np.full((200, 3, 7), fish)}
            return rule.met(found, areas)[area, "2SW"].mean()

        assert met(0.999 * objective / share.max()) == 0
        assert met(1.001 * objective / share.min()) == 1
    if older == "large":
        assert 0.4 < met(1.00001 * objective / np.median(share)) < 0.8  # three years of five


def test_a_fit_and_its_advice_state_the_bias_of_the_last_five_years(demo, folder, fitted):
    def scaled(year):
        return 0.8 if year >= 2010 else 1

    given = np.exp(fitted.arrays["log_N9_mu"]).to_series().to_dict()
    rows = [("returns", unit, "MSW", y, False, n * scaled(y)) for (y, unit), n in given.items()]
    made_up = pl.DataFrame(
        rows, ["quantity", "area", "age", "year", "forecast", "median"], orient="row"
    )
    summary = pl.concat([made_up, made_up.with_columns(age=pl.lit("1SW"))])
    facts, (sentence,) = lcm.findings(replace(fitted, summary=summary))
    south = pl.DataFrame(facts["returns_bias"]).filter(area="NEC_S", age="MSW")
    assert south.select("all_years", "last_five_years").row(0) == pytest.approx((-0.1, -0.2))
    assert sentence.count("-20.0% for MSW") == 3

    (note,) = fitted.manifest["notes"]
    advice = demo.advise("faroes", folder, options=[0], **ANYWAY)
    assert "2010-2014" in note
    assert any(note in caveat for caveat in advice.caveats)
    assert "Mean bias of the fitted returns" in (folder / "fit.html").read_text(encoding="utf-8")


@pytest.mark.slow
def test_log_flat_priors_leave_closed_fisheries_out(demo, fitted, tmp_path):
    flat = read_fit(fit(demo, tmp_path, at=RELEASE, harvest_prior="log-flat"))
    assert flat.manifest["choices"] == {"harvest_prior": "log-flat"}
    assert "has log-flat priors" in flat.manifest["notes"][0]
    for found, fish in ((flat, 0), (fitted, 1)):
        faroes = found.draws("sea_catch").sel(fishery="C8_NEC_3_far", catch_year=2012)
        rivers = found.draws("homewater_catch").sel(area="US", sea_age="1SW", year=2012)
        assert [faroes.mean(), rivers.mean()] == pytest.approx([fish, fish], rel=0.1)


@pytest.mark.slow
def test_a_loaded_mortality_and_its_uncertainty_reach_the_fit_and_its_advice(
    example, fitted, load_rows, tmp_path
):
    load_rows(
        ("natural_mortality", "NEC", None, None, None, 0.05),
        ("natural_mortality_uncertainty", "NEC", None, None, None, 0.02),
    )
    example.reconstruct()
    higher = read_fit(fit(example, tmp_path / "fit"))
    new, old = (f.draws("natural_mortality") for f in (higher, fitted))
    assert (new.mean(), new.std()) == pytest.approx((0.05, 0.01), rel=0.25)

    # Labrador's 1SW fish are at sea for eight months, and few are caught there.
    cell = {"area": "LB", "age": "maturing", "year": 2012}
    raised = higher.draws("pfa").sel(cell) / fitted.draws("pfa").sel(cell)
    np.testing.assert_allclose(raised, np.exp(8 * (new - old)), rtol=0.01)

    table, caveats = chances(example, higher, "faroes", options=[0], homewater="mean")
    limits = higher.limits.filter(age="eggs").select("area", "conservation_limit")
    eggs = higher.draws("eggs").sel(year=2016)
    met = {area: (eggs.sel(area=area) >= limit).mean().item() for area, limit in limits.rows()}
    found = table.filter(pl.col("area") != "all", year=2016, level="unit")
    assert found["probability"].to_list() == [met[area] for area in found["area"]]
    assert any("North America's latest is 0.03" in note for note in caveats.notes)


def test_a_north_american_share_at_the_faroes_is_not_charged_to_europe(demo, fitted, monkeypatch):
    def units(share, tonnes):
        monkeypatch.setattr(Reference, "faroes_nac_share", lambda *_: share)
        table, _ = chances(demo, fitted, "faroes", options=[tonnes], limits="sea-age")
        rows = table.filter(pl.col("area") != "all", level="unit")
        american = rows["area"].is_in(NAC_UNITS)
        return rows["probability"].filter(~american), rows["probability"].filter(american)

    (europe, america), (halved, spared) = units(0.5, 200), units(0, 100)
    assert europe.equals(halved)
    assert america.sum() < spared.sum()


@pytest.mark.slow
def test_a_warehouse_loaded_from_salmoglob_fits_alike_and_uses_its_limits(
    demo, empty, fitted, tmp_path
):
    demo.export("lcm", out=tmp_path / "glob", format="salmoglob", at=RELEASE, years=YEARS)
    empty.load(sorted((tmp_path / "glob").glob("*.csv")))
    out = fit(empty, tmp_path / "fit")
    np.testing.assert_allclose(read_fit(out).summary["median"], fitted.summary["median"], rtol=1e-4)
    with pytest.raises(SalmonError, match=r"has no conservation limit \(eggs\) for LB, NF"):
        empty.advise("faroes", out, options=[0], **ANYWAY)

    rows = (f"cons_lim,{area},{1e12 if area == 'NO' else 1}" for area in MANAGEMENT_UNITS)
    (tmp_path / "limits.csv").write_text("\n".join(["variable,area,value", *rows]), "utf-8")
    empty.load(tmp_path / "limits.csv")
    advice = empty.advise("faroes", out, options=[0], at=2, **ANYWAY)
    countries = advice.table.filter(level="country", year=2016)
    assert countries.filter(probability=0)["area"].to_list() == ["NO", "all"]
    assert not any("derived" in caveat for caveat in advice.caveats)
    advice = empty.advise("west-greenland", out, options=[0], at=2, **ANYWAY)
    assert set(advice.table.drop_nulls("required")["level"]) == {"West Greenland egg rule"}
    assert any("which is not the Stock Annex's" in caveat for caveat in advice.caveats)
    with pytest.raises(SalmonError, match="has no faroes_mean_weight_kg"):
        empty.advise("faroes", out, at=2, **ANYWAY)


@pytest.mark.slow
def test_a_fit_beside_itself_differs_in_nothing(demo, folder, tmp_path):
    result = demo.compare(folder, folder, tmp_path / "out", **ANYWAY)
    assert result.sentence.count("agrees") == 2
    assert result.estimates["shift"].abs().max() == 0
    assert result.catch_options["difference"].abs().max() == 0
    with pytest.raises(SalmonError, match="has not converged"):
        demo.compare(folder, folder, tmp_path / "out")


@pytest.mark.slow
def test_two_releases_show_what_a_revision_did(example, folder, load_rows, tmp_path):
    catches = example.sql(
        "select variable, area, age, year, null, value * 3 from observations"
        " where variable = 'declared_catch' and area = 'FR' and year >= 2010"
    )
    load_rows(*catches.rows())
    example.reconstruct()
    result = example.compare(folder, fit(example, tmp_path / "fit"), tmp_path / "out", **ANYWAY)
    returns = result.estimates.filter(
        quantity="returns", area="FR", age="1SW", first_forecast=False
    )
    assert returns["change"].to_list() == pytest.approx([0] * 5 + [2] * 5, abs=0.02)
    assert "(France, " in result.sentence
    moved = result.catch_options.filter(pl.col("difference").abs() > 0.15, level="country")
    assert "FR" in moved["area"]
    page = (tmp_path / "out" / "comparison.html").read_text(encoding="utf-8")
    assert "Mean of the log of 1SW returns" in page
    assert "Share of females" not in page.partition("that differ</")[2]


@pytest.mark.slow
def test_the_life_cycle_model_beside_the_pfa_models(demo, folder, fitted, pfa_fits, tmp_path):
    result = demo.compare(list(pfa_fits.values()), folder, tmp_path / "out", **ANYWAY)
    august = result.estimates.filter(quantity="pfa", area="NAC", age="2SW", year=2010)
    january = fitted.draws("pfa").sel(area="NAC", age="non_maturing", year=2010)
    survivors = january * np.exp(-7 * fitted.draws("natural_mortality"))
    assert august["second_median"].item() == pytest.approx(survivors.median().item(), rel=1e-5)
    objectives = result.catch_options.group_by("fishery").agg(pl.struct("area", "age").n_unique())
    assert dict(objectives.rows()) == {"west-greenland": 7 + 1, "faroes": 4 + 1}
    assert any("--nac-older 2SW" in caveat for caveat in result.caveats)
    written = json.loads((tmp_path / "out" / "comparison.json").read_bytes())
    assert [manifest["model"] for manifest in written["first"]] == ["nac-pfa", "neac-pfa"]


def test_what_cannot_be_compared_is_said(demo, pfa_fits, tmp_path):
    nac, neac = pfa_fits.values()
    with pytest.raises(SalmonError, match="Nothing is estimated both by nac-pfa"):
        demo.compare(nac, neac, tmp_path, **ANYWAY)
    with pytest.raises(UsageError, match="choices of the life cycle model"):
        demo.compare(nac, nac, tmp_path, limits="eggs", **ANYWAY)
    result = demo.compare(nac, nac, tmp_path, **ANYWAY)
    assert result.advice.is_empty()
    assert sum("is not compared" in caveat for caveat in result.caveats) == 2
