"""Evaluates formulas draw by draw, remembering what each result was made from.

A formula is a plain function of one quantity, area, age and year. It asks its `Run` for inputs
and for other results, so lineage and basis follow from what it really read.
"""

import hashlib
from collections import OrderedDict
from collections.abc import Callable, Container, Iterable, Mapping
from dataclasses import dataclass, field
from functools import cache, cached_property
from typing import Any, NamedTuple

import numpy as np

from salmondb.model.reconstruction.summary import Summary, summarise
from salmondb.schemas.keys import BASES, Key

Draws = Any  # an array with one value per draw, or a float where all draws agree
Function = Callable[["Run", Any, Any, Any], Draws]  # (run, area, age, year)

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


@dataclass
class Trace:
    """What one result was made from."""

    formula: str = ""
    inputs: dict[Key, Input] = field(default_factory=dict)
    cells: dict[EstimateKey, None] = field(default_factory=dict)
    distrust: int = 0  # index in BASES of the least trusted input, direct or indirect
    revision: int = 0  # of the newest input, direct or indirect

    def rests_on(self, distrust: int, revision: int) -> None:
        if distrust > self.distrust:
            self.distrust = distrust
        if revision > self.revision:
            self.revision = revision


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


class Run:
    """One Monte Carlo reconstruction. Results are computed when first asked for."""

    def __init__(self, inputs: Mapping[Key, Input], seed: int, draws: int) -> None:
        self.inputs, self.seed, self.size = inputs, seed, draws
        self.summaries: dict[EstimateKey, Summary] = {}
        self.traces: dict[EstimateKey, Trace] = {}
        self.failures: dict[EstimateKey, Key | EstimateKey] = {}
        self.taken_as_zero: set[Key] = set()
        self.assumed: set[Key] = set()  # absent inputs that a default stood in for
        self._cache: OrderedDict[tuple[Any, ...], Draws] = OrderedDict()
        self._stack = [Trace()]

    @cached_property
    def years(self) -> range:
        years = {key.year for key in self.inputs if key.year is not None}
        return range(min(years), max(years) + 1) if years else range(0)

    def optional(self, *labels: Any, **named: Any) -> float | None:
        """An input, given as a Key is: the year's own value, else the one for all years."""
        key = Key(*labels, **named)
        if key not in self.inputs:
            key = key._replace(year=None)
        found = self.inputs.get(key)
        if found is None:
            return None
        self._stack[-1].inputs[key] = found
        self._stack[-1].rests_on(BASES.index(found.basis), found.revision)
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
        found = self.inputs.get(key)
        return found.basis if found else None

    def assume(self, absent: Key) -> None:
        """Say that a default stands in for this input. What rests on it is then `assumed`."""
        self.assumed.add(absent)
        self._stack[-1].rests_on(BASES.index("assumed"), 0)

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
        low, high = (self.value(*key._replace(bound=bound)) for bound in ("min", "max"))
        return self.uniform(low, high, *(name or key))

    def draws(self, quantity: str, area: str, age: str | None, year: int | None) -> Draws:
        estimate = EstimateKey(quantity, area, age, year)
        draws = self._cached(estimate, lambda: self._evaluate(estimate))
        self._note_use(estimate)
        return draws

    def summary(self, quantity: str, area: str, age: str | None, year: int | None) -> Summary:
        estimate = EstimateKey(quantity, area, age, year)
        self._ensure_computed(estimate)
        self._note_use(estimate)
        return self.summaries[estimate]

    def exists(self, quantity: str, area: str, age: str | None, year: int | None) -> bool:
        try:
            self._ensure_computed(EstimateKey(quantity, area, age, year))
        except MissingError:
            return False
        return True

    def describe(self, text: str | None) -> None:
        """Add to the wording of the formula being evaluated."""
        trace, words = self._stack[-1], _one_line(text)
        if words not in trace.formula:
            trace.formula = f"{trace.formula} {words}".strip()

    def _ensure_computed(self, estimate: EstimateKey) -> None:
        if estimate not in self.summaries:
            self._cached(estimate, lambda: self._evaluate(estimate))

    def _note_use(self, estimate: EstimateKey) -> None:
        used = self.traces[estimate]
        self._stack[-1].cells[estimate] = None
        self._stack[-1].rests_on(used.distrust, used.revision)

    def _cached(self, name: tuple[Any, ...], make: Callable[[], Draws]) -> Draws:
        if name in self._cache:
            self._cache.move_to_end(name)
            return self._cache[name]
        draws = self._cache[name] = make()
        if len(self._cache) * self.size > _DRAWS_KEPT:
            self._cache.popitem(last=False)
        return draws

    def _evaluate(self, estimate: EstimateKey) -> Draws:
        if estimate in self.failures:
            raise MissingError(self.failures[estimate])
        self._stack.append(trace := Trace())
        try:
            function = formula.find(estimate)
            self.describe(getattr(function, "func", function).__doc__)
            with np.errstate(all="ignore"):
                draws = function(self, *estimate[1:])
                if estimate not in self.summaries:
                    self._record(estimate, draws, trace)
        except (MissingError, ZeroDivisionError) as error:
            self.failures[estimate] = getattr(error, "cause", estimate)
            raise MissingError(self.failures[estimate]) from None
        finally:
            self._stack.pop()
        return draws

    def _record(self, estimate: EstimateKey, draws: Draws, trace: Trace) -> None:
        summary = summarise(draws, counts=not estimate.quantity.endswith("_share"))
        if summary is None:
            raise MissingError(estimate)
        self.summaries[estimate], self.traces[estimate] = summary, trace
