"""One module for each page, and one for the JSON API. Importing a module declares its routes."""

from salmondb.web.routes import (  # noqa: F401
    api,
    assessment,
    call,
    downloads,
    explore,
    fill,
    findings,
    history,
    people,
    send,
    sign_in,
    sql,
    static,
    submissions,
)
