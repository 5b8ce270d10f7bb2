"""The models that can be fitted. Each is a module of this package."""

from typing import Protocol

import polars as pl
import xarray as xr

from salmondb.model.diagnostics import Criteria
from salmondb.model.sampling import Progress, Settings
from salmondb.workflows.analysis.fits import Fit
from salmondb.workflows.analysis.models import lcm, nac_pfa, neac_pfa
from salmondb.workflows.analysis.question import Question, one_of
from salmondb.workflows.analysis.reference import Reference


class Model(Protocol):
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
