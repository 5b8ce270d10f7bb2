"""Invitations, secrets and the office file itself."""

import sqlite3
from contextlib import closing
from datetime import timedelta

import httpx
import pytest

from salmondb import Office, Person, SalmonError
from salmondb.warehouse.office import file, people
from salmondb.workflows.office import access
from support.stewardship import cli, cli_json


@pytest.fixture
def office(empty):
    return Office(empty.path)


def key_of(invitation):
    return httpx.URL(invitation.link).params["key"]


def test_no_secret_is_stored_and_the_warehouse_is_untouched(office):
    before = office.path.read_bytes()
    invited = office.invite("Åsa", "provider", ["Sweden", "NO"])
    session = access.sign_in(office.path, key_of(invited))
    assert access.holder(office.path, session, "session").areas == ("SW", "NO")
    stored = file.office_of(office.path).read_bytes()
    assert "Åsa".encode() in stored
    assert not any(s.encode() in stored for s in (key_of(invited), invited.token, session))
    assert office.path.read_bytes() == before


def test_a_link_signs_in_once_and_no_secret_serves_as_another_kind(office):
    invited = office.invite("Åsa", "reader")
    assert access.holder(office.path, key_of(invited), "token") is None
    assert access.sign_in(office.path, invited.token) is None
    assert access.sign_in(office.path, key_of(invited))
    assert access.sign_in(office.path, key_of(invited)) is None


@pytest.mark.parametrize(("kind", "days"), [("link", 30), ("session", 90), ("token", 180)])
def test_secrets_expire_when_the_manual_says(office, monkeypatch, kind, days):
    session = access.sign_in(office.path, key_of(office.invite("Åsa", "reader")))
    invited, now = office.invite("Åsa", "reader"), file.now()
    secret = {"link": key_of(invited), "token": invited.token, "session": session}[kind]
    for later, holds in ((days - 1, True), (days + 1, False)):
        monkeypatch.setattr(people, "stamp", lambda n=later: file.stamp(now + timedelta(days=n)))
        assert bool(access.holder(office.path, secret, kind)) == holds


def test_a_secret_never_gains_rights_nor_outlives_a_revocation(office):
    first = office.invite("Åsa", "reader")
    office.invite("åsa ", "reader")
    assert access.holder(office.path, first.token, "token").name == "Åsa"
    assert access.holder(office.path, key_of(first), "link") is None
    second = office.invite("Åsa", "steward")
    assert access.holder(office.path, first.token, "token") is None
    office.revoke("ÅSA")
    office.invite("Åsa", "steward")
    assert access.holder(office.path, second.token, "token") is None
    assert [(person.name, person.revoked_at) for person in office.people()] == [("Åsa", None)]


def test_only_a_steward_invites(office):
    with pytest.raises(SalmonError) as refused:
        Office(office.path, Person("Åsa", "provider", ("SW",))).invite("Åsa", "steward")
    assert refused.value.code == "forbidden"


@pytest.mark.parametrize(
    ("arguments", "status", "cause"),
    [
        (["invite", "A", "--role", "boss"], 2, "Choose from reader"),
        (["invite", "A", "--role", "provider"], 2, "which areas"),
        (["invite", "A", "--role", "provider", "--area", "Finnland"], 2, "Did you mean"),
        (["invite", "A", "--role", "reader", "--area", "FI"], 2, "Only a provider"),
        (["invite", " ", "--role", "reader"], 2, "A name is"),
        (["revoke", "Nobody"], 1, "Nobody named"),
    ],
)
def test_a_mistake_is_named(office, arguments, status, cause):
    assert cause in cli("access", *arguments, "--db", office.path, status=status).stderr


def test_the_commands(office):
    db = "--db", office.path
    made = cli_json("access", "invite", "Åsa", "--role", "provider", "--area", "Norway", *db)
    assert made["link"].startswith("http://127.0.0.1:8750/sign-in?key=")
    assert access.holder(office.path, made["token"], "token").areas == ("NO",)
    cli("call", "open", 2015, "--deadline", "2016-03-10", *db)
    areas = {row["area"]: row for row in cli_json("call", "status", *db)["areas"]}
    assert (len(areas), areas["NO_MI"]["providers"], areas["SW"]["providers"]) == (29, ["Åsa"], [])
    assert "due 2016-03-10" in cli("call", "status", *db).stdout
    cli("access", "revoke", "Åsa", *db)
    assert cli_json("access", "list", *db)["people"][0]["revoked_at"]
    assert "provider  NO" in cli("access", "list", *db).stdout


def test_no_office_is_made_beside_a_mistyped_path(tmp_path):
    cli("access", "invite", "A", "--role", "reader", "--db", tmp_path / "typo.duckdb", status=1)
    assert list(tmp_path.iterdir()) == []


@pytest.mark.parametrize(
    ("statement", "code"),
    [
        ("pragma user_version = 999", "newer-format"),
        ("pragma application_id = 1", "office-damaged"),
    ],
)
def test_a_file_that_is_not_for_this_version_is_left_alone(office, statement, code):
    office.invite("Åsa", "reader")
    path = file.office_of(office.path)
    with closing(sqlite3.connect(path)) as con:
        con.execute(statement)
    before = path.read_bytes()
    with pytest.raises(SalmonError) as refused:
        office.invite("Bo", "reader")
    assert (refused.value.code, path.read_bytes()) == (code, before)
