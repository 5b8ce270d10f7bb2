"""Refusals as responses: JSON with a `code` for scripts, and a page for people."""

from collections.abc import Mapping
from contextlib import suppress
from typing import Any

from fastapi import FastAPI, Request
from fastapi.exceptions import RequestValidationError
from fastapi.responses import Response
from starlette.exceptions import HTTPException
from starlette.requests import ClientDisconnect

from salmondb.api.browsing import to_json
from salmondb.schemas.findings import SalmonError
from salmondb.web.routing import identified
from salmondb.web.site import StillWorkingError
from salmondb.web.visit import Visit

# Any other refusal is 400.
_CODES = {
    401: "not-signed-in",
    403: "forbidden outside-your-areas form-not-ours",
    404: "not-found no-such-submission no-such-revision no-such-person no-such-file"
    " no-such-value unknown-contract",
    405: "method-not-allowed",
    409: "wrong-state preview-outdated load-refused submission-has-errors assessment-running",
    413: "request-too-large",
    500: "internal-error",
    503: "busy warehouse-busy worker-stopped no-warehouse file-error office-damaged",
}
STATUSES = {code: status for status, codes in _CODES.items() for code in codes.split()}
_TITLES = {
    401: "Sign in",
    403: "You cannot do that",
    404: "Not found",
    500: "Something went wrong",
    503: "Not just now",
}


def status_of(error: SalmonError) -> int:
    return STATUSES.get(error.code, 400)


def json_response(content: Any, status: int = 200) -> Response:
    return Response(to_json(content), status, media_type="application/json")


def refusal(visit: Visit, error: SalmonError, **more: Any) -> Response:
    status = status_of(error)
    if not visit.is_api:
        title = _TITLES.get(status, "That could not be done")
        return visit.page("error", status, title=title, refusal=error)
    body = {"code": error.code, "message": str(error), "findings": error.findings, **more}
    response = json_response(body, status)
    if status == 401:
        response.headers["WWW-Authenticate"] = "Bearer"
    return response


def _refuse(
    request: Request, error: SalmonError, headers: Mapping[str, str] | None = None
) -> Response:
    visit = getattr(request.state, "visit", None)
    if visit is None:  # no route was found
        visit = Visit(request.app.state.site, request)
        with suppress(SalmonError):
            visit = identified(request)
    response = refusal(visit, error)
    response.headers.update(headers or {})
    return response


def add_handlers(app: FastAPI) -> None:
    @app.exception_handler(SalmonError)
    def refused(request: Request, error: SalmonError) -> Response:
        return _refuse(request, error)

    @app.exception_handler(StillWorkingError)
    def working(request: Request, error: StillWorkingError) -> Response:
        response: Response = request.state.visit.page("working", 202, title=str(error))
        return response

    @app.exception_handler(RequestValidationError)
    def invalid(request: Request, error: RequestValidationError) -> Response:
        faults = (f"{fault['loc'][-1]}: {fault['msg']}." for fault in error.errors()[:5])
        message = f"Some of that could not be understood. {' '.join(faults)}"
        return _refuse(request, SalmonError(message, code="invalid-argument"))

    @app.exception_handler(HTTPException)
    def unrouted(request: Request, error: HTTPException) -> Response:
        code, message = {
            404: ("not-found", "There is nothing at this address."),
            405: ("method-not-allowed", f"This address does not take a {request.method} request."),
        }.get(error.status_code, ("invalid-argument", str(error.detail)))
        return _refuse(request, SalmonError(message, code=code), error.headers)

    @app.exception_handler(ClientDisconnect)
    def gone(request: Request, error: ClientDisconnect) -> Response:
        return Response(status_code=400)

    @app.exception_handler(Exception)
    def failed(request: Request, error: Exception) -> Response:
        message = "salmondb itself failed. Tell the steward: the server's log says how."
        return _refuse(request, SalmonError(message, code="internal-error"))
