"""What every group of commands shares."""

import os
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from pathlib import Path

from salmondb.defaults import DB_FILE, DB_VARIABLE
from salmondb.schemas.areas import area_code, within
from salmondb.schemas.findings import UsageError
from salmondb.schemas.names import suggestion
from salmondb.warehouse import file
from salmondb.warehouse.queries import Connection, Point, Ref, resolve
from salmondb.warehouse.schema import catalogue_at

PathLike = str | os.PathLike[str]
Progress = Callable[[str], None]


class Base:
    def __init__(self, path: PathLike | None = None) -> None:
        """The file is `path`, else $SALMONDB_DB, else salmon.duckdb. It is opened only in calls."""
        self.path = Path(path or os.environ.get(DB_VARIABLE) or DB_FILE)

    def __repr__(self) -> str:
        return f"{type(self).__name__}({str(self.path)!r})"

    @contextmanager
    def _reading(self, at: Ref = None) -> Iterator[tuple[Connection, Point]]:
        with file.reading(self.path) as con:
            yield con, resolve(con, at)


def areas_within(area: str | None) -> list[str] | None:
    return list(within(area_code(area))) if area else None


def known_variable(con: Connection, name: str | None) -> str | None:
    variables = catalogue_at(con).variables
    if name is not None and name not in variables:
        raise UsageError(f"There is no variable '{name}'.{suggestion(name, variables)}")
    return name
