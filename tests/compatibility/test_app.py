"""The two promises, for the app and its office file."""

import sqlite3
from contextlib import closing
from datetime import date

import pytest

from compatibility import app
from salmondb import Office
from salmondb.warehouse.office import file
from salmondb.workflows.office import access


def test_methods_commands_and_routes_only_grow():
    assert sorted(app.promised() - app.present()) == [], "a released program would break"
    assert sorted(app.present() - app.promised()) == [], "run python tests/compatibility/app.py"
    assert (app.HERE / f"office-{file.FORMAT}.sql").exists()


@pytest.mark.parametrize(
    "frozen", sorted(app.HERE.glob("office-*.sql")), ids=lambda path: path.stem
)
def test_a_frozen_office_opens_whole(frozen, empty):
    with closing(sqlite3.connect(file.office_of(empty.path))) as con:
        con.executescript(frozen.read_text(encoding="utf-8"))
    office = Office(empty.path)
    assert access.holder(empty.path, app.TOKEN, "token").areas == ("FI",)
    assert [bool(person.revoked_at) for person in office.people()] == [False, True]
    assert office.call_status().call.deadline == date(2016, 3, 10)
    draft, waiting, returned, accepted, withdrawn = reversed(office.submissions())
    assert (draft.state, withdrawn.state, accepted.revision) == ("draft", "withdrawn", 1)
    assert (waiting.answers, returned.comment) == ({"a warning": "It is right"}, "Please check")
    assert office.files(draft.id) == [("catch.csv", app.CSV)]
    assert office.accept(waiting.id, office.review(waiting.id).preview.digest).revision == 1
