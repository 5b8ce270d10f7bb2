"""The page around the blocks: templates, style and scripts, all in one file."""

import base64
import gzip
import re
from collections.abc import Iterable, Iterator, Sequence
from dataclasses import KW_ONLY, dataclass
from functools import cache
from importlib.resources import files

from jinja2 import ChoiceLoader, Environment, PackageLoader, StrictUndefined
from markupsafe import Markup

from salmondb.pages.kit.blocks import Block, Section
from salmondb.workflows.as_json import plain


@dataclass(frozen=True)
class Page:
    title: str
    sections: Sequence[Section]
    _: KW_ONLY
    subtitle: str = ""
    notices: Sequence[Block] = ()  # shown before anything else

    def render(self) -> str:
        blocks = [*self.notices, *(block for part in self.sections for block in part.blocks)]
        return templates().get_template("page.html").render(vars(self), kinds=set(_kinds(blocks)))


def _kinds(blocks: Iterable[Block]) -> Iterator[str]:
    for block in blocks:
        yield block.kind
        yield from _kinds(getattr(block, "blocks", ()))


@cache
def templates(*packages: str) -> Environment:
    """The templates of this package, and of any whose own templates extend `shell.html`."""
    environment = Environment(
        loader=ChoiceLoader([PackageLoader(name) for name in (*packages, "salmondb.pages.kit")]),
        autoescape=True,
        undefined=StrictUndefined,
        trim_blocks=True,
        lstrip_blocks=True,
    )
    environment.policies["json.dumps_kwargs"] = {"separators": (",", ":"), "allow_nan": False}
    environment.filters["plain"] = plain
    environment.globals.update(
        static=static, style=style, script=script, plotly=_plotly, kinds={"figure"}
    )
    return environment


def static(name: str, package: str = "salmondb.pages.kit") -> Markup:
    return Markup((files(package) / "static" / name).read_text(encoding="utf-8"))


def style() -> Markup:
    return Markup("\n").join(map(static, ("page.css", "tables.css", "charts.css")))


def script() -> Markup:
    parts = map(static, ("page.js", "tables.js", "traces.js", "charts.js"))
    return Markup('"use strict";\n') + Markup("\n").join(parts)


def pack(text: bytes) -> str:
    """Compress text and encode it safely for HTML. `unpack` in `static/page.js` reverses this."""
    return base64.b64encode(gzip.compress(text, compresslevel=6, mtime=0)).decode("ascii")


def plotly_source() -> bytes:
    return (files("plotly") / "package_data" / "plotly.min.js").read_bytes()


@cache
def _plotly() -> str:
    return pack(plotly_source())


def with_shared_plotly(page: bytes, path: str) -> bytes:
    """A page that loads `plotly_source` from a file beside it, and is 2 MB smaller for that."""
    packed = rb'<script type="application/gzip" id="plotly">[^<]*</script>'
    page, found = re.subn(packed, f'<script charset="utf-8" src="{path}"></script>'.encode(), page)
    return page.replace(b"script-src ", b"script-src 'self' file: ", 1) if found else page


def with_linked_scripts(page: bytes, plotly_url: str, script_url: str) -> bytes:
    """A saved page for a server that forbids inline scripts: it loads the server's own instead."""
    page = re.sub(rb'<meta http-equiv="Content-Security-Policy"[^>]*>', b"", page, count=1)
    urls = [plotly_url, script_url] if b"data-figure=" in page else [script_url]
    linked = "".join(f'<script src="{url}"></script>' for url in urls).encode()
    page = re.sub(rb"<script\b.*?</script>", b"", page, flags=re.DOTALL)
    return page.replace(b"</body>", linked + b"</body>")
