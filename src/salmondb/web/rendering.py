"""The app's templates, and the words and formats that they share."""

import re
from collections.abc import Iterable
from contextlib import suppress
from datetime import date, datetime
from functools import cache
from typing import Any

from jinja2 import Environment
from markupsafe import Markup

from salmondb.api.browsing import labels
from salmondb.pages.app.words import about_typed, exact, spaced
from salmondb.pages.kit import Block, shell
from salmondb.schemas.areas import AREAS
from salmondb.schemas.checks.wording import listed
from salmondb.schemas.findings import SalmonError
from salmondb.schemas.names import year_spans
from salmondb.web import assets

# Each tab's title, address, and the role that sees it.
TABS = (
    ("Data call", "/call", "reader"),
    ("Send data", "/send", "provider"),
    ("Inbox", "/inbox", "steward"),
    ("Findings", "/findings", "steward"),
    ("Explore", "/explore", "public"),
    ("History", "/history", "public"),
    ("Downloads", "/downloads", "public"),
    ("Assessment", "/assessment", "public"),
    ("SQL", "/sql", "reader"),
    ("People", "/people", "steward"),
)
_TERMINAL_HINT = re.compile(r" \((?:--[a-z]|salmondb )[^()]*\)")


def for_browser(message: object) -> str:
    """A message without its asides for the terminal, such as "(--area)"."""
    return _TERMINAL_HINT.sub("", str(message))


def _when(moment: date) -> str:
    day = f"{moment.day} {moment:%b %Y}"
    return f"{day}, {moment:%H:%M} UTC" if isinstance(moment, datetime) else day


def _area_name(code: str) -> str:
    return labels.area_name(code) if code in AREAS else code


@cache
def _environment() -> Environment:
    environment = shell.templates("salmondb.web")
    environment.auto_reload = False
    environment.filters.update(
        about_typed=about_typed,
        area_name=_area_name,
        capitalised=labels.capitalised,
        counted=labels.counted,
        exact=exact,
        for_browser=for_browser,
        in_words=labels.in_words,
        listed=listed,
        roughly=lambda number: f"{float(f'{number:.2g}'):,.0f}",
        spaced=spaced,
        when=_when,
        year_spans=year_spans,
    )
    environment.globals.update(TABS=TABS, MODELS=labels.MODELS, version_of=assets.version_of)
    return environment


def blocks_as_html(blocks: Iterable[Block]) -> Markup:
    macros: Any = _environment().get_template("blocks.html").module
    return Markup(macros.show(blocks))


def render(template: str, visit: Any, **context: Any) -> str:
    """`view` is what the page shows, and `error` is why its form was refused."""
    latest = None
    if visit.person or visit.site.settings.public:
        with suppress(SalmonError):  # the page that says what is wrong must still be shown
            latest = visit.view()
    shared = {"visit": visit, "url": visit.url, "latest": latest, "view": latest, "error": None}
    return _environment().get_template(f"{template}.html").render(shared | context)
