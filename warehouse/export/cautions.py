"""Warnings about complete arrays that a model could misread. They change no file."""

from collections.abc import Iterator

from salmondb.schemas.contracts import LCM_2024
from salmondb.schemas.contracts.base import Contract
from salmondb.schemas.findings import Check, Finding
from salmondb.warehouse.export.holes import Years
from salmondb.warehouse.queries import Connection, Point, rows

GROUPS_FIRST_YEAR = 1971

# fmt: off
NOT_FROM_1971 = Check(
    "not-from-1971", "warning", "Life cycle arrays do not start where the working group's do")
ONE_MORTALITY = Check(
    "one-mortality", "warning", "The life cycle model cannot take North America's own mortality")
RUN_OUTDATED = Check("run-outdated", "warning", "The estimates come from an earlier salmondb")
# fmt: on


def outdated_run() -> Finding:
    return RUN_OUTDATED.finding(
        "These estimates were made by an earlier salmondb, which ignored natural mortality and any"
        " input that it did not know. Reconstruct them again (salmondb reconstruct)."
    )


def life_cycle_cautions(
    con: Connection, contract: Contract, point: Point, years: Years
) -> Iterator[Finding]:
    first, last = years
    if first != GROUPS_FIRST_YEAR:
        yield NOT_FROM_1971.finding(
            f"These arrays start in {first}, and the working group's start in {GROUPS_FIRST_YEAR}."
            f" So date_end is {last - GROUPS_FIRST_YEAR + 1}, but there are {last - first + 1}"
            " rows. In model code that uses date_end as a row number, use"
            " date_end - date_begin + 1 instead.",
            year=first,
        )
    if contract.name == LCM_2024.name:  # its mortality is a constant
        return
    query = "select mean from store.mortality_at(?, ?) order by continent"
    (america,), (europe,) = rows(con, query, point.ref, last)
    if america != europe:
        yield ONE_MORTALITY.finding(
            f"Natural mortality is {europe:g} a month in Europe and {america:g} in North America."
            " The life cycle model has one for both, E_M, which takes Europe's unless E_M itself"
            " is loaded.",
            variable="E_M",
        )
