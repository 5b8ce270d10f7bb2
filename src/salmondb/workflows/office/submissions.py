"""A submission's way from draft to waiting, and back to its sender."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from pathlib import Path

from salmondb.schemas.findings import SalmonError, UsageError, errors
from salmondb.schemas.office import Person, State, Submission
from salmondb.warehouse.office import calls, file, submissions
from salmondb.workflows.office import interrupted, previews
from salmondb.workflows.office.previews import Files, Preview


@dataclass(frozen=True)
class Review:
    """A submission, and what it would do to the warehouse as it now is."""

    submission: Submission
    preview: Preview


def areas_permitted(by: Person) -> Sequence[str] | None:
    if not by.may_act_as("provider"):
        raise SalmonError("A reader cannot send data. Ask the steward.", code="forbidden")
    return None if by.role == "steward" else by.areas


def require_steward(by: Person) -> None:
    if by.role != "steward":
        raise SalmonError("Only a steward can do that.", code="forbidden")


def _may_see(by: Person, submission: Submission) -> bool:
    return by.role == "steward" or submission.sender == by.name


def visible(con: file.Connection, number: int, by: Person) -> Submission:
    """Someone else's submission is refused in the same words as one that does not exist."""
    submission = submissions.find(con, number)
    if submission is None or not _may_see(by, submission):
        raise SalmonError(f"You have no submission {number}.", code="no-such-submission")
    return submission


def changeable(
    con: file.Connection, number: int, by: Person, verb: str, *states: State
) -> Submission:
    submission = visible(con, number, by)
    state = "being accepted" if number in submissions.being_accepted(con) else submission.state
    if state not in states:
        described = "a draft" if state == "draft" else state
        raise SalmonError(
            f"Submission {number} is {described}, so it cannot be {verb}.", code="wrong-state"
        )
    return submission


def _own(con: file.Connection, number: int, by: Person, verb: str, *states: State) -> Submission:
    sender = visible(con, number, by).sender
    if sender != by.name:
        raise SalmonError(f"Submission {number} can be {verb} only by {sender}.", code="forbidden")
    return changeable(con, number, by, verb, *states)


def one(path: Path, number: int, by: Person) -> Submission:
    interrupted.settle(path)
    with file.reading(path) as con:
        return visible(con, number, by)


def listed(path: Path, by: Person, state: State | None) -> list[Submission]:
    interrupted.settle(path)
    with file.reading(path) as con:
        found = [s for s in submissions.every(con) if _may_see(by, s) and state in (None, s.state)]
    if state == "waiting":
        found.sort(key=lambda submission: (-submission.fish_at_stake, submission.id))
    return found


def files_of(path: Path, number: int, by: Person) -> list[tuple[str, bytes]]:
    with file.reading(path) as con:
        return submissions.files(con, visible(con, number, by).id)


def submit(
    path: Path, files: Files, options: Mapping[str, str], by: Person, replaces: int | None
) -> Review:
    permitted = areas_permitted(by)
    seen = previews.preview(path, files, options, permitted)
    with file.writing(path) as con:
        earlier = None if replaces is None else visible(con, replaces, by)
        if earlier and (earlier.state, earlier.sender) == ("draft", by.name):
            decide(con, earlier.id, "withdrawn", by)
        call = calls.current(con)
        number = submissions.add(
            con,
            files,
            sender=by.name,
            call_year=call and call.year,
            options=dict(options),
            permitted_areas=permitted,
            **previews.summary(seen),
        )
        return Review(visible(con, number, by), seen)


def review(path: Path, number: int, by: Person) -> Review:
    submission = one(path, number, by)
    with file.reading(path) as con:
        files = submissions.files(con, number)
        permitted = submissions.permitted_areas(con, number)
    seen = previews.preview(path, files, submission.options, permitted)
    with file.writing(path) as con:
        if visible(con, number, by).state in ("draft", "waiting"):
            submissions.update(con, number, **previews.summary(seen))
        return Review(visible(con, number, by), seen)


def send(
    path: Path, number: int, by: Person, message: str | None, answers: Mapping[str, str]
) -> Submission:
    with file.reading(path) as con:
        submission = _own(con, number, by, "sent", "draft")
        files = submissions.files(con, number)
    # The sender's areas as they are today, which may be fewer than when the draft was made.
    seen = previews.preview(path, files, submission.options, areas_permitted(by), with_effect=False)
    if faults := errors(seen.findings):
        raise SalmonError(
            "A submission with errors cannot be sent. Mend them, and hand in the mended copy.",
            faults,
            code="submission-has-errors",
        )
    if unknown := answers.keys() - {finding.id for finding in seen.findings}:
        raise UsageError(
            f"Submission {number} has no warning '{min(unknown)}' to answer. The warehouse may"
            " have changed: look at the submission again.",
            code="no-such-finding",
        )
    with file.writing(path) as con:
        _own(con, number, by, "sent", "draft")
        for finding, reason in answers.items():
            submissions.answer(con, number, finding, reason)
        submissions.update(con, number, state="waiting", message=message, sent_at=file.stamp())
        return visible(con, number, by)


def withdraw(path: Path, number: int, by: Person) -> Submission:
    interrupted.settle(path)
    with file.writing(path) as con:
        _own(con, number, by, "withdrawn", "draft", "waiting")
        decide(con, number, "withdrawn", by)
        return visible(con, number, by)


def send_back(path: Path, number: int, by: Person, comment: str | None) -> Submission:
    require_steward(by)
    interrupted.settle(path)
    with file.writing(path) as con:
        changeable(con, number, by, "returned", "waiting")
        decide(con, number, "returned", by, comment=comment)
        return visible(con, number, by)


def decide(con: file.Connection, number: int, state: State, by: Person, **more: object) -> None:
    submissions.update(
        con, number, state=state, decided_by=by.name, decided_at=file.stamp(), **more
    )
