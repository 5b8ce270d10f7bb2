"""Evaluates formulas draw by draw, remembering what each result was made from.

A formula is a plain function of one quantity, area, age and year. It asks its `Run` for inputs
and for other results, so lineage and basis follow from what it really read.
"""

import hashlib
from collections import OrderedDict
from collections.abc import Callable, Container, Iterable, Iterator, Mapping
from contextlib import contextmanager, suppress
from dataclasses import dataclass, field
from functools import cache, cached_property
from typing import Any, NamedTuple

import numpy as np

from salmondb.model.reconstruction.summary import Summaries, Summary
from salmondb.schemas.keys import BASES, Key
from salmondb.schemas.quantities import QUANTITIES

Draws = Any  # an array with one value per draw, or a float where all draws agree
Function = Callable[["Run", Any, Any, Any], Draws]  # (run, area, age, year)

_YEARS_AHEAD = 4  # lagged eggs reach this far past the last spawners
_DRAWS_KEPT = 40_000_000  # about 320 MB; anything dropped is drawn again, identically


class Input(NamedTuple):
    value: float
    basis: str = "reported"
    id: int = 0
    revision: int = 0


class EstimateKey(NamedTuple):
    """Names one estimate, as a Key names one input."""

    quantity: str
    area: str
    age: str | None
    year: int | None

    def __str__(self) -> str:
        return " ".join(str(part) for part in self if part is not None)


# Stands for `Run.years` among what a formula looked up.
YEARS = Key("the span of years", "")


class Trust(NamedTuple):
    """Of all the inputs behind an estimate, direct or indirect."""

    distrust: int  # index in BASES of the least trusted
    revision: int  # of the newest


@dataclass(slots=True)
class Trace:
    """What one estimate was made from, or what was tried before it failed."""

    formula: str = ""
    inputs: dict[Key, Input] = field(default_factory=dict)
    cells: dict[EstimateKey, None] = field(default_factory=dict)
    distrust: int = 0
    revision: int = 0
    assumed: tuple[Key, ...] = ()  # absent inputs that a default stood in for
    # All that the formula asked for, found or not. If none of it changes, neither does the result.
    looked_up: list[Key | EstimateKey] = field(default_factory=list)

    def rests_on(self, distrust: int, revision: int) -> None:
        if distrust > self.distrust:
            self.distrust = distrust
        if revision > self.revision:
            self.revision = revision


@dataclass
class Known:
    """The results of an earlier run that still hold, and need not be worked out again."""

    summaries: dict[EstimateKey, Summary] = field(default_factory=dict)
    trust: dict[EstimateKey, Trust] = field(default_factory=dict)
    failures: dict[EstimateKey, Key | EstimateKey] = field(default_factory=dict)
    assumed: set[Key] = field(default_factory=set)


class MissingError(Exception):
    """`cause` is the input that is absent, or the estimate that came out impossible."""

    def __init__(self, cause: Key | EstimateKey) -> None:
        self.cause = cause


class Formulas:
    """The formula of each series. Its docstring is stored with every result, for `explain`."""

    def __init__(self) -> None:
        self.cases: dict[tuple[str, str, str | None], list[tuple[Container[int], Function]]] = {}
        self.timeless: set[str] = set()

    def __call__(
        self,
        quantity: str,
        areas: Iterable[str],
        ages: Iterable[str | None],
        years: Container[int] | None = range(10_000),
    ) -> Callable[[Function], Function]:
        """Register a formula. `years=None` makes the quantity timeless."""

        def register(function: Function) -> Function:
            if years is None:
                self.timeless.add(quantity)
            for area in areas:
                for age in ages:
                    case = (years or (), function)
                    self.cases.setdefault((quantity, area, age), []).append(case)
            return function

        return register

    def find(self, estimate: EstimateKey) -> Function:
        for years, function in self.cases[estimate[:3]]:
            if estimate.year is None or estimate.year in years:
                return function
        raise MissingError(Key(*estimate))


formula = Formulas()


@cache
def _one_line(text: str | None) -> str:
    return " ".join((text or "").split())


def span_of(inputs: Iterable[Key]) -> range:
    years = {key.year for key in inputs if key.year is not None}
    return range(min(years), max(years) + 1) if years else range(0)


class Run:
    """One Monte Carlo reconstruction. Results are computed when first asked for."""

    def __init__(
        self, inputs: Mapping[Key, Input], seed: int, draws: int, known: Known | None = None
    ) -> None:
        known = known or Known()
        self.inputs, self.seed, self.size = inputs, seed, draws
        self.summaries = Summaries(known.summaries)
        self.failures = known.failures
        self.assumed = known.assumed
        self.traces: dict[EstimateKey, Trace] = {}  # of what this run worked out, failures too
        self._trust = known.trust
        self._cache: OrderedDict[tuple[Any, ...], Draws] = OrderedDict()
        self._trace = Trace()  # of the formula being evaluated
        self._quiet = False

    @property
    def years(self) -> range:
        """From the first to the last year that has any input."""
        self._trace.looked_up.append(YEARS)
        return self._years

    @cached_property
    def _years(self) -> range:
        return span_of(self.inputs)

    def optional(self, *labels: Any, **named: Any) -> float | None:
        """An input, given as a Key is: the year's own value, else the one for all years."""
        key = Key(*labels, **named)
        found = self._look_up(key)
        if found is None and key.year is not None:
            key = Key(*key[:3], None, *key[4:])
            found = self._look_up(key)
        if found is None:
            return None
        self._trace.inputs[key] = found
        self._trace.rests_on(BASES.index(found.basis), found.revision)
        return found.value

    def value(self, *labels: Any, **named: Any) -> float:
        found = self.optional(*labels, **named)
        if found is None:
            raise MissingError(Key(*labels, **named))
        return found

    def has(self, key: Key) -> bool:
        """Whether exactly this input is there. Its value is not used."""
        return self.basis_of(key) is not None

    def basis_of(self, key: Key) -> str | None:
        """The basis of exactly this input, or None if it is absent. Its value is not used."""
        found = self._look_up(key)
        return found.basis if found else None

    def assume(self, absent: Key) -> None:
        """Say that a default stands in for this input. What rests on it is then `assumed`."""
        self.assumed.add(absent)
        self._trace.assumed += (absent,)
        self._trace.rests_on(BASES.index("assumed"), 0)

    def generator(self, *name: Any) -> np.random.Generator:
        """Random numbers that depend on the seed and the name alone."""
        digest = hashlib.sha256("|".join(map(str, (self.seed, *name))).encode()).digest()
        return np.random.Generator(np.random.PCG64(int.from_bytes(digest[:16], "big")))

    def uniform(self, low: float, high: float, *name: Any) -> Draws:
        """Draws in a range. Ranges of the same name share their position in each draw."""
        if low == high:
            return low
        position = self._cached(("uniform", *name), lambda: self.generator(*name).random(self.size))
        draws = (high - low) * position
        draws += low
        return draws

    def normal(self, mean: float, sd: float, *name: Any) -> Draws:
        standard = self._cached(
            ("normal", *name), lambda: self.generator(*name).normal(size=self.size)
        )
        return mean + sd * standard

    def shared(self, make: Callable[[], Draws], *name: Any) -> Draws:
        """Draws that many formulas use, and that read no input."""
        return self._cached(("shared", *name), make)

    def between(self, key: Key, *name: Any) -> Draws:
        """Draws between an input's minimum and maximum."""
        low, high = (self.value(*key[:4], bound, key.category) for bound in ("min", "max"))
        return self.uniform(low, high, *(name or key))

    def draws(self, quantity: str, area: str, age: str | None, year: int | None) -> Draws:
        estimate = EstimateKey(quantity, area, age, year)
        self._trace.looked_up.append(estimate)
        draws = self._cached(estimate, self._evaluate, estimate)
        self._note_use(estimate)
        return draws

    def summary(self, quantity: str, area: str, age: str | None, year: int | None) -> Summary:
        estimate = EstimateKey(quantity, area, age, year)
        if not self.exists(*estimate):
            raise MissingError(self.failures[estimate])
        self._note_use(estimate)
        return self.summaries[estimate]

    def exists(self, quantity: str, area: str, age: str | None, year: int | None) -> bool:
        estimate = EstimateKey(quantity, area, age, year)
        self._trace.looked_up.append(estimate)
        if estimate not in self._trust and estimate not in self.failures:
            with suppress(MissingError):
                self._cached(estimate, self._evaluate, estimate)
        return estimate in self._trust

    def total(self, quantity: str, areas: Iterable[str], age: str, year: int | None) -> Draws:
        """The areas' sum, draw by draw."""
        total = 0.0
        for area in areas:
            total += self.draws(quantity, area, age, year)  # in place, once it is an array
        return total

    def describe(self, text: str | None) -> None:
        """Add to the wording of the formula being evaluated."""
        trace, words = self._trace, _one_line(text)
        if words not in trace.formula:
            trace.formula = f"{trace.formula} {words}".strip()

    def variables_looked_up(self) -> set[str]:
        """The input variables that this run's formulas asked for, found or not."""
        asked = (key for trace in self.traces.values() for key in trace.looked_up)
        return {key.variable for key in asked if isinstance(key, Key)} - {YEARS.variable}

    @contextmanager
    def quiet(self) -> Iterator[None]:
        """Silence NumPy's warnings: an impossible result is recorded as a failure instead."""
        self._quiet = True
        try:
            with np.errstate(all="ignore"):
                yield
        finally:
            self._quiet = False

    def _look_up(self, key: Key) -> Input | None:
        self._trace.looked_up.append(key)
        return self.inputs.get(key)

    def _note_use(self, estimate: EstimateKey) -> None:
        self._trace.cells[estimate] = None
        self._trace.rests_on(*self._trust[estimate])

    def _cached(self, name: tuple[Any, ...], make: Callable[..., Draws], *arguments: Any) -> Draws:
        if name in self._cache:
            self._cache.move_to_end(name)
            return self._cache[name]
        draws = self._cache[name] = make(*arguments)
        if len(self._cache) * self.size > _DRAWS_KEPT:
            self._cache.popitem(last=False)
        return draws

    def _evaluate(self, estimate: EstimateKey) -> Draws:
        if estimate in self.failures:
            raise MissingError(self.failures[estimate])
        if not self._quiet:
            with self.quiet():
                return self._evaluate(estimate)
        is_new = estimate not in self._trust  # otherwise only its draws are needed again
        caller, self._trace = self._trace, Trace()
        if is_new:
            self.traces[estimate] = self._trace
        try:
            function = formula.find(estimate)
            self.describe(getattr(function, "func", function).__doc__)
            draws = function(self, *estimate[1:])
            if is_new:
                self._record(estimate, draws)
        except (MissingError, ZeroDivisionError) as error:
            self.failures[estimate] = getattr(error, "cause", estimate)
            raise MissingError(self.failures[estimate]) from None
        finally:
            self._trace = caller
        return draws

    def _record(self, estimate: EstimateKey, draws: Draws) -> None:
        _, unit = QUANTITIES[estimate.quantity]
        if not self.summaries.add(estimate, draws, counts=unit in ("fish", "eggs")):
            raise MissingError(estimate)
        self._trust[estimate] = Trust(self._trace.distrust, self._trace.revision)


def evaluate(inputs: Mapping[Key, Input], seed: int, draws: int, known: Known | None = None) -> Run:
    """Every estimate that the inputs allow. A year that lacks an input gives none that needs it."""
    run = Run(inputs, seed, draws, known)
    if not (years := run.years):
        return run
    yearly = [series for series in formula.cases if series[0] not in formula.timeless]
    wanted: list[tuple[Any, ...]] = [
        (*series, year)
        for year in range(years.start, years.stop + _YEARS_AHEAD)
        for series in yearly
    ]
    wanted += [(*series, None) for series in formula.cases if series[0] in formula.timeless]
    with run.quiet():
        for estimate in wanted:
            if estimate not in run.summaries and estimate not in run.failures:
                run.exists(*estimate)
    # In one order, however many of them were known already.
    place: dict[Any, int] = {series: number for number, series in enumerate(formula.cases)}
    failed = sorted(run.failures, key=lambda key: (key.year or 0, place[key[:3]]))
    run.failures = {key: run.failures[key] for key in failed}
    return run
