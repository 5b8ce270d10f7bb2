"""Revisions that come from no submission: reverting, withdrawing, accepting and declaring."""

from collections.abc import Mapping
from dataclasses import dataclass
from pathlib import Path
from typing import Any

import polars as pl

from salmondb.schemas.catalogue import parse_declarations
from salmondb.schemas.findings import Finding, SalmonError, errors
from salmondb.schemas.keys import KEY
from salmondb.warehouse import amendments, file, history
from salmondb.warehouse.merge import as_state
from salmondb.warehouse.queries import Connection
from salmondb.warehouse.revisions import Change, commit, current_observations
from salmondb.warehouse.schema import catalogue_at, sync_catalogue
from salmondb.workflows.history import require_variable

Labels = Mapping[str, Any]  # the parts of a key, and `column`; None where not given


@dataclass(frozen=True)
class Amended:
    """A revision that reverted or withdrew values."""

    revision: int
    changes: pl.DataFrame  # as `diff` gives them


@dataclass(frozen=True)
class Accepted:
    """A revision that recorded a value as right."""

    revision: int
    values: pl.DataFrame  # its labels and value


@dataclass(frozen=True)
class Declared:
    """A revision that declared variables."""

    revision: int | None  # None where all were declared already
    variables: list[str]


def revert(path: Path, revision: int, author: str | None, message: str | None) -> Amended:
    with file.writing(path) as con:
        change = amendments.reversal(con, revision)
        amended = _amend(con, change, author, message or f"Revert revision {revision}")
        if broken := _broken_rules(con, amended.changes):
            raise SalmonError(
                f"Revision {revision} cannot be reverted: with later work, the restored values"
                " would break these rules. Load the right values instead.",
                broken,
                code="revert-breaks-rules",
            )
        return amended


def withdraw(path: Path, labels: Labels, reason: str, author: str | None) -> Amended:
    with file.writing(path) as con:
        found = _select(con, labels)
        if not labels["area"] and found["area"].n_unique() > 1:
            raise SalmonError(
                "That matches values of several areas. Say which area (--area).",
                code="several-values",
            )
        return _amend(con, amendments.withdrawal(found, reason), author, reason)


def accept(path: Path, labels: Labels, reason: str, author: str | None) -> Accepted:
    with file.writing(path) as con:
        change = amendments.acceptance(_select(con, labels), reason)
        revision = commit(con, change, author, reason)
    return Accepted(revision, change.acceptances.select(*KEY, "value"))


def declare(path: Path, toml: Path, author: str | None, message: str | None) -> Declared:
    try:
        content = toml.read_bytes()
    except OSError as error:
        raise SalmonError(
            f"Could not read {toml}: {error.strerror}.", code="unreadable-file"
        ) from error
    arrays = parse_declarations(content, toml.name)
    with file.writing(path, create=True) as con:
        change = amendments.declaration(con, arrays, {toml.name: content})
        revision = commit(con, change, author, message) if change.declarations else None
        sync_catalogue(con)
    return Declared(revision, [array.name for array in change.declarations])


def _select(con: Connection, labels: Labels) -> pl.DataFrame:
    require_variable(con, labels["variable"])
    return amendments.select(con, **labels)


def _amend(con: Connection, change: Change, author: str | None, message: str) -> Amended:
    revision = commit(con, change, author, message)
    return Amended(revision, history.changes(con, revision - 1, revision))


def _broken_rules(con: Connection, changes: pl.DataFrame) -> list[Finding]:
    from salmondb.schemas.checks.submission import check_rules

    restored = changes.select(*KEY, incoming=True)
    stored = current_observations(con, arrays=changes["variable"].unique().to_list())
    state = as_state(stored, incoming=False).drop("incoming")
    state = state.join(restored, on=KEY, how="left", nulls_equal=True)
    return errors(
        check_rules(state.with_columns(pl.col("incoming").fill_null(False)), catalogue_at(con))
    )
