"""The files of a load, from paths or from memory. Folders are walked and zips are opened."""

import unicodedata
from collections.abc import Iterator, Sequence
from dataclasses import dataclass, field
from itertools import islice
from pathlib import Path, PurePosixPath
from typing import NamedTuple
from zipfile import ZipInfo

from salmondb.etl import checks, limits
from salmondb.etl.files.archive import ZIP, Archive
from salmondb.etl.files.r_objects import PEEK_BYTES, is_r_file
from salmondb.etl.limits import Refusal
from salmondb.schemas.findings import Finding
from salmondb.schemas.manifest import MANIFEST, STARTING_VALUES

_TEXTS = {".csv", ".tsv", ".tab", ".txt", ".dat"}
_TABLES = _TEXTS | {".xlsx", ".xlsm", ".xltx", ".xls", ".ods", ".rds", ".rdata", ".rda", ".zip"}
_SYSTEM_FILES = (".", "~$", "__macosx", "thumbs.db", "desktop.ini")
_IN_MEMORY = "<memory>"  # the folder that all files held in memory share


class FileInMemory(NamedTuple):
    """A file that is not on disk, such as an upload. Any folders in its name are ignored."""

    name: str
    content: bytes


@dataclass(frozen=True)
class InputFile:
    """One file to read: given directly, found in a folder, or unpacked from a zip."""

    name: str  # unique within a load
    data: bytes
    base: str  # its own name, without any folder
    folder: str  # the same for files that lie together
    manifest: bytes | None = None  # the one that lies beside it


class _Entry(NamedTuple):
    """A file that is still to be opened."""

    file: Path | FileInMemory
    name: str
    manifest: Path | FileInMemory | None


def stem(name: str) -> str:
    """A file's name without folder, extension or case. macOS stores accents apart from letters."""
    name = unicodedata.normalize("NFC", name.replace("\\", "/"))
    return PurePosixPath(name).stem.strip().casefold()


def _is_system_file(parts: Sequence[str]) -> bool:
    return any(part != ".." and part.casefold().startswith(_SYSTEM_FILES) for part in parts)


def _printable(name: str) -> str:
    return "".join(letter if letter.isprintable() else "?" for letter in name)


def _safe_parts(name: str) -> list[str]:
    """The parts of a name that came from outside, made harmless in case it is used as a path."""
    parts = name.replace("\\", "/").replace(":", "").split("/")
    return [part for part in parts if part.strip(".")]


def name_of(file: Path | FileInMemory) -> str:
    """A file's own name, without any folder."""
    if isinstance(file, Path):
        return file.name
    parts = _safe_parts(file.name)
    return parts[-1] if parts else "unnamed"


def contents(file: Path | FileInMemory) -> bytes:
    if isinstance(file, FileInMemory):
        limits.enforce(len(file.content), limits.FILE_BYTES, "bytes in a file")
        return file.content
    try:
        if not file.is_file():
            raise Refusal(f"There is no file at {_printable(str(file))}. Check the path.")
        limits.enforce(file.stat().st_size, limits.FILE_BYTES, "bytes in a file")
        return file.read_bytes()
    except OSError as error:
        raise Refusal(
            f"The file cannot be opened ({error.strerror}). Close it in other programs, and "
            "check that you may read it."
        ) from error


def _manifest_beside(path: Path) -> Path | None:
    manifest = path.with_name(MANIFEST)
    return manifest if manifest.exists() or manifest.is_symlink() else None


def _size(file: Path | FileInMemory) -> int:
    """The bytes that a file would add to a load. One that will be refused alone adds none."""
    try:
        size = file.stat().st_size if isinstance(file, Path) else len(file.content)
    except (OSError, ValueError):
        return 0
    return size if size <= limits.FILE_BYTES else 0


def _is_table(name: str) -> bool:
    return PurePosixPath(name).suffix.casefold() in _TABLES and stem(name) != "readme"


def _is_r_path(path: Path) -> bool:
    try:
        if not path.is_file():
            return False
        with path.open("rb") as file:
            return is_r_file(file.read(PEEK_BYTES))
    except OSError:
        return False


def _is_r_member(archive: Archive, member: ZipInfo) -> bool:
    try:
        return is_r_file(next(archive.chunks(member), b""))
    except Refusal:
        return False


def _manifest(file: Path | FileInMemory | None) -> bytes | None:
    """A manifest's bytes. One that cannot be opened is empty, and so is reported as damaged."""
    try:
        return (
            None if file is None else b"" if _size(file) > limits.MANIFEST_BYTES else contents(file)
        )
    except Refusal:
        return b""


class _LoadTooLarge(Exception):
    """The files of a load are past a limit together, so none of them is read."""


class Originals(dict[str, bytes]):
    """The bytes of a load's files by name, and the manifest that lay beside any of them."""

    def __init__(self) -> None:
        super().__init__()
        self.manifests: dict[str, bytes] = {}


@dataclass
class InputFiles:
    """Collects the files of one load, their originals, and the findings about unreadable ones."""

    sources: list[InputFile] = field(default_factory=list)
    originals: Originals = field(default_factory=Originals)
    findings: list[Finding] = field(default_factory=list)
    _seen: set[Path | FileInMemory] = field(default_factory=set)
    _manifests: dict[Path | FileInMemory | None, bytes | None] = field(default_factory=dict)
    _bytes: int = 0
    _unpacked: int = 0

    def keep(self, name: str, data: bytes) -> str:
        """Keep an original under a name that no other has."""
        unique, copy = _printable(name), 1
        while unique in self.originals:
            copy += 1
            unique = f"{copy}/{_printable(name)}"
        self.originals[unique] = data
        return unique

    def refuse(self, name: str, refusal: Refusal) -> None:
        self.findings.append(refusal.check.finding(str(refusal), file=_printable(name)))

    def exclude(self, file: Path | FileInMemory) -> None:
        self._seen.add(file.resolve() if isinstance(file, Path) else file)

    def add_all(self, inputs: Sequence[Path | FileInMemory]) -> None:
        try:
            listed = self._listed(inputs)
            # Sizes are added up before anything is read.
            self._count(sum(map(_size, {entry.file for entry in listed})), files=len(listed))
            for entry in listed:
                self._add_file(entry)
        except Refusal as refusal:
            self.findings.append(refusal.check.finding(str(refusal)))
        except _LoadTooLarge as error:
            self.sources.clear()
            message = (
                f"Together these files are past the limit of {error} in one load. Leave out what "
                "is not data, or load them in parts."
            )
            self.findings.append(checks.LIMIT_EXCEEDED.finding(message))

    def _count(self, size: int = 0, unpacked: int = 0, files: int = 0) -> None:
        self._bytes += size
        self._unpacked += unpacked
        if self._bytes > limits.LOAD_BYTES:
            raise _LoadTooLarge(f"{limits.LOAD_BYTES // limits.MEGABYTE} MB")
        if self._unpacked > limits.UNPACKED_BYTES:
            raise _LoadTooLarge(f"{limits.UNPACKED_BYTES // limits.MEGABYTE} MB, unpacked,")
        if len(self.sources) + files > limits.FILES:
            raise _LoadTooLarge(f"{limits.FILES:,} files")

    def _listed(self, inputs: Sequence[Path | FileInMemory]) -> list[_Entry]:
        in_memory = [one for one in inputs if isinstance(one, FileInMemory)]
        manifests = {one for one in in_memory if name_of(one) == MANIFEST}
        if len({one.content for one in manifests}) > 1:
            raise Refusal(f"Several files are named {MANIFEST}. Send one export at a time.")
        listed = []
        for one in inputs:
            if not isinstance(one, FileInMemory):
                listed += self._under(Path(one))
            elif one not in manifests:
                listed.append(_Entry(one, name_of(one), next(iter(manifests), None)))
        used = {entry.manifest for entry in listed}
        named = (Path(one) for one in inputs if not isinstance(one, FileInMemory))
        if listed and any(path.name == MANIFEST and path not in used for path in named):
            message = (
                "This manifest does not lie beside the files of this load, so it cannot say which "
                "of their values are imputed or assumed. Put it in their folder, or leave it out."
            )
            self.findings.append(checks.MANIFEST_DAMAGED.finding(message, file=MANIFEST))
        return listed

    def _under(self, path: Path) -> list[_Entry]:
        try:
            if not path.is_dir():
                is_manifest = path.name == MANIFEST
                return [] if is_manifest else [_Entry(path, path.name, _manifest_beside(path))]
            if files := self._walk(path):
                names = (file.relative_to(path).as_posix() for file in files)
                return list(map(_Entry, files, names, map(_manifest_beside, files)))
            raise Refusal("The folder holds no tables. Check the path.")
        except (OSError, ValueError, RuntimeError) as error:
            self.refuse(path.name, Refusal(f"The path cannot be read ({error}). Check it."))
        except Refusal as refusal:
            self.refuse(path.name, refusal)
        return []

    def _walk(self, folder: Path) -> list[Path]:
        def under(parent: Path) -> Iterator[Path]:
            for path in sorted(parent.iterdir()):
                if _is_system_file([path.name]) or path.resolve() in walked:
                    continue
                if path.is_dir():
                    walked.add(path.resolve())
                    yield from under(path)
                else:
                    yield path

        walked, tables = {folder.resolve()}, []
        files = list(islice(under(folder), limits.FILES + 1))
        limits.enforce(len(files), limits.FILES, "files in a folder")
        for file in files:
            if _is_table(file.name) or _is_r_path(file):
                tables.append(file)
            else:
                self._skip(file.relative_to(folder).as_posix())
        return tables

    def _skip(self, name: str) -> None:
        if PurePosixPath(name).name != MANIFEST:
            message = "This is not a table, and was not read. If it is, save it as .xlsx or .csv."
            self.findings.append(checks.SKIPPED_FILE.finding(message, file=_printable(name)))

    def _add_file(self, entry: _Entry) -> None:
        file, name, manifest = entry
        try:
            if (file.resolve() if isinstance(file, Path) else file) in self._seen:
                return
            self.exclude(file)
            folder = str(file.resolve().parent) if isinstance(file, Path) else _IN_MEMORY
            if manifest not in self._manifests:
                self._manifests[manifest] = _manifest(manifest)
                self._count(len(self._manifests[manifest] or b""))
            self._add(name, contents(file), folder, self._manifests[manifest], 0)
        except (OSError, ValueError, RuntimeError) as error:
            self.refuse(name, Refusal(f"The path cannot be read ({error}). Check it."))
        except Refusal as refusal:
            self.refuse(name, refusal)

    def _add(self, name: str, data: bytes, folder: str, manifest: bytes | None, depth: int) -> None:
        if PurePosixPath(name).name == STARTING_VALUES:
            message = "These are a model's starting values, not data, so they were not read."
            self.findings.append(checks.SKIPPED_FILE.finding(message, file=_printable(name)))
            return
        archive = Archive(data) if data.startswith(ZIP) else None
        self._count(unpacked=archive.size if archive else 0, files=1)
        if archive is None or archive.is_document:
            kept = self.keep(name, data)
            self.sources.append(InputFile(kept, data, PurePosixPath(name).name, folder, manifest))
            if manifest is not None:
                self.originals.manifests[kept] = manifest
            return
        limits.enforce(depth + 1, limits.NESTING, "levels of zip")
        self._add_members(self.keep(name, data), archive, manifest, depth + 1)

    def _add_members(self, name: str, archive: Archive, beside: bytes | None, depth: int) -> None:
        """Add a zip's tables. A manifest beside the zip serves those without their own."""
        manifests, tables = {}, []
        for inner, member in sorted(archive.members, key=lambda pair: pair[0]):
            path = PurePosixPath(name, *_safe_parts(inner))
            if _is_system_file(PurePosixPath(inner).parts):
                continue
            if path.name == MANIFEST:
                is_modest = member.file_size <= limits.MANIFEST_BYTES
                manifests[path.parent] = archive.read(member) if is_modest else b""
                self._count(len(manifests[path.parent]))
            elif _is_table(path.name) or _is_r_member(archive, member):
                tables.append((path, member))
            else:
                self._skip(str(path))
        if not tables:
            raise Refusal("The zip holds no tables.")
        self._count(sum(one.file_size for _, one in tables if one.file_size <= limits.FILE_BYTES))
        for path, member in tables:
            try:
                limits.enforce(member.file_size, limits.FILE_BYTES, "bytes in a file")
                manifest = manifests.get(path.parent, beside)
                self._add(str(path), archive.read(member), str(path.parent), manifest, depth)
            except Refusal as refusal:
                self.refuse(str(path), refusal)
