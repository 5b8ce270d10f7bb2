"""Who may sign in, and the secrets that let them."""

import hashlib
import json
import secrets
import sqlite3
import unicodedata
from datetime import datetime, timedelta
from typing import Literal

from salmondb.schemas.findings import SalmonError
from salmondb.schemas.names import suggestion
from salmondb.schemas.office import Person, Role
from salmondb.warehouse.office.file import Connection, fields_of, now, stamp

Kind = Literal["link", "token", "session"]
LIFETIMES: dict[Kind, timedelta] = {
    "link": timedelta(days=30),
    "token": timedelta(days=180),
    "session": timedelta(days=90),
}
_COLUMNS = "name, role, areas, invited_at, last_signed_in_at, revoked_at"


def _person(row: sqlite3.Row) -> Person:
    return Person(**fields_of(row, areas=tuple(json.loads(row["areas"]))))


def _folded(name: str) -> str:
    return unicodedata.normalize("NFKC", " ".join(name.split())).casefold()


def _hash(secret: str) -> str:
    """The secrets are 256 random bits, so a quick hash without salt is enough."""
    return hashlib.sha256(secret.encode("utf-8", "replace")).hexdigest()


def everyone(con: Connection) -> list[Person]:
    return [*map(_person, con.execute(f"select {_COLUMNS} from people order by folded_name"))]


def find(con: Connection, name: str) -> Person | None:
    query = f"select {_COLUMNS} from people where folded_name = ?"
    return next(map(_person, con.execute(query, [_folded(name)])), None)


def named(con: Connection, name: str) -> Person:
    if person := find(con, name):
        return person
    hint = suggestion(name, [other.name for other in everyone(con)])
    raise SalmonError(f"Nobody named '{name}' has been invited.{hint}", code="no-such-person")


def admit(con: Connection, name: str, role: Role, areas: tuple[str, ...]) -> Person:
    """Add a person, or renew one. A secret never gains rights: new ones end the old secrets."""
    known = find(con, name)
    if known and (known.role, set(known.areas)) != (role, set(areas)):
        _end_keys(con, known)
    con.execute(
        """insert into people (name, folded_name, role, areas, invited_at) values (?, ?, ?, ?, ?)
        on conflict (folded_name) do update set
            role = excluded.role, areas = excluded.areas, invited_at = excluded.invited_at,
            revoked_at = null""",
        [name, _folded(name), role, json.dumps(areas), stamp()],
    )
    return named(con, name)


def revoke(con: Connection, name: str) -> Person:
    person = named(con, name)
    _end_keys(con, person)
    query = "update people set revoked_at = coalesce(revoked_at, ?) where name = ?"
    con.execute(query, [stamp(), person.name])
    return named(con, name)


def _end_keys(con: Connection, person: Person) -> None:
    con.execute("delete from keys where person = ?", [person.name])


def new_key(con: Connection, person: Person, kind: Kind) -> tuple[str, datetime]:
    """A secret, and when it expires. A person has one unused link at most."""
    secret, expires_at = secrets.token_urlsafe(32), now() + LIFETIMES[kind]
    con.execute("delete from keys where expires_at <= ?", [stamp()])
    if kind == "link":
        con.execute("delete from keys where person = ? and kind = 'link'", [person.name])
    con.execute(
        "insert into keys values (?, ?, ?, ?)",
        [_hash(secret), person.name, kind, stamp(expires_at)],
    )
    return secret, expires_at


def holder(con: Connection, secret: str, kind: Kind) -> Person | None:
    """Whose secret this is, if it still holds."""
    found = con.execute(
        f"""select {_COLUMNS} from keys join people on name = person
        where sha256 = ? and kind = ? and expires_at > ? and revoked_at is null""",
        [_hash(secret), kind, stamp()],
    )
    return next(map(_person, found), None)


def end_key(con: Connection, secret: str) -> None:
    con.execute("delete from keys where sha256 = ?", [_hash(secret)])


def sign_in(con: Connection, link: str) -> str | None:
    """Use a link up, and give a session's secret in its place."""
    person = holder(con, link, "link")
    if person is None:
        return None
    end_key(con, link)
    con.execute("update people set last_signed_in_at = ? where name = ?", [stamp(), person.name])
    return new_key(con, person, "session")[0]


def address(con: Connection) -> str | None:
    """Where the app was last served."""
    found = con.execute("select value from settings where name = 'url'").fetchone()
    return found and str(found[0])


def remember_address(con: Connection, url: str) -> None:
    con.execute("insert or replace into settings values ('url', ?)", [url])
