"""What a change does to returns, spawners and pre-fishery abundance (PFA)."""

from collections.abc import Iterator, Sequence

import polars as pl

from salmondb.pages.app import words
from salmondb.pages.app.changes import old_and_new
from salmondb.pages.kit import Block, Column, Details, Figure, Panel, Paragraph, Table
from salmondb.schemas.areas import AREAS, COMPLEXES, management_unit, within
from salmondb.workflows.report.labels import counted, in_words

_ORDER = {"returns": 0, "spawners": 1, "pfa": 2}
_MOST_PANELS, _FIRST_ROWS, _MOST_ROWS = 9, 12, 300
_SLIGHT = 0.1  # percent. Smaller moves are only in the last table
_SERIES = ["quantity", "area", "age"]


def blocks(
    moves: pl.DataFrame, estimates: pl.DataFrame, areas: Sequence[str], old: str, new: str
) -> Iterator[Block]:
    """`moves` is as `Impact.estimates`. `estimates` gives the years around them."""
    if moves.is_empty():
        yield Paragraph("No estimate of returns, spawners or pre-fishery abundance (PFA) moves.")
        return
    ordered = moves.sort(
        -pl.coalesce("change", "new", "old").abs(),
        pl.col("quantity").replace_strict(_ORDER),
        "area",
        "age",
        "year",
        nulls_last=True,
    )
    marked = ordered.filter(pl.col("percent").abs().fill_null(100) >= _SLIGHT)
    own = _own(marked if marked.height else ordered, areas)
    series = own.sort(pl.col("quantity").replace_strict(_ORDER), "area", "age")
    panels = [
        _panel(rows, estimates, old, new) for rows in series.partition_by(_SERIES)[:_MOST_PANELS]
    ]
    caption = "Returns, spawners and pre-fishery abundance (PFA), in mean fish"
    yield Figure(caption, panels, x_label="", height=190, columns=2 if len(panels) < 7 else 3)
    yield _table("The largest moves" if own.height > _FIRST_ROWS else "The moves", own, _FIRST_ROWS)
    if ordered.height > min(own.height, _FIRST_ROWS):
        every = _table("Every area, with totals", ordered, _MOST_ROWS)
        yield Details(
            f"All {counted(ordered.height, 'estimate')} that move, however slightly", [every]
        )


def _own(moves: pl.DataFrame, areas: Sequence[str]) -> pl.DataFrame:
    """The rows of these areas' own stocks, or for a sea fishery those of the stock complexes."""
    units = [c for area in areas for c in within(area) if AREAS[c].kind == "stock_unit"]
    of_pfa = (pl.col("quantity") == "pfa") & pl.col("area").is_in([*map(management_unit, units)])
    for wanted in (pl.col("area").is_in(units) | of_pfa, pl.col("area").is_in(COMPLEXES)):
        if not (found := moves.filter(wanted)).is_empty():
            return found
    return moves


def _panel(moves: pl.DataFrame, estimates: pl.DataFrame, old: str, new: str) -> Panel:
    first = moves.row(0, named=True)
    around = estimates.filter(~pl.col("stale"), **{label: first[label] for label in _SERIES})
    was = dict(
        [*around.select("year", "mean").iter_rows(), *moves.select("year", "old").iter_rows()]
    )
    moved = dict(moves.select("year", "new").iter_rows())
    title = words.joined(words.place(first["area"]), in_words(first["quantity"]), words.part(first))
    return Panel(old_and_new(was, moved, old, new), title)


def _table(caption: str, moves: pl.DataFrame, most: int) -> Table:
    rows = [
        [
            words.place(row["area"]),
            words.joined(in_words(row["quantity"]), words.part(row)),
            str(row["year"]),
            *(row[column] for column in ("old", "new", "change", "percent")),
        ]
        for row in moves.head(most).iter_rows(named=True)
    ]
    columns = [
        *map(Column, ("Area", "Estimate", "Year")),
        *(Column(heading, ",.0f") for heading in ("Old (fish)", "New (fish)")),
        Column("Change (fish)", "+,.0f"),
        Column("Change (%)", "+,.1f"),
    ]
    notes = (
        "A dash means that there is no such estimate on that side." * moves["change"].has_nulls(),
        f"These are the first {most} of {moves.height:,}." * (moves.height > most),
    )
    return Table(caption, columns, rows, note=" ".join(notes).strip())
