"""Fitting the models, and advice. Each method imports its workflow late, because that is slow."""

import os
from collections.abc import Sequence
from pathlib import Path
from typing import TYPE_CHECKING

from salmondb.api.base import HasPath, PathLike, Progress
from salmondb.defaults import SEED
from salmondb.warehouse.queries import Ref

if TYPE_CHECKING:
    from salmondb.workflows.analysis.advice import Advice
    from salmondb.workflows.analysis.compare import Comparison
    from salmondb.workflows.analysis.fitting import Fitted
    from salmondb.workflows.analysis.indicators import Indicators
    from salmondb.workflows.analysis.retrospective import Retrospective

Folders = PathLike | Sequence[PathLike]


def _paths(folders: Folders) -> list[Path]:
    return [Path(folders)] if isinstance(folders, str | os.PathLike) else list(map(Path, folders))


def fit(
    self: HasPath,
    model: str,
    out: PathLike,
    *,
    at: Ref = None,
    years: tuple[int, int] | None = None,
    nac_older: str | None = None,
    variant: str | None = None,
    harvest_prior: str | None = None,
    seed: int = SEED,
    chains: int | None = None,
    tune: int | None = None,
    draws: int | None = None,
    progress: Progress | None = None,
) -> "Fitted":
    """Fit a model to its arrays, forecast, and write the summary, draws, page and manifest.

    Args:
        model: `nac-pfa`, `neac-pfa` or `lcm`.
        out: The folder to write. An earlier fit there is replaced.
        at: The release or revision to read. By default the latest.
        years: The first and last year of data. By default the widest span that is complete.
        nac_older: For `lcm`: whether North America's older fish are `large` (default) or `2SW`.
        variant: For `nac-pfa`: the `published` model (default), the Stock Annex's with a
            `common-year` effect, or one with a `free-exponent` on lagged spawners.
        harvest_prior: For `lcm`: the `published` priors on harvest rates (default), or `log-flat`.
        seed: Fixes the random numbers.
        chains: How many chains to sample. By default the model's own number.
        tune: Tuning steps per chain. By default the model's own number.
        draws: Draws per chain. By default the model's own number.
        progress: Called with a few words as each stage starts.

    Returns:
        The summary and diagnostics. A fit that has not converged is written too, and says so.

    Raises:
        SalmonError: The arrays are incomplete, stale or impossible for the model; `out` holds other
            output or cannot be written; or the sampler failed.
        UsageError: The model is unknown, or a setting is out of range.
    """
    from salmondb.pages.analysis.fit import render
    from salmondb.workflows.analysis.fitting import fit_to_folder, settings_for

    settings = settings_for(model, seed=seed, chains=chains, tune=tune, draws=draws)
    return fit_to_folder(
        self.path,
        model,
        Path(out),
        settings,
        at=at,
        years=years,
        options={"nac_older": nac_older},
        choices={"variant": variant, "harvest_prior": harvest_prior},
        progress=progress,
        render=render,
    )


def retrospective(
    self: HasPath,
    model: str,
    out: PathLike,
    *,
    peels: int = 3,
    at: Ref = None,
    years: tuple[int, int] | None = None,
    nac_older: str | None = None,
    variant: str | None = None,
    harvest_prior: str | None = None,
    seed: int = SEED,
    chains: int | None = None,
    tune: int | None = None,
    draws: int | None = None,
    progress: Progress | None = None,
) -> "Retrospective":
    """Refit a model without its latest years, and set its forecasts beside later estimates.

    Args:
        model: `nac-pfa`, `neac-pfa` or `lcm`.
        out: The folder for the tables and page.
        peels: The most years to leave out. The model is fitted `peels` + 1 times.
        at: The release or revision to read. By default the latest.
        years: The first and last year of data. By default the widest span that is complete.
        nac_older: For `lcm`: whether North America's older fish are `large` (default) or `2SW`.
        variant: For `nac-pfa`: the `published` model (default), the Stock Annex's with a
            `common-year` effect, or one with a `free-exponent` on lagged spawners.
            `all` refits each of them, and ranks them.
        harvest_prior: For `lcm`: the `published` priors on harvest rates (default), or `log-flat`.
        seed: Fixes the random numbers.
        chains: How many chains to sample. By default the model's own number.
        tune: Tuning steps per chain. By default the model's own number.
        draws: Draws per chain. By default the model's own number.
        progress: Called with a few words as each stage starts.

    Returns:
        Each forecast beside its later estimate, with their bias, error and coverage, and the
        model's rank against the naive forecast.

    Raises:
        SalmonError: A span of years cannot be fitted (see `fit`), or `out` cannot be written.
        UsageError: The model is unknown, or `peels` or a setting is out of range.
    """
    from salmondb.pages.analysis.retrospective import render
    from salmondb.workflows.analysis.fitting import settings_for
    from salmondb.workflows.analysis.retrospective import retrospective

    settings = settings_for(model, seed=seed, chains=chains, tune=tune, draws=draws)
    return retrospective(
        self.path,
        model,
        Path(out),
        settings,
        peels=peels,
        at=at,
        years=years,
        options={"nac_older": nac_older},
        choices={"variant": variant, "harvest_prior": harvest_prior},
        progress=progress,
        render=render,
    )


def advise(
    self: HasPath,
    fishery: str,
    fit: Folders,
    *,
    out: PathLike | None = None,
    options: Sequence[float] | None = None,
    share: float | None = None,
    risk_level: float | None = None,
    faroes_options: Sequence[float] | None = None,
    faroes_share: float | None = None,
    faroes_risk_level: float | None = None,
    greenland_catch: float | None = None,
    homewater: str | None = None,
    limits: str | None = None,
    allow_unconverged: bool = False,
    at: Ref = None,
    seed: int = SEED,
) -> "Advice":
    """Give the risks of a fishery's catch options, and the advice that follows.

    Args:
        fishery: `west-greenland`, `faroes`, `both` of those (which needs `lcm`), or
            `north-america`, the sea fisheries on its 2SW fish.
        fit: The folder of a fit of `lcm` or `neac-pfa`. For West Greenland, `neac-pfa` needs
            `nac-pfa` too: give both folders. North America needs `nac-pfa` alone.
        out: A folder for the table and page. By default nothing is written.
        options: Catches to try. By default 0 to 100 t at West Greenland, 0 to 200 t at the Faroes,
            and 0 to 10,000 fish in North America. With `both`, this and the next two are West
            Greenland's.
        share: The fishery's share of the whole harvest. By default 0.4 at West Greenland, 0.084
            at the Faroes, and 1 in North America.
        risk_level: The chance required of meeting the objectives. By default 0.75, or 0.95 at
            the Faroes.
        faroes_options: With `both`: the Faroes' `options`.
        faroes_share: With `both`: the Faroes' `share`.
        faroes_risk_level: With `both`: the Faroes' `risk_level`.
        greenland_catch: With `north-america`: the tonnes caught each year at West Greenland.
            By default none.
        homewater: For `lcm`: other fisheries take their part of a shared harvest (`sharing`, the
            default), or their `mean` catch of the last five years.
        limits: For `lcm`: test conservation limits in `eggs` (default), or by `sea-age`.
        allow_unconverged: Use a fit even if it has not converged.
        at: The release or revision to read limits and catch samples at. By default the fit's own.
        seed: Fixes the random numbers.

    Returns:
        The chance of meeting each objective under each option, and the advice in a sentence.

    Raises:
        SalmonError: A fit is absent, altered or unconverged; the fits do not go together or cannot
            answer the question; or the limits or catch samples are missing or stale.
        UsageError: A choice is unknown or out of range.
    """
    from salmondb.pages.analysis.advice import render
    from salmondb.workflows.analysis.advice import advise
    from salmondb.workflows.analysis.question import ask

    question = ask(
        fishery,
        options=options,
        share=share,
        risk_level=risk_level,
        faroes_options=faroes_options,
        faroes_share=faroes_share,
        faroes_risk_level=faroes_risk_level,
        greenland_catch=greenland_catch,
        homewater=homewater,
        limits=limits,
        seed=seed,
    )
    return advise(
        self.path,
        _paths(fit),
        question,
        at=at,
        allow_unconverged=allow_unconverged,
        out=None if out is None else Path(out),
        render=render,
    )


def indicators(
    self: HasPath,
    fishery: str,
    *,
    fit: PathLike | None = None,
    year: int | None = None,
    open: bool = False,
    derive: bool = False,
    out: PathLike | None = None,
    allow_unconverged: bool = False,
    at: Ref = None,
) -> "Indicators":
    """Score a year's indicators, to see whether multi-year advice must be reassessed.

    Args:
        fishery: `west-greenland` or `faroes`.
        fit: For the Faroes: the folder of the `neac-pfa` fit behind the advice in force.
        year: The year to score. By default the latest that has an indicator value.
        open: Whether the advice in force allows a catch.
        derive: For West Greenland: derive thresholds from the data even where some are loaded.
        out: A folder for the tables and page. By default nothing is written.
        allow_unconverged: Use a fit even if it has not converged.
        at: The release or revision to read. By default the latest, not the fit's.

    Returns:
        The scores, and whether to reassess.

    Raises:
        SalmonError: No indicator can be scored for the year, limits are missing or stale, or the
            fit is absent, altered, unconverged or of another model.
        UsageError: The fishery is unknown, or `fit` or `derive` does not suit it.
    """
    from salmondb.pages.analysis.indicators import render
    from salmondb.workflows.analysis.indicators import score

    return score(
        self.path,
        fishery,
        None if fit is None else Path(fit),
        at=at,
        year=year,
        is_open=open,
        derive=derive,
        allow_unconverged=allow_unconverged,
        out=None if out is None else Path(out),
        render=render,
    )


def compare(
    self: HasPath,
    first: Folders,
    second: Folders,
    out: PathLike,
    *,
    homewater: str | None = None,
    limits: str | None = None,
    allow_unconverged: bool = False,
) -> "Comparison":
    """Set two fits and their advice side by side: two models, or one model on two releases.

    Args:
        first: The folder of a fit, or the folders of both PFA models' fits.
        second: The same for the other side.
        out: The folder for the tables and page.
        homewater: For `lcm`: other fisheries take their part of a shared harvest (`sharing`, the
            default), or their `mean` catch of the last five years.
        limits: For `lcm`: test conservation limits in `eggs`, or by `sea-age`. The default is
            `sea-age` beside a PFA model, and otherwise `eggs`.
        allow_unconverged: Use a fit even if it has not converged.

    Returns:
        Both sides' estimates, catch options and advice. A caveat names any advice left out.

    Raises:
        SalmonError: A fit is absent, altered or unconverged; the sides estimate nothing in common;
            or `out` cannot be written.
        UsageError: `homewater` or `limits` is unknown, or neither side is `lcm`.
    """
    from salmondb.pages.analysis.compare import render
    from salmondb.workflows.analysis.compare import compare

    return compare(
        self.path,
        _paths(first),
        _paths(second),
        Path(out),
        homewater=homewater,
        limits=limits,
        allow_unconverged=allow_unconverged,
        render=render,
    )
