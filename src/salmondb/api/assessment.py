"""A whole assessment in one call."""

from collections.abc import Callable, Sequence
from pathlib import Path
from typing import TYPE_CHECKING

from salmondb.api.base import PathLike
from salmondb.defaults import SEED
from salmondb.warehouse.queries import Ref
from salmondb.workflows.assessment.commands import Commands

if TYPE_CHECKING:
    from salmondb.workflows.assessment.assessing import Assessment
    from salmondb.workflows.assessment.clock import AssessmentProgress


def assess(
    self: Commands,
    out: PathLike,
    *,
    at: Ref = None,
    since: Ref = None,
    models: str | Sequence[str] | None = None,
    fits: PathLike | None = None,
    years: tuple[int, int] | None = None,
    nac_older: str | None = None,
    variant: str | None = None,
    harvest_prior: str | None = None,
    open: str | Sequence[str] = (),
    allow_unconverged: bool = False,
    seed: int = SEED,
    chains: int | None = None,
    tune: int | None = None,
    draws: int | None = None,
    progress: "Callable[[AssessmentProgress], None] | None" = None,
) -> "Assessment":
    """Go from a release to the working group's report: fits, advice, tables and figures.

    It may be stopped at any moment, or its process killed. The next call keeps the finished steps,
    and redoes only those whose inputs, settings or software have changed.

    Args:
        out: The folder to write: a new or empty one, or that of an earlier assessment.
        at: The release or revision to assess. By default the latest.
        since: The release or revision to show changes from. By default the release before.
        models: Any of `nac-pfa`, `neac-pfa` and `lcm`. By default all. `none`, or an empty list,
            gives the reconstruction's tables and figures alone.
        fits: The folder for the fits' draws, which are too large to mail. By default it is beside
            `out`, with `-fits` added to the name.
        years: The first and last year to fit. By default each model's widest complete span.
        nac_older: For `lcm`: whether North America's older fish are `large` (default) or `2SW`.
        variant: For `nac-pfa`: as in `fit`.
        harvest_prior: For `lcm`: as in `fit`.
        open: For the indicators: the fisheries in which the advice in force allows a catch.
        allow_unconverged: Give advice from a fit even if it has not converged.
        seed: Fixes the random numbers of the fits and the advice.
        chains: How many chains to sample. By default each model's own number.
        tune: Tuning steps per chain. By default each model's own number.
        draws: Draws per chain. By default each model's own number.
        progress: Called with an `AssessmentProgress` as each step starts, goes on and ends.

    Returns:
        The advice, how each step ended, and where the files are. A model that is not ready, fails
        or does not converge raises nothing: it is among the `problems`, and the rest go on.

    Raises:
        SalmonError: There is no such release, or its estimates are stale; or a folder holds other
            files, is being written by another assessment, or cannot be written.
        UsageError: A model or choice is unknown, a setting is out of range, or `since` comes
            after `at`.
    """
    from salmondb.pages import assessment as pages
    from salmondb.workflows.assessment import assessing
    from salmondb.workflows.assessment.request import Request, listed_names, models_named

    request = Request(
        models=models_named(models),
        years=years,
        nac_older=nac_older,
        variant=variant,
        harvest_prior=harvest_prior,
        open=tuple(sorted(listed_names(open))),
        allow_unconverged=allow_unconverged,
        seed=seed,
        chains=chains,
        tune=tune,
        draws=draws,
    )
    folders = Path(out), None if fits is None else Path(fits)
    return assessing.assess(self, pages, request, *folders, at=at, since=since, progress=progress)
