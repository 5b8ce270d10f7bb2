"""Saying what an error of DuckDB means: a busy, full or damaged file, or a fault of our own."""

from pathlib import Path

import duckdb

from salmondb.schemas.findings import SalmonError

# A statement was wrong, or could not take its values. That says nothing against the file.
_WRONG_STATEMENT = (
    duckdb.ProgrammingError,
    duckdb.DataError,
    duckdb.IntegrityError,
    duckdb.NotSupportedError,
    duckdb.DependencyException,
)
_IF_DAMAGED = "Verify it (salmondb verify), or restore a backup or an archive"


def is_damage(error: BaseException) -> bool:
    """Whether stored bytes could not be read, whatever the statement was."""
    return isinstance(error, duckdb.SerializationException) or str(error).startswith(
        ("IO Error: Corrupt", "IO Error: Could not read", "Data Corruption Error")
    )


def refusal(path: Path, error: duckdb.Error, lost: str | None = None) -> SalmonError:
    """`lost` names a table, view or macro that the file ought to have, and lacks."""
    detail = str(error).splitlines()[0]
    words = detail.lower()
    if lost:
        code = "warehouse-damaged"
        cause = f"{path} is damaged: it has lost {lost}. Restore a backup or an archive"
    elif isinstance(error, duckdb.OutOfMemoryException):
        code = "out-of-memory"
        cause = "There was not enough memory. Close other programs and try again"
    elif any(sign in words for sign in ("lock on file", "another process", "handle conflict")):
        code = "warehouse-busy"
        cause = f"{path} is open for writing in another program. Close it, or open it read-only"
    elif isinstance(error, _WRONG_STATEMENT) and not is_damage(error):
        code = "internal-error"
        cause = "This is a fault in salmondb, not in your warehouse or your files. Please report it"
    elif any(sign in words for sign in ("no space", "too large", "could not write", "quota")):
        code = "disk-full"
        cause = f"{path} could not be written: the disk may be full"
    elif "newer version" in words or "version number" in words:
        code = "warehouse-damaged"
        cause = f"{path} is damaged, or was written by a newer DuckDB"
    else:
        code = "warehouse-damaged"
        cause = f"{path} may be damaged. {_IF_DAMAGED}"
    return SalmonError(f"{cause}. Nothing was changed. ({detail})", code=code)
