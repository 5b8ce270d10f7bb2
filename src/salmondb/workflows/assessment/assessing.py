"""Running an assessment in its folder, and describing what came of it."""

import json
from collections.abc import Callable, Iterator
from contextlib import ExitStack, contextmanager
from dataclasses import dataclass
from pathlib import Path
from typing import Any

import polars as pl
from filelock import FileLock, Timeout

from salmondb.schemas.findings import SalmonError, UsageError
from salmondb.schemas.manifest import MANIFEST
from salmondb.warehouse import file
from salmondb.warehouse.queries import Ref, resolve
from salmondb.workflows.as_json import plain
from salmondb.workflows.assessment import software, steps
from salmondb.workflows.assessment.clock import AssessmentProgress, Clock
from salmondb.workflows.assessment.commands import Commands
from salmondb.workflows.assessment.plan import Pages, Plan
from salmondb.workflows.assessment.request import Request
from salmondb.workflows.assessment.results import INDEX, Results
from salmondb.workflows.assessment.stocks import Stocks, read_stocks
from salmondb.workflows.folders import remove_file, require_room, write_file
from salmondb.workflows.report.comparison import earlier_release
from salmondb.workflows.report.source import Snapshot

KIND = "salmondb assessment"
_ADVICE = dict.fromkeys(("fishery", "models", "sentence", "page"), pl.String)
_STEPS = dict.fromkeys(("step", "title", "state", "reason", "code"), pl.String)


@dataclass(frozen=True)
class Assessment:
    """An assessment, as it was written to its folder.

    Attributes:
        ok: No step failed, and every fit converged or was allowed not to.
        problems: Each model that was not ready or did not converge, and each step that failed.
        advice: One row per fishery and family of `models` (`pfa` or `lcm`): the advice in a
            `sentence`, and its `page` within the folder.
        steps: One row per step: its `state` (`done`, `kept`, `skipped` or `failed`), the `reason`
            and error `code` if it did not finish, and the `seconds` that it took.
        manifest: The content of manifest.json: the release, versions, seeds and each file's hash.
        folder: Where the assessment is.
        index: Its first page.
        fits: The folder that holds each model's fit with its draws, under the model's name.
        set_aside: Files of an earlier run that someone had edited, under the names that they were
            given so that this run would not replace them.
    """

    ok: bool
    problems: list[str]
    advice: pl.DataFrame
    steps: pl.DataFrame
    manifest: dict[str, Any]
    folder: Path
    index: Path
    fits: Path
    set_aside: list[str]


def assess(
    commands: Commands,
    pages: Pages,
    request: Request,
    out: Path,
    fits: Path | None,
    *,
    at: Ref,
    since: Ref,
    progress: Callable[[AssessmentProgress], None] | None,
) -> Assessment:
    whole = out.resolve()
    fits = fits or whole.parent / f"{whole.name}-fits"
    if fits.resolve() == whole:
        raise UsageError("The fits need a folder other than the assessment's own (--fits).")
    ref, stocks, earlier = _read(commands.path, at, since)
    plan = Plan(commands, pages, request, stocks, ref, earlier, out, fits).steps()
    folders = [out, fits] if request.models else [out]
    require_room(out, KIND)
    with _holding(folders):
        set_aside = _clear(out, plan)
        results = Results(stocks, request, steps.run(plan, Clock(progress)))
        in_folder = [step.name for step in plan if step.folder == out]
        manifest = _manifest(results, earlier, in_folder)
        write_file(out / MANIFEST, json.dumps(manifest, indent=2) + "\n")
    return _described(results, manifest, out, fits, set_aside)


def _clear(out: Path, plan: list[steps.Step]) -> list[str]:
    """Remove what marks a folder as finished, and whatever this run will not keep.

    Returns the new names of the files that were set aside because someone had edited them.
    """
    files = steps.recorded_files(out)
    if copied := not files and (out / MANIFEST).exists():  # without its records, as from a zip file
        files = json.loads((out / MANIFEST).read_bytes())["files"]
    set_aside = steps.set_edits_aside(out, files)
    if copied:
        steps.remove_files(out, files)
    remove_file(out / MANIFEST)
    # Now, so that a run that is stopped never leaves an older release's tables beside its own.
    standing = {step.name for step in plan if steps.has_same_inputs(step)}
    steps.forget_others(out, standing - {"index"})
    return set_aside


def _read(path: Path, at: Ref, since: Ref) -> tuple[str, Stocks, Stocks | None]:
    with file.reading_at(path, at) as (con, point):
        # Threads sum limits in a varying order, and other last digits would redo every step.
        con.execute("set threads = 1")
        now = Snapshot(con, point, None)
        stocks = read_stocks(now)
        since = earlier_release(now) if since is None else since
        if since is None:
            return point.ref, stocks, None
        before = Snapshot(con, resolve(con, since), None)
        if before.revision > now.revision:
            raise UsageError(
                f"{since} comes after {stocks.label}. Name an earlier release to compare with "
                "(--since)."
            )
        return point.ref, stocks, read_stocks(before)


@contextmanager
def _holding(folders: list[Path]) -> Iterator[None]:
    """Lock folders that are new, empty or an assessment's. A killed process loses its locks."""
    for folder in folders:
        require_room(folder)
        ours = (folder / steps.RECORDS).is_dir() or (folder / MANIFEST).is_file()
        shown = [path for path in folder.glob("*") if not path.name.startswith(".")]
        if shown and not ours:
            raise SalmonError(
                f"{folder} holds other files, such as {shown[0].name}. Choose a new or empty "
                f"folder ({'--out' if folder is folders[0] else '--fits'}).",
                code="folder-holds-other-output",
            )
    with ExitStack() as locks:
        for folder in folders:
            (folder / steps.RECORDS).mkdir(parents=True, exist_ok=True)
            try:
                locks.enter_context(FileLock(folder / steps.RECORDS / "lock", timeout=0))
            except Timeout:
                raise SalmonError(
                    f"Another assessment is being written to {folder}. Wait for it, or stop it.",
                    code="assessment-running",
                ) from None
        yield


def _manifest(results: Results, since: Stocks | None, in_folder: list[str]) -> dict[str, Any]:
    stocks, fits = results.stocks, results.fits()
    files = {name: hash for step in in_folder for name, hash in results.steps[step].files.items()}
    described = ("contract", "years", "settings", "choices", "convergence", "files")
    return plain(
        {
            "kind": KIND,
            "format": "salmondb-assessment-1",
            "release": stocks.release,
            "revision": stocks.revision,
            "revision_hash": stocks.revision_hash,
            "since": since and {"release": since.release, "revision": since.revision},
            "seeds": {
                "reconstruction": stocks.run and stocks.run["seed"],
                "models": results.request.seed,
            },
            "request": results.request,
            "versions": software.versions(),
            "unfinished": {n: step.reason for n, step in results.steps.items() if step.reason},
            "fits": {model: {key: fit[key] for key in described} for model, fit in fits.items()},
            "files": dict(sorted(files.items())),
        }
    )


def _described(
    results: Results, manifest: dict[str, Any], out: Path, fits: Path, set_aside: list[str]
) -> Assessment:
    failed = any(step.state == "failed" for step in results.steps.values())
    unusable = results.unconverged() and not results.request.allow_unconverged
    advice = [
        (a.fishery, a.family, a.sentence, f"{a.folder}/advice.html") for a in results.advice()
    ]
    ran = [(n, s.title, s.state, s.reason, s.code, s.seconds) for n, s in results.steps.items()]
    return Assessment(
        ok=not failed and not unusable,
        problems=[f"{problem.headline} {problem.detail}" for problem in results.problems()],
        advice=pl.DataFrame(advice, _ADVICE, orient="row"),
        steps=pl.DataFrame(ran, {**_STEPS, "seconds": pl.Float64}, orient="row"),
        manifest=manifest,
        folder=out,
        index=out / INDEX,
        fits=fits,
        set_aside=set_aside,
    )
