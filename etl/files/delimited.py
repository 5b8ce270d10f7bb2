"""From the bytes of a text file to a sheet: its encoding and its separator."""

import codecs
import csv
import re
import unicodedata
from collections.abc import Callable, Iterator, Sequence
from contextlib import suppress
from itertools import islice
from typing import cast

from salmondb.etl import limits
from salmondb.etl.cells.grid import Cell, Sheet, stray_cell
from salmondb.etl.limits import Refusal

SEPARATORS = "\t;,| "
_MARKS = (
    (codecs.BOM_UTF32_LE, "utf-32"),
    (codecs.BOM_UTF32_BE, "utf-32"),
    (codecs.BOM_UTF16_LE, "utf-16"),
    (codecs.BOM_UTF16_BE, "utf-16"),
    (codecs.BOM_UTF8, "utf-8"),
)
# The best code page is the one that gives the most letters of our providers' languages.
_CODE_PAGES = ("cp1252", "mac_roman", "cp850")
_LIKELY = re.compile(
    r"[àáâäåæçèéêëíîïðñóôöøùúûüýþ±°]|(?<![a-z0-9])[ÁÄÅÆÉÍÓÖØÚÞ](?=[a-z])|(?<![A-Za-z])[–—\xa0]"
    r"|[A-Z][ÁÄÅÆÉÈÍÓÖØÚÐ][A-Z]|(?<=[0-9])\xa0(?=[0-9])|’"
)
_CYRILLIC = re.compile(rb"[\xc0-\xff]{4}|\xc3\xee\xe4")
_STRAY = re.compile("[\udc80-\udcff]")
_AS_CP1252 = {0xDC00 + byte: bytes([byte]).decode("cp1252", "replace") for byte in range(128, 256)}
_CONTROL = re.compile(r"[\x00-\x08\x0e-\x19]")
_LINE = re.compile(r"[^\r\n]*+(?:\r\n?|\n)|[^\r\n]++")
_QUOTED_NUMBER = re.compile(r'[\r\n]"[0-9]+"')
_NOT_TEXT = "The file is not text or a workbook. Save the table as .xlsx or .csv."
_HEAD = 200_000  # characters in which the headings are looked for


def _declared_encoding(data: bytes) -> str | None:
    for mark, name in _MARKS:
        if data.startswith(mark):
            return name
    head = data[:400]
    for name, zeros in (("utf-16-le", head[1::2]), ("utf-16-be", head[::2])):
        if zeros.count(0) > len(zeros) / 2:
            return name
    return None


def _sample(data: bytes) -> bytes:
    """Enough of a file to infer its code page: a stretch from its first accent."""
    accent = re.search(rb"[\x80-\xff]", data)
    start = max(accent.start() - 10, 0) if accent else 0
    return data[start : start + limits.MEGABYTE]


def _code_page(data: bytes) -> str:
    if _CYRILLIC.search(data):
        return "cp1251"
    return max(_CODE_PAGES, key=lambda page: len(_LIKELY.findall(data.decode(page, "replace"))))


def _decode_mixed_utf8(data: bytes) -> str | None:
    """Decode a file that is UTF-8 but for a few cp1252 letters. None if it is not such a file."""
    sample = _sample(data).decode("utf-8", "surrogateescape")
    if len(_STRAY.findall(sample)) > len(_LIKELY.findall(sample)):
        return None
    return data.decode("utf-8", "surrogateescape").translate(_AS_CP1252)


def decode(data: bytes, encoding: str | None) -> tuple[str, str | None]:
    """The text, and the code page if it had to be inferred."""
    longest = 4 * limits.LINE_LENGTH  # in bytes, whatever the encoding
    if len(data) > longest and not any(end in data[:longest] for end in (b"\n", b"\r", b"\0")):
        limits.enforce(longest, limits.LINE_LENGTH, "characters in a line")
    name, inferred = _declared_encoding(data) or encoding, None
    try:
        try:
            text = data.decode(name or "utf-8")
        except UnicodeDecodeError:
            if name:
                raise
            if b"\0" in data:
                raise Refusal(_NOT_TEXT) from None
            if patched := _decode_mixed_utf8(data):
                text, inferred = patched, "UTF-8 with some cp1252"
            else:
                name = inferred = _code_page(_sample(data))
                text = data.decode(name)
    except LookupError as error:
        raise Refusal(
            f"'{name}' is not a known encoding. Name one such as cp1252 (--encoding)."
        ) from error
    except UnicodeError as error:
        raise Refusal(
            f"The file is not {name} text. Save it as .xlsx or as CSV UTF-8, or name its "
            "encoding (--encoding)."
        ) from error
    if _CONTROL.search(text, 0, _HEAD) or "\0" in text:
        raise Refusal(_NOT_TEXT)
    text = text.lstrip("\ufeff").rstrip("\x1a")
    if not text or text.isspace():
        raise Refusal("The file is empty. Send it again.")
    return unicodedata.normalize("NFC", text), inferred


def _lines(text: str) -> Iterator[str]:
    """As from a file. StringIO would hold a copy of four bytes for each character."""
    for line in _LINE.finditer(text):
        if line.end() - line.start() > limits.LINE_LENGTH:
            limits.enforce(line.end() - line.start(), limits.LINE_LENGTH, "characters in a line")
        yield line[0]


def _line_count(text: str) -> int:
    return max(text.count("\n"), text.count("\r")) + (text[-1] not in "\r\n")


def _without_empty_end(text: str) -> str:
    """A sheet that is formatted to its last row is saved with a million lines of separators."""
    last = _LINE.match(text, len(text.rstrip(SEPARATORS + "\r\n")))
    return text[: last.end()] if last else text


def _clipped(row: list[str], index: int) -> list[str]:
    """A row without its cells past the limit, which must be blank."""
    if "".join(row[limits.COLUMNS :]).strip():
        column = next(i for i in range(limits.COLUMNS, len(row)) if row[i].strip())
        raise stray_cell(None, (index, column), row[column], f"{limits.COLUMNS:,} columns")
    return row[: limits.COLUMNS]


def _records(text: str, separator: str) -> Iterator[list[str]]:
    lines = _lines(text)
    if separator == " ":
        lines = (line.strip().replace("\t", " ") + "\n" for line in lines)
    return csv.reader(lines, delimiter=separator, skipinitialspace=True)


def _head(text: str, separator: str) -> list[list[str]]:
    rows: list[list[str]] = []
    with suppress(csv.Error):
        rows.extend(islice(_records(text[:_HEAD], separator), limits.TITLE_ROWS))
    return rows


def _check_quotes(rows: list[list[str]], separator: str) -> None:
    """A stray quotation mark makes one cell of the rows that follow it."""
    swallowed = re.compile(rf"[\r\n][^\r\n]*{re.escape(separator)} *-?[0-9][^\r\n]*[\r\n]")
    for number, row in enumerate(rows, 1):
        if separator != " " and any(swallowed.search(cell + "\n") for cell in row if len(cell) > 5):
            raise Refusal(f"A quotation mark in row {number} is not closed. Remove or close it.")


def _add_row_number_heading(rows: list[list[str]], text: str, separator: str) -> None:
    """R's write.table numbers the rows, and leaves that column out of the headings.

    A subset keeps its old numbers. They are trusted only where they cannot be the first half of a
    number such as 8,422, nor a year.
    """
    body = rows[1:]
    if not all(len(row) == len(rows[0]) + 1 and row[0].isdecimal() for row in body):
        return
    is_from_one = all(row[0] == str(n) for n, row in enumerate(body, 1))
    is_apart = separator not in ", " or bool(_QUOTED_NUMBER.search(text, 0, _HEAD))
    is_subset = is_apart and any(len(row[0]) != len("2015") for row in body)
    if (is_from_one or is_subset) and any(row[-1] for row in body):
        rows[0].insert(0, "")


def split(text: str, score: Callable[[Sequence[Cell]], int]) -> Sheet:
    """Split at the separator that gives the best row of headings, as judged by `score`."""

    def merit(separator: str) -> tuple[int, int]:
        rows = _head(text, separator)
        lines = sum(len(row) > 1 for row in rows) if separator != " " else 0
        return max((score(row) for row in rows if len(row) > 1), default=0), lines

    if (lines := _line_count(text)) > limits.ROWS:
        text = _without_empty_end(text)
        lines = _line_count(text)
    limits.enforce(lines, limits.ROWS, "rows")
    merits = {mark: merit(mark) for mark in SEPARATORS if mark == "\t" or mark in text}
    if any(merits[mark][0] for mark in ";,|" if mark in merits):
        merits.pop(" ", None)  # spaces around quoted headings can pass for separators
    separator = max(merits, key=merits.__getitem__)
    if separator != " ":
        limits.enforce(text.count(separator), limits.CELLS, "cells")
    rows: list[list[str]] = []
    cells = 0
    try:
        for row in _records(text, separator):
            rows.append(row if len(row) <= limits.COLUMNS else _clipped(row, len(rows)))
            cells += len(row)
            if cells > limits.CELLS or len(rows) > limits.ROWS:
                limits.enforce(len(rows), limits.ROWS, "rows")
                limits.enforce(cells, limits.CELLS, "cells")
    except csv.Error as error:
        raise Refusal(
            f"A cell in row {len(rows) + 1} is too long. Look for a quotation mark that is not "
            "closed."
        ) from error
    if len(rows) < lines:
        _check_quotes(rows, separator)
    _add_row_number_heading(rows, text, separator)
    return Sheet(None, cast("list[list[Cell]]", rows), separator)
