"""An assessment's results and catch options, and starting, following and cancelling one."""

from dataclasses import dataclass
from functools import partial
from pathlib import PurePosixPath
from typing import Annotated, Any

from fastapi import Depends, Form
from fastapi.responses import HTMLResponse, Response
from pydantic import Field

from salmondb.api.browsing import View, assessments
from salmondb.pages.kit.shell import with_linked_scripts
from salmondb.schemas.findings import SalmonError, UsageError
from salmondb.web import assets
from salmondb.web.forms import OrBlank, Year, span
from salmondb.web.routing import route
from salmondb.web.settings import TASK
from salmondb.web.visit import Visit, Visiting, attachment


@dataclass
class Question:
    advice: str = ""
    catch: OrBlank[Annotated[float, Field(ge=0, le=1e6)]] = None
    year: Year = None
    objective: str = ""


def _finished(visit: Visit, view: View) -> assessments.Finished | None:
    site, release = visit.site, view.release
    when = assessments.finished_at(site.path, release) if release else None
    if not (release and when):
        return None
    return site.results.get(
        ("assessment", release, view.revision_hash, when),
        lambda: assessments.finished(site.path, release, view.revision_hash),
    )


def _required(visit: Visit, release: str) -> assessments.Finished:
    found = _finished(visit, visit.view(release))
    if found is None:
        raise SalmonError(f"There is no finished assessment of {release}.", code="not-found")
    return found


def _catch_options(visit: Visit, done: assessments.Finished, asked: Question) -> dict[str, Any]:
    from salmondb.pages.app import catch_options  # slow to import

    if not done.advice:
        return {}
    advice = next((one for one in done.advice if one.id == asked.advice), done.advice[0])
    site, table, tried = visit.site, advice.table, catch_options.catches_of(advice)
    if asked.catch is not None and asked.catch not in tried:
        request = done.manifest["request"]
        work = partial(
            visit.tasks.run, TASK, site.warehouse.advise, advice.fishery, advice.fits,
            options=[*tried, asked.catch], seed=request["seed"],
            allow_unconverged=request["allow_unconverged"],
        )  # fmt: skip
        key = "advice", done.finished_at, advice.id, asked.catch
        table = site.soon("Working out the risks of that catch", key, work).table
    return {
        "options": catch_options,
        "advice": advice,
        "asked": catch_options.ask(table, advice.fishery, asked.catch, asked.year, asked.objective),
    }


@route("GET", "/assessment", "public")
def assessment(visit: Visiting, asked: Annotated[Question, Depends()], at: str = "") -> Response:
    run, releases = visit.site.assessor.run, visit.view().releases["name"].to_list()
    if not at and releases:
        done = [name for name in releases if assessments.finished_at(visit.site.path, name)]
        latest = run.release if run and run.state == "running" else (done or releases)[-1]
        return visit.redirect(visit.here(at=latest))
    view = visit.view(at)
    running = run and run.state == "running" and run.release == view.release
    finished = None if running else _finished(visit, view)
    return visit.page(
        "assessment",
        view=view,
        run=run,
        finished=finished,
        **_catch_options(visit, finished, asked) if finished else {},
    )


@route("POST", "/assessment/start", "steward")
def start(
    visit: Visiting,
    at: Annotated[str, Form()],
    model: Annotated[list[str] | None, Form()] = None,
    first: Annotated[int | None, Form()] = None,
    last: Annotated[int | None, Form()] = None,
    draws: Annotated[int | None, Form()] = None,
    tune: Annotated[int | None, Form()] = None,
    allow_unconverged: Annotated[bool, Form()] = False,
) -> Response:
    site, release = visit.site, visit.view(at).release
    if release is None:
        raise UsageError("Only a release can be assessed here. Make one on the History page.")
    out, fits = assessments.folders(site.path, release)
    job = partial(
        site.warehouse.assess, out, at=release, fits=fits, models=model or [], draws=draws,
        tune=tune, years=span(first, last), allow_unconverged=allow_unconverged,
    )  # fmt: skip
    site.assessor.start(release, visit.me.name, job)
    return visit.redirect(visit.url("/assessment", at=release))


@route("POST", "/assessment/cancel", "steward")
def cancel(visit: Visiting) -> Response:
    run = visit.site.assessor.run
    visit.site.assessor.cancel()
    return visit.redirect(visit.url("/assessment", at=run and run.release))


@route("GET", "/assessment/{release}/download", "public")
def whole_folder(visit: Visiting, release: str) -> Response:
    return attachment(*_required(visit, release).zipped())


@route("GET", "/assessment/{release}/files/{name:path}", "public")
def assessment_file(visit: Visiting, release: str, name: str) -> Response:
    """These were written by salmondb, so its pages and pictures may be shown."""
    content, file = _required(visit, release).file(name), PurePosixPath(name)
    if file.suffix == ".html":
        scripts = (
            visit.url(f"/static/{script}", v=assets.version_of(script))
            for script in ("plotly.js", "kit.js")
        )
        return HTMLResponse(with_linked_scripts(content, *scripts))
    if file.suffix == ".png":
        return Response(content, media_type="image/png")
    return attachment(file.name, content)
