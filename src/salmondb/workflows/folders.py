"""Writing output so that an interrupted command leaves nothing that looks finished."""

import json
import os
from collections.abc import Iterator, Mapping
from contextlib import contextmanager
from pathlib import Path

from salmondb.schemas.findings import SalmonError
from salmondb.warehouse.file import is_duckdb

MANIFEST = "manifest.json"


def write_file(path: Path, content: bytes | str) -> Path:
    with _explained(path):
        _stage(path, content).replace(path)
    return path


def write_folder(out: Path, files: Mapping[str, bytes | str], last: str = MANIFEST) -> list[Path]:
    """The file named `last` marks the folder as finished: it goes first, and comes back last."""
    staged: dict[Path, Path] = {}
    with _explained(out):
        outdated = _outdated(out / last, files[last]) if last in files else []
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


def _outdated(manifest: Path, successor: bytes | str) -> list[Path]:
    """An earlier manifest and the files that it lists. Output replaces only its own kind."""
    if not manifest.exists():
        return []
    try:
        earlier, later = json.loads(manifest.read_bytes()), json.loads(successor)
        if earlier.get("kind") == later.get("kind"):
            names = set(earlier["files"])
            return [manifest, *(path for path in manifest.parent.iterdir() if path.name in names)]
    except (ValueError, KeyError, TypeError, AttributeError):
        pass
    raise SalmonError(f"{manifest.parent} holds output of another kind. Choose another --out.")


def _stage(path: Path, content: bytes | str) -> Path:
    path.parent.mkdir(parents=True, exist_ok=True)
    if path.is_dir():
        raise SalmonError(f"{path} is a folder. Give the name of a file to write.")
    if path.is_file() and is_duckdb(path):
        raise SalmonError(f"{path} is a database, and was left untouched. Give another name.")
    partial = path.with_name(f".{path.name}.partial")
    try:
        with partial.open("wb") as file:
            file.write(content.encode("utf-8") if isinstance(content, str) else content)
            os.fsync(file.fileno())
    except BaseException:
        partial.unlink(missing_ok=True)
        raise
    return partial


@contextmanager
def _explained(path: Path) -> Iterator[None]:
    try:
        yield
    except OSError as error:
        raise SalmonError(f"Could not write {path}: {error.strerror or error}.") from error
