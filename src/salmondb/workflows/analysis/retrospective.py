"""What `retrospective` leaves: each forecast beside its later estimate, and how well they agree."""

import json
from collections.abc import Sequence
from dataclasses import dataclass, replace
from pathlib import Path

import polars as pl
import xarray as xr

from salmondb.model.retrospective import SERIES, set_beside, skill
from salmondb.model.sampling import Progress, Settings, silent
from salmondb.pages.analysis.fit import caveats_of, notices
from salmondb.pages.kit import Column, Figure, Line, Page, Panel, Points, Section, Table
from salmondb.schemas.areas import AREAS
from salmondb.schemas.findings import UsageError
from salmondb.workflows.analysis.fits import Fit, ref_of, require_writable, write_described
from salmondb.workflows.analysis.fitting import fit_arrays
from salmondb.workflows.analysis.models.registry import find_model
from salmondb.workflows.analysis.reference import Source

_SHOWN_YEARS = 15
_SKILL = (
    Column("Forecasts", "d"),
    Column("Bias", "+.2f"),
    Column("Absolute error", ".2f"),
    Column("In the 90% interval", ".0%"),
    Column("Baseline bias", "+.2f"),
    Column("Baseline absolute error", ".2f"),
)


@dataclass(frozen=True)
class Retrospective:
    """`forecasts` has one row per forecast, and `skill` one per quantity and years ahead."""

    sentence: str
    caveats: list[str]
    skill: pl.DataFrame
    forecasts: pl.DataFrame
    folder: Path


def _figure(full: Fit, forecasts: pl.DataFrame, quantity: str, age: str | None) -> Figure:
    panels = []
    for (area,), rows in forecasts.group_by("area", maintain_order=True):
        later = full.series(quantity, area, age).filter(~pl.col("forecast")).tail(_SHOWN_YEARS)
        layers: list[Line | Points] = [
            Line(
                later["year"],
                later["median"],
                low=later["q05"],
                high=later["q95"],
                name="Estimated from all years",
            )
        ]
        for offset, ((last,), run) in enumerate(rows.group_by("last_year", maintain_order=True)):
            x, name = run["year"] + 0.12 * offset, f"Forecast from data to {last}"
            layers.append(Points(x, run["median"], low=run["q05"], high=run["q95"], name=name))
        panels.append(Panel(layers, AREAS[area].name))
    fish = quantity == "pfa"
    label = "PFA (fish)" if fish else quantity.replace("_", " ").capitalize()
    caption = f"{label}, {age.replace('_', '-')}" if age else label
    return Figure(caption, panels, y_label=label, log=fish, from_zero=False)


def _table(forecasts: pl.DataFrame, caption: str, *by: str) -> Table:
    columns = [Column(name.replace("_", " ").capitalize()) for name in by]
    note = (
        "Errors are log ratios of the forecast's median to the later one. The baseline carries "
        "the last estimated year forward."
    )
    return Table(caption, [*columns, *_SKILL], skill(forecasts, *by).rows(), note=note)


def peeled(arrays: xr.Dataset, peels: int) -> tuple[str, list[tuple[int, int]]]:
    """Where the arrays were read, and the shortened spans of years, shortest first."""
    inputs = json.loads(arrays.attrs["manifest"])
    first, last = inputs["years"]
    if not 1 <= peels <= last - first:
        raise UsageError(f"--peels is at least 1, and must leave some of the years {first}-{last}.")
    return ref_of(inputs), [(first, year) for year in range(last - peels, last)]


def retrospective(
    source: Source,
    model: str,
    spans: Sequence[xr.Dataset],
    settings: Settings,
    out: Path,
    progress: Progress | None,
) -> Retrospective:
    """The shortest span comes first, so that one too short is refused before any sampling."""
    require_writable(out)
    say, fits = progress or silent, []
    for number, arrays in enumerate(spans, 1):
        say(f"Fit {number} of {len(spans)}")
        fit = fit_arrays(source, model, arrays, settings, out, say)
        fits.append(replace(fit, posterior=xr.Dataset()))  # only summaries are compared
    return write_retrospective(fits[-1], fits[:-1], out)


def write_retrospective(full: Fit, shortened: Sequence[Fit], out: Path) -> Retrospective:
    quantities = list(dict.fromkeys(("pfa", *find_model(full.model).CRITERIA.quantities)))
    forecasts = set_beside(
        full.summary.filter(pl.col("quantity").is_in(quantities)),
        {fit.last_year: fit.summary for fit in shortened},
    ).sort("quantity", "years_ahead", maintain_order=True)
    pfa = skill(forecasts, "quantity").filter(quantity="pfa").row(0, named=True)
    sentence = (
        f"Of {pfa['forecasts']} forecasts of PFA, {pfa['coverage']:.0%} held the later estimate in "
        f"their 90% interval; on the log scale their bias is {pfa['bias']:+.2f} and their mean "
        f"absolute error {pfa['absolute_error']:.2f}, against {pfa['baseline_bias']:+.2f} and "
        f"{pfa['baseline_absolute_error']:.2f} for the last year carried forward."
    )
    caveats, by_lead = caveats_of(full, *shortened), skill(forecasts, "quantity", "years_ahead")
    figures = [
        _figure(full, rows, quantity, age)
        for (quantity, age), rows in forecasts.group_by("quantity", "age", maintain_order=True)
    ]
    tables = [
        _table(forecasts, "By years ahead", "quantity", "years_ahead"),
        _table(forecasts, "By area", *SERIES),
    ]
    page = Page(
        "Retrospective analysis",
        [Section("Bias and coverage", tables), Section("Forecasts and later estimates", figures)],
        subtitle=full.label,
        notices=notices(caveats, ("Result", sentence)),
    )
    files = {
        "forecasts.csv": forecasts.write_csv().encode(),
        "skill.csv": by_lead.write_csv().encode(),
        "retrospective.html": page.render().encode(errors="replace"),
    }
    description = {
        "caveats": caveats.sentences(),
        "sentence": sentence,
        "fits": [fit.manifest for fit in (full, *shortened)],
    }
    write_described(out, files, description, "retrospective.json")
    return Retrospective(sentence, caveats.sentences(), by_lead, forecasts, out)
