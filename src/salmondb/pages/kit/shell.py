"""The page around the blocks: templates, style and scripts, all in one file."""

import base64
import gzip
import math
from collections.abc import Iterable, Mapping, Sequence
from dataclasses import KW_ONLY, dataclass, fields, is_dataclass
from functools import cache
from importlib.resources import files
from pathlib import Path
from typing import Any

from jinja2 import ChoiceLoader, Environment, PackageLoader, StrictUndefined
from markupsafe import Markup

from salmondb.pages.kit.blocks import Notice, Section
from salmondb.workflows.folders import write_file


@dataclass(frozen=True)
class Page:
    title: str
    sections: Sequence[Section]
    _: KW_ONLY
    subtitle: str = ""
    notices: Sequence[Notice] = ()  # shown before anything else

    def render(self) -> str:
        return templates().get_template("page.html").render(vars(self))

    def write(self, path: str | Path) -> Path:
        return write_file(Path(path), self.render().encode("utf-8", errors="replace"))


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


def plain(value: Any) -> Any:
    """Figures and arrays as the lists, numbers and text of JSON."""
    if is_dataclass(value):
        parts = {field.name: getattr(value, field.name) for field in fields(value)}
        return plain(parts | {"kind": getattr(value, "kind", None)})
    if isinstance(value, Mapping):
        return {key: plain(part) for key, part in value.items()}
    if hasattr(value, "to_numpy"):
        return plain(value.to_numpy())
    if hasattr(value, "tolist"):
        return plain(value.tolist())
    if isinstance(value, Iterable) and not isinstance(value, str):
        return [plain(part) for part in value]
    if isinstance(value, float) and not math.isfinite(value):
        return None
    return value


def _static(name: str, package: str = "salmondb.pages.kit") -> Markup:
    return Markup((files(package) / "static" / name).read_text(encoding="utf-8"))


def pack(text: bytes) -> str:
    """Text made small and inert, for `unpack` in `static/page.js`."""
    return base64.b64encode(gzip.compress(text, compresslevel=6, mtime=0)).decode("ascii")


@cache
def _plotly() -> str:
    return pack((files("plotly") / "package_data" / "plotly.min.js").read_bytes())
