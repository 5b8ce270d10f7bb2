"""Whether series are whole: gaps, late starts and early ends."""

from collections import defaultdict
from collections.abc import Iterable, Iterator
from typing import Any

import polars as pl

from salmondb.schemas.areas import AREAS, NEAC_UNITS, reporter_of
from salmondb.schemas.catalogue import Catalogue
from salmondb.schemas.checks import declared
from salmondb.schemas.checks.rule import Rule
from salmondb.schemas.checks.wording import Row, listed, named_areas
from salmondb.schemas.findings import Check, Finding
from salmondb.schemas.keys import SERIES
from salmondb.schemas.names import year_spans
from salmondb.schemas.variables import FILL_VARIANCES, OPTIONAL_INPUTS

_PROVIDER = {code: reporter_of(code) for code in AREAS}
FEW_PROVIDERS = 3
STRAY_YEARS = 10  # a lone first value so long before the rest is likely a stray
_YEAR, _FIRST, _LAST = pl.col("year"), pl.col("first"), pl.col("last")


def _spans(state: pl.DataFrame, catalogue: Catalogue) -> pl.DataFrame:
    """One row for each yearly series: its span, and the years that are accounted for."""
    has_value = pl.col("value").is_not_null()
    excused = pl.col("missing").is_in(["not_collected", "not_applicable"])
    inputs = [v.name for v in catalogue.variables.values() if v.reconstruction]
    return (
        state.filter(~pl.col("variable").is_in([*FILL_VARIANCES, *OPTIONAL_INPUTS]))
        .group_by(SERIES, maintain_order=True)
        .agg(
            first=_YEAR.filter(has_value).min(),
            last=_YEAR.filter(has_value).max(),
            years=_YEAR.filter(has_value | excused),
            excused=_YEAR.filter(excused),
            yearless=(_YEAR.is_null() & has_value).any(),
        )
        .filter(_FIRST.is_not_null(), ~pl.col("yearless"))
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
        # A column that only a few forms have was added when the method came to need it.
        common=pl.col("provider").n_unique().over("variable") > FEW_PROVIDERS,
    )
    starts = spans.unique("provider")["provider_first"]
    # A series that ends just as another of its provider starts was replaced, and lacks nothing.
    ends = spans.filter(pl.col("provider_last") > _LAST)
    handovers = ends.select("provider", first=_LAST + 1).join(spans, on=["provider", "first"])
    handover = pl.struct("provider", year=_FIRST).implode()
    years = handovers.select(handover).to_series()
    kind = "provider", "variable"
    excused = spans.explode("excused").select(pl.struct(*kind, year="excused").implode())
    return spans.with_columns(
        not_collected_before=pl.struct(*kind, year=_FIRST - 1).is_in(excused.to_series()),
        usual_first=pl.lit(starts.quantile(0.5, "higher"), pl.Int32),
        replaces_another=pl.struct("provider", year=_FIRST).is_in(years),
        was_replaced=pl.struct("provider", year=_LAST + 1).is_in(years),
    )


def _grouped(cases: list[Row], *by: str) -> list[list[Row]]:
    groups = defaultdict(list)
    for case in cases:
        groups[tuple(str(case[column]) for column in by)].append(case)
    return list(groups.values())


def _shared(cases: list[Row], parts: Iterable[str] = (*SERIES, "provider")) -> dict[str, Any]:
    """The parts of the key that all the series have in common."""
    same = {part: cases[0][part] for part in parts if len({case[part] for case in cases}) == 1}
    provider = same.pop("provider", None)
    return {"area": provider} | same


def _finding(check: Check, cases: list[Row], named_by: str, detail: str, **where: Any) -> Finding:
    """One finding on several series. It opens with their areas or providers, as `named_by` says."""
    codes = tuple(dict.fromkeys(case[named_by] for case in cases))
    many = len(codes) > 2 * FEW_PROVIDERS
    names = f"{len(codes)} areas ({', '.join(codes)})" if many else named_areas(codes)
    variables = ", ".join(sorted({case["variable"] for case in cases}))
    return check.finding(
        f"{names}: {detail}", areas=tuple(sorted(codes)), subject=variables, detail=detail, **where
    )


def _series(cases: list[Row]) -> str:
    if len(cases) == 1:
        return " ".join(filter(None, (cases[0][c] for c in SERIES if c != "area")))
    return listed(dict.fromkeys(case["variable"] for case in cases))


def _gaps(cases: list[Row], _: Catalogue) -> Iterator[Finding]:
    for group in _grouped(cases, "provider", "gaps"):
        years, first = sorted(group[0]["gaps"]), group[0]["first"]
        remedy = ", though there is before and after. Ask the provider for the missing years."
        if years[:STRAY_YEARS] == list(range(first + 1, first + 1 + STRAY_YEARS)):
            remedy = f", after a lone value in {first}. If that is a stray, withdraw it."
        detail = f"no {_series(group)} for {year_spans(years)}{remedy}"
        yield _finding(declared.SERIES_GAP, group, "area", detail, year=years[0], **_shared(group))


def _grouped_by_what_is_lacking(cases: list[Row], end: str) -> Iterator[tuple[list[Row], bool]]:
    """The series of providers that lack the same things, and whether they lack everything."""
    groups: dict[tuple, list[Row]] = defaultdict(list)
    for own in _grouped(cases, "provider", end):
        whole = own[0][end] == own[0][f"provider_{end}"]
        lacking = frozenset() if whole else frozenset(case["variable"] for case in own)
        groups[own[0][end], lacking] += own
    return ((group, not lacking) for (_, lacking), group in groups.items())


def _late_starts(cases: list[Row], _: Catalogue) -> Iterator[Finding]:
    for group, whole in _grouped_by_what_is_lacking(cases, "first"):
        first = group[0]["first"]
        detail = (
            f"no {'data' if whole else _series(group)} before {first}, while most"
            f" areas start in {group[0]['usual_first']}. Load the earlier years if they exist."
        )
        yield _finding(
            declared.STARTS_LATE, group, "provider", detail, year=first, **_shared(group)
        )


def _early_ends(cases: list[Row], _: Catalogue) -> Iterator[Finding]:
    for same, whole in _grouped_by_what_is_lacking(cases, "last"):
        last, newest = same[0]["last"], same[0]["newest"]
        providers = _grouped(same, "provider")
        for group in providers if len(providers) <= FEW_PROVIDERS else [same]:
            remedy = "Ask the provider for those years, unless the series has ended for good."
            if whole:
                remedy = "Load the submission when it comes."
                if any(case["provider"] in NEAC_UNITS for case in group):
                    remedy += " Until then, a European one can be filled in (salmondb fill)."
            one_area = not whole and len(_grouped(group, "area")) == 1
            named_by = "area" if one_area else "provider"
            detail = (
                f"no {'data' if whole else _series(group)} for"
                f" {year_spans(range(last + 1, newest + 1))}. {remedy}"
            )
            where = _shared(group, ("provider",)) if whole else _shared(group)
            yield _finding(declared.ENDS_EARLY, group, named_by, detail, year=last + 1, **where)


_STARTS_IN_TIME = (
    _FIRST.le(pl.col("usual_first"))
    | (~pl.col("common") & _FIRST.gt(pl.col("provider_first")))
    | pl.col("replaces_another")
    | pl.col("not_collected_before")
)
_REACHES_THE_END = (
    _LAST.eq(pl.col("newest")) | pl.col("was_replaced") | pl.col("years").list.contains(_LAST + 1)
)


COMPLETENESS_RULES = (
    Rule(declared.SERIES_GAP, _spans, pl.col("gaps").list.len() == 0, _gaps),
    Rule(declared.STARTS_LATE, _ends, _STARTS_IN_TIME, _late_starts),
    Rule(declared.ENDS_EARLY, _ends, _REACHES_THE_END, _early_ends),
)
