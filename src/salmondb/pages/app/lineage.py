"""Where one number came from: the estimates and spreadsheet cells behind it."""

from collections.abc import Callable, Mapping
from typing import Any

import polars as pl

from salmondb.pages.app import words
from salmondb.pages.kit import Column, Table
from salmondb.workflows.report.labels import in_words

Link = Callable[[Mapping[str, Any]], str]
_MOST_ROWS = 200


def _cut(rows: pl.DataFrame) -> str:
    return f"These are the first {_MOST_ROWS} of {rows.height:,}." * (rows.height > _MOST_ROWS)


def estimates(rows: pl.DataFrame, link: Link) -> Table:
    shown = rows.head(_MOST_ROWS).to_dicts()
    cells = [
        [
            words.joined(in_words(row["quantity"]), words.part(row)),
            words.place(row["area"]),
            str(row["year"] or words.EVERY_YEAR),
            row["mean"],
            row["basis"],
        ]
        for row in shown
    ]
    columns = [*map(Column, ("Estimate", "Area", "Year")), Column("Mean", ",.7g"), Column("Basis")]
    links = {(n, 3): link(row) for n, row in enumerate(shown)}
    return Table("The estimates in its formula", columns, cells, links=links, note=_cut(rows))


def inputs(caption: str, rows: pl.DataFrame, link: Link) -> Table:
    """`link` leads to a row's cell in its file."""
    shown, cells = rows.head(_MOST_ROWS).to_dicts(), []
    for row in shown:
        scale, unit = words.as_sent(row["variable"])
        what = words.joined(words.variable_name(row["variable"]), words.part(row))
        where = words.joined(row["file"], row["sheet"], row["cell"] and f"cell {row['cell']}")
        cells.append(
            [
                f"{what} ({unit})" if unit else what,
                words.place(row["area"]),
                str(row["year"] or words.EVERY_YEAR),
                None if row["value"] is None else row["value"] * scale,
                ": ".join(filter(None, (row["basis"], row["reason"]))),
                where or f"No file; made in revision {row['revision']}",
            ]
        )
    columns = [
        *map(Column, ("Input", "Area", "Year")),
        Column("Value", words.EXACT),
        *map(Column, ("Basis", "From")),
    ]
    links = {(n, 5): link(row) for n, row in enumerate(shown) if row["submission"]}
    return Table(caption, columns, cells, links=links, note=_cut(rows))
