"""`Office`: the people, data calls and reviewed submissions that the browser app works with."""

import re
import unicodedata
from collections.abc import Mapping, Sequence
from datetime import date
from pathlib import Path

from salmondb.api import Warehouse
from salmondb.api.base import PathLike, optional_area, require_year
from salmondb.api.inputs import Files, as_inputs
from salmondb.etl.files.sources import contents, name_of
from salmondb.etl.limits import Refusal
from salmondb.schemas.areas import area_code
from salmondb.schemas.findings import SalmonError, UsageError
from salmondb.schemas.office import ROLES, STATES, Call, Invitation, Person, Submission
from salmondb.workflows.browsing.views import Views
from salmondb.workflows.office import accepting, access, calls, submissions
from salmondb.workflows.office.calls import CallStatus
from salmondb.workflows.office.submissions import Review

_LONGEST_NAME, _LONGEST_TEXT = 100, 5_000


class Office:
    """Who may sign in, which year is asked for, and the submissions that await a steward.

    These live in a SQLite file beside the warehouse, so that the warehouse never holds a secret or
    a file that nobody has accepted. A refusal raises `SalmonError`, and changes nothing.

    Args:
        path: The warehouse. By default $SALMONDB_DB, else salmon.duckdb.
        person: Who is acting, which limits what they may see and do. By default a steward, under
            the name in $SALMONDB_AUTHOR, else your login.
    """

    def __init__(self, path: PathLike | None = None, person: Person | None = None) -> None:
        self.path = Warehouse(path).path
        self.person = person or access.local_steward()

    def __repr__(self) -> str:
        return f"{type(self).__name__}({str(self.path)!r})"

    def invite(
        self, name: str, role: str, areas: Sequence[str] = (), *, url: str | None = None
    ) -> Invitation:
        """Let someone in, or give them a new link. Other rights end their earlier sign-ins.

        Args:
            name: As it should stand in the log.
            role: "reader", "provider" or "steward".
            areas: For a provider: the stock units, fisheries or countries that they report on.
            url: The app's address. By default the one that it was last served at.

        Returns:
            A link that signs one browser in, and a token for scripts. Neither can be shown again.

        Raises:
            UsageError: The role or an area is unknown, or a provider has no area.
        """
        submissions.require_steward(self.person)
        codes = tuple(dict.fromkeys(map(area_code, [areas] if isinstance(areas, str) else areas)))
        if role not in ROLES:
            raise UsageError(f"There is no role '{role}'. Choose from {', '.join(ROLES)}.")
        if role == "provider" and not codes:
            raise UsageError("Say which areas a provider reports on (--area).")
        if role != "provider" and codes:
            raise UsageError(f"Only a provider has areas. Leave them out for a {role} (--area).")
        if url is not None and not re.match(r"https?://[^/\s]", url):
            raise UsageError(f"'{url}' is not an address, such as https://salmon.example.org.")
        return access.invite(self.path, _name(name), role, codes, url)

    def people(self) -> list[Person]:
        """List everyone who has been invited.

        Returns:
            The people by name, with those who were revoked.

        Raises:
            SalmonError: Whoever asks is not a steward.
        """
        submissions.require_steward(self.person)
        return access.everyone(self.path)

    def revoke(self, name: str) -> Person:
        """End a person's links, tokens and sign-ins at once. What they sent is kept.

        Args:
            name: As in `people`.

        Returns:
            The person.

        Raises:
            SalmonError: Nobody has that name.
        """
        submissions.require_steward(self.person)
        return access.revoke(self.path, _name(name))

    def open_call(self, year: int, deadline: date | None = None) -> Call:
        """Ask for a year's data, or change that call's deadline. It becomes the current call.

        Args:
            year: The year of the fishery.
            deadline: The last day to send. It is shown, and late submissions are still taken.

        Returns:
            The call.

        Raises:
            UsageError: The year is out of range.
        """
        submissions.require_steward(self.person)
        require_year(year)
        return calls.open_call(self.path, year, deadline, self.person.name)

    def call_status(self) -> CallStatus:
        """See how far each area has got with the current data call.

        Returns:
            The call, and a row for each stock unit and fishery.

        Raises:
            SalmonError: There is no warehouse.
        """
        return calls.status(self.path, Views(self.path).at().coverage)

    def submit(
        self,
        files: Files,
        *,
        area: str | None = None,
        decimal: str | None = None,
        encoding: str | None = None,
        replaces: int | None = None,
    ) -> Review:
        """Hand in files as a draft. The warehouse is not changed.

        Args:
            files: As for `Warehouse.load`, but no folder: zip one first.
            area: The area of tables that do not name their own.
            decimal: The decimal mark, "." or ",", where a file leaves it ambiguous.
            encoding: The text encoding, such as "cp1252", where a file leaves it ambiguous.
            replaces: An earlier submission that this one mends. If a draft, it is withdrawn.

        Returns:
            The draft and its preview. A fault in a file is among the preview's findings.

        Raises:
            SalmonError: The files hold values outside the sender's areas ("outside-your-areas").
        """
        options = {"area": optional_area(area), "decimal": decimal, "encoding": encoding}
        given = {name: value for name, value in options.items() if value}
        return submissions.submit(self.path, _held(files), given, self.person, replaces)

    def submissions(self, state: str | None = None) -> list[Submission]:
        """List submissions: a provider's own, or for a steward everyone's.

        Args:
            state: Only those that are "draft", "waiting", "accepted", "returned" or "withdrawn".

        Returns:
            The newest first. Those that are waiting, when asked for, come by fish at stake.

        Raises:
            UsageError: The state is unknown.
        """
        if state is not None and state not in STATES:
            raise UsageError(f"There is no state '{state}'. Choose from {', '.join(STATES)}.")
        return submissions.listed(self.path, self.person, state)

    def submission(self, id: int) -> Submission:
        """Look a submission up, without reading its files.

        Args:
            id: Its number.

        Returns:
            Its state, and the counts from its latest preview.

        Raises:
            SalmonError: There is no such submission, or it is another provider's.
        """
        return submissions.one(self.path, id, self.person)

    def files(self, id: int) -> list[tuple[str, bytes]]:
        """Get a submission's files back, byte for byte.

        Args:
            id: Its number.

        Returns:
            Each file's name and content.

        Raises:
            SalmonError: There is no such submission, or it is another provider's.
        """
        return submissions.files_of(self.path, id, self.person)

    def review(self, id: int) -> Review:
        """See what a submission would do to the warehouse as it now is.

        Args:
            id: Its number.

        Returns:
            The submission, and its findings, receipts, changes and effect on the estimates.

        Raises:
            SalmonError: There is no such submission, or it is another provider's.
        """
        return submissions.review(self.path, id, self.person)

    def send(
        self, id: int, *, message: str | None = None, answers: Mapping[str, str] | None = None
    ) -> Submission:
        """Send one's own draft to the steward.

        Args:
            id: Its number.
            message: For the steward, and for the log.
            answers: By a warning's id, why its value is right. If the steward accepts the
                submission, each such value is accepted with that reason.

        Returns:
            The submission, now waiting.

        Raises:
            SalmonError: It is not a draft ("wrong-state"), or has errors ("submission-has-errors").
        """
        given = {finding: text for finding, why in (answers or {}).items() if (text := _text(why))}
        return submissions.send(self.path, id, self.person, _text(message), given)

    def withdraw(self, id: int) -> Submission:
        """Take back one's own draft or waiting submission. Its files are kept.

        Args:
            id: Its number.

        Returns:
            The submission, now withdrawn.

        Raises:
            SalmonError: It has been decided on already ("wrong-state").
        """
        return submissions.withdraw(self.path, id, self.person)

    def send_back(self, id: int, comment: str | None = None) -> Submission:
        """Return a waiting submission to its sender.

        Args:
            id: Its number.
            comment: What the sender should check or mend.

        Returns:
            The submission, now returned.

        Raises:
            SalmonError: It is not waiting ("wrong-state").
        """
        return submissions.send_back(self.path, id, self.person, _text(comment))

    def accept(self, id: int, preview: str) -> Submission:
        """Load a waiting submission, as a revision that names its sender and the steward.

        Args:
            id: Its number.
            preview: The `digest` of the preview that the steward has seen.

        Returns:
            The submission, now accepted, with its revision.

        Raises:
            SalmonError: It would now do something other than that preview showed
                ("preview-outdated"), now has errors ("load-refused"), or is not waiting.
        """
        return accepting.accept(self.path, id, preview, self.person)


def _name(name: str) -> str:
    name = " ".join(unicodedata.normalize("NFC", name).split())
    if not 0 < len(name) <= _LONGEST_NAME or not name.isprintable():
        raise UsageError(f"A name is 1 to {_LONGEST_NAME} characters that can be printed.")
    return name


def _text(text: str | None) -> str | None:
    if text and len(text) > _LONGEST_TEXT:
        raise UsageError(f"A message, comment or answer has at most {_LONGEST_TEXT:,} characters.")
    return (text or "").encode("utf-8", "replace").decode().strip() or None


def _held(files: Files) -> list[tuple[str, bytes]]:
    """Each file's name and content."""
    held = []
    for file in as_inputs(files):
        name = name_of(file).encode("utf-8", "replace").decode()
        if isinstance(file, Path) and file.is_dir():
            raise UsageError(f"{file} is a folder. Zip it, or name the files in it.")
        try:
            held.append((name, contents(file)))
        except Refusal as refusal:
            raise SalmonError(f"{name}: {refusal}", code="unreadable-file") from None
    return held
