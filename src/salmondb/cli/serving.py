"""The command that starts the browser app."""

import sys
from typing import Annotated

import typer

from salmondb.cli import show
from salmondb.cli.app import Db, command, option, warehouse
from salmondb.defaults import HOST, PORT


@command
def serve(
    host: Annotated[
        str, option(f"The address to listen on. Default: {HOST}, this computer only.", "ADDRESS")
    ] = HOST,
    port: Annotated[
        int,
        typer.Option(
            help="The port to listen on; 0 is any free one.", metavar="N", min=0, max=65535
        ),
    ] = PORT,
    url: Annotated[
        str | None, option("The app's address behind a proxy. It may have a path.", "PUBLIC_URL")
    ] = None,
    public: Annotated[
        bool, option("Let anyone read releases, and nothing newer.", None, "--public")
    ] = False,
    no_browser: Annotated[bool, option("Do not open a browser.", None, "--no-browser")] = False,
    db: Db = None,
) -> None:
    """Start the browser app.

    When only this computer can reach it, this prints and opens a steward's link that works once.
    """
    from salmondb.web import server
    from salmondb.web.settings import Settings

    def say(text: str) -> None:
        show.say(text)
        sys.stdout.flush()

    server.serve(Settings(warehouse(db).path, host, port, url, public), not no_browser, say)
