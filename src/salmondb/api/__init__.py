"""The Python API. Each command is the method of the same name.

The methods are written in one module per task, as functions whose first argument is the warehouse.
Each checks its arguments and calls one workflow.
"""

import os
from pathlib import Path

from salmondb.api import analysis, assessment, filling, history, loading, quality, starting
from salmondb.api import arrays as numbers
from salmondb.api.base import PathLike
from salmondb.defaults import DB_FILE, DB_VARIABLE


class Warehouse:
    """One DuckDB file: submissions, their history, estimates and releases.

    A refusal raises `SalmonError`, and leaves the file as it was. Any method can raise it when the
    file is absent, damaged, too new or held by another writer. A wrong argument raises its
    subclass, `UsageError`.

    Args:
        path: The file. By default $SALMONDB_DB, else salmon.duckdb. It is open only during a call.
    """

    def __init__(self, path: PathLike | None = None) -> None:
        self.path = Path(path or os.environ.get(DB_VARIABLE) or DB_FILE)

    def __repr__(self) -> str:
        return f"{type(self).__name__}({str(self.path)!r})"

    demo = staticmethod(starting.demo)
    init = starting.init

    template = loading.template
    check = loading.check
    load = loading.load
    fill = filling.fill
    declare = loading.declare

    audit = quality.audit
    accept = quality.accept
    report = quality.report
    explain = quality.explain

    log = history.log
    diff = history.diff
    revert = history.revert
    withdraw = history.withdraw
    original = history.original
    release = history.release
    verify = history.verify
    archive = history.archive
    restore = history.restore

    reconstruct = numbers.reconstruct
    export = numbers.export
    arrays = numbers.arrays
    sql = numbers.sql

    assess = assessment.assess
    fit = analysis.fit
    retrospective = analysis.retrospective
    advise = analysis.advise
    indicators = analysis.indicators
    compare = analysis.compare
