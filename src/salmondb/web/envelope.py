"""What applies to every request and response, whatever the route."""

import logging
import time

from starlette.datastructures import Headers, MutableHeaders
from starlette.responses import JSONResponse
from starlette.types import ASGIApp, Message, Receive, Scope, Send

from salmondb.web.settings import Settings

_HEADERS = {
    # Inline styles are allowed, because the chart library sets its own.
    "Content-Security-Policy": "default-src 'none'; script-src 'self'; connect-src 'self';"
    " style-src 'self' 'unsafe-inline'; img-src 'self' data: blob:; form-action 'self';"
    " base-uri 'none'; frame-ancestors 'none'",
    "X-Content-Type-Options": "nosniff",
    "Referrer-Policy": "strict-origin",  # a sign-in link must not be passed on
    "Cache-Control": "no-store",
}
log = logging.getLogger("salmondb.requests")


class Envelope:
    """Checks the host, applies the path prefix, adds the safety headers, and logs."""

    def __init__(self, app: ASGIApp, settings: Settings) -> None:
        self.app, self.settings = app, settings

    async def __call__(self, scope: Scope, receive: Receive, send: Send) -> None:
        if scope["type"] != "http":
            await self.app(scope, receive, send)
            return
        started, prefix, path = time.perf_counter(), self.settings.prefix, scope["path"]
        # A proxy may or may not have taken the prefix off.
        within = path.removeprefix(prefix) if f"{path}/".startswith(f"{prefix}/") else path
        scope = {**scope, "root_path": prefix, "path": prefix + (within or "/")}

        async def send_with_headers(message: Message) -> None:
            if message["type"] == "http.response.start":
                headers = MutableHeaders(scope=message)
                for name, value in _HEADERS.items():
                    headers.setdefault(name, value)
                # The route's pattern, never the address: a mangled link has its secret anywhere.
                pattern = getattr(scope.get("route"), "path", "(no route)")
                took = 1000 * (time.perf_counter() - started)
                log.info("%s %s %s %.0f ms", scope["method"], pattern, message["status"], took)
            await send(message)

        if self.settings.answers_to(Headers(scope=scope).get("host", "")):
            await self.app(scope, receive, send_with_headers)
        else:
            message = "This app does not answer to that name. Start it with that address (--url)."
            refusal = JSONResponse({"code": "unknown-host", "message": message}, 400)
            await refusal(scope, receive, send_with_headers)
