"""Whether series are whole: gaps, late starts and early ends."""

from collections import defaultdict
from collections.abc import Iterator
from typing import Any

import polars as pl

from salmondb.schemas.areas import AREAS
from salmondb.schemas.catalogue import Catalogue
from salmondb.schemas.checks import declared
from salmondb.schemas.checks.rule import Rule
from salmondb.schemas.checks.wording import Cell, listed
from salmondb.schemas.findings import Finding
from salmondb.schemas.keys import SERIES
from salmondb.schemas.names import year_spans

# Who submits an area's numbers: a fishing area's come with its stock unit's or its fishery's.
_PROVIDER = {
    code: area.parent if area.kind in ("sub_area", "fishery") and area.parent else code
    for code, area in AREAS.items()
}
_YEAR, _FIRST, _LAST = pl.col("year"), pl.col("first"), pl.col("last")


def _spans(state: pl.DataFrame, catalogue: Catalogue) -> pl.DataFrame:
    """One row for each yearly series: its span, and the years that are accounted for."""
    has_value = pl.col("value").is_not_null()
    excused = pl.col("missing").is_in(["not_collected", "not_applicable"])
    inputs = [v.name for v in catalogue.variables.values() if v.reconstruction]
    return (
        state.group_by(SERIES, maintain_order=True)
        .agg(
            first=_YEAR.filter(has_value).min(),
            last=_YEAR.filter(has_value).max(),
            years=_YEAR.filter(has_value | excused),
            standing=(_YEAR.is_null() & has_value).any(),
        )
        .filter(_FIRST.is_not_null(), ~pl.col("standing"))
        .with_columns(
            provider=pl.col("area").replace(_PROVIDER),
            input=pl.col("variable").is_in(inputs),
            gaps=pl.int_ranges(_FIRST, _LAST + 1, dtype=pl.Int32).list.set_difference("years"),
        )
    )


def _ends(state: pl.DataFrame, catalogue: Catalogue) -> pl.DataFrame:
    """The inputs' series, with the spans of their providers and of the whole."""
    spans = _spans(state, catalogue).filter("input")
    spans = spans.with_columns(
        provider_first=_FIRST.min().over("provider"),
        provider_last=_LAST.max().over("provider"),
        newest=_LAST.max(),
    )
    starts = spans.unique("provider")["provider_first"]
    # One form gave way to another where a series ends and a different one starts.
    ends = spans.filter(pl.col("provider_last") > _LAST)
    handovers = ends.select("provider", first=_LAST + 1).join(spans, on=["provider", "first"])
    handover = pl.struct("provider", year=_FIRST).implode()
    years = handovers.select(handover).to_series()
    return spans.with_columns(
        usual_first=pl.lit(starts.quantile(0.5, "higher"), pl.Int32),
        took_over=pl.struct("provider", year=_FIRST).is_in(years),
        gave_way=pl.struct("provider", year=_LAST + 1).is_in(years),
    )


def _grouped(cases: list[Cell], *by: str) -> list[list[Cell]]:
    groups = defaultdict(list)
    for case in cases:
        groups[tuple(tuple(v) if isinstance(v := case[c], list) else v for c in by)].append(case)
    return list(groups.values())


def _shared(cases: list[Cell]) -> dict[str, Any]:
    """The parts of the key that all the series have in common."""
    same = {c: cases[0][c] for c in (*SERIES, "provider") if len({x[c] for x in cases}) == 1}
    provider = same.pop("provider", None)
    return {"area": provider} | same


def _areas(cases: list[Cell], column: str = "provider") -> str:
    codes = dict.fromkeys(case[column] for case in cases)
    return listed((f"{AREAS[c].name} ({c})" if c in AREAS else c for c in codes), most=40)


def _series(cases: list[Cell]) -> str:
    if len(cases) == 1:
        return " ".join(filter(None, (cases[0][c] for c in SERIES if c != "area")))
    return listed(dict.fromkeys(case["variable"] for case in cases))


def _gaps(cases: list[Cell], _: Catalogue) -> Iterator[Finding]:
    for group in _grouped(cases, "provider", "gaps"):
        years = group[0]["gaps"]
        message = (
            f"{_areas(group, 'area')}: no {_series(group)} for {year_spans(years)}, though there"
            " is before and after. Ask the provider for the missing years."
        )
        yield declared.SERIES_GAP.finding(message, year=min(years), **_shared(group))


def _late_starts(cases: list[Cell], _: Catalogue) -> Iterator[Finding]:
    for group in _grouped(cases, "first"):
        first = group[0]["first"]
        whole = all(case["provider_first"] == first for case in group)
        message = (
            f"{_areas(group)}: no {'data' if whole else _series(group)} before {first}, while most"
            f" areas start in {group[0]['usual_first']}. Load the earlier years if they exist."
        )
        yield declared.STARTS_LATE.finding(message, year=first, **_shared(group))


def _early_ends(cases: list[Cell], _: Catalogue) -> Iterator[Finding]:
    for same_end in _grouped(cases, "last", "provider_last"):
        last, newest = same_end[0]["last"], same_end[0]["newest"]
        whole = same_end[0]["provider_last"] == last
        providers = _grouped(same_end, "provider")
        for group in providers if len(providers) <= 3 else [same_end]:
            message = (
                f"{_areas(group)}: no {'data' if whole else _series(group)} for"
                f" {year_spans(range(last + 1, newest + 1))}. Load the submission when it comes;"
                " `fill` can stand in for a NEAC country's."
            )
            where = {"area": _shared(group)["area"]} if whole else _shared(group)
            yield declared.ENDS_EARLY.finding(message, year=last + 1, **where)


def _accounted_for(year: pl.Expr) -> pl.Expr:
    return pl.col("years").list.contains(year)


COMPLETENESS_RULES = (
    Rule(declared.SERIES_GAP, _spans, pl.col("gaps").list.len() == 0, _gaps),
    Rule(
        declared.STARTS_LATE,
        _ends,
        _FIRST.le(pl.col("usual_first")) | pl.col("took_over") | _accounted_for(_FIRST - 1),
        _late_starts,
    ),
    Rule(
        declared.ENDS_EARLY,
        _ends,
        _LAST.eq(pl.col("newest")) | pl.col("gave_way") | _accounted_for(_LAST + 1),
        _early_ends,
    ),
)
