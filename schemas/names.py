"""Matching names as people type them."""

import difflib
import re
import unicodedata
from collections.abc import Iterable
from functools import lru_cache

# Marks that only separate words. Every other mark is a sign, and may change a name's meaning.
_SEPARATORS = frozenset("_-‐‑–—.,;:'’‘`´\"“”«»()[]/\\|")
_STROKES = frozenset("\u0334\u0335\u0336\u0337\u0338")  # how plain text strikes a letter out
_BETWEEN_DIGITS = re.compile(r"(?<=[0-9])[\W_]+(?=[0-9])")
_MINUS = re.compile(r"^[-–—](?=[0-9])|(?<=\w)[-–—]$")


def _is_sign(mark: str) -> bool:
    kind = unicodedata.category(mark)
    is_symbol = kind[0] in "PS" and mark not in _SEPARATORS
    return is_symbol or kind == "No" or mark in _STROKES  # "No" has ² and ½


@lru_cache(maxsize=8192)
def fold(text: str) -> str:
    """A name without its case, accents, spaces and separators. Its signs come first.

    So ">1SW" and "1SW+" are not "1SW". Numbers stay apart too: "SFA 1-7" is not "SFA 17".
    """
    text = text.strip().replace("&", "and")
    if text.startswith('="') and text.endswith('"'):  # how a CSV keeps text from Excel
        text = text[2:-1]
    signs = {mark for mark in text if _is_sign(mark)} | ({"-"} if _MINUS.search(text) else set())
    words = "".join(mark for mark in text.casefold() if mark not in signs or mark == "-")
    numbers_apart = _BETWEEN_DIGITS.split(unicodedata.normalize("NFKD", words))
    return "".join(sorted(signs)) + "_".join(re.sub(r"[\W_]+", "", part) for part in numbers_apart)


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
