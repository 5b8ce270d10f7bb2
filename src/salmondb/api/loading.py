"""Getting data in: templates, checking, loading and declaring."""

from collections.abc import Sequence
from pathlib import Path

from salmondb.api.base import HasPath, PathLike, optional_area, require_year
from salmondb.api.inputs import File, Files, as_input, as_inputs
from salmondb.schemas.areas import area_code
from salmondb.schemas.findings import UsageError
from salmondb.warehouse.queries import Ref
from salmondb.workflows import amendments, loading, templates
from salmondb.workflows.amendments import Declared
from salmondb.workflows.intake import Request
from salmondb.workflows.loading import Checked, Loaded


def template(
    self: HasPath, area: str, year: int, out: PathLike | None = None, *, at: Ref = None
) -> list[Path]:
    """Write the workbooks of a data call, each prefilled with its area's past years.

    Args:
        area: A stock unit or fishery. A country or complex gives a workbook for each of its stock
            units, and "all" gives every workbook.
        year: The year to ask for.
        out: A folder, by default the current one. For one workbook, it may be a name that ends in
            .xlsx.
        at: The release or revision to prefill from. By default the present.

    Returns:
        The paths of the workbooks.

    Raises:
        SalmonError: A workbook of that name exists, and may hold someone's entries.
    """
    require_year(year)
    code = None if area.lower() == "all" else area_code(area)
    return templates.write_templates(self.path, code, year, Path(out or "."), at)


def check(
    self: HasPath,
    files: Files,
    *,
    area: str | None = None,
    basis: str = "reported",
    corrections: File | None = None,
    decimal: str | None = None,
    encoding: str | None = None,
    unit_order: Sequence[str] | None = None,
    annotate: PathLike | None = None,
) -> Checked:
    """Check files without loading them: against the warehouse if there is one, else alone.

    Args:
        files: One or several of: the path of a table, workbook, RDS file, folder or zip; a file in
            memory, as `(name, bytes)` or `{name: bytes}`; a Polars or pandas frame.
        area: The area of tables that do not name their own.
        basis: How far to trust the values: "reported", "imputed" or "assumed".
        corrections: A table of single cells to replace, each with its reason.
        decimal: The decimal mark, "." or ",", where a file leaves it ambiguous.
        encoding: The text encoding, such as "cp1252", where a file leaves it ambiguous.
        unit_order: The order of the stock units in RDS files that do not state it.
        annotate: Where to write a copy of the files as a workbook, with the faults marked.

    Returns:
        Every finding, a receipt for each table, the areas read and any new remarks. A fault in a
        file is returned, never raised, and makes `ok` false.

    Raises:
        UsageError: An argument is wrong, or `annotate` names a file that is being checked.
    """
    request = _request(files, area, basis, corrections, decimal, encoding, unit_order)
    copy = Path(annotate) if annotate else None
    if copy and copy.resolve() in [i.resolve() for i in request.inputs if isinstance(i, Path)]:
        raise UsageError(
            "The marked copy would overwrite the file being checked. Give it another name"
            " (--annotate)."
        )
    return loading.check(self.path, request, copy)


def load(
    self: HasPath,
    files: Files,
    *,
    area: str | None = None,
    basis: str = "reported",
    corrections: File | None = None,
    decimal: str | None = None,
    encoding: str | None = None,
    unit_order: Sequence[str] | None = None,
    dry_run: bool = False,
    impact: bool = False,
    expect: str | None = None,
    message: str | None = None,
    author: str | None = None,
) -> Loaded:
    """Check files and merge them as one revision. The warehouse is created if there is none.

    Args:
        files: One or several of: the path of a table, workbook, RDS file, folder or zip; a file in
            memory, as `(name, bytes)` or `{name: bytes}`; a Polars or pandas frame.
        area: The area of tables that do not name their own.
        basis: How far to trust the values: "reported", "imputed" or "assumed".
        corrections: A table of single cells to replace, each with its reason.
        decimal: The decimal mark, "." or ",", where a file leaves it ambiguous.
        encoding: The text encoding, such as "cp1252", where a file leaves it ambiguous.
        unit_order: The order of the stock units in RDS files that do not state it.
        dry_run: Preview the load: do it on a copy, and throw the copy away.
        impact: In a preview, also work out which estimates and model arrays would move.
        expect: The `digest` of a preview. The load is refused if it would now do anything else.
        message: Why, for the log.
        author: Who, for the log. By default $SALMONDB_AUTHOR, else your login.

    Returns:
        The new revision, what it changed, its warnings, the digest of its changes, a receipt for
        each table, the areas read and any new remarks.

    Raises:
        SalmonError: The files have errors ("load-refused"; see its `findings` and `receipts`), or
            the changes are not the expected ones ("preview-outdated"). Nothing is stored.
    """
    if impact and not dry_run:
        raise UsageError(
            "Only a preview (--dry-run) shows its impact. For a stored change, compare two"
            " revisions (salmondb diff --impact)."
        )
    request = _request(files, area, basis, corrections, decimal, encoding, unit_order)
    return loading.load(
        self.path,
        request,
        dry_run=dry_run,
        with_impact=impact,
        expect=expect,
        author=author,
        message=message,
    )


def declare(
    self: HasPath,
    declarations: PathLike,
    *,
    message: str | None = None,
    author: str | None = None,
) -> Declared:
    """Add new arrays of the life cycle model to this warehouse's catalogue.

    Args:
        declarations: A TOML file with one table for each variable.
        message: Why, for the log.
        author: Who, for the log. By default $SALMONDB_AUTHOR, else your login.

    Returns:
        The new revision, and the variables that it declared.

    Raises:
        SalmonError: The file is faulty, or would change a variable in a way that its stored values
            do not allow.
    """
    return amendments.declare(self.path, Path(declarations), author, message)


def _request(
    files: Files,
    area: str | None,
    basis: str,
    corrections: File | None,
    decimal: str | None,
    encoding: str | None,
    unit_order: Sequence[str] | None,
) -> Request:
    if isinstance(corrections, str):
        corrections = corrections or None
    fixes = None if corrections is None else as_input(corrections)
    return Request(
        as_inputs(files), optional_area(area), basis, fixes, decimal, encoding, unit_order
    )
