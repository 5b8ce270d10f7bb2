"""The first page's section on what changed since an earlier release, and why."""

from collections import defaultdict
from collections.abc import Iterator, Sequence
from typing import Any

from salmondb.pages.analysis.words import input_name, quantity_name
from salmondb.pages.assessment.names import age_name
from salmondb.pages.kit import Block, Column, Details, Entry, Heading, Listing, Paragraph, Table
from salmondb.schemas.areas import AREAS
from salmondb.schemas.checks.wording import listed
from salmondb.schemas.names import year_spans
from salmondb.workflows.assessment.changes import Changes, Rows
from salmondb.workflows.report.labels import area_name, counted

_SHOWN_MOVES = 8
_NOTABLE = 0.001  # a smaller share of an estimate is left to the full list
_KINDS = ("changed", "added", "removed", "relabelled")


def changed(changes: Changes) -> Iterator[Block]:
    yield Paragraph(_in_short(changes))
    if changes.status:
        yield Table(
            "Stocks whose status has changed",
            [*map(Column, ("Stock", "Sea age", "Before", "Now"))],
            [
                [
                    *(AREAS[row["area"]].name, row["age"]),
                    f"{row['status_old']} ({row['year_old']})",
                    f"{row['status']} ({row['year']})",
                ]
                for row in changes.status
            ],
        )
    notable = [
        row for row in changes.moves if row["change"] is None or abs(row["change"]) >= _NOTABLE
    ][:_SHOWN_MOVES]
    if notable:
        yield _moves("The estimates that moved most", notable, changes)
    if len(changes.moves) > len(notable):
        yield Details("Every estimate that moved", [_moves("Estimates", changes.moves, changes)])
    if changes.revisions:
        yield Heading("Why the data changed")
        yield Listing(
            [
                Entry(
                    f"Revision {row['revision']}, {row['date']}, {row['author']}:",
                    row["message"] or _without_message(row["files"]),
                )
                for row in changes.revisions
            ]
        )
    if changes.inputs:
        yield Details("The inputs that changed", [_inputs(changes.inputs)])
    if changes.notes:
        notes = [
            Entry(
                ", ".join(
                    filter(None, [row["area"] and area_name(row["area"]), str(row["year"] or "")])
                ),
                row["note"],
            )
            for row in changes.notes
        ]
        yield Details("What the providers said", [Listing(notes)])


def _without_message(files: Sequence[str] | None) -> str:
    return "No reason was given." + (f" It loaded {listed(files, most=4)}." if files else "")


def _in_short(changes: Changes) -> str:
    counts = {kind: sum(row[kind] for row in changes.inputs) for kind in _KINDS}
    parts = [f"{count:,} {kind}" for kind, count in counts.items() if count]
    sentences = [f"Input values: {listed(parts)}." if parts else "No input has changed."]
    if changes.new_years:
        sentences.append(f"There are new returns for {year_spans(changes.new_years)}.")
    if changes.since["run"] is None:
        return " ".join([*sentences, "There were no estimates before."])
    moved = len(changes.moves)
    shares = [row["change"] for row in changes.moves]
    most = f", by {max(map(abs, shares)):.2%} at most" if shares and None not in shares else ""
    sentences.append(
        f"Past estimates moved in {moved} series of PFA, returns or spawners{most}."
        if moved
        else "No past estimate of PFA, returns or spawners has moved."
    )
    if not changes.same_draws:
        sentences.append(
            "The two reconstructions used other random numbers, so all differ a little."
        )
    if changes.status:
        return " ".join(
            [*sentences, f"Status changed for {counted(len(changes.status), 'stock')}."]
        )
    return " ".join([*sentences, "No stock's status has changed."])


def _causes(causes: Sequence[Sequence[str]], same_draws: bool) -> str:
    if not causes:
        return "No input: the method changed" if same_draws else "No input: other random numbers"
    by_area = defaultdict(list)
    for area, variable in causes:
        by_area[AREAS[area].name].append(input_name(variable))
    if len(by_area) > 3:
        return f"Inputs of {listed(by_area, most=4)}"
    return "; ".join(
        f"{area}: {listed(map(_lower, names), most=4)}" for area, names in by_area.items()
    )


def _lower(name: str) -> str:
    return name if name[:2].isupper() else name[0].lower() + name[1:]


def _moves(caption: str, moves: Rows, changes: Changes) -> Table:
    def cells(row: dict[str, Any]) -> list[Any]:
        estimate = f"{age_name(row['age'])} {quantity_name(row['quantity'])}"
        numbers = (row[name] for name in ("year", "old", "new", "change"))
        return [
            AREAS[row["area"]].name,
            estimate,
            *numbers,
            _causes(row["causes"], changes.same_draws),
        ]

    return Table(
        f"{caption}, each in the year of its largest move (median, fish)",
        [
            *(Column("Stock"), Column("Estimate"), Column("Year", "d")),
            *(Column("Before", ",.0f"), Column("Now", ",.0f"), Column("Change", "+z.2%")),
            Column("Changed inputs behind it"),
        ],
        list(map(cells, moves)),
    )


def _inputs(inputs: Rows) -> Table:
    def years(row: dict[str, Any]) -> str:
        ends = dict.fromkeys((row["first_year"], row["last_year"]))
        return "–".join(map(str, ends)) if row["first_year"] else "Every year"

    return Table(
        "Values that differ, by area and input",
        [
            *map(Column, ("Area", "Input", "Years")),
            *(Column(kind.capitalize(), ",d") for kind in _KINDS),
            Column("Largest change (%)", "+,.1f"),
        ],
        [
            [
                *(area_name(row["area"]), input_name(row["variable"]), years(row)),
                *(row[kind] for kind in _KINDS),
                row["largest_percent"],
            ]
            for row in inputs
        ],
    )
