"""How many slips the checks catch, by the size of the slip, and how often they warn of nothing.

    python benchmarks/slips.py tuned     the tables that the thresholds were chosen on
    python benchmarks/slips.py later     the sea catches of 2015-2020, which tuning did not use
    python benchmarks/slips.py series FILE:COLUMN ...    any yearly counts of your own

Each slip is planted alone. It is caught when a finding that the untouched tables do not give names
its cell (for a row, any cell of it).
"""

import argparse
import csv
import random
import statistics
from collections import Counter
from collections.abc import Callable, Iterator
from dataclasses import dataclass
from pathlib import Path

import polars as pl

from salmondb.etl.files.sources import FileInMemory
from salmondb.etl.parse.reading import read
from salmondb.schemas.areas import country_of, reporter_of
from salmondb.schemas.catalogue import BUILT_IN
from salmondb.schemas.checks.declared import SUPERSEDED
from salmondb.schemas.checks.submission import check_submission
from salmondb.schemas.findings import Finding, errors
from salmondb.schemas.keys import SERIES
from salmondb.warehouse.merge import Merged, merge
from salmondb.workflows.starting import EXAMPLE

FIRST_UNSEEN_YEAR = 2015  # the tuning tables end in 2014
FIRST_NEW_YEAR = 2010  # earlier years are not tried as the newest one
SIZES = {"under 1%": 1.01, "1-10%": 1.1, "10% to x2": 2, "x2 to x5": 5, "x5 or more": float("inf")}


def example(folder: str) -> pl.DataFrame:
    paths = [EXAMPLE / folder]
    return read(paths, catalogue=BUILT_IN, corrections=EXAMPLE / "corrections.csv").observations


def merged(incoming: pl.DataFrame, stored: pl.DataFrame | None = None) -> Merged:
    return merge(incoming, None if stored is None else stored.with_columns(withdrawn=False))


def check(load: Merged) -> list[Finding]:
    findings = check_submission(load.cells, load.state, BUILT_IN)
    return [f for f in findings if f.check != SUPERSEDED.id]  # it doubts no value


# Slips of one cell, made in the number as it is printed


def changed_digit(text: str, rng: random.Random) -> str:
    at = rng.choice([at for at, char in enumerate(text) if char.isdigit()])
    return text[:at] + rng.choice("0123456789".replace(text[at], "")) + text[at + 1 :]


def dropped_digit(text: str, rng: random.Random) -> str:
    at = rng.choice([at for at, char in enumerate(text) if char.isdigit()])
    return text[:at] + text[at + 1 :] or text


def swapped_digits(text: str, rng: random.Random) -> str:
    places = [at for at in range(len(text) - 1) if text[at : at + 2].isdigit()]
    if not places:
        return text
    at = rng.choice(places)
    return text[:at] + text[at + 1] + text[at] + text[at + 2 :]


def wrong_unit(text: str, rng: random.Random) -> str:
    return str(float(text) * 10.0 ** rng.choice([-3, -2, -1, 1, 2, 3]))


CELL_SLIPS: dict[str, Callable[[str, random.Random], str]] = {
    "changed digit": changed_digit,
    "dropped digit": dropped_digit,
    "swapped digits": swapped_digits,
    "unit": wrong_unit,
}


# Slips of a row: the new values of a table's cells, by their row in the frame


def slid_sideways(table: pl.DataFrame, year: int) -> dict[int, float]:
    """Each number of the row stands one column to the right."""
    row = table.filter(pl.col("year") == year)
    moved = row.select("at", new=(pl.col("value") * pl.col("scale")).shift() / pl.col("scale"))
    return dict(moved.drop_nulls().rows())


def _from_year_before(table: pl.DataFrame, which: pl.Expr) -> dict[int, float]:
    before = table.select(*SERIES, year=pl.col("year") + 1, new="value")
    moved = table.filter(which).join(before, on=[*SERIES, "year"], nulls_equal=True)
    return dict(moved.select("at", "new").rows())


ROW_SLIPS: dict[str, Callable[[pl.DataFrame, int], dict[int, float]]] = {
    "row slid sideways": slid_sideways,
    "row copied": lambda table, year: _from_year_before(table, pl.col("year") == year),
    "rows a year late": lambda table, year: _from_year_before(table, pl.col("year") >= year),
}


@dataclass(frozen=True)
class Trial:
    kind: str
    tables: str  # the folder or column that they came from
    factor: float  # by which the value changed; for a row, that of its median cell
    caught: bool
    errors: int  # new ones, wherever they point
    warnings: int


class Submission:
    """One country's or NAC region's observations, in which slips are planted."""

    def __init__(self, cells: pl.DataFrame, tables: str, first: int = 0) -> None:
        """Slips are planted in the years from `first` on."""
        self.first = first
        self.cells, self.tables = cells.with_row_index("at"), tables
        self.numbers = self.cells.filter(pl.col("value").is_not_null(), pl.col("year") > 0)
        self.untouched: dict[int | None, list[Finding]] = {}

    def _findings(self, cells: pl.DataFrame, newest: int | None) -> list[Finding]:
        cells, stored = cells.drop("at"), None
        if newest:
            cells = cells.filter(pl.col("year") <= newest)
            stored = self.cells.filter(pl.col("year") < newest).drop("at")
        return check(merged(cells, stored))

    def false_alarms(self, year: int) -> int:
        """The warnings on a year that comes with no slip, when its past is stored."""
        return sum(finding.year == year for finding in self._findings(self.cells, year))

    def plant(self, kind: str, values: dict[int, float], newest: int | None) -> Trial | None:
        """With `newest`, the earlier years are stored and all come again with that one."""
        old = self.cells[list(values)]
        ratios = [values[at] / value for at, value in old.select("at", "value").rows() if value]
        factors = [max(r, 1 / r) if r else float("inf") for r in ratios if abs(r - 1) > 1e-9]
        if not factors:
            return None
        if newest not in self.untouched:
            self.untouched[newest] = self._findings(self.cells, newest)
        spoilt = pl.col("at").replace_strict(values, default="value", return_dtype=pl.Float64)
        spoilt = pl.when(pl.col("at").is_in(list(values))).then(spoilt).otherwise("value")
        known = {(f.file, f.column, f.value) for f in self.untouched[newest]}
        found = self._findings(self.cells.with_columns(value=spoilt), newest)
        new = [f for f in found if (f.file, f.column, f.value) not in known]
        caught = bool({(f.file, f.cell) for f in new} & set(old.select("file", "cell").rows()))
        faults = len(errors(new))
        return Trial(
            kind, self.tables, statistics.median(factors), caught, faults, len(new) - faults
        )


def submissions(*folders: str, first: int = 0) -> Iterator[Submission]:
    for tables in folders:
        cells = example(tables)
        # The Labrador tables repeat two columns of the sea fisheries'. Keep one copy.
        cells = cells.unique([*SERIES, "year"], keep="first", maintain_order=True)
        sender = {area: country_of(reporter_of(area)) for area in cells["area"].unique()}
        sender = {area: "LB" if code == "NFLB" else code for area, code in sender.items()}
        for _, part in cells.group_by(pl.col("area").replace(sender), maintain_order=True):
            yield Submission(part, tables, first)


def lone_series(column: str) -> Iterator[Submission]:
    """A CSV's column of counts, as a catch with nothing to compare it with but its own years.

    The file has a column `year`. Any columns of text split it into several series.
    """
    path, _, name = column.rpartition(":")
    table = pl.read_csv(path).drop_nulls(name).with_columns(file=pl.lit(path))
    for part in table.partition_by(pl.selectors.string()):
        text = part.select("year", pl.col(name).alias("Declared catch 1SW salmon")).write_csv()
        yield Submission(read([FileInMemory("a.csv", text.encode())], area="FI").observations, name)


def trials(parts: list[Submission], count: int, new_year: bool, seed: int) -> Iterator[Trial]:
    """Every number above zero is as likely to be hit as any other. A fifth of slips are of rows."""
    rng = random.Random(seed)
    targets = [
        (part, cell)
        for part in parts
        for cell in part.numbers.filter(pl.col("value") > 0).iter_rows(named=True)
        if cell["year"] >= max(part.first, FIRST_NEW_YEAR * new_year)
    ]
    row_slips = [kind for kind in ROW_SLIPS if not (new_year and kind == "rows a year late")]
    while count:
        part, cell = rng.choice(targets)
        if rng.random() < 0.2:
            kind = rng.choice(row_slips)
            table = part.numbers.filter(pl.col("file") == cell["file"])
            values = ROW_SLIPS[kind](table, cell["year"])
        else:
            kind = rng.choice(list(CELL_SLIPS))
            text = CELL_SLIPS[kind](f"{cell['value'] * cell['scale']:.10g}", rng)
            values = {cell["at"]: float(text) / cell["scale"]}
        if values and (trial := part.plant(kind, values, cell["year"] if new_year else None)):
            count -= 1
            yield trial


def share(found: list[Trial]) -> str:
    return f"{sum(t.caught for t in found) / len(found):.0%} of {len(found)}" if found else "-"


def report_slips(title: str, found: list[Trial]) -> None:
    def size(trial: Trial) -> str:
        return next((name for name, top in SIZES.items() if trial.factor < top), "x5 or more")

    cells = [t for t in found if t.kind in CELL_SLIPS]
    groups = {kind: [t for t in cells if t.kind == kind] for kind in CELL_SLIPS}
    for tables in sorted({t.tables for t in cells}):
        groups[f"all cells, {tables}"] = [t for t in cells if t.tables == tables]
    groups["all cells"] = cells
    print(f"\n{title}\n\n| Slip | {' | '.join(SIZES)} | x2 or more |\n{'|---' * 7}|")
    for name, group in groups.items():
        shares = [share([t for t in group if size(t) == label]) for label in SIZES]
        print(f"| {name} | {' | '.join(shares)} | {share([t for t in group if t.factor >= 2])} |")
    print()
    for kind in ROW_SLIPS:
        print(f"{kind}: {share([t for t in found if t.kind == kind])}")
    counts = [t.errors + t.warnings for t in cells if t.caught]
    print(f"Caught slips of a cell with exactly one finding: {counts.count(1)} of {len(counts)}")
    once = [t.warnings <= 1 for t in found if t.caught and t.kind in ROW_SLIPS]
    print(f"Caught slips of a row with at most one warning: {sum(once)} of {len(once)}")


def report_false_alarms(parts: list[Submission]) -> None:
    warnings = numbers = 0
    for part in parts:
        new = part.numbers.filter(pl.col("year") >= max(part.first, FIRST_NEW_YEAR))
        warnings += sum(map(part.false_alarms, new["year"].unique()))
        numbers += new.filter(pl.col("value") > 0).height
    print(f"New years with no slip: {warnings} warnings on {numbers} numbers above zero")


def report_untouched() -> None:
    for folder in ("neac", "nac"):
        cells = example(folder)
        found = check(merged(cells))
        counts = ", ".join(f"{n} {c}" for c, n in Counter(f.check for f in found).most_common())
        print(f"Untouched {folder}/: {len(found)} warnings on {cells.height} cells ({counts})")
    with (Path(__file__).parent / "wrong-digits.csv").open(encoding="utf-8") as file:
        wrong = [(int(row["year"]), row["column"]) for row in csv.DictReader(file)]
    where = {(c["year"], c["column"]): c for c in cells.iter_rows(named=True)}
    named = {(f.year, f.column) for f in found}
    ranges = {(f.year, f.area, f.age, f.category) for f in found}
    in_range = [tuple(where[w][p] for p in ("year", "area", "age", "category")) for w in wrong]
    print(
        f"Of {len(wrong)} known wrong digits, {sum(w in named for w in wrong)} are named, and"
        f" {sum(r in ranges for r in in_range)} at either bound of their returns or spawners"
    )


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("tables", choices=("tuned", "later", "series"))
    parser.add_argument("columns", nargs="*", metavar="FILE:COLUMN", help="for 'series'")
    parser.add_argument("--slips", type=int, default=600, help="in each of the two settings")
    parser.add_argument("--seed", type=int, default=1)
    options = parser.parse_args()
    if options.tables == "tuned":
        report_untouched()
        parts = list(submissions("nac", "neac"))
    elif options.tables == "later":
        parts = list(submissions("nac-2021", first=FIRST_UNSEEN_YEAR))
    else:
        parts = [part for column in options.columns for part in lone_series(column)]
    if not parts:
        parser.error("name at least one FILE:COLUMN")
    if options.tables != "tuned":
        report_false_alarms(parts)
    for title, new_year in (("First load", False), ("A new year, the past stored", True)):
        if found := list(trials(parts, options.slips, new_year, options.seed)):
            report_slips(title, found)


if __name__ == "__main__":
    main()
