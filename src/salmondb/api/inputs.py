"""The many ways to hand `check` and `load` their files, turned into one."""

import os
from collections.abc import Iterable, Iterator, Mapping
from pathlib import Path, PurePath
from typing import Any, BinaryIO, Protocol

from salmondb.api.base import PathLike
from salmondb.etl.files.sources import FileInMemory
from salmondb.schemas.findings import UsageError


class Frame(Protocol):
    """A frame of Polars or pandas."""

    @property
    def columns(self) -> Any: ...


Content = bytes | BinaryIO | Frame
File = PathLike | tuple[str, Content] | BinaryIO | Frame
Files = File | Mapping[str, Content] | Iterable[File]


def as_inputs(files: Files) -> list[Path | FileInMemory]:
    inputs = list(_each(files))
    if not inputs:
        raise UsageError("Name at least one file.")
    return inputs


def as_input(file: File) -> Path | FileInMemory:
    inputs = as_inputs(file)
    if len(inputs) > 1:
        raise UsageError(f"Give one file here, not {len(inputs)}.")
    return inputs[0]


def _each(files: Any) -> Iterator[Path | FileInMemory]:
    if isinstance(files, str | os.PathLike):
        yield Path(files)
    elif _is_frame(files):
        yield _in_memory("frame.csv", files)
    elif hasattr(files, "read") and isinstance(getattr(files, "name", None), str):
        yield _in_memory(PurePath(files.name).name, files)
    elif isinstance(files, Mapping):
        yield from (_in_memory(name, content) for name, content in files.items())
    elif isinstance(files, tuple) and len(files) == 2 and _is_named(*files):
        yield _in_memory(*files)
    elif _is_content(files) or not isinstance(files, Iterable):
        raise UsageError(
            "Give a path, a frame, or a file's bytes with its name, as in"
            f" {{'catches.xlsx': content}}. A {type(files).__name__} alone is none of these."
        )
    else:
        for file in files:
            yield from _each(file)


def _is_frame(value: Any) -> bool:
    """Judged by the class's name, so that pandas need not be imported."""
    return any(kind.__name__ in ("DataFrame", "LazyFrame") for kind in type(value).__mro__)


def _is_content(value: Any) -> bool:
    return isinstance(value, bytes | bytearray | memoryview) or hasattr(value, "read")


def _is_named(name: Any, content: Any) -> bool:
    return isinstance(name, str) and (_is_frame(content) or _is_content(content))


def _in_memory(name: Any, content: Any) -> FileInMemory:
    if _is_named(name, content) and _is_frame(content):
        from salmondb.etl.write.frames import frame_as_file

        return frame_as_file(content, name)
    if hasattr(content, "read"):
        content = content.read()
    if not _is_named(name, content):
        raise UsageError(f"Give the content of {name} as bytes, under a name that is text.")
    return FileInMemory(name, bytes(content))
