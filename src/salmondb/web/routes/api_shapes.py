"""What the JSON API takes and gives. The OpenAPI description is made from these."""

from datetime import datetime
from typing import Any

from pydantic import BaseModel, ConfigDict, Field

from salmondb.schemas.findings import Finding
from salmondb.schemas.office import State
from salmondb.schemas.receipts import Receipt

Row = dict[str, Any]


class _Body(BaseModel):
    model_config = ConfigDict(extra="forbid", strict=True)


class Query(_Body):
    query: str = Field(description="One select over the public views")
    at: str | int | None = Field(None, description="A release or revision. By default the present")


class Sending(_Body):
    message: str | None = Field(None, description="For the steward, and for the log")
    answers: dict[str, str] = Field({}, description="By a warning's id, why its value is right")


class Returning(_Body):
    comment: str | None = Field(None, description="What the sender should check or mend")


class Accepting(_Body):
    preview: str = Field(description="The `preview` of the submission that the steward has seen")


class Refusal(BaseModel):
    code: str = Field(description="Names the cause, and is the same in every release")
    message: str
    findings: list[Finding] = []
    preview: str | None = Field(None, description="When accepting was refused: the new digest")


class _Moment(BaseModel):
    release: str | None
    revision: int


class Rows(_Moment):
    rows: list[Row] = Field(description="With the columns of the SQL view of the same name")


class Table(_Moment):
    columns: list[str]
    rows: list[list[Any]]


class Submission(BaseModel):
    id: int
    state: State
    sender: str
    files: list[str]
    areas: list[str]
    created_at: datetime = Field(description="In UTC")
    message: str | None
    answers: dict[str, str]
    decided_by: str | None
    comment: str | None
    revision: int | None = Field(description="Once accepted, unless it changed nothing")
    fish_at_stake: float


class Submissions(BaseModel):
    submissions: list[Submission]


class Previewed(Submission):
    findings: list[Finding]
    receipts: list[Receipt]
    changes: list[Row] = Field(description="With the columns of the SQL macro `difference`")
    notes: list[Row]
    effect: list[Row] | None = Field(description="The estimates that would move, in mean fish")
    preview: str = Field(description="A digest of the changes; empty if there is an error")
    against_revision: int
