"""The summary tables, as tables of a page."""

from collections.abc import Iterable, Iterator
from dataclasses import dataclass
from typing import Any

from salmondb.pages.kit import Column, Table
from salmondb.pages.report.status import FISH, Rows, latest
from salmondb.schemas.areas import AREAS, within
from salmondb.schemas.checks.wording import listed
from salmondb.schemas.keys import STAND_INS
from salmondb.schemas.variables import SEA_AGES, SIZES
from salmondb.workflows.report.summary import totals_among


@dataclass(frozen=True)
class Entry:
    group: str
    title: str
    table: Table


def entries(facts: dict[str, Any]) -> Iterator[Entry]:
    """Each region's tables, in the order of the Stock Annex."""
    spawners = [row for row in facts["estimates"] if row["quantity"] == "spawners"]
    for region in dict.fromkeys(table["region"] for table in facts["summary_tables"]):
        group, stocks = AREAS[region].name, [a for a in facts["stocks"] if a in within(region)]
        if rows := [row for row in spawners if row["area"] in stocks]:
            yield Entry(group, "Median spawner numbers", _spawners(latest(rows, stocks), region))
        if rows := [row for row in facts["reference_points"] if row["area"] in stocks]:
            yield Entry(group, "Conservation limits and SERs", _limits(rows, stocks, region))
        for table in facts["summary_tables"]:
            if table["region"] == region:
                yield Entry(group, table["title"], _yearly(table))


def _totals(areas: list[str]) -> list[int]:
    totals = totals_among(areas)
    return [i for i, area in enumerate(areas) if area in totals]


def _spawners(rows: Rows, region: str) -> Table:
    medians = {(row["area"], row["year"], row["age"]): row["median"] for row in rows}
    held = {row["age"] for row in rows}
    ages = [age for age in (*SEA_AGES, *SIZES, "2SW") if age in held]
    lines = list(dict.fromkeys(key[:2] for key in medians))
    return Table(
        f"Spawners in the latest year, {AREAS[region].name} (median, fish)",
        [Column("Stock"), Column("Year"), *(Column(a[0].upper() + a[1:], FISH) for a in ages)],
        [
            [AREAS[area].name, year, *(medians.get((area, year, age)) for age in ages)]
            for area, year in lines
        ],
        totals=_totals([area for area, _ in lines]),
        note="2SW fish are part of the large salmon." if "2SW" in ages else "",
        download=f"{region}-median-spawners.csv",
    )


def _limits(rows: Rows, stocks: list[str], region: str) -> Table:
    points = {(row["area"], row["age"]): row for row in rows}
    kinds = {"conservation_limit": "CL", "spawner_escapement_reserve": "SER"}
    columns = [
        (kind, age)
        for kind in kinds
        for age in ("eggs", *SEA_AGES, "2SW")
        if any(row[kind] is not None for row in rows if row["age"] == age)
    ]
    areas = [area for area in stocks if any(row["area"] == area for row in rows)]

    def derived(area: str) -> str:
        own = [row for row in rows if row["area"] == area]
        ages = [row["age"] for row in own if row["derived"]]
        return "all" if len(ages) == len(own) else listed(ages) or "none"

    return Table(
        f"Conservation limits (CL) and spawner escapement reserves (SER), {AREAS[region].name}"
        " (fish or eggs)",
        [
            Column("Stock"),
            *(Column(f"{kinds[kind]}, {age}", FISH) for kind, age in columns),
            Column("Derived limits"),
        ],
        [
            [AREAS[a].name, *(points.get((a, age), {}).get(k) for k, age in columns), derived(a)]
            for a in areas
        ],
        totals=_totals(areas),
        note=_resting_on(row["basis"] for row in rows),
        download=f"{region}-conservation-limits.csv",
    )


def _resting_on(bases: Iterable[str]) -> str:
    stand_ins = sorted(set(bases) & set(STAND_INS))
    return f"Rests in part on {listed(stand_ins)} inputs." if stand_ins else ""


def _yearly(table: dict[str, Any]) -> Table:
    totals = _totals(table["areas"])
    columns = [Column(AREAS[a].name, FISH, total=i in totals) for i, a in enumerate(table["areas"])]
    return Table(
        f"{table['title']}, {AREAS[table['region']].name} (median, fish)",
        [Column("Year"), *columns],
        [[year, *row] for year, row in zip(table["years"], table["medians"], strict=True)],
        note=_resting_on(table["bases"]),
        download=f"{table['region']}-{table['quantity']}-{table['age']}.csv",
    )
