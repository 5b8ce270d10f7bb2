"""What the methods of `Warehouse` share: the types of their arguments."""

import os
from collections.abc import Callable
from pathlib import Path
from typing import Protocol

from salmondb.schemas.areas import area_code, within
from salmondb.schemas.findings import UsageError
from salmondb.schemas.names import suggestion
from salmondb.warehouse.queries import Connection
from salmondb.warehouse.schema import catalogue_at

PathLike = str | os.PathLike[str]
Progress = Callable[[str], None]


class HasPath(Protocol):
    """All that a method needs of its `Warehouse`."""

    path: Path


def areas_within(area: str | None) -> list[str] | None:
    return list(within(area_code(area))) if area else None


def known_variable(con: Connection, name: str | None) -> str | None:
    variables = catalogue_at(con).variables
    if name is not None and name not in variables:
        raise UsageError(f"There is no variable '{name}'.{suggestion(name, variables)}")
    return name
