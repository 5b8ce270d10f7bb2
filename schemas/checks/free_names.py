"""Names of the provider's own choosing, such as an indicator's, kept to one spelling each."""

import re
from collections import defaultdict
from collections.abc import Iterable
from difflib import get_close_matches

import polars as pl

from salmondb.schemas.checks.wording import finding_at
from salmondb.schemas.findings import Check, Finding
from salmondb.schemas.names import fold
from salmondb.schemas.variables import INPUTS

# fmt: off
SIMILAR_NAME = Check(
    "similar-name", "warning", "No new series has nearly the name of another in its area.",
    load_only=True)
# fmt: on

# How alike two names must be. Names that one load gives side by side are likelier to be meant.
_NEAR_STORED, _NEAR_IN_LOAD = 0.87, 0.94
_MOST_COMPARED = 200  # names in one area
_is_named = (
    pl.col("variable").is_in([name for name, one in INPUTS.items() if one.categories is None])
    & pl.col("category").is_not_null()
)


def _names(observations: pl.DataFrame) -> pl.DataFrame:
    return observations.filter(_is_named).unique(
        ["area", "category"], keep="first", maintain_order=True
    )


def _near_miss(name: str, known: dict[str, str], cutoff: float) -> str | None:
    """A name with other digits is another series: 1SW is not a slip for 2SW."""
    digits = re.findall("[0-9]+", name)
    rivals = [other for other in known if re.findall("[0-9]+", other) == digits]
    close = get_close_matches(name[:200], rivals, n=1, cutoff=cutoff)
    return known[close[0]] if close else None


def _same_words(name: str, known: Iterable[str]) -> str | None:
    """A name that has these words in another order, or with one more or one fewer."""

    def words(text: str) -> set[str]:
        return set(map(fold, text.split()))

    own = words(name)
    alike = (other for other in known if len(own ^ words(other)) <= 1)
    return next(alike, None) if len(own) > 1 else None


def respelled(
    incoming: pl.DataFrame, stored: pl.DataFrame | None
) -> tuple[pl.DataFrame, list[Finding]]:
    """Spell each name as it is stored, or as the load first spells it. Near misses get a warning.

    Case, accents, spaces and separators do not tell two series apart.
    """
    typed = _names(incoming)
    if typed.is_empty():
        return incoming, []
    old = (
        []
        if stored is None
        else _names(stored.filter(~pl.col("withdrawn"))).select("area", "category").rows()
    )
    known: dict[str, dict[str, str]] = defaultdict(dict)
    for area, name in old:
        known[area].setdefault(fold(name), name)
    before = {area: dict(names) for area, names in known.items()}
    spellings, findings, is_stored = [], [], set(old)
    for cell in typed.iter_rows(named=True):
        area, name = cell["area"], cell["category"]
        is_new = fold(name) not in known[area] and len(known[area]) <= _MOST_COMPARED
        near = is_new and (
            _near_miss(fold(name), before.get(area, {}), _NEAR_STORED)
            or _same_words(name, before.get(area, {}).values())
            or _near_miss(fold(name), known[area], _NEAR_IN_LOAD)
        )
        if near:
            message = (
                f"'{name}' starts a new series, but there is one named '{near}'. If they are the "
                "same, use that name."
            )
            findings.append(finding_at(SIMILAR_NAME, cell, message))
        spelling = known[area].setdefault(fold(name), name)
        spellings.append(name if (area, name) in is_stored else spelling)
    names = typed.select("area", "category", spelling=pl.Series(spellings))
    joined = incoming.join(names, on=["area", "category"], how="left", maintain_order="left")
    category = pl.when(_is_named).then("spelling").otherwise("category")
    return joined.with_columns(category=category).drop("spelling"), findings
