"""The data call: how far each area has got."""

from collections import Counter
from datetime import UTC, date, datetime
from typing import Annotated

import polars as pl
from fastapi import Form
from fastapi.responses import Response

from salmondb.api import browsing
from salmondb.api.browsing import grid, labels
from salmondb.schemas.areas import NEAC_UNITS, STOCK_UNITS
from salmondb.web.routing import route
from salmondb.web.visit import Visit, Visiting


def year_wanted(visit: Visit) -> int:
    """The current call's year, or else the one after the last that most stocks have reported."""
    if call := browsing.current_call(visit.site.path):
        return call.year
    sent = visit.view().coverage.filter(
        pl.col("area").is_in(STOCK_UNITS), pl.col("status") != "missing"
    )
    usual = sent.group_by("year").len().filter(pl.col("len") > pl.max("len") / 2)["year"]
    return int(max(usual, default=datetime.now(UTC).year - 2)) + 1


@route("GET", "/call", "reader")
def data_call(visit: Visiting) -> Response:
    status = browsing.call_status(visit.site.path, visit.view().coverage)
    rows = status.areas.to_dicts()
    own = grid.reporters_of(visit.me) if visit.me.role == "provider" else []
    groups: dict[str, list[dict[str, object]]] = {"Your areas": []} if own else {}
    for row in rows:
        heading = "Your areas" if row["area"] in own else labels.group_of(row["area"])
        groups.setdefault(heading, []).append(row)
    deadline = status.call and status.call.deadline
    return visit.page(
        "call",
        call=status.call,
        year=year_wanted(visit),
        days_left=(deadline - date.today()).days if deadline else None,
        groups=groups,
        own=own,
        fillable=NEAC_UNITS,
        counts=Counter(row["state"] for row in rows),
        total=len(rows),
    )


@route("POST", "/call", "steward")
def open_call(
    visit: Visiting, year: Annotated[int, Form()], deadline: Annotated[date | None, Form()] = None
) -> Response:
    visit.office.open_call(year, deadline)
    return visit.redirect(visit.url("/call"))
