"""The tables of the schema `store`. Archives, hashes and `verify` all work from this list."""

from dataclasses import dataclass
from typing import Literal

from salmondb.warehouse.queries import Connection, rows

Owner = Literal["revision", "run", "release"]
# For each kind of owner: the table that lists them, and its key.
OWNERS: dict[Owner, tuple[str, str]] = {
    "revision": ("revisions", "revision"),
    "run": ("runs", "run"),
    "release": ("releases", "name"),
}


@dataclass(frozen=True)
class Table:
    """A table of history. Each row belongs to the revision, run or release in column `owner`."""

    name: str
    owner: Owner
    # For a table added after format 6: the columns that go into its owner's hash. They never
    # change. An owner with no rows in the table has the hash that it had before the table existed.
    sealed: str | None = None


HISTORY = (
    Table("revisions", "revision"),
    Table("submissions", "revision"),
    Table("observations", "revision"),
    Table("notes", "revision"),
    Table("findings", "revision"),
    Table("acceptances", "revision"),
    Table("declarations", "revision"),
    Table("runs", "revision"),
    Table("releases", "revision"),
    Table("estimates", "run"),
    Table(
        "run_findings",
        "run",
        sealed="""position, id, check_id, severity, message, variable, area, age, year, bound,
        category, value, expected, fish, areas, subject, detail""",
    ),
    Table("run_variables", "run", sealed="variable"),
    Table("run_parameters", "run", sealed="name, value"),
    Table("release_arrays", "release"),
    Table("release_contracts", "release", sealed="model, contract"),
    Table(
        "release_areas",
        "release",
        sealed="""code, name, kind, parent, complex, country, management_unit, reporter,
        stock_units, position, annex_name""",
    ),
)
# The originals belong to no one revision: submissions refer to them by their hash.
ORIGINALS = "originals"
# Copies of the declarations, and caches. A restored warehouse makes these for itself.
REBUILT = (
    "migrations", "catalogue", "catalogue_areas", "format_6_areas", "variables", "arrays",
    "lookups", "lookups_of",
)  # fmt: skip


def history_tables(con: Connection) -> list[Table]:
    """Those that this warehouse has. One of an older format, as in a restore, has fewer."""
    present = rows(con, "select table_name from duckdb_tables() where schema_name = 'store'")
    return [table for table in HISTORY if (table.name,) in present]
