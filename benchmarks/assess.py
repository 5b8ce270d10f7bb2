"""`assess` on the demo: without a fit, cold, and again with nothing changed.

    salmondb demo demo
    python benchmarks/assess.py demo/salmon.duckdb

It exits with 1 if a target is missed. `--no-fits` measures the first case alone.
"""

import argparse
import shutil
import sys
import tempfile
from pathlib import Path

import polars as pl
from measuring import measured

RELEASE = "update-2021"
MOST_ZIPPED_MB = 20  # what most mail services take


def main() -> bool:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("db", type=Path)
    parser.add_argument("--no-fits", action="store_true")
    arguments = parser.parse_args()
    cases = [  # each one's name, folder, further options, and the most seconds that it may take
        ("no fit", "tables", ["--models", "none"], 30),
        ("cold", "whole", [], 240),
        ("nothing changed", "whole", [], 10),
    ]
    rows = []
    with tempfile.TemporaryDirectory() as scratch:
        for name, folder, options, most in cases[: 1 if arguments.no_fits else None]:
            out = Path(scratch, folder)
            cost = measured("assess", "--db", arguments.db, "--at", RELEASE, "--out", out, *options)
            megabytes = Path(shutil.make_archive(str(out), "zip", out)).stat().st_size / 1e6
            met = cost["seconds"] <= most and megabytes <= MOST_ZIPPED_MB
            rows.append({"case": name, **cost, "target": most, "zipped_mb": megabytes, "met": met})
    with pl.Config(float_precision=1, tbl_hide_column_data_types=True):
        print(pl.DataFrame(rows))
    return all(row["met"] for row in rows)


if __name__ == "__main__":
    sys.exit(0 if main() else 1)
