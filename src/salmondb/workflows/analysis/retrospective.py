"""Refitting without the latest years, to see how well a model would have forecast them."""

import json
from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass, field, replace
from itertools import count
from pathlib import Path

import polars as pl
import xarray as xr

from salmondb.model.retrospective import rank, set_beside, skill
from salmondb.model.sampling import Progress, Settings, silent
from salmondb.schemas.findings import UsageError
from salmondb.schemas.text import csv_for_people
from salmondb.warehouse.queries import Ref
from salmondb.workflows.analysis.caveats import Caveats, caveats_of
from salmondb.workflows.analysis.fits import Fit, ref_of, write_described
from salmondb.workflows.analysis.fitting import fit_arrays
from salmondb.workflows.analysis.models.registry import choices_of, choose, find_model
from salmondb.workflows.exports import Options, dataset
from salmondb.workflows.folders import require_room

EVERY_VARIANT = "all"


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
        ranking: The model, or each of its variants, and the `naive` forecast, in order of their
            mean absolute error on PFA. With several variants, `skill` and `forecasts` have a
            column `variant`.
    """

    sentence: str
    caveats: list[str]
    skill: pl.DataFrame
    forecasts: pl.DataFrame
    folder: Path
    ranking: pl.DataFrame = field(default_factory=pl.DataFrame)


Render = Callable[[Retrospective, Fit, Caveats], str]


def _contenders(model: str, choices: Mapping[str, str | None]) -> dict[str, dict[str, str]]:
    """The choices for each version of the model that is to be tested, by its name."""
    variants = choices_of(model).get("variant")
    if variants and choices.get("variant") == EVERY_VARIANT:
        return {name: choose(model, {**choices, "variant": name}) for name in variants}
    chosen = choose(model, choices)
    return {chosen.get("variant", model): chosen}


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
    contenders = _contenders(model, choices)
    full = dataset(path, model, at, years, options)
    inputs = json.loads(full.attrs["manifest"])
    first, last = inputs["years"]
    if not 1 <= peels <= last - first:
        raise UsageError(f"Leave out at least one year, and keep some of {first}-{last} (--peels).")
    # The shortest span comes first, so that one too short is refused before any sampling.
    spans = [
        dataset(path, model, ref_of(inputs), (first, end), options)
        for end in range(last - peels, last)
    ]
    require_room(out)
    say, numbers = progress or silent, count(1)

    def refit(arrays: xr.Dataset, chosen: dict[str, str]) -> Fit:
        say(f"Fit {next(numbers)} of {len(contenders) * len(spans) + 1}")
        fit = fit_arrays(path, model, arrays, settings, chosen, out, say)
        return replace(fit, posterior=xr.Dataset())  # only summaries are compared

    shortened = {name: [refit(span, c) for span in spans] for name, c in contenders.items()}
    # Every variant is judged against the same later estimates: those of the first.
    return _write(refit(full, next(iter(contenders.values()))), shortened, out, render)


def _forecasts(full: Fit, shortened: Sequence[Fit]) -> pl.DataFrame:
    quantities = list(dict.fromkeys(("pfa", *find_model(full.model).CRITERIA.quantities)))
    return set_beside(
        full.summary.filter(pl.col("quantity").is_in(quantities)),
        {fit.last_year: fit.summary for fit in shortened},
    ).sort("quantity", "years_ahead", maintain_order=True)


def _ranking_sentence(ranking: pl.DataFrame) -> str:
    errors = ", ".join(f"{name} {e:.2f}" for name, e in ranking["model", "absolute_error"].rows())
    return (
        f"Over {ranking['forecasts'][0]} forecasts of PFA, the mean absolute errors on the log "
        f"scale are, best first: {errors}. The naive forecast carries the last year forward."
    )


def _skill_sentence(forecasts: pl.DataFrame) -> str:
    pfa = skill(forecasts, "quantity").filter(quantity="pfa").row(0, named=True)
    return (
        f"Of {pfa['forecasts']} forecasts of PFA, {pfa['coverage']:.0%} held the later estimate in "
        f"their 90% interval; on the log scale their bias is {pfa['bias']:+.2f} and their mean "
        f"absolute error {pfa['absolute_error']:.2f}, against {pfa['baseline_bias']:+.2f} and "
        f"{pfa['baseline_absolute_error']:.2f} for the last year carried forward."
    )


def _write(
    full: Fit, shortened: Mapping[str, Sequence[Fit]], out: Path, render: Render
) -> Retrospective:
    by_name = {name: _forecasts(full, fits) for name, fits in shortened.items()}
    ranking, by = rank(by_name), ["quantity", "years_ahead"]
    if len(by_name) == 1:
        (forecasts,) = by_name.values()
        sentence = _skill_sentence(forecasts)
    else:
        forecasts = pl.concat(
            rows.select(pl.lit(name).alias("variant"), pl.all()) for name, rows in by_name.items()
        )
        sentence, by = _ranking_sentence(ranking), ["variant", *by]
    refits = [fit for fits in shortened.values() for fit in fits]
    # Each refit has notes of its own, and only the full fit's are worth reading.
    caveats = replace(caveats_of(full, *refits), notes=caveats_of(full).notes)
    by_lead = skill(forecasts, *by)
    result = Retrospective(sentence, caveats.sentences(), by_lead, forecasts, out, ranking)
    files: dict[str, bytes | str] = {
        "forecasts.csv": csv_for_people(forecasts),
        "skill.csv": csv_for_people(by_lead),
        "ranking.csv": csv_for_people(ranking),
        "retrospective.html": render(result, full, caveats),
    }
    description = {
        "caveats": result.caveats,
        "sentence": sentence,
        "fits": [fit.manifest for fit in (full, *refits)],
    }
    write_described(out, files, description, "retrospective.json")
    return result
