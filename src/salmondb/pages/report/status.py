"""The section on stock status, as blocks of a page."""

from collections import Counter
from collections.abc import Iterable, Iterator
from typing import Any

from salmondb.pages.kit import Block, Column, Figure, Line, Notice, Panel, Paragraph, Rule, Table
from salmondb.pages.kit.blocks import Tone
from salmondb.schemas.areas import AREAS, COMPLEXES
from salmondb.schemas.checks.wording import listed
from salmondb.schemas.keys import STAND_INS
from salmondb.workflows.report.labels import UNIDENTIFIED, limit_kind
from salmondb.workflows.report.summary import totals_among

Rows = list[dict[str, Any]]

FISH = ",.0f"
NONE = "No stock has both estimated spawners and a conservation limit."
CLASSES = (
    "A stock is at full reproductive capacity when the whole 90% interval of its spawners is above"
    " its conservation limit, at risk when the median is but the lower end is not, and suffering"
    " reduced reproductive capacity when the median is below."
)
_TONES: dict[str, Tone] = {
    "full reproductive capacity": "good",
    "at risk": "warning",
    "suffering": "bad",
}


def caveats(rows: Iterable[dict[str, Any]]) -> Iterator[Notice]:
    """What a reader must know before trusting rows that have a `basis` and may be `stale`."""
    states = {(row["basis"], row["stale"]) for row in rows}
    if any(stale for _, stale in states):
        text = "Their inputs have changed since the last run reconstruction."
        yield Notice("bad", "Some of these figures are out of date", text)
    if stand_ins := sorted({basis for basis, _ in states} & set(STAND_INS)):
        yield Notice("warning", f"Some of these figures rest on {listed(stand_ins)} inputs")


def latest(rows: Rows, stocks: list[str]) -> Rows:
    """Each stock's newest year, in the order of the tables."""
    newest = {(row["area"], row["age"]): row for row in sorted(rows, key=lambda row: row["year"])}
    return sorted(newest.values(), key=lambda row: (stocks.index(row["area"]), row["age"]))


def blocks(rows: Rows, stocks: list[str]) -> Iterator[Block]:
    if not rows:
        yield Paragraph(NONE)
        return
    newest = latest(rows, stocks)
    yield Paragraph(f"{tally(newest)} {CLASSES}")
    yield from caveats(newest)
    if doubtful := sum(limit_kind(row) == UNIDENTIFIED for row in newest):
        text = (
            f"In {doubtful} of the table's {len(newest)} rows, the limit comes from a hockey stick"
            " without a clear break. Do not rely on those stocks' status."
        )
        yield Notice("warning", "Some limits are poorly determined by the data", text)
    drawn = [row for row in newest if row["area"] in COMPLEXES] or newest
    yield Figure(
        "Spawners and conservation limits",
        [_panel(rows, row["area"], row["age"]) for row in drawn],
        y_label="Spawners (fish)",
        columns=2 if len(drawn) % 2 == 0 else None,
    )
    yield table(newest)


def tally(newest: Rows) -> str:
    totals = totals_among(row["area"] for row in newest)
    counts = Counter(row["status"] for row in newest if row["area"] not in totals)
    full, at_risk, suffering = (counts[status] for status in _TONES)
    return (
        f"Counting each sea age of each stock in its latest year, {full} of {counts.total()}"
        f" {'is' if full == 1 else 'are'} at full reproductive capacity, {at_risk} at risk and"
        f" {suffering} suffering."
    )


def _panel(rows: Rows, area: str, age: str) -> Panel:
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


def table(newest: Rows, what: str = "stock") -> Table:
    totals = totals_among(row["area"] for row in newest)
    return Table(
        f"Spawners of each {what} in its latest year (fish)",
        [
            *(Column(heading) for heading in ("Stock", "Age", "Year", "Status")),
            *(Column(heading, FISH) for heading in ("5%", "Median", "95%", "Limit")),
            Column("Median ÷ limit", ".0%"),
            Column("Limit is"),
            Column("Rests on"),
        ],
        [
            [
                *(AREAS[row["area"]].name, row["age"], row["year"], row["status"]),
                *(row[number] for number in ("q05", "median", "q95", "conservation_limit")),
                row["median"] / row["conservation_limit"] if row["conservation_limit"] else None,
                *(limit_kind(row), f"{row['basis']} values"),
            ]
            for row in newest
        ],
        tones={(i, 3): _TONES[row["status"]] for i, row in enumerate(newest)},
        totals=[i for i, row in enumerate(newest) if row["area"] in totals],
        note="5% and 95% are the ends of the 90% interval."
        " A derived limit comes from the hockey stick of PFA on lagged eggs, in whole or in"
        " part, where none is given. “Rests on” names the least trusted of a row's inputs: an"
        " imputed value was filled in, and an assumed one is a placeholder.",
        download="stock-status.csv",
    )
