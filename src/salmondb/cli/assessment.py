"""The command that runs a whole assessment."""

from pathlib import Path
from typing import TYPE_CHECKING, Annotated

from salmondb.cli import show
from salmondb.cli.analysis import Chains, Draws, HarvestPrior, Out, Seed, Tune, Unconverged, Variant
from salmondb.cli.app import (
    At,
    Db,
    Json,
    NacOlder,
    Years,
    command,
    finish,
    option,
    warehouse,
    year_range,
)
from salmondb.defaults import SEED

if TYPE_CHECKING:
    from salmondb.api.public import Assessment, AssessmentProgress

_FAMILIES = {"pfa": "PFA models", "lcm": "Life cycle model"}


@command
def assess(
    out: Out,
    at: At = None,
    since: Annotated[
        str | None, option("Show what changed since this. Default: the release before.", "REF")
    ] = None,
    models: Annotated[
        list[str] | None,
        option("Any of nac-pfa, neac-pfa and lcm, or none. Default: all three.", "A,B"),
    ] = None,
    fits: Annotated[
        Path | None, option("Where the large draws go. Default: beside --out, as DIR-fits.", "DIR")
    ] = None,
    years: Years = None,
    nac_older: NacOlder = None,
    variant: Variant = None,
    harvest_prior: HarvestPrior = None,
    open: Annotated[
        list[str] | None,
        option("For indicators: the fisheries where the advice in force allows a catch.", "A,B"),
    ] = None,
    allow_unconverged: Unconverged = False,
    seed: Seed = SEED,
    chains: Chains = None,
    tune: Tune = None,
    draws: Draws = None,
    db: Db = None,
    json: Json = False,
) -> None:
    """Go from a release to the report's advice, tables and figures.

    Stop it at any time: the next run keeps the steps that were finished. If a model is not ready
    or does not converge, the rest go on, and the exit status is 1.
    """
    result = warehouse(db).assess(
        out,
        at=at,
        since=since,
        models=models or None,
        fits=fits,
        years=year_range(years),
        nac_older=nac_older,
        variant=variant,
        harvest_prior=harvest_prior,
        open=open or (),
        allow_unconverged=allow_unconverged,
        seed=seed,
        chains=chains,
        tune=tune,
        draws=draws,
        progress=_show_progress,
    )
    finish(result, json, _show)


def _time_left(seconds: float) -> str:
    if seconds >= 90:
        return f"about {seconds / 60:.0f} min left"
    return f"about {max(5, 5 * round(seconds / 5))} s left"


def _show_progress(now: "AssessmentProgress") -> None:
    if now.state == "running":
        doing = f"{now.title}: {now.detail}" if now.detail else now.title
        show.say(f"[{now.fraction:4.0%}, {_time_left(now.seconds_left)}] {doing} ...", err=True)
    elif now.detail:
        show.say(f"{now.state.capitalize()}: {now.title}. {now.detail}", err=True)


def _show(result: "Assessment") -> None:
    for problem in result.problems:
        show.say(problem)
    for models, sentence in result.advice.select("models", "sentence").rows():
        show.say(f"{_FAMILIES[models]}: {sentence}")
    if kept := len(result.steps.filter(state="kept")):
        show.say(f"Kept {kept} of {len(result.steps)} steps from an earlier run.")
    for name in result.set_aside:
        show.say(f"A file had been edited, so it was kept as {name}.")
    show.say(f"Wrote {show.count(len(result.manifest['files']), 'file')}. Open {result.index}.")
    if result.manifest["fits"]:
        show.say(f"The fits' draws, which are too large to mail, are in {result.fits}.")
