"""Putting the app together."""

from collections.abc import AsyncIterator
from contextlib import asynccontextmanager
from importlib.metadata import version

from anyio import to_thread
from fastapi import FastAPI

from salmondb.web import errors, routes, routing  # noqa: F401 (importing routes declares them)
from salmondb.web.site import Site

_THREADS = 250  # most of them only wait for a worker, and pages must still get one


def create_app(site: Site) -> FastAPI:
    @asynccontextmanager
    async def lifespan(_: FastAPI) -> AsyncIterator[None]:
        to_thread.current_default_thread_limiter().total_tokens = _THREADS
        site.start()
        yield

    app = FastAPI(
        title="salmondb",
        version=version("salmondb"),
        description="Give `Authorization: Bearer TOKEN`, with the token of an invitation. Each"
        " operation's `x-role` is the least role that may use it. An error has a stable `code`.",
        openapi_url=None,  # served by a route of ours, which declares its role
        redirect_slashes=False,
        lifespan=lifespan,
    )
    app.state.site = site
    routing.add_routes(app)
    errors.add_handlers(app)
    return app
