"""Matching names as people type them."""

import difflib
import re
import unicodedata
from collections.abc import Iterable


def fold(text: str) -> str:
    """A name without its case, accents, spaces and punctuation."""
    letters = unicodedata.normalize("NFKD", text.casefold().replace("&", "and"))
    return re.sub(r"[\W_]+", "", letters)


def nearest(text: str, known: Iterable[str]) -> str | None:
    by_fold = {fold(name): name for name in known}
    close = difflib.get_close_matches(fold(text)[:200], by_fold, n=1, cutoff=0.5)
    return by_fold[close[0]] if close else None


def suggestion(text: str, known: Iterable[str]) -> str:
    """A sentence to append to a message, or nothing when no known name is close."""
    name = nearest(text, known)
    return f" Did you mean '{name}'?" if name else ""


def year_spans(years: Iterable[int]) -> str:
    """Years in short: '1971-1982, 1990'."""
    spans: list[list[int]] = []
    for year in sorted(set(years)):
        if spans and spans[-1][1] == year - 1:
            spans[-1][1] = year
        else:
            spans.append([year, year])
    return ", ".join(str(a) if a == b else f"{a}-{b}" for a, b in spans)
