"""The models that can be fitted. Each is a module, imported when it is asked for."""

from collections.abc import Sequence
from importlib import import_module
from typing import TYPE_CHECKING, Any, Protocol, cast

from salmondb.schemas.findings import UsageError

if TYPE_CHECKING:
    import polars as pl
    import xarray as xr

    from salmondb.model.diagnostics import Criteria
    from salmondb.model.sampling import Progress, Settings
    from salmondb.workflows.analysis.fits import Fit
    from salmondb.workflows.analysis.question import Question
    from salmondb.workflows.analysis.reference import Reference

# A model has the name of its contract.
MODELS = {
    "nac-pfa": "salmondb.workflows.analysis.models.nac_pfa",
    "neac-pfa": "salmondb.workflows.analysis.models.neac_pfa",
    "lcm": "salmondb.workflows.analysis.models.lcm",
}


class Model(Protocol):
    SETTINGS: "Settings"
    CRITERIA: "Criteria"

    def fit(self, arrays: "xr.Dataset", settings: "Settings", progress: "Progress") -> "xr.Dataset":
        """Draws, forecasts included, labelled for `summarise`, with `diverging`."""

    def sections(self, fit: "Fit") -> Sequence[Any]:
        """The figures of the fit's page."""

    def risks(
        self, fits: "dict[str, Fit]", question: "Question", reference: "Reference"
    ) -> "pl.DataFrame":
        """The table of catch options, from fits by the name of their model."""


def find_model(name: str) -> Model:
    if name not in MODELS:
        raise UsageError(f"There is no model '{name}'. Choose from {', '.join(MODELS)}.")
    return cast(Model, import_module(MODELS[name]))
