"""The people, data calls and submissions around a warehouse."""

from dataclasses import dataclass
from datetime import date, datetime
from typing import Literal, get_args

Role = Literal["reader", "provider", "steward"]  # each may do all that the one before may
ROLES: tuple[Role, ...] = get_args(Role)
State = Literal["draft", "waiting", "accepted", "returned", "withdrawn"]
STATES: tuple[State, ...] = get_args(State)


@dataclass(frozen=True)
class Person:
    """Someone who may sign in. Times are UTC."""

    name: str
    role: Role
    areas: tuple[str, ...] = ()  # those that a provider may send values for, with all within them
    invited_at: datetime | None = None
    last_signed_in_at: datetime | None = None
    revoked_at: datetime | None = None

    def may_act_as(self, role: Role) -> bool:
        return ROLES.index(self.role) >= ROLES.index(role)


@dataclass(frozen=True)
class Invitation:
    """A person's new secrets. They are stored hashed, so they cannot be shown again."""

    name: str
    role: Role
    areas: tuple[str, ...]
    link: str  # signs one browser in
    link_expires_at: datetime
    token: str  # for scripts
    token_expires_at: datetime


@dataclass(frozen=True)
class Call:
    """A request for one year's data."""

    year: int
    deadline: date | None
    opened_by: str
    opened_at: datetime


@dataclass(frozen=True)
class Submission:
    """Files that someone has handed in, and what has become of them. Times are UTC."""

    id: int
    state: State
    sender: str
    call_year: int | None  # of the data call that was current when it was made
    files: tuple[str, ...]
    options: dict[str, str]  # how the files are read: any of area, decimal and encoding
    answers: dict[str, str]  # the sender's reasons, by the id of the warning that each answers
    created_at: datetime
    message: str | None  # from the sender to the steward
    sent_at: datetime | None
    decided_by: str | None  # who accepted, returned or withdrew it
    decided_at: datetime | None
    comment: str | None  # from the steward to the sender
    revision: int | None  # once accepted, unless it changed nothing
    # The rest is from the latest preview.
    areas: tuple[str, ...]  # the stock units, fisheries or countries that it reports on
    errors: int
    warnings: int
    changes: int
    fish_at_stake: float  # in its warnings or in the past estimates that it moves, if more
