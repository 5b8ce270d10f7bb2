"""Writing the workbooks of a data call."""

from pathlib import Path

from salmondb.schemas.areas import AREAS, units_of
from salmondb.schemas.findings import SalmonError, UsageError
from salmondb.warehouse import file
from salmondb.warehouse.queries import Ref
from salmondb.warehouse.revisions import current_observations
from salmondb.warehouse.schema import catalogue_at
from salmondb.workflows.folders import write_file


def write_templates(path: Path, area: str | None, year: int, out: Path, at: Ref) -> list[Path]:
    """One workbook for each reporting area within `area`, or for all if that is None."""
    from salmondb.etl.write.template import TEMPLATE_AREAS, template

    chosen = [code for code in TEMPLATE_AREAS if not area or code in (area, *units_of(area))]
    if area and not chosen:
        raise UsageError(f"{area} has no template of its own. Ask for {AREAS[area].parent}.")
    one_file = out.suffix.lower() == ".xlsx"
    if one_file and len(chosen) > 1:
        raise UsageError(f"That is {len(chosen)} templates, so name a folder for them (--out).")
    with file.reading_at(path, at) as (con, point):
        stored = current_observations(con, point.ref, arrays=[])
        catalogue = catalogue_at(con, point.ref)
    books = {
        out if one_file else out / f"{code}-{year}.xlsx": template(code, year, stored, catalogue)
        for code in chosen
    }
    for target, content in books.items():
        if target.exists() and target.read_bytes() != content:
            raise SalmonError(
                f"{target} exists, and may hold someone's entries. Move it, or write somewhere"
                " else (--out).",
                code="file-exists",
            )
    return [write_file(target, content) for target, content in books.items()]
