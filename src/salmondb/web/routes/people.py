"""Inviting and revoking people."""

from collections.abc import Sequence
from typing import Annotated, Any

from fastapi import Form
from fastapi.responses import Response

from salmondb.api.browsing import labels
from salmondb.schemas.areas import AREAS, REPORTERS
from salmondb.schemas.findings import SalmonError
from salmondb.web.errors import status_of
from salmondb.web.routing import route
from salmondb.web.visit import Visit, Visiting


def _page(visit: Visit, status: int = 200, areas: Sequence[str] = (), **more: Any) -> Response:
    offered: dict[str, list[str]] = {}
    for code in (*(code for code, area in AREAS.items() if area.kind == "country"), *REPORTERS):
        offered.setdefault(labels.group_of(code), []).append(code)
    context = {"invitation": None, "name": "", "role": "provider"} | more
    return visit.page(
        "people", status, people=visit.office.people(), offered=offered, areas=areas, **context
    )


@route("GET", "/people", "steward")
def people(visit: Visiting, area: str = "") -> Response:
    return _page(visit, areas=[area])


@route("POST", "/people", "steward")
def invite(
    visit: Visiting,
    name: Annotated[str, Form()] = "",
    role: Annotated[str, Form()] = "",
    area: Annotated[list[str] | None, Form()] = None,
) -> Response:
    # The form hides its areas from other roles, but still sends any that were ticked.
    areas = (area or []) if role == "provider" else []
    try:
        invitation = visit.office.invite(name, role, areas, url=visit.site.settings.address)
    except SalmonError as error:
        return _page(visit, status_of(error), areas, error=error, name=name, role=role)
    return _page(visit, invitation=invitation)


@route("POST", "/people/revoke", "steward")
def revoke(visit: Visiting, name: Annotated[str, Form()]) -> Response:
    visit.office.revoke(name)
    return visit.redirect(visit.url("/people"))
