"""Filling a missing submission from its country's total catch."""

from dataclasses import dataclass
from typing import Annotated, Any

from fastapi import Depends, Form
from fastapi.responses import Response

from salmondb.api.browsing import national_catches
from salmondb.pages.app import changes
from salmondb.schemas.areas import NEAC_COUNTRIES, NEAC_UNITS, country_of
from salmondb.schemas.findings import SalmonError, UsageError
from salmondb.web.errors import status_of
from salmondb.web.forms import Year
from salmondb.web.routes.call import year_wanted
from salmondb.web.routing import route
from salmondb.web.settings import TASK
from salmondb.web.visit import Visit, Visiting

_AREAS = tuple(dict.fromkeys((*NEAC_COUNTRIES, *NEAC_UNITS)))


@dataclass
class Choice:
    area: str = ""
    year: Year = None
    method: str = "mean"

    def __post_init__(self) -> None:
        if self.area and self.area not in _AREAS:
            raise UsageError("Only European countries and stock units can be filled.")


Chosen = Annotated[Choice, Depends()]


def _page(visit: Visit, choice: Choice, status: int = 200, **more: Any) -> Response:
    site, view, year = visit.site, visit.view(), choice.year or year_wanted(visit)
    context: dict[str, Any] = {"catches": None, "blocks": None, "lacking": None, "typed": {}}
    if choice.area:
        context["catches"] = national_catches.stored(view, choice.area, year)
        context["country"] = country_of(choice.area)
        try:
            seen = site.results.get(
                ("fill", view.state, choice.area, year, choice.method),
                lambda: site.tasks.run(
                    TASK, site.warehouse.fill, choice.area, year, method=choice.method, dry_run=True
                ),
            )
            drawn = seen.changes.filter(~seen.changes["variable"].str.starts_with("fill_"))
            figures = changes.figures(view.observations, drawn, "Stored", "Filled")
            context |= {"blocks": [*figures, changes.table(seen.changes)], "seen": seen}
        except SalmonError as error:
            # That catches are needed goes without saying, until some have been typed.
            if error.code != "national-catch-missing" or any(context["catches"].values()):
                context["lacking"] = error
    return visit.page("fill", status, areas=_AREAS, choice=choice, year=year, **context | more)


@route("GET", "/fill", "steward")
def fill_preview(visit: Visiting, choice: Chosen) -> Response:
    return _page(visit, choice)


@route("POST", "/fill/catches", "steward")
def store_catches(
    visit: Visiting,
    choice: Chosen,
    catch_year: Annotated[list[int], Form()],
    entry: Annotated[list[str], Form()],
) -> Response:
    site, typed = visit.site, dict(zip(catch_year, entry, strict=False))
    try:
        file = national_catches.as_file(choice.area, typed)
        loaded = site.tasks.run(
            TASK, site.warehouse.load, file, message="National catches", author=visit.me.name
        )
    except SalmonError as error:
        return _page(visit, choice, status_of(error), refused=error, typed=typed)
    if loaded.findings:
        return _page(visit, choice, doubts=loaded.findings)
    return visit.redirect(visit.here("/fill"))


@route("POST", "/fill", "steward")
def fill(visit: Visiting, choice: Chosen, preview: Annotated[str, Form()]) -> Response:
    site, year = visit.site, choice.year or year_wanted(visit)
    try:
        filled = site.tasks.run(
            TASK, site.warehouse.fill, choice.area, year, method=choice.method,
            expect=preview, author=visit.me.name,
        )  # fmt: skip
    except SalmonError as error:
        return _page(visit, choice, status_of(error), error=error)
    return visit.redirect(
        visit.url(f"/history/{filled.revision}" if filled.revision else "/history")
    )
