"""The summary tables, as tables of a page."""

from collections.abc import Iterator
from dataclasses import dataclass
from typing import Any

from salmondb.pages import Column, Table
from salmondb.report.status import FISH, latest, origin
from salmondb.schemas.areas import AREAS, within
from salmondb.schemas.checks.wording import listed
from salmondb.schemas.keys import STAND_INS


@dataclass(frozen=True)
class Entry:
    group: str
    title: str
    table: Table


def entries(facts: dict[str, Any]) -> Iterator[Entry]:
    if not facts["summary_tables"]:
        return
    if (spawners := _spawners(facts)).rows:
        yield Entry("Every stock", "Median spawner numbers", spawners)
    if facts["reference_points"]:
        yield Entry("Every stock", "Conservation limits and SERs", _limits(facts))
    for table in facts["summary_tables"]:
        yield Entry(AREAS[table["region"]].name, table["title"], _yearly(table))


def _totals(areas: list[str]) -> list[int]:
    return [i for i, area in enumerate(areas) if len(set(areas) & set(within(area))) > 1]


def _spawners(facts: dict[str, Any]) -> Table:
    stocks = facts["stocks"]
    rows = [e for e in facts["estimates"] if e["quantity"] == "spawners" and e["area"] in stocks]
    medians = {
        (row["area"], row["year"], row["age"]): row["median"] for row in latest(rows, stocks)
    }
    held = {age for *_, age in medians}
    ages = [age for age in ("1SW", "MSW", "small", "large", "2SW") if age in held]
    lines = list(dict.fromkeys(key[:2] for key in medians))
    return Table(
        "Median spawners in the latest year (fish)",
        [Column("Stock"), Column("Year"), *(Column(a[0].upper() + a[1:], FISH) for a in ages)],
        [
            [AREAS[area].name, year, *(medians.get((area, year, age)) for age in ages)]
            for area, year in lines
        ],
        totals=_totals([area for area, _ in lines]),
        note="2SW fish are part of the large salmon." if "2SW" in ages else "",
        download="median-spawners.csv",
    )


def _limits(facts: dict[str, Any]) -> Table:
    points = {(row["area"], row["age"]): row for row in facts["reference_points"]}
    kinds = {"conservation_limit": "CL", "spawner_escapement_reserve": "SER"}
    columns = [
        (kind, age)
        for kind in kinds
        for age in ("1SW", "MSW", "2SW", "eggs")
        if any(row[kind] is not None for row in points.values() if row["age"] == age)
    ]
    areas = [area for area in facts["stocks"] if any(code == area for code, _ in points)]

    def loaded(area: str) -> str:
        ages = [age for (a, age), row in points.items() if a == area and origin(row) == "loaded"]
        return listed(ages) or "none"

    return Table(
        "Conservation limits (CL) and spawner escapement reserves (SER), in fish or eggs",
        [
            Column("Stock"),
            *(Column(f"{kinds[kind]}, {age}", FISH) for kind, age in columns),
            Column("Loaded limits"),
        ],
        [
            [AREAS[a].name, *(points.get((a, age), {}).get(k) for k, age in columns), loaded(a)]
            for a in areas
        ],
        totals=_totals(areas),
        note="Limits that were not loaded are derived.",
        download="conservation-limits.csv",
    )


def _yearly(table: dict[str, Any]) -> Table:
    stand_ins = sorted(set(table["bases"]) & set(STAND_INS))
    totals = _totals(table["areas"])
    columns = [Column(AREAS[a].name, FISH, total=i in totals) for i, a in enumerate(table["areas"])]
    return Table(
        f"{table['title']}, {AREAS[table['region']].name} (median, fish)",
        [Column("Year"), *columns],
        [[year, *row] for year, row in zip(table["years"], table["medians"], strict=True)],
        note=f"Rests in part on {listed(stand_ins)} inputs." if stand_ins else "",
        download=f"{table['region']}-{table['quantity']}-{table['age']}.csv",
    )
