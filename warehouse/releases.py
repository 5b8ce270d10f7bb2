"""Permanent names for a revision and its estimates."""

import re
from collections.abc import Sequence

import polars as pl

from salmondb.schemas.contracts import CONTRACTS, NEWEST
from salmondb.schemas.contracts.base import Contract
from salmondb.schemas.findings import Finding, SalmonError, UsageError
from salmondb.warehouse import hashes
from salmondb.warehouse.queries import Connection, Point, frame, insert, insert_row, rows, scalar
from salmondb.warehouse.revisions import author_and_time, record_findings, storable
from salmondb.warehouse.schema import catalogue_at


def require_free(con: Connection, name: str) -> None:
    if not re.fullmatch(r"\w[\w.-]{0,63}", name) or name.isdigit():
        raise UsageError(
            f"'{name}' cannot name a release. Use up to 64 letters, digits, dots and hyphens, and"
            " not digits alone, as in wgnas-2015."
        )
    taken = scalar(con, "select revision from store.releases where lower(name) = lower(?)", name)
    if taken is not None:
        raise SalmonError(
            f"{name} already names revision {taken}, for good. Choose another name.",
            code="name-taken",
        )


def contracts_at(con: Connection, point: Point) -> dict[str, Contract]:
    """Every contract, under its own name and under any short name that means it.

    A short name means the newest version, or at a release the version that it meant then.
    """
    contracts = catalogue_at(con, point.ref).contracts
    meant = {model: contract.name for model, contract in NEWEST.items()}
    meant |= rows(con, "select model, contract from release_contracts where release = ?", point.ref)
    return {model: contracts[name] for model, name in meant.items()} | contracts


def array_hashes(con: Connection, release: str, contract: str) -> dict[str, str]:
    """The hash of each array's labels and values, over the contract's widest complete span."""
    cells = frame(
        con,
        f"""select name, year, area, age, category, value, basis from {contract}.cells(ref := ?)
        order by all""",
        release,
    )
    return {
        str(name): hashes.digest(array)
        for (name,), array in cells.group_by("name", maintain_order=True)
    }


def store_release(
    con: Connection,
    name: str,
    point: Point,
    findings: Sequence[Finding],
    author: str | None,
    message: str | None,
) -> None:
    insert_row(
        con,
        "releases",
        name=name,
        revision=point.revision,
        run=point.run,
        message=storable(message),
        **author_and_time(author),
    )
    for model, newest in NEWEST.items():
        insert_row(con, "release_contracts", release=name, model=model, contract=newest.name)
    con.execute("insert into store.release_areas select ?, * from store.catalogue_areas", [name])
    arrays = [
        {"release": name, "contract": contract, "name": array, "hash": digest}
        for contract in CONTRACTS
        for array, digest in array_hashes(con, name, contract).items()
    ]
    insert(con, "release_arrays", pl.DataFrame(arrays))
    record_findings(con, findings, point.revision, name)
    hashes.store_hash(con, "releases", name)
