"""Writing tables in which text stays text."""

import csv
import io
from collections.abc import Iterable, Sequence
from typing import Any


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
