"""A fit's page: its forecast in a sentence, its model's own sections, and its settings."""

import polars as pl

from salmondb.pages.analysis import lcm, nac_pfa, neac_pfa
from salmondb.pages.analysis.notices import notices
from salmondb.pages.analysis.words import quantity_name
from salmondb.pages.kit import Facts, Page, Paragraph, Section
from salmondb.schemas.areas import AREAS, COMPLEXES
from salmondb.schemas.checks.wording import listed
from salmondb.schemas.contracts import CONTRACTS
from salmondb.workflows.analysis.caveats import caveats_of
from salmondb.workflows.analysis.fits import Fit
from salmondb.workflows.report.labels import capitalised, in_words

_SECTIONS = {"lcm": lcm.sections, "nac-pfa": nac_pfa.sections, "neac-pfa": neac_pfa.sections}


def _fish(count: float) -> str:
    return f"{float(f'{count:.2g}'):,.0f}"


def _forecast(fit: Fit) -> str:
    """Next year's abundance of the fish that the West Greenland fishery takes, by complex."""
    year = fit.last_year + 1
    older = pl.col("age").is_in(["non_maturing", "2SW"])
    rows = fit.summary.filter(older, pl.col("area").is_in(COMPLEXES), quantity="pfa", year=year)
    parts = [
        f"{_fish(median)} in {AREAS[area].name} ({_fish(low)} to {_fish(high)})"
        for area, low, median, high in rows.select("area", "q05", "median", "q95").rows()
    ]
    fish = "future 2SW fish" if "2SW" in rows["age"] else "non-maturing 1SW fish"
    return (
        f"The pre-fishery abundance of {fish} in {year} is forecast at {listed(parts)}. "
        "Brackets hold the 90% interval."
    )


def _convergence(fit: Fit) -> str:
    found = fit.manifest["convergence"]
    judged = listed(map(quantity_name, found["criteria"]["quantities"]))
    return (
        f"The chains have {'' if fit.converged else 'not '}converged. On {judged}, R-hat is at "
        f"most {found['worst_rhat']:.3f} and the effective sample size at least "
        f"{found['least_ess']:,.0f}. Draws that diverged: {found['divergences']:,}."
    )


def render(fit: Fit) -> str:
    manifest, title = fit.manifest, CONTRACTS[fit.manifest["contract"]].title
    facts = {
        "Data": f"{capitalised(fit.source)}, {manifest['years'][0]}–{fit.last_year}",
        "Arrays": f"The layout of {manifest['contract'].rpartition('_')[2]}",
        **{in_words(name): value for name, value in manifest.get("choices", {}).items()},
        "Sampler": ", ".join(
            f"{name.replace('_', ' ')} {value}" for name, value in manifest["settings"].items()
        ),
        "Versions": ", ".join(f"{name} {value}" for name, value in manifest["versions"].items()),
    }
    return Page(
        capitalised(title),
        [
            *_SECTIONS[fit.model](fit),
            Section("This fit", [Paragraph(_convergence(fit)), Facts(facts)]),
        ],
        subtitle=f"Fitted to {manifest['years'][0]}–{fit.last_year} of {fit.source}",
        notices=notices(caveats_of(fit), "Forecast", _forecast(fit)),
    ).render()
