"""Commands for the app's people, data call and inbox."""

from datetime import date
from pathlib import Path
from typing import TYPE_CHECKING, Annotated, Any

from salmondb.cli import show
from salmondb.cli.app import Author, Db, Json, argument, finish, group, option
from salmondb.schemas.findings import UsageError

if TYPE_CHECKING:
    from salmondb.api.public import CallStatus, Invitation, Office, Review

access = group("access", "Invite people to the app, list them, or revoke them.")
call = group("call", "Open a data call in the app, or see who has answered it.")
inbox = group("inbox", "Review what providers have sent through the app.")

Name = Annotated[str, argument("The person's name, as it should stand in the log.", "NAME")]
Number = Annotated[int, argument("The submission's number.", "ID")]


def _office(db: Path | None, author: str | None = None) -> "Office":
    from salmondb.api.office import Office
    from salmondb.schemas.office import Person

    return Office(db, Person(author, "steward") if author else None)


def _table(rows: list[Any], columns: str, none: str) -> None:
    import polars as pl

    def cell(value: Any) -> Any:
        return ", ".join(value) if isinstance(value, tuple) else value

    if rows:
        show.table(pl.DataFrame({c: [cell(getattr(r, c)) for r in rows] for c in columns.split()}))
    else:
        show.say(none)


@access("invite")
def invite(
    name: Name,
    role: Annotated[str, option("reader, provider or steward.", "ROLE", "--role")],
    area: Annotated[
        list[str] | None, option("A provider's area, such as a country; may be repeated.", "CODE")
    ] = None,
    url: Annotated[
        str | None, option("The app's address. Default: where it was last served.", "PUBLIC_URL")
    ] = None,
    db: Db = None,
    json: Json = False,
) -> None:
    """Give someone a link to sign in with, and a token for scripts."""
    finish(_office(db).invite(name, role, area or (), url=url), json, _show_invitation)


def _show_invitation(made: "Invitation") -> None:
    areas = f" for {', '.join(made.areas)}" if made.areas else ""
    show.say(f"""{made.name} is a {made.role}{areas}. These secrets cannot be shown again.

Send them this link. It signs one browser in, until {made.link_expires_at:%Y-%m-%d}:
  {made.link}

For scripts, this token holds until {made.token_expires_at:%Y-%m-%d}:
  {made.token}""")


@access("list")
def people(db: Db = None, json: Json = False) -> None:
    """List everyone who has been invited."""
    found, columns = _office(db).people(), "name role areas last_signed_in_at revoked_at"
    finish({"people": found}, json, lambda _: _table(found, columns, "Nobody has been invited."))


@access("revoke")
def revoke(name: Name, db: Db = None, json: Json = False) -> None:
    """End someone's links, tokens and sign-ins at once."""
    finish(_office(db).revoke(name), json, lambda who: show.say(f"Revoked {who.name}."))


@call("open")
def open_call(
    year: Annotated[int, argument("The year of the fishery.", "YEAR")],
    deadline: Annotated[str | None, option("The last day to send.", "YYYY-MM-DD")] = None,
    author: Author = None,
    db: Db = None,
    json: Json = False,
) -> None:
    """Ask for a year's data, or change that call's deadline."""
    try:
        day = date.fromisoformat(deadline) if deadline else None
    except ValueError:
        raise UsageError(f"'{deadline}' is not a date such as 2016-03-15.") from None
    opened = _office(db, author).open_call(year, day)
    finish(opened, json, lambda _: show.say(f"The data call for {year} is open."))


@call("status")
def call_status(db: Db = None, json: Json = False) -> None:
    """Show how far each area has got."""
    finish(_office(db).call_status(), json, _show_status)


def _show_status(status: "CallStatus") -> None:
    if status.call is None:
        show.say("No data call has been opened (salmondb call open YEAR).")
        return
    due = f", due {status.call.deadline}" if status.call.deadline else ""
    show.say(f"The data call for {status.call.year}{due}:\n")
    show.table(status.areas)


@inbox("list")
def waiting(db: Db = None, json: Json = False) -> None:
    """List the waiting submissions, by fish at stake."""
    found = _office(db).submissions("waiting")
    columns = "id areas sender sent_at changes warnings fish_at_stake"
    finish({"submissions": found}, json, lambda _: _table(found, columns, "Nothing is waiting."))


@inbox("show")
def review(id: Number, db: Db = None, json: Json = False) -> None:
    """Show what a submission would do to the warehouse as it now is."""
    finish(_office(db).review(id), json, _show_review)


def _show_review(seen: "Review") -> None:
    submission, preview = seen.submission, seen.preview
    show.say(f"Submission {submission.id}, from {submission.sender}: {submission.state}.")
    if submission.message:
        show.say(submission.message)
    show.receipts(preview.receipts)
    for finding in preview.findings:
        show.findings([finding])
        if finding.id in submission.answers:
            show.say(f"  Answer: {submission.answers[finding.id]}")
    show.changes(preview.changes, 50)
    show.remarks(preview.remarks)
    if preview.effect is not None:
        show.estimates_moved(preview.effect)
    if submission.state == "waiting" and preview.ok:
        show.say(f"\nTo accept: salmondb inbox accept {submission.id} --preview {preview.digest}")


@inbox("accept")
def accept(
    id: Number,
    preview: Annotated[str, option("The digest that `inbox show` printed.", "DIGEST")],
    author: Author = None,
    db: Db = None,
    json: Json = False,
) -> None:
    """Load a waiting submission, if it would still do what its preview showed."""
    done = _office(db, author).accept(id, preview)
    outcome = f"It is revision {done.revision}." if done.revision else "It changed nothing."
    finish(done, json, lambda _: show.say(f"Accepted submission {id}. {outcome}"))


@inbox("return")
def send_back(
    id: Number,
    comment: Annotated[str, option("What the sender should check or mend.", "TEXT")],
    author: Author = None,
    db: Db = None,
    json: Json = False,
) -> None:
    """Return a waiting submission to its sender."""
    done = _office(db, author).send_back(id, comment)
    finish(done, json, lambda _: show.say(f"Returned submission {id} to {done.sender}."))
