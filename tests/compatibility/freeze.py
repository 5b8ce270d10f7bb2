"""Freeze a small warehouse of the present format, with the hashes of what it gives.

salmondb demo demo
python tests/compatibility/freeze.py demo/salmon.duckdb
"""

import hashlib
import json
import lzma
import sys
import tempfile
from pathlib import Path

from salmondb import Warehouse
from salmondb.schemas.contracts import CONTRACTS
from salmondb.warehouse import schema

HERE = Path(__file__).parent
RELEASE = "frozen"


def sha256(content):
    return hashlib.sha256(content).hexdigest()


def migration_hashes():
    return {file.name: sha256(file.read_bytes()) for file in schema.MIGRATIONS}


def export_hashes(warehouse, exports, folder):
    """For each "contract format", the hash of every file."""
    hashes = {}
    for export in exports:
        contract, format = export.split()
        files = warehouse.export(contract, folder / export, format=format, at=RELEASE).files
        hashes[export] = {path.name: sha256(path.read_bytes()) for path in files}
    return hashes


def query_hashes(warehouse, queries):
    return {query: sha256(repr(warehouse.sql(query).rows()).encode()) for query in queries}


def whole(warehouse, view):
    """A query of a view's present columns, which later columns will not disturb."""
    columns = ", ".join(f'"{name}"' for name in warehouse.sql(f"from {view}").columns)
    return f"select {columns} from {view} order by all"


def build(demo, folder):
    """The example from 2001, and one revision of every kind."""
    warehouse, who = Warehouse(folder / "salmon.duckdb"), {"author": "freeze.py"}

    def file(name, *lines):
        (folder / name).write_text("\n".join(lines), encoding="utf-8")
        return folder / name

    demo.sql(
        """select variable, area, age, year, bound, category, value,
            replace(basis, 'corrected', 'reported') as basis
        from observations where value is not null and coalesce(year, 2001) >= 2001 order by all""",
        at="wgnas-2015",
    ).write_csv(folder / "inputs.csv")
    warehouse.load(folder / "inputs.csv", **who)
    warehouse.declare(file("new.toml", "[extra]", "meaning = 'A declared number'"), **who)
    rows = "variable,area,year,value,note", "extra,Atlantic,,7,", "log_N6_mu,FI,2010,10.5,Tenojoki"
    warehouse.load(
        file("arrays.csv", *rows, *(f"national_catch_t,FI,{y},60," for y in range(2001, 2016))),
        **who,
    )
    warehouse.fill("FI", 2015, **who)
    cell = {"area": "SW", "age": "1SW", "year": 2014, **who}
    warehouse.revert(
        warehouse.withdraw("declared_catch", reason="In error", **cell).revision, **who
    )
    warehouse.accept("declared_catch", reason="Confirmed", **cell)
    warehouse.reconstruct(draws=100, **who)
    warehouse.release(RELEASE, **who)
    warehouse.load(
        file(
            "later.csv",
            "variable,area,age,year,value",
            "declared_catch,SW,1SW,2013,NA",
            "national_catch_t,SW,,2014,30",
        ),
        **who,
    )
    return warehouse


def main(demo):
    target = HERE / f"format-{schema.FORMAT}"
    target.mkdir()  # never over a frozen one
    with tempfile.TemporaryDirectory() as scratch:
        warehouse = build(Warehouse(demo), Path(scratch))
        exports = [
            *(f"{contract} rds" for contract in CONTRACTS),
            *(f"lcm_2024 {format}" for format in ("jags", "bugs", "npz", "csv", "salmoglob")),
        ]
        views = "observations estimates revisions releases submissions notes acceptances findings"
        queries = [whole(warehouse, view) for view in views.split()]
        expected = {
            "exports": export_hashes(warehouse, exports, Path(scratch)),
            "queries": query_hashes(warehouse, queries),
        }
        (target / "salmon.duckdb.xz").write_bytes(lzma.compress(warehouse.path.read_bytes()))
    for path, content in (
        (target / "hashes.json", expected),
        (HERE / "migrations.json", migration_hashes()),
    ):
        path.write_bytes(json.dumps(content, indent=1).encode() + b"\n")


if __name__ == "__main__":
    main(*sys.argv[1:])
