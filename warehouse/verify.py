"""Finding stored content that another program has altered."""

from collections.abc import Iterator

import duckdb

from salmondb.schemas.findings import Check, Finding
from salmondb.warehouse import hashes
from salmondb.warehouse.queries import Connection, rows
from salmondb.warehouse.releases import array_hashes
from salmondb.warehouse.tables import OWNERS, history_tables

ALTERED = Check("altered", "error", "Stored content no longer matches its hash")
_REMEDY = "Restore the warehouse from a backup or an archive."


def alterations(con: Connection) -> list[Finding]:
    checks = (_originals, _changed_hashes, _orphans, _arrays)
    return [
        ALTERED.finding(f"{message} {_REMEDY}", file=file)
        for check in checks
        for message, file in check(con)
    ]


def _originals(con: Connection) -> Iterator[tuple[str, str | None]]:
    for number, revision, file, absent in rows(
        con,
        """select s.submission, s.revision, s.file, o.content is null
        from store.submissions as s
        left join store.originals as o using (sha256)
        where sha256(o.content) is distinct from s.sha256
        order by s.submission""",
    ):
        fault = "is gone" if absent else "has been altered"
        yield f"The original of {file} (submission {number}, revision {revision}) {fault}.", file


def _changed_hashes(con: Connection) -> Iterator[tuple[str, None]]:
    wording = {
        "revisions": "Revision {} has been altered, or the one before it removed.",
        "runs": "The estimates of run {}, or what is stored with them, have been altered.",
        "releases": "The record of release {} has been altered.",
    }
    for table, (column, _) in hashes.HASHED_TABLES.items():
        for key, stored in rows(con, f"select {column}, hash from store.{table} order by 1"):
            if hashes.hash_of(con, table, key) != stored:
                yield wording[table].format(key), None


def _orphans(con: Connection) -> Iterator[tuple[str, None]]:
    for table in history_tables(con):
        column, (owner, key) = table.owner, OWNERS[table.owner]
        for (absent,) in rows(
            con,
            f"""select distinct {column} from store.{table.name}
            where {column} not in (select {key} from store.{owner}) order by 1""",
        ):
            yield f"store.{table.name} has rows of {column} {absent}, which is not on record.", None


def _arrays(con: Connection) -> Iterator[tuple[str, None]]:
    for release, contract, names, digests in rows(
        con,
        """select release, contract, list(name), list(hash) from store.release_arrays
        group by all order by all""",
    ):
        stored = dict(zip(names, digests, strict=True))
        try:
            now = array_hashes(con, release, contract)
        except duckdb.Error as error:
            reason = str(error).splitlines()[0]
            yield (
                f"The {contract} arrays of release {release} can no longer be read ({reason}).",
                None,
            )
            continue
        if moved := sorted(name for name in stored | now if stored.get(name) != now.get(name)):
            yield (
                f"Release {release} now gives other values for {contract}: {', '.join(moved)}.",
                None,
            )
