"""The stored data calls."""

from datetime import date

from salmondb.schemas.office import Call
from salmondb.warehouse.office.file import Connection, fields_of, stamp


def open_call(con: Connection, year: int, deadline: date | None, author: str) -> None:
    con.execute(
        """insert into calls values (?, ?, ?, ?) on conflict (year) do update set
            deadline = excluded.deadline, opened_by = excluded.opened_by,
            opened_at = excluded.opened_at""",
        [year, deadline and deadline.isoformat(), author, stamp()],
    )


def current(con: Connection) -> Call | None:
    row = con.execute("select * from calls order by opened_at desc limit 1").fetchone()
    if row is None:
        return None
    deadline = row["deadline"] and date.fromisoformat(row["deadline"])
    return Call(**fields_of(row, deadline=deadline))
