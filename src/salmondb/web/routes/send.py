"""Sending data: the prefilled workbook, dropped files, and the grid."""

from typing import Annotated, Any

from fastapi import Form, UploadFile
from fastapi.responses import Response

from salmondb.api.browsing import downloads, grid
from salmondb.pages.app import grid as plots
from salmondb.schemas.findings import SalmonError
from salmondb.web import reviewing
from salmondb.web.errors import status_of
from salmondb.web.forms import Year
from salmondb.web.routes.call import year_wanted
from salmondb.web.routing import route
from salmondb.web.settings import UPLOAD
from salmondb.web.visit import Visit, Visiting, attachment

_PAST_YEARS = 4  # shown as numbers


def _choices(visit: Visit, status: int = 200, year: int | None = None, **more: Any) -> Response:
    areas, year = grid.reporters_of(visit.me), year or year_wanted(visit)
    own = [one for one in visit.office.submissions() if one.sender == visit.me.name]
    return visit.page("send", status, areas=areas, year=year, submissions=own, **more)


@route("GET", "/send", "provider")
def send_data(visit: Visiting, year: Year = None) -> Response:
    return _choices(visit, year=year)


@route("POST", "/send", "provider", takes_files=True)
def upload(
    visit: Visiting,
    files: list[UploadFile] | None = None,
    area: Annotated[str, Form()] = "",
    decimal: Annotated[str, Form()] = "",
    encoding: Annotated[str, Form()] = "",
    replaces: Annotated[int | None, Form()] = None,
) -> Response:
    options = {"area": area, "decimal": decimal, "encoding": encoding}
    try:
        seen = reviewing.submit(visit, reviewing.uploaded(files), replaces=replaces, **options)
    except SalmonError as error:
        return _choices(visit, status_of(error), error=error)
    return visit.redirect(visit.url(f"/submissions/{seen.submission.id}"))


@route("GET", "/send/{area}/workbook", "provider")
def workbook(visit: Visiting, area: str, year: Year = None) -> Response:
    grid.require_reporter(visit.me, area)
    site, year = visit.site, year or year_wanted(visit)
    return attachment(*site.uploads.run(UPLOAD, downloads.template, site.path, area, year))


def _grid(visit: Visit, filled: grid.Grid, replaces: int | None, **more: Any) -> Response:
    years = range(filled.year - _PAST_YEARS, filled.year)
    return visit.page("grid", grid=filled, years=years, plots=plots, replaces=replaces, **more)


@route("GET", "/send/{area}", "provider")
def typing(visit: Visiting, area: str, year: Year = None, replaces: int | None = None) -> Response:
    """With `replaces`, it starts from what was typed for that submission."""
    grid.require_reporter(visit.me, area)
    year, seen = year or year_wanted(visit), None
    if replaces and grid.typed_for(visit.office.submission(replaces).files) == (area, year):
        seen = reviewing.review(visit, replaces).preview
    return _grid(visit, grid.grid(visit.view(), area, year, seen), replaces)


@route("POST", "/send/{area}", "provider")
def typed(
    visit: Visiting,
    area: str,
    entry: Annotated[list[str], Form()],
    year: Year = None,
    replaces: int | None = None,
    action: Annotated[str, Form()] = "check",
) -> Response:
    grid.require_reporter(visit.me, area)
    site, year = visit.site, year or year_wanted(visit)
    try:
        seen = site.uploads.run(UPLOAD, grid.check, site.path, area, year, entry)
        if action == "review" and seen.ok:
            files = [grid.typed_file(area, year, entry)]
            draft = reviewing.submit(visit, files, replaces=replaces).submission
            return visit.redirect(visit.url(f"/submissions/{draft.id}"))
    except SalmonError as error:  # what was typed is kept
        kept = grid.grid(visit.view(), area, year, None, entry)
        return _grid(visit, kept, replaces, error=error)
    return _grid(visit, grid.grid(visit.view(), area, year, seen, entry), replaces)
