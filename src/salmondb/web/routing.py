"""Declaring routes. Each names its role, which is checked before its request is even read."""

import hashlib
import hmac
from collections.abc import Callable, Coroutine
from dataclasses import dataclass, replace
from typing import Any, Literal, TypeVar

from fastapi import FastAPI, Request
from fastapi.concurrency import run_in_threadpool
from fastapi.responses import Response
from fastapi.routing import APIRoute
from starlette.types import Message

from salmondb.api.browsing import access
from salmondb.schemas.findings import SalmonError
from salmondb.schemas.office import Role
from salmondb.web.settings import MEGABYTE, REQUEST_BYTES, UPLOAD_BYTES, Settings
from salmondb.web.visit import API, Visit, signed_out

# "anyone" needs no sign-in. "public" needs none if the app was started with --public.
Needs = Role | Literal["anyone", "public"]
Endpoint = TypeVar("Endpoint", bound=Callable[..., Any])


@dataclass(frozen=True)
class Route:
    method: str
    path: str
    role: Needs
    endpoint: Callable[..., Any]
    takes_files: bool
    description: dict[str, Any]  # for OpenAPI


ROUTES: list[Route] = []


def route(
    method: str, path: str, role: Needs, *, takes_files: bool = False, **description: Any
) -> Callable[[Endpoint], Endpoint]:
    def declare(endpoint: Endpoint) -> Endpoint:
        ROUTES.append(Route(method, path, role, endpoint, takes_files, description))
        return endpoint

    return declare


def cookie_name(settings: Settings) -> str:
    """Browsers share cookies between ports, so each address has its own name."""
    return f"salmondb-{hashlib.sha256(settings.address.encode()).hexdigest()[:8]}"


def add_routes(app: FastAPI) -> None:
    for declared in ROUTES:
        in_api = declared.path.startswith(API)
        security: list[Any] = [] if declared.role == "anyone" else [{"token": []}]
        app.router.add_api_route(
            declared.path,
            declared.endpoint,
            methods=[declared.method],
            operation_id=declared.endpoint.__name__,
            include_in_schema=in_api,
            route_class_override=_guarded(declared),
            openapi_extra={"x-role": declared.role, "security": security},
            **declared.description,
        )


def _guarded(declared: Route) -> type[APIRoute]:
    class Guarded(APIRoute):
        def get_route_handler(self) -> Callable[[Request], Coroutine[Any, Any, Response]]:
            handle = super().get_route_handler()

            async def guard(unlimited: Request) -> Response:
                request = _limited(
                    unlimited, UPLOAD_BYTES if declared.takes_files else REQUEST_BYTES
                )
                try:
                    visit = await run_in_threadpool(identified, request)
                    request.state.visit = visit
                    _require(visit, declared.role)
                    if declared.method != "GET":
                        await _read_body(visit, declared)
                    return await handle(request)
                finally:
                    await request.close()

            return guard

    return Guarded


def identified(request: Request) -> Visit:
    """The API takes only tokens, and pages only cookies. So no other site can use either."""
    visit = Visit(request.app.state.site, request)
    if visit.is_api:
        scheme, _, token = request.headers.get("authorization", "").partition(" ")
        if not scheme:
            return visit
        person = access.holder(visit.site.path, token.strip(), "token")
        if scheme.lower() != "bearer" or person is None:
            raise signed_out("That token is wrong, has expired or was revoked. Ask the steward.")
        return replace(visit, person=person)
    session = request.cookies.get(cookie_name(visit.site.settings))
    person = access.holder(visit.site.path, session, "session") if session else None
    return replace(visit, person=person, session=session) if person and session else visit


def _require(visit: Visit, role: Needs) -> None:
    if role == "anyone" or (role == "public" and (visit.person or visit.site.settings.public)):
        return
    if role == "public" or visit.person is None:
        raise (
            signed_out("Give a token (Authorization: Bearer TOKEN).")
            if visit.is_api
            else signed_out()
        )
    if not visit.may(role):
        raise SalmonError(
            f"That is for a {role}, and you are signed in as a {visit.person.role}.",
            code="forbidden",
        )


async def _read_body(visit: Visit, declared: Route) -> None:
    """Read it here, where a refusal is our own. A form must have come from one of our pages."""
    request = visit.request
    if visit.is_api:
        await (request.form() if declared.takes_files else request.body())
        return
    from_elsewhere = request.headers.get("sec-fetch-site") in ("cross-site", "same-site")
    token = str((await request.form()).get("csrf", "")).encode("utf-8", "replace")
    # Signing in has no session yet. Its form carries the link's secret instead.
    proven = declared.role == "anyone" or hmac.compare_digest(token, visit.csrf.encode())
    if from_elsewhere or not proven:
        raise SalmonError(
            "That form is out of date, or came from another site. Go back, reload the page, and"
            " try again.",
            code="form-not-ours",
        )


def _limited(request: Request, most: int) -> Request:
    """The same request, whose body is refused as soon as it is known to be too large."""
    declared, received = request.headers.get("content-length", ""), 0

    def require_within(size: int) -> None:
        if size > most:
            raise SalmonError(
                f"That is more than {most // MEGABYTE} MB, so it was not read. Take out what is"
                " not data, or send it in parts.",
                code="request-too-large",
            )

    async def receive() -> Message:
        nonlocal received
        require_within(int(declared) if declared.isdecimal() else 0)
        message = await request.receive()
        received += len(message.get("body", b""))
        require_within(received)
        return message

    return Request(request.scope, receive)
