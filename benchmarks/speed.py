"""The speed targets, measured in one run. All but the previews are of a whole process.

    python benchmarks/speed.py [commands] [previews] [rows] [revisions]

All parts take about a quarter of an hour. Exits with 1 if a target is missed.
"""

import argparse
import itertools
import re
import shutil
import statistics
import sys
import tempfile
import time
from collections.abc import Callable, Iterator
from functools import partial
from pathlib import Path
from typing import NamedTuple

import numpy as np
import polars as pl
from measuring import cost, measured

import salmondb
from salmondb import Warehouse
from salmondb.schemas.areas import STOCK_UNITS
from salmondb.workflows import impact

FINLAND = Path(salmondb.__file__).parent / "example" / "neac" / "Annual-data-FINLAND-ALL.txt"
Cost = dict[str, float]


class Result(NamedTuple):
    work: str
    measure: float
    target: float
    unit: str
    seconds: float


class Bench:
    def __init__(self, folder: Path, repeats: int) -> None:
        self.folder, self.repeats = folder, repeats
        self.demo, self.empty = folder / "demo" / "salmon.duckdb", folder / "empty.duckdb"
        self.scratch = folder / "scratch.duckdb"
        self.demo_cost = measured("demo", self.demo.parent)
        Warehouse(self.empty).init()
        Warehouse(self.demo).export("lcm", folder / "salmoglob", format="salmoglob")
        tables = sorted((folder / "salmoglob").glob("*.csv"))
        self.salmoglob = pl.concat(pl.read_csv(path, infer_schema=False) for path in tables)

    def median(self, run: Callable[[], Cost], repeats: int | None = None) -> Cost:
        costs = [run() for _ in range(repeats or self.repeats)]
        return {name: statistics.median(c[name] for c in costs) for name in costs[0]}

    def on_copy(self, db: Path, *arguments: object, repeats: int | None = None) -> Cost:
        return self.median(
            lambda: measured(*arguments, "--db", shutil.copy(db, self.scratch)), repeats
        )

    def against_floor(
        self, work: str, target: float, db: Path | None, *arguments: object
    ) -> Result:
        """Each run has its own floor, taken just before it, since a machine's speed drifts."""

        def pair() -> Cost:
            floor = cost(sys.executable, "-c", "import duckdb, polars, pandera.polars")
            found = self.on_copy(db, *arguments, repeats=1) if db else measured(*arguments)
            return found | {"ratio": found["seconds"] / floor["seconds"]}

        found = self.median(pair)
        return Result(work, found["ratio"], target, "x floor", found["seconds"])


def within(work: str, found: Cost, seconds: float) -> Result:
    return Result(work, found["seconds"], seconds, "s", found["seconds"])


def memory(work: str, found: Cost, gb: float) -> Result:
    return Result(f"{work}, memory", found["peak_gb"], gb, "GB", found["seconds"])


def growth(work: str, small: Cost, large: Cost, target: float) -> Iterator[Result]:
    for label, name in (("time", "seconds"), ("memory", "peak_gb")):
        yield Result(f"{work}, {label}", large[name] / small[name], target, "x", large["seconds"])


def commands(bench: Bench) -> Iterator[Result]:
    out = bench.folder / "out"
    yield bench.against_floor("--help", 0.3, None, "--help")
    for work, arguments in {
        "sql": ("sql", "from returns where area = 'FI'"),
        "log": ("log",),
        **{f"export {m}": ("export", m, "--out", out) for m in ("lcm", "nac-pfa", "neac-pfa")},
    }.items():
        yield bench.against_floor(work, 1, bench.demo, *arguments)

    revised = bench.folder / FINLAND.name
    revised.write_bytes(FINLAND.read_bytes().replace(b"19,495", b"19,945"))
    table = bench.folder / "20000.csv"
    bench.salmoglob.head(20_000).write_csv(table)
    for work, db, file, target in (
        ("load one revised file into the demo", bench.demo, revised, 1.6),
        ("load one file into an empty warehouse", bench.empty, FINLAND, 1.6),
        ("load 20,000 SalmoGlob rows into the demo", bench.demo, table, 2.5),
        ("load 20,000 SalmoGlob rows into an empty warehouse", bench.empty, table, 2.5),
    ):
        yield bench.against_floor(work, target, db, "load", file)

    reconstruction = bench.on_copy(bench.demo, "reconstruct", "--seed", 1, repeats=3)
    yield within("reconstruct", reconstruction, 5)
    yield memory("reconstruct", reconstruction, 1)
    report = bench.on_copy(bench.demo, "report", "--out", out / "report.html", repeats=3)
    yield within("report", report, 20)
    yield within("demo", bench.demo_cost, 60)


def previews(bench: Bench) -> Iterator[Result]:
    """What a running process, such as a server, takes over one area's change."""
    warehouse, text = Warehouse(bench.scratch), FINLAND.read_bytes()
    last_row = text.splitlines()[-1]
    changes = {
        "a new year": text + last_row.replace(b"2014", b"2015", 1) + b"\n",
        "a revised catch of 1990": re.sub(rb"(?m)^(1990\t)[\d,]+", rb"\g<1>30000", text),
        "a revised catch of 2014": text.replace(b"19,495", b"19,945"),
    }

    def timed(work: Callable[[], object], loaded: dict[str, bytes] | None = None) -> Cost:
        shutil.copy(bench.demo, bench.scratch)
        if loaded:
            warehouse.load(loaded)
        start = time.perf_counter()
        work()
        return {"seconds": time.perf_counter() - start}

    for change, content in changes.items():
        file = {FINLAND.name: content}
        rerun = bench.median(partial(timed, warehouse.reconstruct, file))
        yield within(f"reconstruct after {change}", rerun, 1.5)
        preview = partial(warehouse.load, file, dry_run=True, impact=True)
        yield within(
            f"load --dry-run --impact of {change}", bench.median(partial(timed, preview)), 2
        )
    # A process keeps the stored side of its last preview, so the first has more to do.
    first = bench.median(lambda: impact._last_old_side.clear() or timed(preview))
    yield within("the last of those, as the first preview after a change", first, 2)
    full = partial(warehouse.reconstruct, seed=1)
    yield within("a full reconstruct", bench.median(partial(timed, full), 3), 5)


def _dump(bench: Bench, size: int) -> tuple[Path, pl.DataFrame]:
    """The demo's arrays in many versions, as a dump of the group's database has them."""
    versions = range(1, size // bench.salmoglob.height + 2)
    dump = pl.concat(bench.salmoglob.select(pl.lit(v).alias("version"), pl.all()) for v in versions)
    return bench.empty, dump.head(size).with_columns(date_time=pl.lit("2024-03-01 12:00:00"))


def _distinct(bench: Bench, size: int) -> tuple[Path, pl.DataFrame]:
    """Declared variables of 100 years by 25 units, so that every row is checked and stored."""
    names = [f"v{number}" for number in range(size // 2500)]
    declarations = bench.folder / "declared.toml"
    declarations.write_text(
        "".join(f"[{name}]\nmeaning = 'x'\ndimensions = ['year', 'SU']\n" for name in names),
        encoding="utf-8",
    )
    db = shutil.copy(bench.empty, bench.folder / "declared.duckdb")
    Warehouse(db).declare(declarations)
    keys = list(itertools.product(names, STOCK_UNITS, range(1951, 2051)))
    return Path(db), pl.DataFrame(keys, ["var_mod", "area", "year"], orient="row").with_columns(
        **{name: pl.lit("_") for name in ("type", "age", "location", "metric")},
        value=np.random.default_rng(1).lognormal(8, 0.2, size).round(2),
    )


def rows(bench: Bench) -> Iterator[Result]:
    file = bench.folder / "rows.csv"
    for kind, make in (("rows of a dump", _dump), ("distinct values", _distinct)):
        loads = []
        for size in (50_000, 500_000):
            db, table = make(bench, size)
            table.write_csv(file)
            loads.append(bench.on_copy(db, "load", file, repeats=1))
        rival = cost(sys.executable, "-m", "frictionless", "validate", "--trusted", file)
        work, seconds = f"load 500,000 {kind}", loads[1]["seconds"]
        yield Result(work, seconds / rival["seconds"], 1, "x frictionless", seconds)
        yield memory(work, loads[1], 2)
        yield from growth(f"500,000 against 50,000 {kind}", loads[0], loads[1], 10)


def revisions(bench: Bench) -> Iterator[Result]:
    warehouse = Warehouse(shutil.copy(bench.demo, bench.folder / "long.duckdb"))
    file, loads, reads = bench.folder / FINLAND.name, [], []

    def revise(number: int) -> Path:
        file.write_bytes(FINLAND.read_bytes().replace(b"19,495", b"%d" % (19_000 + number)))
        return file

    for revision in range(warehouse.log().height + 1, 1001):
        warehouse.load(revise(revision))
        if revision in (10, 1000):
            loads.append(bench.on_copy(warehouse.path, "load", revise(0)))
            query = "select count(*), sum(value) from observations"
            reads.append(bench.on_copy(warehouse.path, "sql", query, "--at", revision - 1))
    yield from growth("load at revision 1,000 against 10", loads[0], loads[1], 2)
    yield from growth("as-of read at revision 1,000 against 10", reads[0], reads[1], 2)


def main() -> int:
    parts = {part.__name__: part for part in (commands, previews, rows, revisions)}
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("parts", nargs="*", help=f"any of {', '.join(parts)}; by default all")
    parser.add_argument("--repeats", type=int, default=5, help="runs whose median is taken")
    options = parser.parse_args()
    if unknown := set(options.parts) - set(parts):
        parser.error(f"there is no part {min(unknown)}")
    missed = False
    with tempfile.TemporaryDirectory() as folder:
        bench = Bench(Path(folder), options.repeats)
        print("| Work | Measured | Target | Seconds |")
        print("|---|---|---|---|")
        for name in options.parts or parts:
            for work, measure, target, unit, seconds in parts[name](bench):
                verdict = " (missed)" if measure > target else ""
                missed |= measure > target
                cells = work, f"{measure:.2f} {unit}{verdict}", f"{target:g} {unit}"
                print(f"| {' | '.join(cells)} | {seconds:.2f} |", flush=True)
    return int(missed)


if __name__ == "__main__":
    sys.exit(main())
