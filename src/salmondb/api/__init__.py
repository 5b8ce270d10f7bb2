"""The Python API. Each command is the method of the same name."""

from salmondb.api.analysis import Analysis
from salmondb.api.starting import Starting


class Warehouse(Analysis, Starting):
    """One DuckDB file: submissions, their history, estimates and releases.

    A refusal raises `SalmonError`, and leaves the file as it was.
    """
