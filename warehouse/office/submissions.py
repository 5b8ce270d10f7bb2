"""The stored submissions, with their files and answers."""

import json
import sqlite3
from collections.abc import Sequence
from typing import Any

from salmondb.schemas.office import Submission
from salmondb.warehouse.office.file import Connection, fields_of, stamp

_SELECT = """select
    id, state, sender, call_year, options, created_at, message, sent_at, decided_by, decided_at,
    comment, revision, areas, errors, warnings, changes, fish_at_stake,
    (
        select json_group_array(name)
        from (select name from files where submission = id order by position)
    ) as files,
    (select json_group_object(finding, reason) from answers where submission = id) as answers
    from submissions"""
_AS_JSON = ("options", "permitted_areas", "areas", "accepting")
_LARGEST_ID = 2**63 - 1


def _submission(row: sqlite3.Row) -> Submission:
    lists = {name: tuple(json.loads(row[name])) for name in ("files", "areas")}
    mappings = {name: json.loads(row[name]) for name in ("options", "answers")}
    return Submission(**fields_of(row, **lists, **mappings))


def _stored(columns: dict[str, Any]) -> list[Any]:
    return [
        json.dumps(value) if name in _AS_JSON and value is not None else value
        for name, value in columns.items()
    ]


def add(con: Connection, files: Sequence[tuple[str, bytes]], **columns: Any) -> int:
    columns |= {"state": "draft", "created_at": stamp()}
    names, marks = ", ".join(columns), ", ".join("?" * len(columns))
    added = con.execute(f"insert into submissions ({names}) values ({marks})", _stored(columns))
    number = added.lastrowid or 0
    rows = [(number, position, *file) for position, file in enumerate(files)]
    con.executemany("insert into files values (?, ?, ?, ?)", rows)
    return number


def update(con: Connection, number: int, **columns: Any) -> None:
    settings = ", ".join(f"{name} = ?" for name in columns)
    con.execute(f"update submissions set {settings} where id = ?", [*_stored(columns), number])


def find(con: Connection, number: int) -> Submission | None:
    if not 0 <= number <= _LARGEST_ID:
        return None
    return next(map(_submission, con.execute(f"{_SELECT} where id = ?", [number])), None)


def every(con: Connection) -> list[Submission]:
    """The newest first."""
    return [*map(_submission, con.execute(f"{_SELECT} order by id desc"))]


def files(con: Connection, number: int) -> list[tuple[str, bytes]]:
    query = "select name, content from files where submission = ? order by position"
    return [tuple(row) for row in con.execute(query, [number])]


def permitted_areas(con: Connection, number: int) -> list[str] | None:
    (areas,) = con.execute(
        "select permitted_areas from submissions where id = ?", [number]
    ).fetchone()
    return areas and json.loads(areas)


def being_accepted(con: Connection) -> dict[int, dict[str, Any]]:
    query = "select id, accepting from submissions where accepting is not null"
    return {number: json.loads(intent) for number, intent in con.execute(query)}


def answer(con: Connection, number: int, finding: str, reason: str) -> None:
    con.execute("insert into answers values (?, ?, ?)", [number, finding, reason])
