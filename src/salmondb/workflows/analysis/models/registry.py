"""The models that can be fitted. Each is a module of this package."""

from collections.abc import Mapping
from typing import Any, Protocol

import polars as pl
import xarray as xr

from salmondb.model.diagnostics import Criteria
from salmondb.model.sampling import Progress, Settings
from salmondb.schemas.findings import UsageError
from salmondb.workflows.analysis.fits import Fit
from salmondb.workflows.analysis.models import lcm, nac_pfa, neac_pfa
from salmondb.workflows.analysis.question import Question, one_of
from salmondb.workflows.analysis.reference import Reference


class Model(Protocol):
    """An adapter. It may also have these:

    - `CONTINENT`: that whose reserves are set against its PFA.
    - `CHOICES`: its own options and their values, the default first. `fit` takes each by keyword.
    - `findings(fit)`: facts for the fit's manifest, and sentences for its caveats.
    """

    SETTINGS: Settings
    CRITERIA: Criteria

    def fit(self, arrays: xr.Dataset, settings: Settings, progress: Progress) -> xr.Dataset:
        """Draws, forecasts included, labelled for `summarise`, with `diverging`."""

    def risks(self, fits: dict[str, Fit], question: Question, reference: Reference) -> pl.DataFrame:
        """The table of catch options, from fits by the name of their model."""


# A model has the name of its contract.
MODELS: dict[str, Model] = {"nac-pfa": nac_pfa, "neac-pfa": neac_pfa, "lcm": lcm}


def find_model(name: str) -> Model:
    one_of("model", name, list(MODELS))
    return MODELS[name]


def choices_of(name: str) -> dict[str, tuple[str, ...]]:
    return getattr(find_model(name), "CHOICES", {})


def choose(name: str, given: Mapping[str, str | None]) -> dict[str, str]:
    """A value for each of a model's own options. Another model's option is refused."""
    choices = choices_of(name)
    chosen = {option: values[0] for option, values in choices.items()}
    for option, value in given.items():
        if value is None:
            continue
        words = option.replace("_", " ")
        if option not in choices:
            owners = " and ".join(other for other in MODELS if option in choices_of(other))
            raise UsageError(
                f"The {words} is a choice of {owners}, not of {name}. "
                f"Leave it out (--{option.replace('_', '-')})."
            )
        one_of(words, value, choices[option])
        chosen[option] = value
    return chosen


def findings_of(fit: Fit) -> tuple[dict[str, Any], list[str]]:
    findings = getattr(find_model(fit.model), "findings", None)
    return findings(fit) if findings else ({}, [])
