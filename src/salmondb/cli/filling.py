"""The command that stands in for a missing submission."""

from typing import Annotated

from salmondb.cli.app import (
    Author,
    Db,
    Json,
    Message,
    argument,
    command,
    finish,
    option,
    warehouse,
    year_range,
)
from salmondb.cli.loading import DryRun, Expect, show_load


@command
def fill(
    area: Annotated[str, argument("A European country or stock unit.")],
    year: Annotated[
        list[str],
        option("The missing year, or a span; may be repeated.", "Y|A:B", "--year", "--years"),
    ],
    method: Annotated[
        str,
        option(
            "mean: of the last five years. recency: all years, recent ones most. dirichlet: a"
            " random split that sums to the national catch.",
            "NAME",
        ),
    ] = "mean",
    dry_run: DryRun = False,
    expect: Expect = None,
    message: Message = None,
    author: Author = None,
    db: Db = None,
    json: Json = False,
) -> None:
    """Impute a missing submission from the country's total catch in tonnes."""
    years = [y for span in map(year_range, year) if span for y in range(span[0], span[1] + 1)]
    result = warehouse(db).fill(
        area, years, method=method, dry_run=dry_run, expect=expect, message=message, author=author
    )
    finish(result, json, show_load)
