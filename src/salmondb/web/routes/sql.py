"""The query box, with the cookbook and the dictionary."""

from itertools import groupby

import polars as pl
from fastapi.responses import Response

from salmondb.api import browsing
from salmondb.api.browsing import View
from salmondb.pages.app.rows import rows_table
from salmondb.schemas.findings import SalmonError
from salmondb.schemas.text import for_excel
from salmondb.web.errors import status_of
from salmondb.web.routing import route
from salmondb.web.settings import QUERY, QUERY_MEGABYTES, QUERY_ROWS, QUERY_SECONDS
from salmondb.web.visit import Visit, Visiting, attachment


def answer(visit: Visit, view: View, query: str) -> pl.DataFrame:
    site = visit.site
    return site.queries.run(
        QUERY, browsing.public_query, site.path, query, view.ref,
        rows=QUERY_ROWS, seconds=QUERY_SECONDS, megabytes=QUERY_MEGABYTES,
    )  # fmt: skip


@route("GET", "/sql", "reader")
def query_box(visit: Visiting, at: str = "", q: str = "") -> Response:
    if not at:
        return visit.pinned()
    view, table, error = visit.view(at), None, None
    try:
        table = rows_table(answer(visit, view, q)) if q.strip() else None
    except SalmonError as refusal:
        error = refusal
    columns = groupby(view.dictionary.to_dicts(), lambda column: column["view"])
    return visit.page(
        "sql",
        status_of(error) if error else 200,
        view=view,
        query=q,
        table=table,
        failure=error,
        recipes=browsing.recipes(),
        dictionary={name: list(own) for name, own in columns},
        limits=(QUERY_ROWS, QUERY_SECONDS),
    )


@route("GET", "/sql.csv", "reader")
def query_rows(visit: Visiting, q: str, at: str = "") -> Response:
    view = visit.view(at)
    return attachment(
        f"query at {view.label}.csv", for_excel(browsing.as_csv(answer(visit, view, q)))
    )
