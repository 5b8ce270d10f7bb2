"""What the steps of an assessment found, as its pages and tables read it."""

from collections.abc import Iterator, Mapping
from dataclasses import dataclass
from typing import Any

import polars as pl

from salmondb.model.risk import CATCHES, allowed
from salmondb.workflows.analysis.caveats import Caveats
from salmondb.workflows.analysis.fits import SAMPLE_LONGER
from salmondb.workflows.analysis.question import PLACES
from salmondb.workflows.assessment.changes import Changes
from salmondb.workflows.assessment.request import FISHERIES, INDICATED, Request
from salmondb.workflows.assessment.steps import Result
from salmondb.workflows.assessment.stocks import Stocks
from salmondb.workflows.report.labels import MODELS as MODEL_NAMES
from salmondb.workflows.report.labels import capitalised

INDEX = "index.html"
FISHERY_NAMES = {fishery: PLACES[column] for fishery, column in CATCHES.items()}
FAMILIES = {"pfa": "PFA models", "lcm": "life cycle model"}  # each gives advice of its own


def fishery_title(fishery: str) -> str:
    """A fishery's name as a heading: 'The Faroes'."""
    return capitalised(FISHERY_NAMES[fishery])


def advice_step(fishery: str, family: str) -> str:
    return f"advice-{fishery}-{family}"


@dataclass(frozen=True)
class Advised:
    """One family of models' advice on one fishery."""

    fishery: str
    family: str
    sentence: str
    caveats: Caveats
    table: pl.DataFrame
    question: dict[str, Any]
    folder: str

    def agrees_with(self, other: "Advised") -> bool:
        """Whether both allow the same catches in the same years, however they word it."""
        same_years = set(self.table["year"]) == set(other.table["year"])
        return same_years and allowed(self.table).rows() == allowed(other.table).rows()


@dataclass(frozen=True)
class Scored:
    """One fishery's indicators."""

    fishery: str
    sentence: str
    caveats: Caveats
    year: int
    table: pl.DataFrame
    folder: str


@dataclass(frozen=True)
class Problem:
    headline: str
    detail: str


def _frame(rows: list[dict[str, Any]]) -> pl.DataFrame:
    return pl.DataFrame(rows, infer_schema_length=None)


@dataclass(frozen=True)
class Results:
    stocks: Stocks
    request: Request
    steps: Mapping[str, Result]

    def facts(self, step: str) -> Any:
        """What a step found, or None if it did not finish or was not asked for."""
        return self.steps[step].facts if step in self.steps else None

    def advice(self) -> Iterator[Advised]:
        for fishery in FISHERIES:
            for family in FAMILIES:
                if found := self.facts(advice_step(fishery, family)):
                    words = found["sentence"], Caveats(**found["caveats"])
                    table, asked = _frame(found["table"]), found["question"]
                    yield Advised(fishery, family, *words, table, asked, found["folder"])

    def indicators(self) -> Iterator[Scored]:
        for fishery in INDICATED:
            if found := self.facts(f"indicators-{fishery}"):
                words = found["sentence"], Caveats(**found["caveats"])
                yield Scored(
                    fishery, *words, found["year"], _frame(found["table"]), found["folder"]
                )

    def changes(self) -> Changes | None:
        found = self.facts("changes")
        return Changes(**found) if found else None

    def fits(self) -> dict[str, dict[str, Any]]:
        """The manifest of each model that was fitted."""
        found = {model: self.facts(f"fit-{model}") for model in self.request.models}
        return {model: facts["manifest"] for model, facts in found.items() if facts}

    def unconverged(self) -> list[str]:
        return [name for name, fit in self.fits().items() if not fit["convergence"]["converged"]]

    def problems(self) -> list[Problem]:
        """Each model that was not ready or did not converge, and each step that failed."""
        models = {f"arrays-{model}": name for model, name in MODEL_NAMES.items()}
        failed = {name: step for name, step in self.steps.items() if step.state == "failed"}
        # This computer's lack of the fitting libraries is said once, and not for each model.
        lacking = {str(step.reason) for step in failed.values() if step.code == "cannot-fit-here"}
        problems = [Problem("No model was fitted, so there is no advice.", why) for why in lacking]
        problems += [
            Problem(
                f"The {models[name]} is not ready."
                if name in models and step.code != "step-crashed"
                else f"The step “{step.title}” failed.",
                str(step.reason),
            )
            for name, step in failed.items()
            if step.code != "cannot-fit-here"
        ]
        outcome = (
            "Its advice is shown because that was asked for, but do not rely on it."
            if self.request.allow_unconverged
            else "No advice is given from it."
        )
        for model in self.unconverged():
            faults = "; ".join(self.fits()[model]["convergence"]["faults"])
            headline = f"The {MODEL_NAMES[model]} has not converged. {outcome}"
            problems.append(Problem(headline, f"{SAMPLE_LONGER}. The faults: {faults}."))
        return problems
