import json
import shutil
from dataclasses import replace

import numpy as np
import polars as pl
import pytest
import xarray as xr
from typer.testing import CliRunner

from salmondb.cli import app
from salmondb.schemas.findings import SalmonError, UsageError
from salmondb.workflows.analysis import fitting
from salmondb.workflows.analysis.fits import read_fit


@pytest.fixture(scope="module")
def fits(pfa_fits):
    return {model: read_fit(folder) for model, folder in pfa_fits.items()}


@pytest.fixture
def no_sampling(monkeypatch):
    def sample(*_):
        pytest.fail("sampling began")

    for module in ("nac_pfa", "neac_pfa"):
        monkeypatch.setattr(f"salmondb.workflows.analysis.models.{module}.sample", sample)


def spans(summary):
    pfa = summary.filter(quantity="pfa").group_by("area")
    years = pfa.agg(
        first=pl.min("year"), forecast=pl.col("year").filter("forecast").min(), last=pl.max("year")
    )
    return {area: tuple(span) for area, *span in years.rows()}


def test_the_summary_has_every_area_and_forecast_year_with_diagnostics(pfa_fits, fits):
    for model, fit in fits.items():
        with (pfa_fits[model] / "summary.csv").open(encoding="utf-8-sig") as file:
            assert next(file) == "quantity,area,age,year,forecast,q05,median,q95,rhat,ess\n"
        assert not fit.summary.select("quantity", "area", "age", "year").is_duplicated().any()
        assert fit.summary.filter(quantity="pfa").drop_nulls().height > 250
        assert fit.summary.filter(quantity="pfa").null_count().sum_horizontal().item() == 0
    assert spans(fits["nac-pfa"].summary) == dict.fromkeys(
        ("LB", "NF", "QC", "GF", "SF", "US", "NAC"), (1978, 2014, 2017)
    )
    assert spans(fits["neac-pfa"].summary) == {
        **dict.fromkeys(("FR", "EW", "IR", "NI", "SC", "IC_SW", "NEC_S"), (1978, 2014, 2018)),
        **dict.fromkeys(("IC_NE", "SW", "NO", "FI", "RU", "NEC_N"), (1991, 2014, 2018)),
    }


def test_the_summary_is_of_the_stored_draws(pfa_fits, fits):
    draws = xr.load_dataset(pfa_fits["nac-pfa"] / "posterior.nc", group="posterior").pfa
    row = fits["nac-pfa"].series("pfa", "NAC", "2SW").filter(year=2016)
    total = draws.sel(year=2016).drop_sel(area="NAC").sum("area")
    expected = np.quantile(total, [0.05, 0.5, 0.95])
    assert row.select("q05", "median", "q95").row(0) == pytest.approx(expected, rel=1e-5)


def test_european_pfa_agrees_with_the_run_reconstruction(demo, fits):
    """The two share their inputs but no code."""
    reconstructed = demo.sql("select * from estimates", at="wgnas-2015")
    both = (
        fits["neac-pfa"]
        .summary.filter(~pl.col("forecast"), quantity="pfa")
        .join(reconstructed, on=["quantity", "area", "age", "year"])
        .group_by("area", "age")
        .agg(ratio=(pl.col("median") / pl.col("median_right")).median())
    )
    # One prior SD of natural mortality, which the fit estimates, moves an MSW fish's PFA by 9%.
    assert both["ratio"].to_list() == pytest.approx([1] * 26, abs=0.18)
    assert both["ratio"].median() == pytest.approx(1, abs=0.04)


def test_north_american_pfa_is_the_annexs_sum_of_returns_and_catches(fits):
    """Stock Annex 3.2.2, with the middle of every range."""
    a = fits["nac-pfa"].arrays
    share = (a.WGSampleNAC / (a.WGSampleNAC + a.WGSampleNEAC)).where(
        a.WGGenetic == 1, (a.WGPropNACMin + a.WGPropNACMax) / 2
    )
    greenland = (a.WGHarv + a.WGUnHarv) * 1000 / a.WGMeanWt * share * a.p1SWNAC
    large = a.LB_Com_Lg + a.NF3to7Com_Lg
    young = 0.15 * (a.LB_Com_Sm + a.NF3to7Com_Sm + 0.2 * large)
    young += 0.075 * (a.Nsm_LBFSC + 0.2 * a.NLg_LBFSC)
    old = 0.8 * (large + a.NLg_LBFSC) + a.NF8to14A_Lg + a.SPMC2
    coast = (a["NR2.m"].sum("region") * np.exp(0.03) + old).shift(year=-1)
    expected = (coast * np.exp(0.3) + young + greenland).dropna("year")
    fitted = fits["nac-pfa"].series("pfa", "NAC", "2SW").filter(~pl.col("forecast"))["median"]
    assert fitted.to_numpy() == pytest.approx(expected.to_numpy(), rel=0.12)


def test_the_manifest_says_what_was_fitted_and_what_it_rests_on(fits):
    manifest = fits["nac-pfa"].manifest
    assert (manifest["release"], manifest["contract"]) == ("wgnas-2015", "nac_pfa_2026")
    assert (manifest["years"], manifest["settings"]["draws"]) == ([1978, 2014], 100)
    assert (manifest["choices"], manifest["notes"]) == ({"variant": "published"}, [])
    assert manifest["seed"] == manifest["settings"]["seed"]
    assert {"salmondb", "pymc", "nutpie"} <= set(manifest["versions"])
    assert manifest["assumed"] == ["smolt_age_share", "two_sw_share"]
    assert "eggs_per_female" in fits["neac-pfa"].manifest["assumed"]


def test_an_unconverged_fit_says_so_first(demo, fits, tmp_path, monkeypatch):
    monkeypatch.setattr(
        "salmondb.workflows.analysis.models.nac_pfa.fit", lambda *_, **__: fits["nac-pfa"].posterior
    )
    command = ["fit", "nac-pfa", "--db", str(demo.path), "--at", "wgnas-2015", "--out", tmp_path]
    result = CliRunner().invoke(app, list(map(str, command)))
    assert result.stdout.startswith("Not converged.")
    assert "Checking convergence" in result.stderr
    manifest = json.loads((tmp_path / "manifest.json").read_bytes())
    assert next(iter(manifest.items()))[1]["converged"] is False
    page = (tmp_path / "fit.html").read_text(encoding="utf-8")
    assert page.index("Not converged") < page.index("Rests on assumed") < page.index("Median fore")


@pytest.mark.usefixtures("no_sampling")
def test_what_cannot_be_fitted_is_refused_before_sampling(demo, empty, tmp_path):
    out = tmp_path / "fit"
    with pytest.raises(UsageError, match="Choose from nac-pfa, neac-pfa, lcm"):
        demo.fit("nac", out)
    with pytest.raises(SalmonError, match="reconstruct"):
        empty.fit("nac-pfa", out)
    with pytest.raises(SalmonError, match="2015"):
        demo.fit("nac-pfa", out, years=(1978, 2015))
    with pytest.raises(SalmonError, match="at least 6 years"):
        demo.fit("neac-pfa", out, years=(1978, 1993))
    with pytest.raises(UsageError, match="variant is a choice of nac-pfa, not of neac-pfa"):
        demo.fit("neac-pfa", out, variant="common-year")
    with pytest.raises(UsageError, match="Choose from published, common-year, free-exponent"):
        demo.fit("nac-pfa", out, variant="all")
    assert not out.exists()
    out.write_text("a file", encoding="utf-8")
    with pytest.raises(SalmonError, match="Could not write"):
        demo.fit("nac-pfa", out)


@pytest.mark.usefixtures("no_sampling")
def test_a_fit_never_replaces_an_export(demo, tmp_path):
    demo.export("nac-pfa", tmp_path)
    with pytest.raises(SalmonError, match="output of another kind"):
        demo.fit("nac-pfa", tmp_path)
    with pytest.raises(SalmonError, match="not a finished fit"):
        read_fit(tmp_path)


def test_a_fit_without_a_kind_is_read_and_replaced_only_by_a_fit(
    demo, pfa_fits, tmp_path, monkeypatch
):
    """The first release wrote fits so."""
    out = shutil.copytree(pfa_fits["nac-pfa"], tmp_path / "fit")
    manifest = json.loads((out / "manifest.json").read_bytes())
    del manifest["kind"]
    (out / "manifest.json").write_text(json.dumps(manifest), "utf-8")
    posterior = read_fit(out).posterior
    with pytest.raises(SalmonError) as refusal:
        demo.export("nac-pfa", out)
    assert refusal.value.code == "folder-holds-other-output"
    monkeypatch.setattr(fitting.find_model("nac-pfa"), "fit", lambda *_, **__: posterior)
    assert demo.fit("nac-pfa", out, at="wgnas-2015").manifest["kind"] == "salmondb fit"


def test_an_altered_fit_is_refused(pfa_fits, tmp_path):
    copy = shutil.copytree(pfa_fits["nac-pfa"], tmp_path / "fit")
    with (copy / "summary.csv").open("a", encoding="utf-8") as file:
        file.write("pfa,NAC,2SW,2018,true,1,2,3,1,999\n")
    with pytest.raises(SalmonError, match=r"summary\.csv is missing or was altered"):
        read_fit(copy)


@pytest.mark.slow
def test_a_retrospective_refits_shorter_spans_of_the_same_data(demo, fits, tmp_path, monkeypatch):
    full, spans_fitted = fits["nac-pfa"].posterior[["pfa", "productivity", "diverging"]], []

    def overshoot(arrays, *_, variant):
        """A model whose forecasts are ten times the later estimates, or for one variant once."""
        last = int(arrays.year[-1])
        spans_fitted.append((int(arrays.year[0]), last))
        cut = full.sel(year=slice(last + 3)).copy(deep=True)
        cut.pfa.loc[{"year": slice(last, None)}] *= 1 if variant == "common-year" else 10
        cut.pfa.attrs["last_fitted"] = cut.productivity.attrs["last_fitted"] = last - 1
        return cut

    monkeypatch.setattr(fitting.find_model("nac-pfa"), "fit", overshoot)
    result = demo.retrospective("nac-pfa", tmp_path, peels=2, at="wgnas-2015")
    assert spans_fitted == [(1978, 2012), (1978, 2013), (1978, 2014)]
    pfa = result.skill.filter(quantity="pfa")
    assert pfa.select("years_ahead", "forecasts", "coverage").rows() == [(1, 14, 0), (2, 7, 0)]
    assert pfa["bias"].to_list() == pytest.approx([np.log(10)] * 2)
    assert "their bias is +2.30" in result.sentence
    assert pl.read_csv(tmp_path / "forecasts.csv").height == 2 * 21
    with pytest.raises(UsageError, match="--peels"):
        demo.retrospective("nac-pfa", tmp_path, peels=0)

    monkeypatch.setattr(fitting.find_model("nac-pfa"), "findings", lambda _: ({}, []))
    result = demo.retrospective("nac-pfa", tmp_path, peels=1, at="wgnas-2015", variant="all")
    assert result.ranking["rank", "model"].rows() == [
        (1, "common-year"),
        (2, "naive"),
        (3, "published"),
        (3, "free-exponent"),
    ]
    assert result.skill.filter(quantity="pfa")["variant"].n_unique() == 3
    assert "best first: common-year 0.00, naive" in result.sentence


def test_a_variant_is_named_wherever_its_fit_is(pfa_fits):
    fit = read_fit(pfa_fits["nac-pfa"])
    variant = replace(fit, manifest=fit.manifest | {"choices": {"variant": "common-year"}})
    assert fit.label == "nac-pfa on release wgnas-2015, 1978-2014"
    assert variant.label == "nac-pfa (common-year) on release wgnas-2015, 1978-2014"
