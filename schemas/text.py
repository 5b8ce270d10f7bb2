"""Writing tables in which text stays text."""

import codecs
import csv
import io
from collections.abc import Iterable, Sequence
from typing import TYPE_CHECKING, Any

if TYPE_CHECKING:
    import polars as pl


def inert(value: Any) -> Any:
    """Text that a spreadsheet would take for a formula gets a leading apostrophe."""
    risky = isinstance(value, str) and value.lstrip().startswith(("=", "+", "-", "@"))
    return f"'{value}" if risky else value


def csv_bytes(headings: Sequence[str], rows: Iterable[Sequence[Any]]) -> bytes:
    text = io.StringIO()
    writer = csv.writer(text, lineterminator="\n")
    writer.writerow(map(inert, headings))
    writer.writerows(map(inert, row) for row in rows)
    return text.getvalue().encode("utf-8")


def for_excel(content: bytes) -> bytes:
    """UTF-8 text with a byte order mark, without which Excel garbles accents."""
    return codecs.BOM_UTF8 + content


def csv_for_people(table: "pl.DataFrame") -> bytes:
    """A table as a CSV file that Excel opens with its accents, and without running its text."""
    import polars as pl

    inert_text = pl.col(pl.String).str.replace(r"^(\s*[=+@-])", "'${1}")
    return for_excel(table.with_columns(inert_text).write_csv().encode("utf-8"))
