"""Signing in with a link, and out again."""

from typing import Annotated, Any

from fastapi import Form
from fastapi.responses import Response

from salmondb.api.browsing import access
from salmondb.web.routing import cookie_name, route
from salmondb.web.visit import Visit, Visiting, signed_out

_SPENT = "That link has been used, has expired or was replaced. Ask the steward for a new one."


def _cookie(visit: Visit) -> dict[str, Any]:
    settings = visit.site.settings
    return {
        "key": cookie_name(settings),
        "path": settings.prefix or "/",
        "httponly": True,
        "samesite": "lax",
        "secure": settings.secure,
    }


@route("GET", "/", "public")
def home(visit: Visiting) -> Response:
    return visit.redirect(visit.url("/call" if visit.person else "/explore"))


@route("GET", access.SIGN_IN, "anyone")
def welcome(visit: Visiting, key: str = "") -> Response:
    """This uses nothing up, because mail scanners open links."""
    invited = access.holder(visit.site.path, key, "link")
    if invited:
        return visit.page("sign_in", invited=invited, key=key)
    if visit.person:  # people come back by the link in their mail
        return visit.redirect(visit.url("/"))
    if key:
        raise signed_out(_SPENT)
    return visit.page("error", title="Sign in", refusal=signed_out("You need a link."))


@route("POST", access.SIGN_IN, "anyone")
def sign_in(visit: Visiting, key: Annotated[str, Form()] = "") -> Response:
    session = access.sign_in(visit.site.path, key)
    if session is None:
        raise signed_out(_SPENT)
    if visit.session:
        access.sign_out(visit.site.path, visit.session)
    response = visit.redirect(visit.url("/call"))
    response.set_cookie(value=session, max_age=access.SESSION_SECONDS, **_cookie(visit))
    return response


@route("POST", "/sign-out", "reader")
def sign_out(visit: Visiting) -> Response:
    access.sign_out(visit.site.path, visit.session)
    response = visit.redirect(visit.url("/"))
    response.delete_cookie(**_cookie(visit))
    return response
