"""Revisions and releases, the difference between any two, reverting and releasing."""

from typing import Annotated, Any

from fastapi import Form, Query
from fastapi.responses import Response
from markupsafe import Markup

from salmondb.api.browsing import View, series
from salmondb.pages.app import changes, effect
from salmondb.pages.kit import Block, Paragraph
from salmondb.schemas.findings import SalmonError
from salmondb.schemas.text import csv_for_people
from salmondb.web.errors import status_of
from salmondb.web.rendering import blocks_as_html
from salmondb.web.routing import route
from salmondb.web.settings import TASK
from salmondb.web.visit import Visit, Visiting, attachment

_PER_PAGE = 50


def _page(visit: Visit, view: View, status: int = 200, page: int = 1, **more: Any) -> Response:
    log = view.log.slice((page - 1) * _PER_PAGE, _PER_PAGE)
    return visit.page(
        "history",
        status,
        view=view,
        log=log.to_dicts(),
        page=page,
        more=view.log.height > page * _PER_PAGE,
        releases=view.releases.reverse().to_dicts(),
        **{"released": None, "name": "", "message": ""} | more,
    )


@route("GET", "/history", "public")
def history(
    visit: Visiting,
    at: str = "",
    page: Annotated[int, Query(ge=1, le=10**6)] = 1,
    released: str = "",
) -> Response:
    view = visit.view(at)
    return _page(visit, view, page=page, released=released if released == view.release else None)


def _difference(old: View, new: View) -> list[Block]:
    found = new.since(old)
    blocks = [*changes.figures(old.observations, found.changes, *map(_named, (old, new)))]
    blocks.append(
        changes.table(found.changes) if found.changes.height else Paragraph("No input differs.")
    )
    return [*blocks, changes.notes(found.notes)] if found.notes.height else blocks


def _named(view: View) -> str:
    return f"At {view.label}"


def revision_blocks(visit: Visit, number: int) -> list[Block]:
    return _difference(visit.view(str(number - 1)), visit.view(str(number)))


def _revision(visit: Visit, number: int, status: int = 200, **more: Any) -> Response:
    view = visit.view(str(number))
    if view.log.is_empty():
        raise SalmonError("Revision 0 is the empty warehouse.", code="no-such-revision")
    entry = view.log.row(0, named=True)
    return visit.page(
        "revision",
        status,
        view=view,
        entry=entry,
        files=view.files.filter(revision=number).to_dicts(),
        blocks=revision_blocks(visit, number),
        accepted=view.acceptances.filter(revision=number).to_dicts(),
        **more,
    )


@route("GET", "/history/{number}", "reader")
def revision(visit: Visiting, number: int) -> Response:
    return _revision(visit, number)


@route("POST", "/history/{number}/revert", "steward")
def revert(visit: Visiting, number: int, message: Annotated[str, Form()] = "") -> Response:
    site, why = visit.site, message.strip() or None
    try:
        made = site.tasks.run(
            TASK, site.warehouse.revert, number, message=why, author=visit.me.name
        )
    except SalmonError as error:
        return _revision(visit, number, status_of(error), error=error)
    return visit.redirect(visit.url(f"/history/{made.revision}"))


@route("POST", "/history/reconstruct", "steward")
def reconstruct(visit: Visiting) -> Response:
    visit.site.tasks.run(TASK, visit.site.warehouse.reconstruct, author=visit.me.name)
    return visit.redirect(visit.url("/history"))


@route("POST", "/history/release", "steward")
def release(
    visit: Visiting, name: Annotated[str, Form()] = "", message: Annotated[str, Form()] = ""
) -> Response:
    site, name = visit.site, name.strip()
    try:
        site.tasks.run(
            TASK, site.warehouse.release, name, message=message.strip() or None,
            author=visit.me.name, reconstruct=True,
        )  # fmt: skip
    except SalmonError as error:
        return _page(visit, visit.view(), status_of(error), error=error, name=name, message=message)
    return visit.redirect(visit.url("/history", at=name, released=name))


@route("GET", "/compare", "public")
def compare(visit: Visiting, old: str, new: str = "") -> Response:
    if not new:
        return visit.redirect(visit.here(new=visit.view().ref))
    before, after = visit.view(old), visit.view(new)

    def drawn() -> list[Markup]:
        moves, names = series.moves(before, after), map(_named, (before, after))
        areas = after.since(before).changes["area"].unique().to_list()
        of_estimates = effect.blocks(moves, before.estimates, areas, *names)
        return [blocks_as_html(part) for part in (_difference(before, after), of_estimates)]

    inputs, estimates = visit.site.results.get(("compare", after.state, old, new), drawn)
    return visit.page(
        "compare",
        view=after,
        old=before,
        inputs=inputs,
        estimates=estimates,
        stale=[side.label for side in (before, after) if side.is_stale],
    )


@route("GET", "/compare.csv", "public")
def compared_rows(visit: Visiting, old: str, new: str = "") -> Response:
    before, after = visit.view(old), visit.view(new)
    name = f"changes from {before.label} to {after.label}.csv"
    return attachment(name, csv_for_people(after.since(before).changes))
