"""The style and scripts."""

from fastapi.responses import Response

from salmondb.schemas.findings import SalmonError
from salmondb.web import assets
from salmondb.web.routing import route
from salmondb.web.visit import Visiting


@route("GET", "/static/{name}", "anyone")
def asset(visit: Visiting, name: str) -> Response:
    if name not in assets.SOURCES:
        raise SalmonError("There is nothing at this address.", code="not-found")
    kind = "text/css" if name.endswith(".css") else "text/javascript"
    headers = {"Cache-Control": "public, max-age=31536000, immutable", "Vary": "Accept-Encoding"}
    if "gzip" in visit.request.headers.get("accept-encoding", ""):
        headers["Content-Encoding"] = "gzip"
        return Response(assets.compressed(name), media_type=kind, headers=headers)
    return Response(assets.SOURCES[name](), media_type=kind, headers=headers)
