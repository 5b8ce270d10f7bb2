"""Files to download, as names and bytes."""

import io
import tempfile
import zipfile
from collections.abc import Mapping
from pathlib import Path, PurePosixPath
from typing import TYPE_CHECKING, NamedTuple

from salmondb.warehouse import file, history
from salmondb.warehouse.export.holes import Years
from salmondb.warehouse.queries import Ref
from salmondb.workflows import exports, templates

if TYPE_CHECKING:
    from salmondb.etl.parse.display import DisplaySheet


class Download(NamedTuple):
    name: str
    content: bytes


def zipped(files: Mapping[str, bytes]) -> bytes:
    """The same files give the same zip: no clock time is written."""
    packed = io.BytesIO()
    with zipfile.ZipFile(packed, "w") as archive:
        for name, content in sorted(files.items()):
            entry = zipfile.ZipInfo(name)
            entry.external_attr = 0o644 << 16
            archive.writestr(entry, content, zipfile.ZIP_DEFLATED)
    return packed.getvalue()


def export(
    path: Path, name: str, format: str | None, at: Ref, years: Years | None, nac_older: str | None
) -> Download:
    """A zip of the files that `export` writes."""
    with file.reading_at(path, at) as (con, point):
        files, _ = exports.files(con, point, name, format, years, {"nac_older": nac_older})
    moment = point.release or f"revision-{point.revision}"
    return Download(f"{'-'.join(filter(None, (name, format, moment)))}.zip", zipped(files))


def template(path: Path, area: str, year: int) -> Download:
    with tempfile.TemporaryDirectory() as folder:
        (book,) = templates.write_templates(path, area, year, Path(folder), None)
        return Download(book.name, book.read_bytes())


def original(path: Path, submission: int, at: Ref) -> Download:
    with file.reading_at(path, at) as (con, point):
        name, content = history.original(con, point, submission)
    return Download(PurePosixPath(name.replace("\\", "/")).name, content)


def original_sheets(path: Path, submission: int, at: Ref) -> "list[DisplaySheet]":
    from salmondb.etl.parse.display import display_sheets

    return display_sheets(original(path, submission, at).content)


def warehouse(path: Path) -> Download:
    return Download(path.name, file.content_of(path))
