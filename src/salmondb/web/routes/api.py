"""The JSON API, for scripts."""

from datetime import UTC
from typing import Annotated, Any, Literal

import polars as pl
from fastapi import Form, Query, UploadFile
from fastapi.responses import JSONResponse, Response

from salmondb.api.browsing import View, plain, series, to_json
from salmondb.api.office import Review
from salmondb.schemas.findings import SalmonError
from salmondb.schemas.office import State, Submission
from salmondb.schemas.text import csv_for_people
from salmondb.web import reviewing
from salmondb.web.errors import json_response, refusal
from salmondb.web.forms import Several, Year
from salmondb.web.routes import api_shapes as shapes
from salmondb.web.routes.downloads import exported
from salmondb.web.routes.sql import answer
from salmondb.web.routing import Needs, route
from salmondb.web.visit import API, Visiting, attachment

At = Annotated[str, Query(description="A release or revision. By default the latest.")]
Format = Literal["json", "csv"]


def _operation(
    method: str, path: str, role: Needs, gives: dict[str, Any], status: int = 200, **more: Any
) -> Any:
    refused = {"model": shapes.Refusal, "description": "Refused. Nothing was changed."}
    responses = {status: gives, "4XX": refused, 503: refused}
    return route(method, f"{API}{path}", role, status_code=status, responses=responses, **more)


_ROWS = {"model": shapes.Rows, "content": {"text/csv": {}}}
_STATE, _PREVIEWED = {"model": shapes.Submission}, {"model": shapes.Previewed}


def _rows(name: str, view: View, rows: pl.DataFrame, format: Format) -> Response:
    if format == "csv":
        return attachment(f"{name} at {view.label}.csv", csv_for_people(rows))
    moment = to_json({"release": view.release, "revision": view.revision})
    body = f'{moment.removesuffix("}")}, "rows": {rows.write_json()}}}'  # Polars is far quicker
    return Response(body, media_type="application/json")


def _state(submission: Submission) -> dict[str, Any]:
    fields = {name: getattr(submission, name) for name in shapes.Submission.model_fields}
    return fields | {"created_at": submission.created_at.replace(tzinfo=UTC)}


def _previewed(seen: Review) -> dict[str, Any]:
    preview = seen.preview
    return _state(seen.submission) | {
        "findings": preview.findings,
        "receipts": preview.receipts,
        "changes": preview.changes,
        "notes": preview.remarks,
        "effect": preview.effect,
        "preview": preview.digest,
        "against_revision": preview.revision,
    }


@route("GET", f"{API}/openapi.json", "anyone")
def description(visit: Visiting) -> Response:
    """This description."""
    described = visit.request.app.openapi()
    components = described["components"] | {
        "securitySchemes": {"token": {"type": "http", "scheme": "bearer"}}
    }
    servers = [{"url": visit.site.settings.prefix or "/"}]
    return JSONResponse(described | {"components": components, "servers": servers})


@_operation("GET", "/observations", "public", _ROWS)
def observations(
    visit: Visiting,
    area: Several = None,
    variable: Several = None,
    at: At = "",
    format: Format = "json",
) -> Response:
    """The inputs. An area stands for all within it."""
    view = visit.view(at)
    return _rows(
        "observations", view, series.observations(view, area or (), variable or ()), format
    )


@_operation("GET", "/estimates", "public", _ROWS)
def estimates(
    visit: Visiting,
    area: Several = None,
    quantity: Several = None,
    at: At = "",
    format: Format = "json",
) -> Response:
    """The results of the run reconstruction. An area stands for all within it."""
    view = visit.view(at)
    return _rows("estimates", view, series.estimates(view, area or (), quantity or ()), format)


@_operation(
    "GET", "/exports/{contract}", "public", {"content": {"application/zip": {}}},
    response_class=Response,
)  # fmt: skip
def exports(
    visit: Visiting,
    contract: str,
    at: At = "",
    format: str = "",
    first: Year = None,
    last: Year = None,
    nac_older: str = "",
) -> Response:
    """A zip of the files that `salmondb export` writes."""
    return exported(visit, visit.view(at), contract, format, (first, last), nac_older)


@_operation("POST", "/submissions", "provider", _PREVIEWED, 201, takes_files=True)
def submit(
    visit: Visiting,
    files: list[UploadFile],
    area: Annotated[str, Form(description="For tables that do not name their own")] = "",
    decimal: Annotated[str, Form(description="The decimal mark, if it is ambiguous")] = "",
    encoding: Annotated[str, Form(description="Of text files, if it is ambiguous")] = "",
) -> Response:
    """Hand in files as a draft. A fault in a file is among its findings."""
    options = {"area": area, "decimal": decimal, "encoding": encoding}
    seen = reviewing.submit(visit, reviewing.uploaded(files), **options)
    response = json_response(_previewed(seen), 201)
    response.headers["Location"] = visit.url(f"{API}/submissions/{seen.submission.id}")
    return response


@_operation("GET", "/submissions", "provider", {"model": shapes.Submissions})
def submissions(visit: Visiting, state: State | None = None) -> Response:
    """A provider's own submissions, or for a steward everyone's."""
    return json_response({"submissions": [*map(_state, visit.office.submissions(state))]})


@_operation("GET", "/submissions/{id}", "provider", _PREVIEWED)
def submission(visit: Visiting, id: int) -> Response:
    """A submission, set against the warehouse as it now is."""
    return json_response(_previewed(reviewing.review(visit, id)))


@_operation("POST", "/submissions/{id}/send", "provider", _STATE)
def send(visit: Visiting, id: int, body: shapes.Sending | None = None) -> Response:
    """Send one's own draft to the steward. One with errors cannot be sent."""
    body = body or shapes.Sending.model_validate({})
    return json_response(_state(reviewing.send(visit, id, body.message, body.answers)))


@_operation("POST", "/submissions/{id}/withdraw", "provider", _STATE)
def withdraw(visit: Visiting, id: int) -> Response:
    """Take back one's own draft or waiting submission."""
    return json_response(_state(visit.office.withdraw(id)))


@_operation("POST", "/submissions/{id}/return", "steward", _STATE)
def send_back(visit: Visiting, id: int, body: shapes.Returning | None = None) -> Response:
    """Return a waiting submission to its sender."""
    return json_response(_state(visit.office.send_back(id, body.comment if body else None)))


@_operation("POST", "/submissions/{id}/accept", "steward", _STATE)
def accept(visit: Visiting, id: int, body: shapes.Accepting) -> Response:
    """Load a waiting submission. If it would now do something else, the answer is 409."""
    try:
        return json_response(_state(reviewing.accept(visit, id, body.preview)))
    except SalmonError as error:
        if error.code != "preview-outdated":
            raise
        now = reviewing.review(visit, id).preview
        return refusal(visit, error, preview=now.digest, changes=now.changes)


@_operation("POST", "/sql", "reader", {"model": shapes.Table})
def sql(visit: Visiting, body: shapes.Query) -> Response:
    """Run one select over the public views."""
    view = visit.view(None if body.at is None else str(body.at))
    rows = answer(visit, view, body.query)
    moment = {"release": view.release, "revision": view.revision}
    return json_response(moment | {"columns": rows.columns, "rows": plain(rows.rows())})
