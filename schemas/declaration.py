"""The base of every declaration."""

from pydantic import BaseModel, ConfigDict


class Declaration(BaseModel):
    model_config = ConfigDict(frozen=True, extra="forbid", allow_inf_nan=False)
