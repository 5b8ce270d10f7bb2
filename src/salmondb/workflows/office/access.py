"""Inviting people, and signing them in."""

from datetime import datetime
from pathlib import Path

from salmondb.defaults import HOST, PORT
from salmondb.schemas.office import Invitation, Person, Role
from salmondb.warehouse import file as warehouse_file
from salmondb.warehouse.office import file, people
from salmondb.warehouse.revisions import author_name

SIGN_IN = "/sign-in"
SESSION_SECONDS = int(people.LIFETIMES["session"].total_seconds())


def local_steward(author: str | None = None) -> Person:
    """Whoever can open the files themselves needs no invitation."""
    return Person(author_name(author), "steward")


def invite(
    path: Path, name: str, role: Role, areas: tuple[str, ...], url: str | None
) -> Invitation:
    warehouse_file.require_file(path)
    with file.writing(path) as con:
        person = people.admit(con, name, role, areas)
        link, link_expires_at = _new_link(con, person, url)
        token = people.new_key(con, person, "token")
    return Invitation(person.name, role, areas, link, link_expires_at, *token)


def _new_link(con: file.Connection, person: Person, url: str | None) -> tuple[str, datetime]:
    key, expires_at = people.new_key(con, person, "link")
    url = url or people.address(con) or f"http://{HOST}:{PORT}"
    return f"{url.rstrip('/')}{SIGN_IN}?key={key}", expires_at


def everyone(path: Path) -> list[Person]:
    warehouse_file.require_file(path)
    with file.reading(path) as con:
        return people.everyone(con)


def revoke(path: Path, name: str) -> Person:
    warehouse_file.require_file(path)
    with file.writing(path) as con:
        return people.revoke(con, name)


def announce(path: Path, url: str) -> None:
    """Record the app's address, so that invitations from a terminal lead to it."""
    with file.writing(path) as con:
        people.remember_address(con, url)


def link_for_local_steward(path: Path) -> str:
    # Named apart, so that it never takes over an invited person who has the same name.
    name = f"{local_steward().name} (host)"
    with file.writing(path) as con:
        return _new_link(con, people.admit(con, name, "steward", ()), None)[0]


def holder(path: Path, secret: str, kind: people.Kind) -> Person | None:
    with file.reading(path) as con:
        return people.holder(con, secret, kind)


def sign_in(path: Path, link: str) -> str | None:
    with file.writing(path) as con:
        return people.sign_in(con, link)


def sign_out(path: Path, session: str) -> None:
    with file.writing(path) as con:
        people.end_key(con, session)
