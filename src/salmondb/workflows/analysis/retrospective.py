"""Refitting without the latest years, to see how well a model would have forecast them."""

import json
from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass, replace
from pathlib import Path

import polars as pl
import xarray as xr

from salmondb.model.retrospective import set_beside, skill
from salmondb.model.sampling import Progress, Settings, silent
from salmondb.schemas.findings import UsageError
from salmondb.warehouse.queries import Ref
from salmondb.workflows.analysis.caveats import Caveats, caveats_of
from salmondb.workflows.analysis.fits import Fit, ref_of, write_described
from salmondb.workflows.analysis.fitting import fit_arrays
from salmondb.workflows.analysis.models.registry import choose, find_model
from salmondb.workflows.exports import Options, dataset
from salmondb.workflows.folders import require_room


@dataclass(frozen=True)
class Retrospective:
    """How a model's past forecasts compare with its later estimates.

    Attributes:
        sentence: The bias, error and coverage of the forecasts of PFA.
        caveats: What to know before relying on the result, the most serious first.
        skill: One row per quantity and number of years ahead: bias and mean absolute error on the
            log scale, and how often the 90% interval held the later estimate.
        forecasts: One row per forecast, beside its later estimate.
        folder: Where the tables and page are.
    """

    sentence: str
    caveats: list[str]
    skill: pl.DataFrame
    forecasts: pl.DataFrame
    folder: Path


Render = Callable[[Retrospective, Fit, Caveats], str]


def retrospective(
    path: Path,
    model: str,
    out: Path,
    settings: Settings,
    *,
    peels: int,
    at: Ref,
    years: tuple[int, int] | None,
    options: Options,
    choices: Mapping[str, str | None],
    progress: Progress | None,
    render: Render,
) -> Retrospective:
    chosen = choose(model, choices)
    full = dataset(path, model, at, years, options)
    inputs = json.loads(full.attrs["manifest"])
    first, last = inputs["years"]
    if not 1 <= peels <= last - first:
        raise UsageError(f"Leave out at least one year, and keep some of {first}-{last} (--peels).")
    # The shortest span comes first, so that one too short is refused before any sampling.
    ends = range(last - peels, last)
    spans = [*(dataset(path, model, ref_of(inputs), (first, end), options) for end in ends), full]
    require_room(out)
    say, fits = progress or silent, []
    for number, arrays in enumerate(spans, 1):
        say(f"Fit {number} of {len(spans)}")
        fit = fit_arrays(path, model, arrays, settings, chosen, out, say)
        fits.append(replace(fit, posterior=xr.Dataset()))  # only summaries are compared
    return _write(fits[-1], fits[:-1], out, render)


def _write(full: Fit, shortened: Sequence[Fit], out: Path, render: Render) -> Retrospective:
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
    result = Retrospective(sentence, caveats.sentences(), by_lead, forecasts, out)
    files = {
        "forecasts.csv": forecasts.write_csv(),
        "skill.csv": by_lead.write_csv(),
        "retrospective.html": render(result, full, caveats),
    }
    description = {
        "caveats": result.caveats,
        "sentence": sentence,
        "fits": [fit.manifest for fit in (full, *shortened)],
    }
    write_described(out, files, description, "retrospective.json")
    return result
