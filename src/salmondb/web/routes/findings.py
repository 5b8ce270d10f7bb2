"""The audit, and accepting a doubted value."""

from typing import Annotated

from fastapi import Form, Query
from fastapi.responses import Response

from salmondb.schemas.areas import AREAS, REPORTERS, within
from salmondb.web.routing import route
from salmondb.web.settings import TASK
from salmondb.web.visit import Visiting

_PER_PAGE = 40
Label = Annotated[str | None, Form()]


@route("GET", "/findings", "steward")
def findings(
    visit: Visiting,
    at: str = "",
    area: str = "",
    page: Annotated[int, Query(ge=1)] = 1,
    done: int | None = None,
) -> Response:
    site, view = visit.site, visit.view(at)
    audit = site.soon(
        f"Auditing {view.label}",
        ("audit", view.state, view.ref),
        lambda: site.tasks.run(TASK, site.warehouse.audit, at=view.ref),
    )
    own = set(within(area)) if area in AREAS else None
    chosen = [f for f in audit.findings if own is None or own.intersection(f.areas)]
    return visit.page(
        "findings",
        view=view,
        audit=audit,
        areas=REPORTERS,
        area=area,
        count=len(chosen),
        findings=chosen[(page - 1) * _PER_PAGE : page * _PER_PAGE],
        first=(page - 1) * _PER_PAGE + 1,
        page=page,
        more=len(chosen) > page * _PER_PAGE,
        done=done,
    )


@route("POST", "/findings/accept", "steward")
def accept_value(
    visit: Visiting,
    variable: Annotated[str, Form()],
    value: Annotated[float, Form()],
    reason: Annotated[str, Form()] = "",
    year: Annotated[int | None, Form()] = None,
    area: Label = None,
    age: Label = None,
    bound: Label = None,
    category: Label = None,
) -> Response:
    site = visit.site
    accepted = site.tasks.run(
        TASK, site.warehouse.accept, variable, reason=reason, area=area, year=year, age=age,
        bound=bound, category=category, value=value, author=visit.me.name,
    )  # fmt: skip
    return visit.redirect(visit.here("/findings", done=accepted.revision))
