"""Filling a missing submission from the national catch (WGNAS 2023, absence of Russian data)."""

from collections import ChainMap, defaultdict
from collections.abc import Mapping
from statistics import fmean

from salmondb.model.reconstruction.engine import Input, MissingError, Run
from salmondb.model.reconstruction.neac import own_returns
from salmondb.model.reconstruction.summary import Summary, summarise
from salmondb.schemas.areas import AREAS, country_of
from salmondb.schemas.findings import SalmonError
from salmondb.schemas.keys import STAND_INS, Key
from salmondb.schemas.names import year_spans
from salmondb.schemas.variables import FILLED_CATCHES, INPUTS, SEA_AGES

WINDOW = 5  # years averaged, and years cross-validated


class Filler:
    """Fills one stock unit's years, from its reported values alone."""

    def __init__(self, inputs: Mapping[Key, Input], unit: str, seed: int, draws: int) -> None:
        self.unit, self.seed, self.draws = unit, seed, draws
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

    def _windows(self, year: int) -> tuple[list[int], dict[int, list[int]]]:
        """The years to average, and for each of them the years that would have filled it."""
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
        return window, trials

    def projection(self, year: int) -> dict[Key, tuple[float, str]]:
        """The values that `year` lacks, each with how it was made."""
        window, _ = self._windows(year)
        return {k: v for k, v in self._project(year, window).items() if k not in self.trusted}

    def fill(self, year: int) -> dict[Key, tuple[float, str]]:
        """The projection, and the two variances that measure its error."""
        filled, (window, trials) = self.projection(year), self._windows(year)
        for age in SEA_AGES:
            if any(key.variable in FILLED_CATCHES and key.age in (age, "all") for key in filled):
                how = f"cross-validated on {year_spans(window)} at lag {year - window[-1]}"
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

    def _project(self, year: int, window: list[int]) -> dict[Key, tuple[float, str]]:
        usual = fmean(self.totals[y] for y in window)
        if usual == 0:
            raise SalmonError(
                f"The national catch is zero in {year_spans(window)}, so it gives no scale.",
                code="national-catch-zero",
            )
        scale = self.totals[year] / usual
        projected = {}
        for key in self.forms[window[-1]]:
            if INPUTS[key.variable].unit == "fish":
                past = (self.trusted.get(key._replace(year=y)) for y in window)
                mean = fmean(found.value for found in past if found)
                made = (
                    mean * scale,
                    f"mean of {year_spans(window)} x {scale:.4g}, by national catch",
                )
            else:
                made = self.trusted[key].value, f"carried forward from {window[-1]}"
            projected[key._replace(year=year)] = made
        return projected

    def _cross_validate(self, age: str, trials: dict[int, list[int]]) -> tuple[float, float]:
        """r, the mean squared error of mean log returns, and gamma, their mean variance."""
        errors, variances = [], []
        for year, window in trials.items():
            guess = {key: Input(value) for key, (value, _) in self._project(year, window).items()}
            estimated = self._returns(ChainMap(guess, self.trusted), age, year)
            observed = self._returns(self.trusted, age, year)
            errors.append((estimated.log_mean - observed.log_mean) ** 2)
            variances.append(estimated.log_sd**2)
        return fmean(errors), fmean(variances)

    def _returns(self, inputs: Mapping[Key, Input], age: str, year: int) -> Summary:
        summary = summarise(own_returns(Run(inputs, self.seed, self.draws), self.unit, age, year))
        if summary is None:
            raise SalmonError(
                f"{self.name} cannot be filled: its values around {year} give negative or infinite"
                f" {age} returns. Look for a part that exceeds its total.",
                code="impossible-estimate",
            )
        return summary
