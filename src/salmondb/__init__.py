"""A versioned, checked warehouse for the North Atlantic salmon assessment.

`Warehouse` is the whole API. What is not named here is private, and may change.
"""

from typing import TYPE_CHECKING, Any

from salmondb.schemas.findings import Finding, SalmonError, UsageError

if TYPE_CHECKING:
    from salmondb.api import Warehouse

__all__ = ["Finding", "SalmonError", "UsageError", "Warehouse"]


def __getattr__(name: str) -> Any:
    # Imported on first use, so that `salmondb --help` need not load DuckDB and Polars.
    if name == "Warehouse":
        from salmondb.api import Warehouse

        return Warehouse
    raise AttributeError(f"module 'salmondb' has no attribute '{name}'")
