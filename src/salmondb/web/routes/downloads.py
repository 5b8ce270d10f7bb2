"""Any contract in any format at any release, and the warehouse file."""

from fastapi.responses import Response

from salmondb.api.browsing import INPUT_FORMATS, View, downloads, formats_of
from salmondb.web.forms import Year, span
from salmondb.web.routing import route
from salmondb.web.settings import TASK
from salmondb.web.visit import Visit, Visiting, attachment


@route("GET", "/downloads", "public")
def choices(visit: Visiting, at: str = "") -> Response:
    if not at:
        return visit.pinned()
    view = visit.view(at)
    formats = {name: formats_of(contract) for name, contract in view.contracts.items()}
    return visit.page("downloads", view=view, formats=formats, inputs=INPUT_FORMATS)


def exported(
    visit: Visit,
    view: View,
    contract: str,
    format: str | None,
    years: tuple[int | None, int | None],
    nac_older: str | None,
) -> Response:
    site, asked = visit.site, (contract, format or None, view.ref, span(*years), nac_older or None)
    made = site.results.get(
        ("export", view.state, asked),
        lambda: visit.tasks.run(TASK, downloads.export, site.path, *asked),
    )
    return attachment(*made)


@route("GET", "/downloads/export", "public")
def export(
    visit: Visiting,
    contract: str,
    at: str = "",
    format: str = "",
    first: Year = None,
    last: Year = None,
    nac_older: str = "",
) -> Response:
    return exported(visit, visit.view(at), contract, format, (first, last), nac_older)


@route("GET", "/downloads/warehouse", "reader")
def warehouse_file(visit: Visiting) -> Response:
    return attachment(*downloads.warehouse(visit.site.path))
