"""The files of a load, from paths or from memory. Folders are walked and zips are opened."""

import io
import zipfile
from collections.abc import Iterator, Sequence
from dataclasses import dataclass, field
from pathlib import Path, PurePosixPath
from typing import NamedTuple

from salmondb.etl import checks, limits
from salmondb.etl.limits import Refusal
from salmondb.schemas.findings import Finding
from salmondb.schemas.manifest import MANIFEST

ZIP = (b"PK\x03\x04", b"PK\x05\x06")
_TABLES = {".csv", ".tsv", ".tab", ".txt", ".dat", ".xlsx", ".xlsm", ".xls", ".ods", ".rds", ".zip"}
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


def stem(name: str) -> str:
    """A file's name without folder, extension or case."""
    return PurePosixPath(name.replace("\\", "/")).stem.strip().casefold()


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
    return manifest if manifest.is_file() else None


class Archive:
    """A zip whose members are read within the limits."""

    def __init__(self, data: bytes) -> None:
        try:
            self._zip = zipfile.ZipFile(io.BytesIO(data))
        except Exception as error:  # zipfile raises many kinds on damaged input
            raise Refusal("The zip or workbook is damaged or cut short. Send it again.") from error
        self.members = [member for member in self._zip.infolist() if member.filename[-1:] != "/"]
        self.names = {member.filename for member in self.members}
        self.size = sum(member.file_size for member in self.members)
        limits.enforce(len(self.members), limits.FILES, "files in a zip")
        limits.enforce(self.size, limits.UNPACKED_BYTES, "bytes when unpacked")

    @property
    def is_document(self) -> bool:
        return not self.names.isdisjoint(("[Content_Types].xml", "content.xml"))

    def read(self, member: str | zipfile.ZipInfo) -> bytes:
        info = self._zip.getinfo(member) if isinstance(member, str) else member
        if info.flag_bits & 1:
            raise Refusal("The zip is locked by a password. Send it without one.")
        if info.compress_type not in (zipfile.ZIP_STORED, zipfile.ZIP_DEFLATED):
            # Only these two are unpacked no further than the size that they declare.
            raise Refusal("The zip uses an unusual compression. Zip it again with the default.")
        try:
            with self._zip.open(info) as stream:
                return stream.read(info.file_size + 1)
        except Exception as error:
            raise Refusal("The zip or workbook is damaged. Send it again.") from error


@dataclass
class InputFiles:
    """Collects the files of one load, their originals, and the findings about unreadable ones."""

    sources: list[InputFile] = field(default_factory=list)
    originals: dict[str, bytes] = field(default_factory=dict)
    findings: list[Finding] = field(default_factory=list)
    _seen: set[Path | FileInMemory] = field(default_factory=set)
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
        in_memory = [one for one in inputs if isinstance(one, FileInMemory)]
        manifests = {one for one in in_memory if name_of(one) == MANIFEST}
        try:
            limits.enforce(len(in_memory), limits.FILES, "files in a load")
            if len({one.content for one in manifests}) > 1:
                raise Refusal(f"Several files are named {MANIFEST}. Send one export at a time.")
        except Refusal as refusal:
            self.findings.append(refusal.check.finding(str(refusal)))
            return
        for one in inputs:
            if not isinstance(one, FileInMemory):
                self._add_path(Path(one))
            elif one not in manifests:
                self._add_file(one, name_of(one), next(iter(manifests), None))

    def _add_path(self, path: Path) -> None:
        before = len(self.sources), len(self.findings)
        try:
            if path.is_dir():
                for file in self._walk(path):
                    self._add_file(file, file.relative_to(path).as_posix(), _manifest_beside(file))
                if before == (len(self.sources), len(self.findings)) and not self.sources:
                    raise Refusal("The folder holds no tables. Check the path.")
            elif path.name != MANIFEST:
                self._add_file(path, path.name, _manifest_beside(path))
        except (OSError, ValueError, RuntimeError) as error:
            self.refuse(path.name, Refusal(f"The path cannot be read ({error}). Check it."))
        except Refusal as refusal:
            self.refuse(path.name, refusal)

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

        walked, files = {folder.resolve()}, []
        for file in under(folder):
            files.append(file)
            limits.enforce(len(files), limits.FILES, "files in a folder")
        return [file for file in files if self._is_table(file.relative_to(folder).as_posix())]

    def _is_table(self, name: str) -> bool:
        path = PurePosixPath(name)
        if path.suffix.casefold() in _TABLES and stem(name) != "readme":
            return True
        if path.name != MANIFEST:
            message = "This is not a table, and was not read. If it is, save it as .xlsx or .csv."
            self.findings.append(checks.SKIPPED_FILE.finding(message, file=_printable(name)))
        return False

    def _add_file(
        self, file: Path | FileInMemory, name: str, manifest: Path | FileInMemory | None
    ) -> None:
        if (file.resolve() if isinstance(file, Path) else file) in self._seen:
            return
        self.exclude(file)
        folder = str(file.resolve().parent) if isinstance(file, Path) else _IN_MEMORY
        try:
            self._unpacked = 0
            self._add(name, contents(file), folder, contents(manifest) if manifest else None, 0)
        except Refusal as refusal:
            self.refuse(name, refusal)

    def _add(self, name: str, data: bytes, folder: str, manifest: bytes | None, depth: int) -> None:
        archive = Archive(data) if data.startswith(ZIP) else None
        if archive is None or archive.is_document:
            base = PurePosixPath(name).name
            self.sources.append(InputFile(self.keep(name, data), data, base, folder, manifest))
            return
        limits.enforce(depth + 1, limits.NESTING, "levels of zip")
        self._unpacked += archive.size
        limits.enforce(self._unpacked, limits.UNPACKED_BYTES, "bytes when unpacked")
        self._add_members(self.keep(name, data), archive, depth + 1)

    def _add_members(self, name: str, archive: Archive, depth: int) -> None:
        members = []
        for member in sorted(archive.members, key=lambda member: member.filename):
            parts = PurePosixPath(member.filename.replace("\\", "/")).parts
            if not _is_system_file(parts):
                members.append((PurePosixPath(name, *_safe_parts(member.filename)), member))
        manifests = {
            path.parent: archive.read(member) for path, member in members if path.name == MANIFEST
        }
        tables = [(path, member) for path, member in members if self._is_table(str(path))]
        if not tables:
            raise Refusal("The zip holds no tables.")
        for path, member in tables:
            try:
                limits.enforce(member.file_size, limits.FILE_BYTES, "bytes in a file")
                limits.enforce(len(self.originals), limits.FILES, "files in a load")
                data = archive.read(member)
                self._add(str(path), data, str(path.parent), manifests.get(path.parent), depth)
            except Refusal as refusal:
                self.refuse(str(path), refusal)
