"""Zips, and the workbooks that are zips, read within the limits."""

import io
import zipfile
from collections.abc import Iterator
from contextlib import suppress

from salmondb.etl import checks, limits
from salmondb.etl.limits import Refusal

ZIP = (b"PK\x03\x04", b"PK\x05\x06")
LOCKED = "The workbook is locked by a password. Save it without one."
_DOCUMENT_PARTS = ("[Content_Types].xml", "content.xml", "mimetype")
_ENCRYPTED, _UTF8_NAME = 0x1, 0x800  # flags of a member
_MEMBER_MARK = b"PK\x01\x02"
_CHUNK = 1 << 20


def _name(member: zipfile.ZipInfo) -> str:
    """Some Windows programs write backslashes, and macOS writes UTF-8 without saying so."""
    name = member.filename
    if not member.flag_bits & _UTF8_NAME:
        with suppress(UnicodeError):
            name = name.encode("cp437").decode()
    return name.replace("\\", "/")


class Archive:
    """A zip. `members` pairs each file with its name, which has forward slashes."""

    def __init__(self, data: bytes) -> None:
        # zipfile makes an object of every entry, so a vast list is refused before it is opened.
        if data.count(_MEMBER_MARK) > 50 * limits.FILES:
            limits.enforce(data.count(_MEMBER_MARK), limits.FILES, "files in a zip")
        try:
            self._zip = zipfile.ZipFile(io.BytesIO(data))
        except Exception as error:  # zipfile raises many kinds on damaged input
            raise Refusal("The zip or workbook is damaged or cut short. Send it again.") from error
        named = ((_name(member), member) for member in self._zip.infolist())
        self.members = [(name, member) for name, member in named if not name.endswith("/")]
        self._by_name = {name.lstrip("/").casefold(): member for name, member in self.members}
        self.size = sum(member.file_size for _, member in self.members)
        self._packed, self._unpacked = len(data), 0
        limits.enforce(len(self.members), limits.FILES, "files in a zip")
        limits.enforce(self.size, limits.UNPACKED_BYTES, "bytes when unpacked")

    def __contains__(self, name: str) -> bool:
        return name.casefold() in self._by_name

    def __getitem__(self, name: str) -> zipfile.ZipInfo:
        """A workbook's part. Their names ignore letter case."""
        return self._by_name[name.casefold()]

    @property
    def is_document(self) -> bool:
        return any(name in self for name in _DOCUMENT_PARTS)

    def _admit(self, member: zipfile.ZipInfo) -> None:
        if member.flag_bits & _ENCRYPTED:
            raise Refusal("The zip is locked by a password. Send it without one.")
        if member.compress_type not in (zipfile.ZIP_STORED, zipfile.ZIP_DEFLATED):
            # Only these two are unpacked no further than the size that they declare.
            raise Refusal("The zip uses an unusual compression. Zip it again with the default.")
        self._unpacked += member.file_size
        sizes = (member.file_size, member.compress_size), (self._unpacked, self._packed)
        for unpacked, packed in sizes:
            if unpacked > max(limits.PACKING_EXEMPT_BYTES, limits.PACKING_RATIO * packed):
                raise Refusal(
                    f"The file unpacks to over {limits.PACKING_RATIO} times its size, which no "
                    "table does. Copy the table into a new workbook, and send that.",
                    checks.LIMIT_EXCEEDED,
                )

    def chunks(self, member: zipfile.ZipInfo) -> Iterator[bytes]:
        self._admit(member)
        try:
            with self._zip.open(member) as stream:
                while chunk := stream.read(_CHUNK):
                    yield chunk
        except Exception as error:
            raise Refusal("The zip or workbook is damaged. Send it again.") from error

    def read(self, member: zipfile.ZipInfo) -> bytes:
        return b"".join(self.chunks(member))
