"""A submission's page, and the steward's inbox."""

from typing import Annotated, Any

from fastapi import Form
from fastapi.responses import Response

from salmondb.api.browsing import grid
from salmondb.pages.app import changes, effect, sheets
from salmondb.schemas.findings import SalmonError
from salmondb.schemas.office import Submission
from salmondb.web import reviewing
from salmondb.web.errors import status_of
from salmondb.web.routes.history import revision_blocks
from salmondb.web.routing import route
from salmondb.web.visit import Visit, Visiting, attachment

_OLD, _NEW = "Stored", "This submission"
_DECIDED = 30  # that the inbox lists


@route("GET", "/inbox", "steward")
def inbox(visit: Visiting, done: int | None = None) -> Response:
    every = visit.office.submissions()
    decided = [one for one in every if one.state in ("accepted", "returned")]
    return visit.page(
        "inbox",
        waiting=visit.office.submissions("waiting"),
        decided=sorted(decided, key=lambda one: str(one.decided_at), reverse=True)[:_DECIDED],
        done=next((one for one in decided if one.id == done), None),
    )


def _accepted(visit: Visit, submission: Submission) -> Response:
    """It shows what it did, since by now it would do nothing."""
    revision = submission.revision
    blocks = revision_blocks(visit, revision) if revision else []
    reverted_by = visit.view().undoing(revision) if revision else None
    return visit.page("accepted", submission=submission, blocks=blocks, reverted_by=reverted_by)


def _page(visit: Visit, id: int, status: int = 200, **more: Any) -> Response:
    if (submission := visit.office.submission(id)).state == "accepted":
        return _accepted(visit, submission)
    seen = reviewing.review(visit, id)
    preview, view = seen.preview, visit.view(str(seen.preview.revision))
    moves = preview.effect
    return visit.page(
        "submission",
        status,
        view=view,
        submission=seen.submission,
        preview=preview,
        is_mine=submission.sender == visit.me.name,
        typed=grid.typed_for(submission.files),
        areas=grid.reporters_of(visit.me),
        sheets=list(sheets.of_preview(preview)),
        series=list(changes.figures(view.observations, preview.changes, _OLD, _NEW)),
        changes=changes.table(preview.changes),
        notes=changes.notes(preview.remarks),
        effect=moves is not None
        and list(effect.blocks(moves, view.estimates, preview.areas, _OLD, _NEW)),
        **{"answers": submission.answers, "message": ""} | more,
    )


@route("GET", "/submissions/{id}", "provider")
def submission(visit: Visiting, id: int) -> Response:
    return _page(visit, id)


@route("GET", "/submissions/{id}/files/{position}", "provider")
def submitted_file(visit: Visiting, id: int, position: int) -> Response:
    files = dict(enumerate(visit.office.files(id), 1))
    if position not in files:
        raise SalmonError(f"Submission {id} has no file {position}.", code="no-such-file")
    return attachment(*files[position])


@route("POST", "/submissions/{id}/send", "provider")
def send(
    visit: Visiting,
    id: int,
    message: Annotated[str, Form()] = "",
    finding: Annotated[list[str] | None, Form()] = None,
    answer: Annotated[list[str] | None, Form()] = None,
) -> Response:
    answers = dict(zip(finding or (), answer or (), strict=False))
    try:
        reviewing.send(visit, id, message, answers)
    except SalmonError as error:
        return _page(visit, id, status_of(error), error=error, answers=answers, message=message)
    return visit.redirect(visit.url(f"/submissions/{id}"))


@route("POST", "/submissions/{id}/withdraw", "provider")
def withdraw(visit: Visiting, id: int) -> Response:
    visit.office.withdraw(id)
    return visit.redirect(visit.url(f"/submissions/{id}"))


@route("POST", "/submissions/{id}/return", "steward")
def send_back(visit: Visiting, id: int, comment: Annotated[str, Form()]) -> Response:
    visit.office.send_back(id, comment)
    return visit.redirect(visit.url("/inbox", done=id))


@route("POST", "/submissions/{id}/accept", "steward")
def accept(visit: Visiting, id: int, preview: Annotated[str, Form()]) -> Response:
    try:
        reviewing.accept(visit, id, preview)
    except SalmonError as error:
        return _page(visit, id, status_of(error), error=error)
    return visit.redirect(visit.url("/inbox", done=id))
