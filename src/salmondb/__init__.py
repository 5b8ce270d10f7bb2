"""A versioned, checked warehouse for the North Atlantic salmon assessment.

`Warehouse` and `Office` are the API, and the other classes here are what their methods return or
raise. What is not named here is private, and may change.
"""

from importlib import import_module
from typing import TYPE_CHECKING, Any

from salmondb import moved
from salmondb.schemas.findings import Finding, Outcome, SalmonError, UsageError

if TYPE_CHECKING:
    from salmondb.api.public import *  # noqa: F403

__all__ = [  # noqa: F405, RUF022
    "Warehouse", "Office", "observation_schema",
    "Finding", "Outcome", "SalmonError", "UsageError",
    "Assessment", "AssessmentProgress",
    "Call", "CallStatus", "Invitation", "Person", "Preview", "Review", "Submission",
    "Accepted", "Advice", "Amended", "Audit", "Checked", "Comparison", "Declared", "Demo",
    "Difference", "Explanation", "Exported", "Fitted", "Impact", "Indicators", "Loaded",
    "Quote", "Readiness", "Receipt", "Reconstructed", "Released", "Retrospective", "Verified",
]  # fmt: skip

moved.install()


def __getattr__(name: str) -> Any:
    # Imported on first use, so that `salmondb --help` need not load DuckDB and Polars.
    if name not in __all__:
        raise AttributeError(f"module 'salmondb' has no attribute '{name}'")
    return getattr(
        import_module("salmondb.api" if name == "Warehouse" else "salmondb.api.public"), name
    )


def __dir__() -> list[str]:
    return sorted({*globals(), *__all__})
