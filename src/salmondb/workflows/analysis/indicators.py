"""Scoring a year's indicators, and whether multi-year advice must be reassessed (Stock Annex 3.5).

An indicator of age `maturing` predicts the PFA of the year in which it is observed. Any other
predicts the PFA of the year before, because its fish have spent one more year at sea.
"""

from collections.abc import Callable, Iterator
from dataclasses import dataclass, replace
from pathlib import Path
from statistics import NormalDist
from typing import Any

import numpy as np
import polars as pl

from salmondb.model.indicators import NotInformative, Threshold, derive_intervals, derive_threshold
from salmondb.schemas.areas import AREAS, NAC_UNITS
from salmondb.schemas.contracts.neac_pfa_2015 import SIDES
from salmondb.schemas.findings import SalmonError, UsageError
from salmondb.schemas.names import year_spans
from salmondb.schemas.text import csv_for_people
from salmondb.workflows.analysis.advice import read_fits
from salmondb.workflows.analysis.caveats import Caveats, caveats_of
from salmondb.workflows.analysis.fits import Fit, write_described
from salmondb.workflows.analysis.question import one_of
from salmondb.workflows.analysis.reference import Reference

_MATURITIES = ("maturing", "non_maturing")
_PUBLISHED = ("indicator_threshold", "indicator_true_low", "indicator_true_high")
_LOWER_QUARTILE = NormalDist().inv_cdf(0.25)


@dataclass(frozen=True)
class Indicators:
    """A year's indicator scores, and whether they call for new advice.

    Attributes:
        sentence: The conclusion, and its reason.
        caveats: What to know before relying on it, the most serious first.
        reassess: Whether the advice in force must be reassessed.
        year: The year that was scored.
        groups: The scores of each objective (West Greenland) or stock complex and age (Faroes).
        table: One row per indicator: its value and score, or why it was `left_out`.
        folder: Where the tables and page were written, if anywhere.
    """

    sentence: str
    caveats: list[str]
    reassess: bool
    year: int
    groups: pl.DataFrame
    table: pl.DataFrame
    folder: Path | None = None


@dataclass(frozen=True)
class Series:
    area: str
    age: str | None
    name: str
    values: dict[int, float]

    @property
    def complex(self) -> str:
        return AREAS[self.area].complex or self.area

    def pfa_year(self, year: int) -> int:
        return year if self.age == "maturing" else year - 1

    def paired(self, by_pfa_year: dict[int, Any], before: int) -> tuple[np.ndarray, np.ndarray]:
        """This indicator's values before a year, and what `by_pfa_year` holds for each."""
        years = [y for y in self.values if y < before and self.pfa_year(y) in by_pfa_year]
        return (
            np.array([self.values[year] for year in years]),
            np.array([by_pfa_year[self.pfa_year(year)] for year in years]),
        )

    def row(self, group: str, year: int) -> dict[str, Any]:
        labels = {"group": group, "area": self.area, "age": self.age, "indicator": self.name}
        return labels | {"value": self.values.get(year)}


def _loaded(reference: Reference, *variables: str) -> pl.DataFrame:
    rows = reference.sql(
        "select variable, area, age, category, year, value, basis from observations"
        " where variable like 'indicator%' and value is not null"
        " order by area, category, age, year"
    ).filter(pl.col("variable").is_in(variables))
    for variable, basis in rows.select("variable", "basis").unique(maintain_order=True).rows():
        reference.caveats.rest_on(basis, variable)
    return rows


def _series(reference: Reference, complexes: tuple[str, ...]) -> list[Series]:
    groups = _loaded(reference, "indicator_value").group_by(
        "area", "age", "category", maintain_order=True
    )
    every = (
        Series(area, age, name, dict(rows["year", "value"].rows()))
        for (area, age, name), rows in groups
    )
    found = [series for series in every if series.complex in complexes]
    if not found:
        raise SalmonError(
            f"No indicator series are loaded for {' or '.join(complexes)}. Load them as the "
            "variable indicator_value, with each indicator's name as its category.",
            code="indicators-missing",
        )
    return found


def _year(series: list[Series], year: int | None) -> int:
    years = {year for one in series for year in one.values}
    if year is not None and year not in years:
        raise SalmonError(
            f"No indicator has a value for {year}, only for {year_spans(years)}.",
            code="indicators-missing",
        )
    return max(years) if year is None else year


def _require_scores(table: pl.DataFrame, score: str, year: int) -> None:
    if table[score].is_null().all():
        reasons = table.select(pl.format("{}: {}", "indicator", "left_out")).to_series()
        raise SalmonError(
            f"No indicator can be scored for {year}. {'; '.join(reasons[:10])}.",
            code="indicators-unusable",
        )


def _objective_met(reference: Reference, group: str) -> dict[int, bool]:
    """By PFA year, whether the lower quartile of 2SW returns, or of PFA, reached the objective."""
    if group in NAC_UNITS:
        quantity, age, lag = "returns", "2SW", 1
        limit = reference.limits("2SW", [group], "objective")
    else:
        quantity, age, lag = "pfa", "non_maturing", 0
        limit = reference.limits("MSW", [group], "spawner_escapement_reserve")
    rows = reference.sql(
        f"select * from estimates where quantity = '{quantity}' and area = '{group}'"
    ).filter(age=age)
    reference.rely_on(rows, quantity)
    quartile = (rows["log_mean"] + _LOWER_QUARTILE * rows["log_sd"]).exp()
    return dict(zip(rows["year"] - lag, quartile >= limit.item(), strict=True))


def _greenland_rows(
    reference: Reference, series: list[Series], year: int, derive: bool
) -> Iterator[dict[str, Any]]:
    published: dict[tuple[str, str], dict[str, float]] = {}
    for row in [] if derive else _loaded(reference, *_PUBLISHED).to_dicts():
        published.setdefault((row["area"], row["category"]), {})[row["variable"]] = row["value"]
    met: dict[str, dict[int, bool]] = {}
    for one in series:
        group = one.area if one.complex == "NAC" else one.complex
        row, given = one.row(group, year), published.get((one.area, one.name), {})
        if given and (absent := [name for name in _PUBLISHED if name not in given]):
            raise SalmonError(
                f"The indicator {one.name} of {one.area} lacks {absent[0]}. Load it.",
                code="indicator-threshold-incomplete",
            )
        try:
            if group == "NAC":
                raise NotInformative("it belongs to no one region")
            if given:
                rule = Threshold(*(given[name] for name in _PUBLISHED))
            else:
                met[group] = met.get(group) or _objective_met(reference, group)
                rule = derive_threshold(*one.paired(met[group], before=year))
            row |= {"threshold": rule.value, "true_low": rule.true_low, "true_high": rule.true_high}
            row["derived"] = not given
            if row["value"] is None:
                raise NotInformative(f"it has no value for {year}")
            row["score"] = rule.score(row["value"])
        except NotInformative as reason:
            row["left_out"] = str(reason)
        yield row


def _frame(rows: list[dict[str, Any]], **columns: type) -> pl.DataFrame:
    labels = dict.fromkeys(("group", "area", "age", "indicator"), str)
    return pl.DataFrame(rows, schema=labels | {"value": float, **columns, "left_out": str})


def _conclusion(reassess: bool, finding: str) -> str:
    return f"{'Reassess' if reassess else 'No significant change'}: {finding}."


def west_greenland(
    reference: Reference, year: int | None, is_open: bool, derive: bool
) -> Indicators:
    series = _series(reference, ("NAC", "NEC_S"))
    year = _year(series, year)
    table = _frame(
        list(_greenland_rows(reference, series, year, derive)),
        threshold=float, true_low=float, true_high=float, derived=bool, score=float,
    )  # fmt: skip
    _require_scores(table, "score", year)
    scores = table.group_by("group").agg(
        indicators=pl.col("score").count(), score=pl.col("score").mean().round(12)
    )
    groups = (
        pl.DataFrame({"group": [*NAC_UNITS, "NEC_S"]})
        .join(scores, on="group", how="left", maintain_order="left")
        .with_columns(pl.col("indicators").fill_null(0), objective_met=pl.col("score") >= 0)
    )
    unmet = [AREAS[code].name for code in groups.filter(~pl.col("objective_met"))["group"]]
    missed = (
        f"{', '.join(unmet)} will miss {'its objective' if len(unmet) == 1 else 'their objectives'}"
    )
    finding = (
        f"the fishery is {'open' if is_open else 'closed'}, and the indicators for {year} suggest "
        f"that {missed if unmet else 'every objective with indicators will be met'}"
    )
    reassess = bool(unmet) == is_open
    caveats = reference.caveats.sentences()
    return Indicators(_conclusion(reassess, finding), caveats, reassess, year, groups, table)


def _faroes_row(fit: Fit, one: Series, year: int) -> dict[str, Any]:
    row = one.row(one.complex, year)
    try:
        if one.age is None:
            raise NotInformative("its age does not say which PFA it predicts")
        pfa = fit.series("pfa", one.complex, one.age)
        past, ahead = pfa.filter(~pl.col("forecast")), pfa.filter("forecast")
        if one.pfa_year(year) not in ahead["year"]:
            raise NotInformative(f"the fit does not forecast the PFA of {one.pfa_year(year)}")
        indicator, estimates = one.paired(dict(past.select("year", "median").rows()), before=year)
        intervals = derive_intervals(indicator, estimates, ahead["median"].to_numpy())
        interval = intervals[one.pfa_year(year) - ahead["year"][0]]
        row |= vars(interval)
        if row["value"] is None:
            raise NotInformative(f"it has no value for {year}")
        row["above"], row["below"] = interval.scores(row["value"])
    except NotInformative as reason:
        row["left_out"] = str(reason)
    return row


def faroes(reference: Reference, fit: Fit, year: int | None, is_open: bool) -> Indicators:
    series = _series(reference, tuple(SIDES.values()))
    year = _year(series, year)
    table = _frame(
        [_faroes_row(fit, one, year) for one in series],
        r_squared=float, lower=float, upper=float, above=int, below=int,
    )  # fmt: skip
    _require_scores(table, "above", year)
    sums = (
        table.drop_nulls("above")
        .group_by("group", "age")
        .agg(pl.len().alias("indicators"), pl.sum("above", "below"))
    )
    every = [(complex, age) for complex in SIDES.values() for age in _MATURITIES]
    groups = (
        pl.DataFrame(every, schema=["group", "age"], orient="row")
        .join(sums, on=["group", "age"], how="left", maintain_order="left")
        .with_columns(
            pl.col("indicators").fill_null(0),
            underestimated=pl.col("above") >= 0,
            overestimated=pl.col("below") >= 0,
        )
    )
    signs = ("underestimated", "overestimated") if is_open else ("underestimated",)
    signals = [
        f"the {age.replace('_', '-')} PFA of {AREAS[group].name} was {sign}"
        for sign in signs
        for group, age in groups.filter(sign).select("group", "age").rows()
    ]
    finding = (
        f"the fishery is {'open' if is_open else 'closed'}, and the indicators for {year} suggest "
        f"that {' and '.join(signals) or 'no PFA was ' + ' or '.join(signs)}"
    )
    reassess, caveats = bool(signals), reference.caveats.sentences()
    return Indicators(_conclusion(reassess, finding), caveats, reassess, year, groups, table)


def _faroes_fit(folder: Path | None, allow_unconverged: bool) -> Fit:
    if folder is None:
        raise UsageError("Name the neac-pfa fit behind the advice in force (--fit).")
    (fit,) = read_fits([folder], allow_unconverged=allow_unconverged).values()
    if fit.model != "neac-pfa":
        raise SalmonError(
            f"{folder} is a fit of {fit.model}. The Faroes need one of neac-pfa.",
            code="fit-missing",
        )
    return fit


def score(
    path: Path,
    fishery: str,
    folder: Path | None,
    *,
    at: str | int | None,
    year: int | None,
    is_open: bool,
    derive: bool,
    allow_unconverged: bool,
    out: Path | None,
    render: Callable[[Indicators, str, Caveats], str],
) -> Indicators:
    """The warehouse is read at `at`, not at the fit's release: indicators come after a fit."""
    one_of("fishery", fishery, ("west-greenland", "faroes"))
    ref = None if at is None else str(at)
    if fishery == "west-greenland":
        if folder:
            raise UsageError("West Greenland's indicators use no fit. Leave it out (--fit).")
        reference = Reference(path, ref, last_year=0)
        result = west_greenland(reference, year, is_open, derive)
    else:
        if derive:
            raise UsageError(
                "The Faroes' intervals are always derived. Leave that choice out (--derive)."
            )
        fit = _faroes_fit(folder, allow_unconverged)
        reference = Reference(path, ref, fit.last_year, caveats_of(fit))
        result = faroes(reference, fit, year, is_open)
    if out is None:
        return result
    files: dict[str, bytes | str] = {
        "scores.csv": csv_for_people(result.groups),
        "indicators.csv": csv_for_people(result.table),
        "indicators.html": render(result, fishery, reference.caveats),
    }
    description = {key: getattr(result, key) for key in ("caveats", "sentence", "reassess", "year")}
    write_described(out, files, description | {"at": ref}, "indicators.json")
    return replace(result, folder=out)
