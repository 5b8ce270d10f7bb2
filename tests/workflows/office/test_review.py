"""A submission's way from a provider to the warehouse."""

import re

import pytest

from salmondb import Office, Person, SalmonError
from salmondb.warehouse import file as warehouse_file
from salmondb.workflows.office import interrupted
from support.app import catch
from support.stewardship import catches, cli, cli_json, standing

STEADY = {year: 1000 + 10 * (year % 3) for year in range(2000, 2015)}


@pytest.fixture
def steward(empty):
    empty.load(catches(empty, STEADY))
    return Office(empty.path, Person("Steward", "steward"))


@pytest.fixture
def finland(steward):
    return Office(steward.path, Person("Provider", "provider", ("FI",)))


def waiting(office, file, **options):
    seen = office.submit(file)
    office.send(seen.submission.id, **options)
    return seen.submission.id, seen.preview.digest


def code_of(action, *arguments, **options):
    with pytest.raises(SalmonError) as refused:
        action(*arguments, **options)
    return refused.value.code


def state_of(office, area):
    return office.call_status().areas.filter(area=area)["state"].item()


def test_nothing_is_stored_until_it_is_accepted_and_then_only_once(empty, steward, finland):
    steward.open_call(2015)
    before, file = empty.path.read_bytes(), catch("FI", 2015, 1005)
    states = [state_of(steward, "FI")]
    seen = finland.submit(file)
    id, digest = seen.submission.id, seen.preview.digest
    states.append(state_of(steward, "FI"))
    assert code_of(steward.accept, id, digest) == "wrong-state"
    assert code_of(steward.send, id) == "forbidden"
    finland.send(id, message="As counted")
    states.append(state_of(steward, "FI"))
    assert code_of(finland.accept, id, digest) == "forbidden"
    assert empty.path.read_bytes() == before

    assert steward.accept(id, digest).revision == 2
    assert [*states, state_of(steward, "FI")] == ["not started", "draft", "waiting", "accepted"]
    assert standing(empty)[2015] == 1005
    assert empty.log()["author", "message"].row(0) == (
        "Provider, accepted by Steward",
        "Submission 1\nAs counted",
    )
    assert empty.original("catch.csv", empty.path.parent).read_bytes() == file[1]
    empty.revert(2)
    for again in (lambda: steward.accept(id, digest), lambda: finland.withdraw(id)):
        assert code_of(again) == "wrong-state"


def test_a_draft_with_an_error_cannot_be_sent(finland):
    seen = finland.submit(catch("FI", 2015, -1))
    assert [(f.severity, f.cell) for f in seen.preview.findings] == [("error", "E2")]
    assert code_of(finland.send, seen.submission.id) == "submission-has-errors"


def test_a_provider_sends_and_sees_only_their_own(steward, finland):
    norway = Office(steward.path, Person("Other", "provider", ("NO",)))
    id = norway.submit(catch("NO_MI", 2015, 5)).submission.id
    both = [catch("FI", 2015, 5), catch("SW", 2015, 5, "other.csv")]
    assert code_of(finland.submit, both) == "outside-your-areas"
    for look in (finland.review, finland.files, finland.submission, finland.withdraw):
        assert code_of(look, id) == "no-such-submission"
    assert code_of(finland.submit, both[0], replaces=id) == "no-such-submission"
    assert (finland.submissions(), len(steward.submissions())) == ([], 1)
    assert code_of(Office(steward.path, Person("R", "reader")).submit, both[0]) == "forbidden"


def test_only_a_change_to_its_own_cells_outdates_a_preview(empty, steward, finland):
    id, digest = waiting(finland, catch("FI", 2014, 1001))
    empty.load(catches(empty, {2014: 1002}))
    assert code_of(steward.accept, id, digest) == "preview-outdated"
    assert (standing(empty)[2014], steward.submission(id).state) == (1002, "waiting")
    now = steward.review(id).preview
    assert now.changes["old_value", "new_value"].rows() == [(1002, 1001)]
    empty.load(catches(empty, {2014: 7}, area="SW"))
    assert steward.accept(id, now.digest).revision == 4


def test_an_answered_warning_is_accepted_with_its_reason(empty, steward, finland):
    seen = finland.submit(catch("FI", 2015, 10_100))
    id, (slip,) = seen.submission.id, seen.preview.findings
    assert code_of(finland.send, id, answers={"unknown": "Yes"}) == "no-such-finding"
    finland.send(id, answers={slip.id: "A record year"})
    steward.accept(id, seen.preview.digest)
    accepted = empty.sql("select year, value, reason, author from acceptances").rows()
    assert accepted == [(2015, 10_100, "A record year", "Provider, accepted by Steward")]
    assert empty.verify().ok


class Killed(BaseException):
    pass


@pytest.mark.parametrize("swapped", [False, True])
def test_a_kill_between_the_two_files_is_settled(empty, steward, finland, monkeypatch, swapped):
    id, digest = waiting(finland, catch("FI", 2015, 1005))
    swap = warehouse_file._swap

    def killed(*paths):
        if swapped:
            swap(*paths)
        raise Killed

    with monkeypatch.context() as patch, pytest.raises(Killed):
        patch.setattr(warehouse_file, "_swap", killed)
        patch.setattr(interrupted, "_settle", lambda _: None)  # a killed process tidies nothing
        steward.accept(id, digest)
    empty.load(catches(empty, {2014: 7}, area="SW"))  # this may take the revision's number
    after = steward.submission(id)
    assert (after.state, after.revision) == (("accepted", 2) if swapped else ("waiting", None))
    if not swapped:
        steward.accept(id, digest)
    assert empty.log()["author"].to_list().count("Provider, accepted by Steward") == 1


@pytest.mark.slow
def test_the_inbox_from_a_terminal(empty, steward, finland):
    db = "--db", empty.path
    waiting(finland, catch("FI", 2015, 1005))
    waiting(finland, catch("FI", 2014, 10_100))
    assert [one["id"] for one in cli_json("inbox", "list", *db)["submissions"]] == [2, 1]
    cli("inbox", "return", 2, "--comment", "Ten times too large?", *db)
    assert finland.submission(2).comment == "Ten times too large?"
    advised = re.search(r"To accept: salmondb (.*)", cli("inbox", "show", 1, *db).stdout)[1]
    assert "revision 2" in cli(*advised.split(), "--author", "Me", *db).stdout
    assert cli_json("inbox", "show", 1, *db)["submission"]["decided_by"] == "Me"
