"""Reading the history: the log, differences, notes and original files."""

from collections.abc import Sequence

import polars as pl

from salmondb.schemas.findings import SalmonError
from salmondb.schemas.keys import KEY
from salmondb.warehouse import hashes
from salmondb.warehouse.queries import Connection, Point, frame, rows

# $1 is a list of areas and $2 is a variable. Null matches everything.
_CHOSEN = """($1::varchar[] is null or list_contains($1::varchar[], area))
    and ($2::varchar is null or variable = $2)"""


def log(
    con: Connection, point: Point, areas: Sequence[str] | None, variable: str | None
) -> pl.DataFrame:
    return frame(
        con,
        f"""with touched as (
            select revision, count(*) filter (where is_cell) as cells from (
                select revision, variable, area, true as is_cell from store.observations
                union all
                select revision, variable, area, false from store.acceptances
                union all
                select revision, null, area, false from store.notes
            ) where {_CHOSEN} group by revision
        ),
        files as (
            select revision, list(file order by submission) as files
            from store.submissions group by revision
        ),
        named as (
            select revision, list(name order by created_at) as releases
            from store.releases group by revision
        ),
        seeds as (select revision, list(seed order by run) as seeds from store.runs group by 1)
        select revision, created_at, author, action, message, coalesce(cells, 0) as cells,
            coalesce(files, []) as files, coalesce(releases, []) as releases,
            coalesce(seeds, []) as reconstruction_seeds, reverts
        from store.revisions
        left join touched using (revision)
        left join files using (revision)
        left join named using (revision)
        left join seeds using (revision)
        where revision <= $3
            and (cells is not null or ($1::varchar[] is null and $2::varchar is null))
        order by revision desc""",
        areas,
        variable,
        point.revision,
    )


def changes(
    con: Connection,
    old: int,
    new: int,
    areas: Sequence[str] | None = None,
    variable: str | None = None,
) -> pl.DataFrame:
    found = frame(
        con, f"select * from difference($3, $4) where {_CHOSEN}", areas, variable, old, new
    )
    return found.sort("area", *(column for column in KEY if column not in ("area", "year")), "year")


def notes(con: Connection, old: int, new: int, areas: Sequence[str] | None) -> pl.DataFrame:
    return frame(
        con,
        """select * from store.notes
        where revision > least($2, $3) and revision <= greatest($2, $3)
            and ($1::varchar[] is null or list_contains($1::varchar[], area))
        order by revision, area, year""",
        areas,
        old,
        new,
    )


def original(con: Connection, point: Point, submission: str | int) -> tuple[str, bytes]:
    """A file by its submission number, or the latest of its name. An integer is never a name."""
    found = rows(
        con,
        """select file, sha256, content
        from store.submissions left join store.originals using (sha256)
        where revision <= $2
            and ($1 = submission::varchar or $3 and $1 in (file, parse_filename(file)))
        order by submission desc limit 1""",
        str(submission),
        point.revision,
        isinstance(submission, str),
    )
    if not found:
        raise SalmonError(
            f"There is no submission '{submission}'. The log lists the files (salmondb log), and"
            " the view 'submissions' gives their numbers.",
            code="no-such-submission",
        )
    file, sha256, content = found[0]
    if content is None or hashes.sha256(content) != sha256:
        raise SalmonError(
            f"The stored copy of {file} has been altered. Verify the warehouse (salmondb verify).",
            code="original-altered",
        )
    return file, content
