"""From a file's bytes to its sheets. What a file is comes from its content, not its name."""

import re
from collections.abc import Callable
from typing import Any

from salmondb.etl import checks
from salmondb.etl.cells.grid import Sheet
from salmondb.etl.files import bugs, delimited
from salmondb.etl.files.archive import ZIP
from salmondb.etl.files.copies import Memory
from salmondb.etl.files.r_objects import is_r_file
from salmondb.etl.files.rds import read_tables
from salmondb.etl.limits import Refusal
from salmondb.etl.log import Log

_MARKUP = re.compile(r"\s*<(\?xml|!|html|head|meta|body|table|div|style)", re.IGNORECASE)
_PACKED = (b"\x1f\x8b", b"7z\xbc\xaf", b"Rar!\x1a", b"BZh9", b"\xfd7zXZ", b"\x28\xb5\x2f\xfd")
OLE = b"\xd0\xcf\x11\xe0"


def sheets_of(
    data: bytes, encoding: str | None, score: Callable[[Any], int], log: Log
) -> list[Sheet]:
    """The sheets to load. An annotated copy's remembered errors are reported on the way."""
    sheets = sheets_as_saved(data, encoding, score, log)
    Memory.of(sheets).report(sheets, log)
    return sheets


def sheets_as_saved(
    data: bytes, encoding: str | None, score: Callable[[Any], int], log: Log
) -> list[Sheet]:
    """The sheets to show or copy. `score` judges a row as headings, to find a text's separator."""
    if data.startswith((*ZIP, OLE)):
        from salmondb.etl.files.workbooks import read_workbook

        sheets = read_workbook(data)
        Memory.of(sheets).restore(sheets)
        return sheets
    if is_r_file(data):
        return read_tables(data)
    if data.startswith(b"%PDF"):
        raise Refusal("The file is a PDF. Send the table as .xlsx or .csv.")
    if data.startswith(_PACKED):
        raise Refusal(
            "The file is packed, but is not a zip or a whole R file. Unpack it, or send a .zip."
        )
    text, inferred = delimited.decode(data, encoding)
    if _MARKUP.match(text):
        raise Refusal("The file is a web page or XML, whatever its name. Save it as .xlsx or .csv.")
    if inferred:
        message = (
            f"The file is not Unicode, and was read as {inferred}. If accents in names or notes "
            "come out wrong, name its encoding (--encoding), or save it as CSV UTF-8."
        )
        log.add(checks.ASSUMED_ENCODING, message)
    return [bugs.read_bugs_list(text) if bugs.is_bugs_list(text) else delimited.split(text, score)]
