"""Starting the app."""

import logging
import socket
import sys
import threading
import webbrowser
from collections.abc import Callable
from contextlib import suppress
from dataclasses import replace

import uvicorn

from salmondb.api import browsing
from salmondb.api.browsing import access
from salmondb.schemas.findings import SalmonError
from salmondb.web.app import create_app
from salmondb.web.envelope import Envelope, log
from salmondb.web.settings import Settings
from salmondb.web.site import Site


def serve(settings: Settings, open_browser: bool, say: Callable[[str], None]) -> None:
    """Run until interrupted."""
    browsing.never_block_writers()
    with _listening(settings) as listener:
        settings = replace(settings, port=listener.getsockname()[1])  # port 0 means any free one
        site = Site(settings)
        site.views.at()  # refuses a warehouse that is absent or damaged
        access.announce(settings.db, settings.address)
        say(f"Serving {settings.db} at {settings.address}/ until you press Ctrl+C.")
        if settings.for_this_computer:
            link = access.link_for_local_steward(settings.db)
            say(f"Sign in as the steward with this link, which works once:\n  {link}")
            if open_browser:
                threading.Thread(target=webbrowser.open, args=(link,), daemon=True).start()
        else:
            # A service's output is a log, and no secret may reach one.
            say("Invite the first steward (salmondb access invite NAME --role steward).")
            _log_requests()
        config = uvicorn.Config(
            Envelope(create_app(site), settings),
            log_level="warning",
            access_log=False,  # it would hold sign-in links
            server_header=False,
            proxy_headers=False,
            ws="none",
            timeout_graceful_shutdown=5,
        )
        # Python warns of the locks that a stopped worker leaves, and then clears them itself.
        sys.warnoptions.append("ignore:resource_tracker")
        try:
            with suppress(KeyboardInterrupt):
                _Server(config, site).run([listener])
        finally:
            site.stop()


class _Server(uvicorn.Server):
    def __init__(self, config: uvicorn.Config, site: Site) -> None:
        super().__init__(config)
        self._site = site

    async def shutdown(self, sockets: list[socket.socket] | None = None) -> None:
        self._site.stop()  # first, so that requests which wait for a worker get their answer
        await super().shutdown(sockets)


def _listening(settings: Settings) -> socket.socket:
    family = socket.AF_INET6 if ":" in settings.host else socket.AF_INET
    try:
        listener = socket.create_server((settings.host, settings.port), family=family, backlog=512)
    except OSError as error:
        cause = str(error.strerror).partition(" (")[0]
        raise SalmonError(
            f"Could not listen on {settings.host}, port {settings.port}: {cause}. If the app is"
            " running already, use that one. Otherwise choose another port (--port).",
            code="cannot-listen",
        ) from error
    listener.setsockopt(socket.IPPROTO_TCP, socket.TCP_NODELAY, 1)
    return listener


def _log_requests() -> None:
    log.addHandler(logging.StreamHandler())
    log.setLevel(logging.INFO)
