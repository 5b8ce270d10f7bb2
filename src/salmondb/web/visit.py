"""One request: who is asking, what they may see, and how to answer them."""

import hashlib
import hmac
from dataclasses import dataclass
from typing import Annotated, Any
from urllib.parse import quote, urlencode

from fastapi import Depends, Request
from fastapi.responses import HTMLResponse, RedirectResponse, Response

from salmondb.api.browsing import View
from salmondb.api.office import Office
from salmondb.schemas.findings import SalmonError
from salmondb.schemas.office import Person, Role
from salmondb.web import rendering
from salmondb.web.pool import Pool
from salmondb.web.site import Site

API = "/api/v1"


def signed_out(message: str = "Sign in to see this.") -> SalmonError:
    return SalmonError(message, code="not-signed-in")


@dataclass(frozen=True)
class Visit:
    site: Site
    request: Request
    person: Person | None = None
    session: str = ""  # the secret in their cookie

    @property
    def path(self) -> str:
        """Without the prefix."""
        return str(self.request.scope["path"]).removeprefix(self.site.settings.prefix)

    @property
    def is_api(self) -> bool:
        return self.path == API or self.path.startswith(f"{API}/")

    @property
    def me(self) -> Person:
        if self.person is None:
            raise signed_out()
        return self.person

    @property
    def office(self) -> Office:
        return Office(self.site.path, self.me)

    @property
    def tasks(self) -> Pool:
        """The public has a worker of its own, so that it can never hold up the steward."""
        return self.site.tasks if self.person else self.site.public_tasks

    @property
    def csrf(self) -> str:
        """What a form must carry. Another site cannot know it, as it cannot read the cookie."""
        return hmac.new(self.session.encode(), b"csrf", hashlib.sha256).hexdigest()

    def may(self, role: Role) -> bool:
        return self.person is not None and self.person.may_act_as(role)

    def view(self, at: str | None = None) -> View:
        """By default the latest that they may see. Without signing in, that is only releases."""
        if self.person:
            return self.site.views.at(at or None)
        releases = self.site.views.at().releases["name"].to_list()
        if not releases or (at and at not in releases):
            raise signed_out("Only releases are public. Sign in to see anything else.")
        return self.site.views.at(at or releases[-1])

    def url(self, path: str, /, **query: Any) -> str:
        given = {name: value for name, value in query.items() if value not in (None, "")}
        address = f"{self.site.settings.prefix}{quote(path)}"
        return f"{address}?{urlencode(given, doseq=True, safe=':')}" if given else address

    def here(self, path: str | None = None, /, **changes: Any) -> str:
        """This page's address, or another's, with this one's choices and some changes."""
        asked = self.request.query_params
        return self.url(path or self.path, **{key: asked.getlist(key) for key in asked} | changes)

    def pinned(self) -> Response:
        """Go to this page's address with its release in it, so that it can be kept and shared."""
        return self.redirect(self.here(at=self.view().ref))

    def redirect(self, url: str) -> Response:
        return RedirectResponse(url, 303)

    def page(self, template: str, status: int = 200, /, **context: Any) -> Response:
        return HTMLResponse(rendering.render(template, visit=self, **context), status)


def attachment(name: str, content: bytes) -> Response:
    """Saved and never shown, since someone's file could be a web page."""
    known = {".csv": "text/csv", ".zip": "application/zip"}
    kind = known.get(name[-4:].lower(), "application/octet-stream")
    plain = "".join(c if c.isascii() and (c.isalnum() or c in "-. ") else "_" for c in name)
    names = f"filename=\"{plain}\"; filename*=UTF-8''{quote(name, safe='')}"
    return Response(
        content, media_type=kind, headers={"Content-Disposition": f"attachment; {names}"}
    )


async def _of(request: Request) -> Visit:
    visit: Visit = request.state.visit
    return visit


Visiting = Annotated[Visit, Depends(_of)]
