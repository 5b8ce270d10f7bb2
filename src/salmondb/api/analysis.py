"""Fitting the models, and advice. The analysis package is slow to import, so each method does."""

import os
from collections.abc import Sequence
from dataclasses import replace
from pathlib import Path
from typing import TYPE_CHECKING

from salmondb.api.arrays import arrays as arrays_of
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
    seed: int = SEED,
    chains: int | None = None,
    tune: int | None = None,
    draws: int | None = None,
    progress: Progress | None = None,
) -> "Fitted":
    """Fit `nac-pfa`, `neac-pfa` or `lcm`, and write its summary, draws, page and manifest.

    A fit that has not converged is written too, and says so.
    """
    from salmondb.workflows.analysis.fitting import fit_to_folder, settings_for

    settings = settings_for(model, seed=seed, chains=chains, tune=tune, draws=draws)
    arrays = arrays_of(self, model, at=at, years=years, nac_older=nac_older)
    return fit_to_folder(self, model, arrays, settings, Path(out), progress)


def retrospective(
    self: HasPath,
    model: str,
    out: PathLike,
    *,
    peels: int = 3,
    at: Ref = None,
    years: tuple[int, int] | None = None,
    nac_older: str | None = None,
    seed: int = SEED,
    chains: int | None = None,
    tune: int | None = None,
    draws: int | None = None,
    progress: Progress | None = None,
) -> "Retrospective":
    """Refit without the last 1 to `peels` years, and set forecasts beside later estimates."""
    from salmondb.workflows.analysis.fitting import settings_for
    from salmondb.workflows.analysis.retrospective import peeled, retrospective

    settings = settings_for(model, seed=seed, chains=chains, tune=tune, draws=draws)
    full = arrays_of(self, model, at=at, years=years, nac_older=nac_older)
    ref, spans = peeled(full, peels)
    shortened = [arrays_of(self, model, at=ref, years=s, nac_older=nac_older) for s in spans]
    return retrospective(self, model, [*shortened, full], settings, Path(out), progress)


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
    homewater: str | None = None,
    limits: str | None = None,
    allow_unconverged: bool = False,
    at: Ref = None,
    seed: int = SEED,
) -> "Advice":
    """Catch options for `west-greenland`, `faroes` or `both`, from the folders of fits.

    Limits and catch samples are read at the fits' release, unless `at` names another.
    """
    from salmondb.pages.analysis.advice import write_advice
    from salmondb.workflows.analysis import advice
    from salmondb.workflows.analysis.question import ask

    question = ask(
        fishery,
        options=options,
        share=share,
        risk_level=risk_level,
        faroes_options=faroes_options,
        faroes_share=faroes_share,
        faroes_risk_level=faroes_risk_level,
        homewater=homewater,
        limits=limits,
        seed=seed,
    )
    fits = advice.read_fits(_paths(fit), allow_unconverged=allow_unconverged)
    used = advice.needed_for(question, fits)
    reference = advice.reference_for(self, list(used.values()), at)
    result = advice.advise(used, question, reference)
    if out is None:
        return result
    write_advice(result, list(used.values()), reference, Path(out))
    return replace(result, folder=Path(out))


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
    """Score a year's indicators for `west-greenland` or `faroes`: must advice be reassessed?

    `open` says that the advice in force allows a catch. The Faroes need the `neac-pfa` fit
    behind that advice.
    """
    from salmondb.pages.analysis.indicators import write_indicators
    from salmondb.workflows.analysis.indicators import score

    result, reference = score(
        self,
        fishery,
        None if fit is None else Path(fit),
        at=at,
        year=year,
        is_open=open,
        derive=derive,
        allow_unconverged=allow_unconverged,
    )
    if out is None:
        return result
    write_indicators(result, fishery, reference, Path(out))
    return replace(result, folder=Path(out))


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
    """Set two fits and their advice side by side. A side may hold both PFA models' fits."""
    from salmondb.workflows.analysis.compare import compare

    return compare(
        self,
        _paths(first),
        _paths(second),
        Path(out),
        homewater=homewater,
        limits=limits,
        allow_unconverged=allow_unconverged,
    )
