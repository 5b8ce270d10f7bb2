"""The page around the blocks: templates, style and scripts, all in one file."""

import base64
import gzip
from collections.abc import Sequence
from dataclasses import KW_ONLY, dataclass
from functools import cache
from importlib.resources import files

from jinja2 import ChoiceLoader, Environment, PackageLoader, StrictUndefined
from markupsafe import Markup

from salmondb.pages.kit.blocks import Notice, Section
from salmondb.workflows.as_json import plain


@dataclass(frozen=True)
class Page:
    title: str
    sections: Sequence[Section]
    _: KW_ONLY
    subtitle: str = ""
    notices: Sequence[Notice] = ()  # shown before anything else

    def render(self) -> str:
        return templates().get_template("page.html").render(vars(self))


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
    environment.globals.update(static=_static, plotly=_plotly)
    return environment


def _static(name: str, package: str = "salmondb.pages.kit") -> Markup:
    return Markup((files(package) / "static" / name).read_text(encoding="utf-8"))


def pack(text: bytes) -> str:
    """Compress text and encode it safely for HTML. `unpack` in `static/page.js` reverses this."""
    return base64.b64encode(gzip.compress(text, compresslevel=6, mtime=0)).decode("ascii")


@cache
def _plotly() -> str:
    return pack((files("plotly") / "package_data" / "plotly.min.js").read_bytes())
