"""Standing in for a submission that has not come."""

from collections.abc import Iterable

from salmondb.api.base import HasPath, require_year
from salmondb.schemas.areas import area_code
from salmondb.workflows import filling
from salmondb.workflows.loading import Loaded


def fill(
    self: HasPath,
    area: str,
    years: int | Iterable[int],
    *,
    method: str = "mean",
    dry_run: bool = False,
    expect: str | None = None,
    message: str | None = None,
    author: str | None = None,
) -> Loaded:
    """Impute a missing European submission from the country's total catch in tonnes.

    Args:
        area: A European country or stock unit.
        years: The missing year or years.
        method: "mean" scales the last five years' mean, as the working group does. "recency"
            uses every earlier year, and recent ones most. "dirichlet" draws the split of a whole
            country's catch among its units and sea ages, so that every draw sums to that catch.
        dry_run: Show the values, and store nothing.
        expect: The `digest` of a preview. The fill is refused if it would now do anything else.
        message: Why, for the log.
        author: Who, for the log. By default $SALMONDB_AUTHOR, else your login.

    Returns:
        The new revision and its values, which have the basis "imputed".

    Raises:
        SalmonError: The years are reported already, too few earlier years are, or the national
            catch (`national_catch_t`) has not been loaded. Or the method is unknown, or is
            "dirichlet" for part of a country.
    """
    wanted = [years] if isinstance(years, int) else sorted(set(years))
    for year in wanted:
        require_year(year)
    return filling.fill(
        self.path,
        area_code(area),
        wanted,
        method=method,
        dry_run=dry_run,
        expect=expect,
        author=author,
        message=message,
    )
