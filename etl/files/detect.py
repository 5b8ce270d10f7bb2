"""From a file's bytes to its sheets. What a file is comes from its content, not its name."""

import re
from collections.abc import Callable
from typing import Any

from salmondb.etl import checks
from salmondb.etl.cells.grid import Sheet
from salmondb.etl.files import delimited
from salmondb.etl.files.sources import ZIP
from salmondb.etl.limits import Refusal
from salmondb.etl.log import Log

_MARKUP = re.compile(r"\s*<(\?xml|!|html|head|meta|body|table|div|style)", re.IGNORECASE)
_PACKED = (b"\x1f\x8b", b"7z\xbc\xaf", b"Rar!\x1a", b"BZh9", b"\xfd7zXZ")
OLE = b"\xd0\xcf\x11\xe0"


def sheets_of(
    data: bytes, encoding: str | None, score: Callable[[Any], int], log: Log
) -> list[Sheet]:
    if data.startswith((*ZIP, OLE)):
        from salmondb.etl.files.workbooks import read_workbook

        return read_workbook(data)
    if data.startswith(b"%PDF"):
        raise Refusal("The file is a PDF. Send the table as .xlsx or .csv.")
    if data.startswith(_PACKED):
        raise Refusal("The file is packed, but is not a zip. Unpack it, or send it as a .zip.")
    text, inferred = delimited.decode(data, encoding)
    if _MARKUP.match(text):
        raise Refusal("The file is a web page or XML, whatever its name. Save it as .xlsx or .csv.")
    if inferred:
        message = (
            f"The file is not Unicode, and was read as {inferred}. If accents in names or notes "
            "come out wrong, name its encoding (--encoding), or save it as CSV UTF-8."
        )
        log.add(checks.ASSUMED_ENCODING, message)
    return [delimited.split(text, score)]
