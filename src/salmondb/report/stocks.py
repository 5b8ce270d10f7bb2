"""The sections on stock status and the summary tables, as blocks of a page."""

from collections.abc import Iterable, Iterator
from typing import Any

from salmondb.pages import (
    Block,
    Column,
    Details,
    Figure,
    Heading,
    Line,
    Notice,
    Panel,
    Paragraph,
    Rule,
    Table,
)
from salmondb.pages.blocks import Tone
from salmondb.schemas.areas import AREAS, COMPLEXES
from salmondb.schemas.checks.wording import listed
from salmondb.schemas.keys import STAND_INS

Rows = list[dict[str, Any]]

TONES: dict[str, Tone] = {
    "full reproductive capacity": "good",
    "at risk": "warning",
    "suffering": "bad",
}
_FISH = ",.0f"


def _caveats(facts: dict[str, Any], bases: Iterable[str]) -> Iterator[Block]:
    if facts["run"]["stale"]:
        text = f"They were made at revision {facts['run']['revision']}, and inputs have changed."
        yield Notice("bad", "Some of these estimates are out of date", text)
    if stand_ins := sorted(set(bases) & set(STAND_INS)):
        yield Notice("warning", f"Some of these figures rest on {listed(stand_ins)} inputs")


def _latest(facts: dict[str, Any], rows: Rows) -> Rows:
    """Each stock's newest year, in the order of the tables."""
    newest = {(row["area"], row["age"]): row for row in sorted(rows, key=lambda row: row["year"])}
    return sorted(newest.values(), key=lambda r: (facts["stocks"].index(r["area"]), r["age"]))


def _origin(row: dict[str, Any]) -> str:
    return "derived" if row["derived"] else "loaded"


def status_blocks(facts: dict[str, Any]) -> Iterator[Block]:
    rows = facts["stock_status"]
    if not rows:
        yield Paragraph("No stock here has both estimated spawners and a conservation limit.")
        return
    latest = _latest(facts, rows)
    yield from _caveats(facts, (row["basis"] for row in latest))
    yield Paragraph(
        "A stock is at full reproductive capacity when the whole 90% interval of its spawners is"
        " above its conservation limit. It is at risk when the median is above the limit but the"
        " lower end is not, and suffering reduced reproductive capacity when the median is below."
    )
    drawn = [row for row in latest if row["area"] in COMPLEXES] or latest
    yield Figure(
        "Spawners and conservation limits",
        [_status_panel(rows, row["area"], row["age"]) for row in drawn],
        y_label="Spawners (fish)",
    )
    numbers = ("q05", "median", "q95", "conservation_limit")
    yield Table(
        "Status of each stock in its latest year (spawners, fish)",
        [
            *(Column(heading) for heading in ("Stock", "Age", "Year", "Status")),
            *(Column(heading, _FISH) for heading in ("5%", "Median", "95%", "Conservation limit")),
            Column("Limit"),
            Column("Basis"),
        ],
        [
            [
                *(AREAS[row["area"]].name, row["age"], row["year"], row["status"]),
                *(row[number] for number in numbers),
                *(_origin(row), row["basis"]),
            ]
            for row in latest
        ],
        tones={(i, 3): TONES[row["status"]] for i, row in enumerate(latest)},
        note="A derived limit comes from the hockey stick of PFA on lagged eggs, in whole or in"
        " part, where no river-specific limit is loaded.",
        download="stock-status.csv",
    )


def _status_panel(rows: Rows, area: str, age: str) -> Panel:
    own = {row["year"]: row for row in rows if (row["area"], row["age"]) == (area, age)}
    years = range(min(own), max(own) + 1)
    low, median, high = ([own.get(y, {}).get(q) for y in years] for q in ("q05", "median", "q95"))
    return Panel(
        [
            Line(years, median, low=low, high=high, name="Median and 90% interval"),
            Rule(y=own[max(own)]["conservation_limit"], name="Conservation limit"),
        ],
        f"{AREAS[area].name}, {age}",
    )


def summary_blocks(facts: dict[str, Any]) -> Iterator[Block]:
    tables = facts["summary_tables"]
    if not tables:
        yield Paragraph("There are no estimates of returns or spawners here.")
        return
    yield from _caveats(facts, (basis for table in tables for basis in table["bases"]))
    yield Paragraph(
        "The summary tables of the Stock Annex (Appendix 5, §8.4), and their counterparts for North"
        " America. A total is the median of the summed draws, so medians need not add up to it."
    )
    yield Details("Median spawner numbers", [_spawners(facts)])
    if facts["reference_points"]:
        yield Details("Conservation limits and spawner escapement reserves", [_limits(facts)])
    for region in dict.fromkeys(table["region"] for table in tables):
        yield Heading(AREAS[region].name)
        yield from (Details(t["title"], [_yearly(t)]) for t in tables if t["region"] == region)


def _spawners(facts: dict[str, Any]) -> Table:
    rows = [e for e in facts["estimates"] if e["quantity"] == "spawners"]
    latest = _latest(facts, [row for row in rows if row["area"] in facts["stocks"]])
    medians = {(row["area"], row["year"], row["age"]): row["median"] for row in latest}
    held = {row["age"] for row in latest}
    ages = [age for age in ("1SW", "MSW", "small", "large", "2SW") if age in held]
    return Table(
        "Median spawners in the latest year (fish)",
        [Column("Stock"), Column("Year"), *(Column(age, _FISH) for age in ages)],
        [
            [AREAS[area].name, year, *(medians.get((area, year, age)) for age in ages)]
            for area, year in dict.fromkeys(key[:2] for key in medians)
        ],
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
    origins = {
        area: listed(sorted({_origin(row) for row in points.values() if row["area"] == area}))
        for area in facts["stocks"]
    }
    return Table(
        "Conservation limits (CL) and spawner escapement reserves (SER), in fish or eggs",
        [
            Column("Stock"),
            *(Column(f"{kinds[k]}, {a}", _FISH) for k, a in columns),
            Column("Limit"),
        ],
        [
            [AREAS[area].name, *(points.get((area, a), {}).get(k) for k, a in columns), origin]
            for area, origin in origins.items()
            if origin
        ],
        download="conservation-limits.csv",
    )


def _yearly(table: dict[str, Any]) -> Table:
    stand_ins = sorted(set(table["bases"]) & set(STAND_INS))
    return Table(
        f"{table['title']}, {AREAS[table['region']].name} (median, fish)",
        [Column("Year"), *(Column(AREAS[area].name, _FISH) for area in table["areas"])],
        [[year, *row] for year, row in zip(table["years"], table["medians"], strict=True)],
        note=f"Rests in part on {listed(stand_ins)} inputs." if stand_ins else "",
        download=f"{table['region']}-{table['quantity']}-{table['age']}.csv",
    )
