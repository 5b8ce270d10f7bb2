"""The data call: which year is asked for, and how far each area has got."""

from dataclasses import dataclass
from datetime import date
from pathlib import Path
from typing import Any

import polars as pl

from salmondb.schemas.areas import AREAS, REPORTERS, within
from salmondb.schemas.office import Call, Submission
from salmondb.warehouse import file as warehouse_file
from salmondb.warehouse.office import calls, file, people, submissions
from salmondb.workflows.office import interrupted

_AREAS: dict[str, Any] = {
    "area": pl.String,
    "name": pl.String,
    "state": pl.String,
    "submission": pl.Int64,
    "sender": pl.String,
    "stored": pl.String,
    "providers": pl.List(pl.String),
}


@dataclass(frozen=True)
class CallStatus:
    """The current data call, and how far each area has got.

    Attributes:
        call: None if no call has been opened.
        areas: One row per stock unit or fishery. Its `state` is `not started`, or that of its
            latest `submission`. `stored` says what the warehouse has for the year: `missing`,
            `partial`, or the least trusted basis of its values.
    """

    call: Call | None
    areas: pl.DataFrame


def open_call(path: Path, year: int, deadline: date | None, author: str) -> Call:
    warehouse_file.require_file(path)
    with file.writing(path) as con:
        calls.open_call(con, year, deadline, author)
        call = calls.current(con)
    assert call
    return call


def current(path: Path) -> Call | None:
    with file.reading(path) as con:
        return calls.current(con)


def status(path: Path, coverage: pl.DataFrame) -> CallStatus:
    interrupted.settle(path)
    with file.reading(path) as con:
        call, everyone, handed_in = calls.current(con), people.everyone(con), submissions.every(con)
    year = call and call.year
    live = [s for s in handed_in if s.call_year == year and s.state != "withdrawn"]
    stored = {
        row["area"]: "partial" if row["partial"] else row["status"]
        for row in coverage.filter(pl.col("year").eq_missing(year)).iter_rows(named=True)
    }
    providers = [
        (person.name, {code for area in person.areas for code in within(area)})
        for person in everyone
        if person.role == "provider" and not person.revoked_at
    ]
    rows = []
    for area in REPORTERS:
        held = stored.get(area, "missing")
        # One that only revised earlier years, or was reverted, has not answered this call.
        own = [s for s in live if area in s.areas and (s.state, held) != ("accepted", "missing")]
        latest = _standing(own)
        # Values that were loaded from a terminal have no submission here.
        without = "accepted" if held in ("reported", "corrected") else "not started"
        progress = (latest.state, latest.id, latest.sender) if latest else (without, None, None)
        names = [name for name, own in providers if area in own]
        rows.append((area, AREAS[area].name, *progress, held, names))
    return CallStatus(call, pl.DataFrame(rows, _AREAS, orient="row"))


def _standing(newest_first: list[Submission]) -> Submission | None:
    """One that waits for the steward matters most. Otherwise the newest does."""
    return min(newest_first, key=lambda submission: submission.state != "waiting", default=None)
