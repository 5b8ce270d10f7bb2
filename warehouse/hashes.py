"""Hashes of stored content. They are part of the file format: what goes into one never changes."""

import hashlib

import polars as pl

from salmondb.warehouse.queries import Connection, frame
from salmondb.warehouse.tables import OWNERS, history_tables

_KEY = "variable, area, age, year, bound, category"
_FINDINGS = f"""select check_id, severity, message, file, sheet, cell, heading, {_KEY}, value,
    expected, fish from store.findings"""
# A revision's hash includes the previous hash, so changing any revision breaks the chain.
_REVISION = (
    "select hash from store.revisions where revision = $1 - 1",
    """select revision, created_at, author, message, action, reverts
    from store.revisions where revision = $1""",
    "select submission, file, sha256 from store.submissions where revision = $1 order by all",
    f"""select id, {_KEY}, value, missing, withdrawn, basis, printed, reason, scale, submission,
    sheet, cell, heading from store.observations where revision = $1 order by id""",
    "select area, year, note, file, sheet, cell from store.notes where revision = $1 order by all",
    f"{_FINDINGS} where revision = $1 and release is null order by position",
    f"""select {_KEY}, value, reason, withdrawn
    from store.acceptances where revision = $1 order by all""",
    "select name, declaration from store.declarations where revision = $1 order by all",
)
_RUN = (
    """select run, revision, created_at, author, seed, draws, software
    from store.runs where run = $1""",
    """select id, quantity, area, age, year, mean, sd, log_mean, log_sd, q05, median, q95, basis,
    input_revision, formula, sources from store.estimates where run = $1 order by id""",
)
_RELEASE = (
    "select name, revision, run, created_at, author, message from store.releases where name = $1",
    "select contract, name, hash from store.release_arrays where release = $1 order by all",
    f"{_FINDINGS} where release = $1 order by position",
)
# table: (its key, the queries whose results are hashed)
HASHED_TABLES = {
    "revisions": ("revision", _REVISION),
    "runs": ("run", _RUN),
    "releases": ("name", _RELEASE),
}


def sha256(content: bytes) -> str:
    return hashlib.sha256(content).hexdigest()


def digest(*tables: pl.DataFrame) -> str:
    """A hash of values alone, the same whatever library or machine holds them."""
    state = hashlib.sha256()
    for table in tables:
        state.update(table.height.to_bytes(8, "little"))
        for column in table if table.height else ():
            for part in _parts(column):
                state.update(part)
    return state.hexdigest()


def _parts(column: pl.Series) -> list[bytes]:
    present = column.is_not_null().to_numpy().tobytes()
    column = column.drop_nulls()
    if column.is_empty():
        return [present]
    if column.dtype == pl.String:
        return [present, *_parts(column.str.len_bytes()), column.str.join("").item().encode()]
    if column.dtype == pl.List:
        return [present, *_parts(column.list.len()), *_parts(column.explode().drop_nulls())]
    if column.dtype == pl.Datetime:
        column = column.dt.epoch("us")
    # Adding zero makes -0.0 and 0.0 one number, as storage may.
    numbers = (column.to_numpy() + 0).astype("<f8" if column.dtype.is_float() else "<i8")
    return [present, numbers.tobytes()]


def hash_of(con: Connection, table: str, key: int | str) -> str:
    content = [frame(con, query, key) for query in HASHED_TABLES[table][1]]
    for added in sorted(history_tables(con), key=lambda added: added.name):
        if added.sealed and OWNERS[added.owner][0] == table:
            query = f"select {added.sealed} from store.{added.name} where {added.owner} = $1"
            found = frame(con, f"{query} order by all", key)
            if not found.is_empty():
                content += [pl.DataFrame({"table": [added.name]}), found]
    return digest(*content)


def store_hash(con: Connection, table: str, key: int | str) -> None:
    """Give a new revision, run or release its hash."""
    update = f"update store.{table} set hash = ? where {HASHED_TABLES[table][0]} = ?"
    con.execute(update, [hash_of(con, table, key), key])
