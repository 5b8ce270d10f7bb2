"""Filling a missing submission from the national catch (WGNAS 2023, absence of Russian data)."""

from collections import ChainMap, defaultdict
from collections.abc import Mapping
from statistics import fmean
from typing import NamedTuple

from salmondb.model.reconstruction.engine import Input, MissingError, Run
from salmondb.model.reconstruction.neac import declared_fish, own_returns, widening
from salmondb.model.reconstruction.summary import Summary, summarise
from salmondb.schemas.areas import AREAS, country_of
from salmondb.schemas.findings import SalmonError
from salmondb.schemas.keys import STAND_INS, Key
from salmondb.schemas.names import year_spans
from salmondb.schemas.variables import FILL_METHODS, FILLED_CATCHES, INPUTS, SEA_AGES

WINDOW = 5  # years averaged, and years cross-validated
HALF_LIFE = 2  # years in which a year's weight halves, where recent years count for more

Values = dict[Key, tuple[float, str]]  # each with how it was made


class Trial(NamedTuple):
    """A reported year's returns, and what a fill would have said they were."""

    year: int
    observed: Summary
    predicted: Summary


def method_of(inputs: Mapping[Key, Input], unit: str, year: int) -> str:
    """The method that filled a unit's year."""
    record = inputs.get(Key("fill_method", unit, year=year))
    methods = (name for name, code in FILL_METHODS.items() if record and record.value == code)
    return next(methods, "mean")


def has_catch(filled: Values, age: str) -> bool:
    """Whether a fill holds any of the numbers that drive a sea age's returns."""
    return any(key.variable in FILLED_CATCHES and key.age in (age, "all") for key in filled)


class Filler:
    """Fills one stock unit's years, from its reported values alone."""

    def __init__(
        self, inputs: Mapping[Key, Input], unit: str, seed: int, draws: int, method: str = "mean"
    ) -> None:
        self.unit, self.seed, self.draws = unit, seed, draws
        self.method, self.by_recency = method, method == "recency"
        self.name, self.country = AREAS[unit].name, country_of(unit)
        self.trusted = {key: i for key, i in inputs.items() if i.basis not in STAND_INS}
        self.forms: dict[int, list[Key]] = defaultdict(list)
        for key in self.trusted:
            variable = INPUTS.get(key.variable)
            on_form = variable and variable.time == "yearly" and variable.reconstruction
            if on_form and key.area == unit and key.year is not None:
                self.forms[key.year].append(key)
        self.totals = {
            key.year: found.value
            for key, found in inputs.items()
            if key[:2] == ("national_catch_t", self.country)
        }
        self.reported = [year for year in sorted(self.forms) if self._is_complete(year)]

    def _is_complete(self, year: int) -> bool:
        run = Run({key: self.trusted[key] for key in self.forms[year]}, self.seed, 2)
        try:
            for age in SEA_AGES:
                own_returns(run, self.unit, age, year)
        except MissingError:
            return False
        return True

    def windows(self, year: int) -> tuple[list[int], dict[int, list[int]]]:
        """The years to average, and for each trial year the years that would have filled it."""
        before = [reported for reported in self.reported if reported < year]
        if len(before) < WINDOW:
            raise SalmonError(
                f"{self.name} has fewer than {WINDOW} reported years before {year}.",
                code="too-few-years",
            )
        window, lag = before[-WINDOW:], year - before[-1]
        trials = {t: [y for y in before if y <= t - lag][-WINDOW:] for t in window}
        if any(len(years) < WINDOW for years in trials.values()):
            raise SalmonError(
                f"{self.name} has too few reported years before {year} to measure the error of a"
                f" fill: that takes {2 * WINDOW + lag - 1}.",
                code="too-few-years",
            )
        self._require_totals({year, *window, *(y for years in trials.values() for y in years)})
        if not self.by_recency:
            return window, trials
        usable = [y for y in before if y in self.totals]
        trials = {t: [y for y in usable if y <= t - lag] for t in usable[-2 * WINDOW :]}
        return usable, {t: years for t, years in trials.items() if len(years) >= WINDOW}

    def _mean(self, values: Mapping[int, float]) -> float:
        """Of values by year."""
        if not self.by_recency:
            return fmean(values.values())
        return fmean(values.values(), [0.5 ** ((max(values) - y) / HALF_LIFE) for y in values])

    def projection(self, year: int) -> Values:
        """The values that `year` lacks, each with how it was made."""
        window, _ = self.windows(year)
        return {k: v for k, v in self._project(year, window).items() if k not in self.trusted}

    def fill(self, year: int) -> Values:
        """The projection, and the two variances that measure its error."""
        filled, (window, trials) = self.projection(year), self.windows(year)
        for age in SEA_AGES:
            if has_catch(filled, age):
                how = f"cross-validated on {year_spans(trials)} at lag {year - window[-1]}"
                error, variance = self._cross_validate(age, trials)
                filled[Key("fill_error_variance", self.unit, age, year)] = (error, how)
                filled[Key("fill_model_variance", self.unit, age, year)] = (variance, how)
        return filled

    def _require_totals(self, years: set[int]) -> None:
        if absent := years - set(self.totals):
            raise SalmonError(
                f"Filling {self.name} needs the national catch of {AREAS[self.country].name} in"
                f" tonnes for {year_spans(absent)}. Load a table with the headings variable, area,"
                " year and value, and rows such as"
                f" national_catch_t,{self.country},{max(absent)},50.",
                code="national-catch-missing",
            )

    def _project(self, year: int, window: list[int]) -> Values:
        usual = self._mean({y: self.totals[y] for y in window})
        if usual == 0:
            raise SalmonError(
                f"The national catch is zero in {year_spans(window)}, so it gives no scale.",
                code="national-catch-zero",
            )
        scale = self.totals[year] / usual
        average = "recency-weighted mean" if self.by_recency else "mean"
        how = f"{average} of {year_spans(window)} x {scale:.4g}, by national catch"
        projected = {}
        for key in self.forms[window[-1]]:
            if INPUTS[key.variable].unit == "fish":
                past = {y: self.trusted.get(key._replace(year=y)) for y in window}
                mean = self._mean({y: found.value for y, found in past.items() if found})
                made = mean * scale, how
            else:
                made = self.trusted[key].value, f"carried forward from {window[-1]}"
            projected[key._replace(year=year)] = made
        return projected

    def _cross_validate(self, age: str, trials: dict[int, list[int]]) -> tuple[float, float]:
        """r, the mean squared error of mean log returns, and gamma, their mean variance."""
        errors, variances = {}, {}
        for year, window in trials.items():
            estimated = self._returns(self._as_filled(year, window), age, year)
            observed = self._returns(self.trusted, age, year)
            errors[year] = (estimated.log_mean - observed.log_mean) ** 2
            variances[year] = estimated.log_sd**2
        return self._mean(errors), self._mean(variances)

    def _as_filled(self, year: int, window: list[int]) -> Mapping[Key, Input]:
        """The reported values, with one year's replaced by their projection."""
        projected = self._project(year, window).items()
        return ChainMap(
            {key: Input(value, "imputed") for key, (value, _) in projected}, self.trusted
        )

    def catches(self, age: str, year: int, window: list[int]) -> tuple[float, float]:
        """A year's declared catch as projected from a window, and as reported, or else zero."""
        projected, reported = (
            Run(inputs, self.seed, 2) for inputs in (self._as_filled(year, window), self.trusted)
        )
        return (
            declared_fish(projected, self.unit, age, year),
            declared_fish(reported, self.unit, age, year) if year in self.reported else 0.0,
        )

    def trials(self, age: str, year: int, widths: Mapping[Key, Input]) -> list[Trial]:
        """The cross-validation of a filled year, widened by what was stored with the fill."""
        found = []
        for tried, window in self.windows(year)[1].items():
            moved = {key._replace(year=tried): width for key, width in widths.items()}
            predicted = self._returns({**self._as_filled(tried, window), **moved}, age, tried)
            found.append(Trial(tried, self._returns(self.trusted, age, tried), predicted))
        return found

    def _returns(self, inputs: Mapping[Key, Input], age: str, year: int) -> Summary:
        cell = Run(inputs, self.seed, self.draws), self.unit, age, year
        summary = summarise(own_returns(*cell) * widening(*cell))
        if summary is None:
            raise SalmonError(
                f"{self.name} cannot be filled: its values around {year} give negative or infinite"
                f" {age} returns. Look for a part that exceeds its total.",
                code="impossible-estimate",
            )
        return summary
