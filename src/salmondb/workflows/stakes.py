"""How many fish a doubtful value puts at stake, and findings in that order."""

from collections import ChainMap
from collections.abc import Iterable, Mapping
from dataclasses import replace

import polars as pl

from salmondb.defaults import SEED
from salmondb.model.reconstruction import Input, Run
from salmondb.model.reconstruction.engine import formula
from salmondb.schemas.areas import AREAS, reporter_of
from salmondb.schemas.findings import Finding, with_distinct_ids
from salmondb.schemas.keys import KEY, Key
from salmondb.schemas.variables import INPUTS

_STAKE_DRAWS = 50
_FISHERY_CATCHES = (
    "faroes_catch", "greenland_catch", "newfoundland_catch", "labrador_origin_catch",
    "other_origin_catch", "non_maturing_catch",
)  # fmt: skip


def rank(findings: Iterable[Finding], state: pl.DataFrame) -> list[Finding]:
    """Errors first, as found; then warnings by the fish at stake, most first."""
    findings = with_distinct_ids(findings)
    years = {finding.year for finding in findings if _has_expected_value(finding)}
    if years:
        near = state.filter(
            pl.col("year").is_null() | pl.col("year").is_in([*years, *(y - 1 for y in years if y)]),
            pl.col("variable").is_in(list(INPUTS)),
            pl.col("value").is_finite(),
        )
        inputs = {Key(*key): Input(value) for *key, value in near.select(*KEY, "value").iter_rows()}
        before = Run(inputs, SEED, _STAKE_DRAWS)
        findings = [
            replace(f, fish=_stake(f, before)) if _has_expected_value(f) else f for f in findings
        ]
    return sorted(findings, key=lambda f: (f.severity != "error", -(f.fish or 0)))


def _has_expected_value(finding: Finding) -> bool:
    numbers = isinstance(finding.value, float | int) and finding.expected is not None
    return (
        finding.severity == "warning"
        and numbers
        and finding.variable in INPUTS
        and finding.area in AREAS
    )


def _stake(finding: Finding, before: Run) -> float | None:
    """How far the year's returns, spawners or catches would move if the value were as expected."""
    key = Key(*(getattr(finding, name) for name in KEY))
    expected = float(finding.expected or 0)
    gap = abs(float(finding.value or 0) - expected) if INPUTS[key.variable].unit == "fish" else None
    if key.year is None:
        return gap
    mended: Mapping[Key, Input] = ChainMap({key: Input(expected)}, before.inputs)  # type: ignore[arg-type]
    after = Run(mended, SEED, _STAKE_DRAWS)
    reporter = reporter_of(key.area)
    moves: dict[tuple[str, bool], float] = {}
    for series in formula.cases:
        quantity, area, age = series
        at_home = area == reporter and quantity in ("returns", "spawners", "homewater_catch")
        at_sea = (
            AREAS[reporter].kind == "fishery"
            and area in ("NAC", "NEC")
            and quantity in _FISHERY_CATCHES
        )
        if (
            (at_home or at_sea)
            and before.exists(*series, key.year)
            and after.exists(*series, key.year)
        ):
            old, new = (run.summary(*series, key.year).mean for run in (before, after))
            group = ("sea", False) if at_sea else (quantity, age == "2SW")  # 2SW is part of large
            moves[group] = moves.get(group, 0) + abs(new - old)
    moved = max(moves.values(), default=0)
    return round(moved, 1) if moved else gap
