"""Writing output so that an interrupted command leaves nothing that looks finished."""

import json
import os
import uuid
from collections.abc import Iterator, Mapping
from contextlib import contextmanager
from pathlib import Path
from typing import Any

from salmondb.schemas.findings import SalmonError
from salmondb.schemas.manifest import MANIFEST
from salmondb.warehouse.file import is_duckdb

FIT_KIND = "salmondb fit"


def write_file(path: Path, content: bytes | str) -> Path:
    with _explaining_failure(path):
        _stage(path, content).replace(path)
    return path


def remove_file(path: Path) -> None:
    with _explaining_failure(path):
        path.unlink(missing_ok=True)


def write_folder(out: Path, files: Mapping[str, bytes | str], last: str = MANIFEST) -> list[Path]:
    """The manifest, `last`, marks a finished folder, so it is removed first and written last."""
    staged: dict[Path, Path] = {}
    with _explaining_failure(out):
        outdated = (
            _earlier_output(out / last, _kind(json.loads(files[last]))) if last in files else []
        )
        try:
            for name in sorted(files, key=lambda name: name == last):
                staged[out / name] = _stage(out / name, files[name])
            for path in outdated:
                path.unlink(missing_ok=True)
            for path, partial in staged.items():
                partial.replace(path)
        finally:
            for partial in staged.values():
                partial.unlink(missing_ok=True)
    return list(staged)


def require_room(out: Path, kind: str | None = None) -> None:
    """Before slow work, refuse a folder that is unwritable, or whose manifest is not of `kind`."""
    with _explaining_failure(out):
        if kind:
            _earlier_output(out / MANIFEST, kind)
        nearest = next(path for path in (out, *out.absolute().parents) if path.exists())
        # Not with tempfile, which on Windows tries name after name in a folder that it may not use.
        probe = partial_of(nearest / uuid.uuid4().hex)
        probe.touch(exist_ok=False)
        probe.unlink()


def _kind(manifest: dict[str, Any]) -> str | None:
    """A fit written by the first release has a format but no kind."""
    return manifest.get("kind", FIT_KIND if manifest.get("format") == "salmondb-fit-1" else None)


def _earlier_output(manifest: Path, kind: str | None) -> list[Path]:
    """An earlier manifest and the files that it lists. Output replaces only its own kind."""
    if not manifest.exists():
        return []
    try:
        earlier = json.loads(manifest.read_bytes())
        if _kind(earlier) == kind:
            names = set(earlier["files"])
            return [manifest, *(path for path in manifest.parent.iterdir() if path.name in names)]
    except (ValueError, KeyError, TypeError, AttributeError):
        pass
    raise SalmonError(
        f"{manifest.parent} holds output of another kind. Choose another folder (--out).",
        code="folder-holds-other-output",
    )


def partial_of(path: Path) -> Path:
    """The name that a file has while it is being written."""
    return path.with_name(f".{path.name}.partial")


def _stage(path: Path, content: bytes | str) -> Path:
    """Write the content under a temporary name beside `path`, and return that name."""
    path.parent.mkdir(parents=True, exist_ok=True)
    if path.is_dir():
        raise SalmonError(
            f"{path} is a folder. Give the name of a file to write.", code="output-is-a-folder"
        )
    if path.is_file() and is_duckdb(path):
        raise SalmonError(
            f"{path} is a database, and was left untouched. Give another name.",
            code="output-is-a-database",
        )
    partial = partial_of(path)
    try:
        with partial.open("wb") as file:
            file.write(content.encode("utf-8") if isinstance(content, str) else content)
            os.fsync(file.fileno())
    except BaseException:
        partial.unlink(missing_ok=True)
        raise
    return partial


@contextmanager
def _explaining_failure(path: Path) -> Iterator[None]:
    try:
        yield
    except OSError as error:
        locked = isinstance(error, PermissionError) and path.is_file()
        remedy = " If it is open in another program, close it and try again." if locked else ""
        raise SalmonError(
            f"Could not write {path}: {error.strerror or error}.{remedy}", code="cannot-write"
        ) from error
