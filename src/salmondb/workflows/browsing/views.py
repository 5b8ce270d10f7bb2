"""The warehouse at one release or revision. What is read is kept until the file changes."""

from collections.abc import Callable, Hashable, Iterator
from contextlib import contextmanager
from dataclasses import dataclass
from pathlib import Path
from typing import TypeVar

import polars as pl

from salmondb.schemas.contracts import NEWEST
from salmondb.schemas.contracts.base import Contract
from salmondb.schemas.keys import KEY
from salmondb.warehouse import copies, file, history
from salmondb.warehouse.export.arrays import choose_options, read_cells
from salmondb.warehouse.lineage import Lineage
from salmondb.warehouse.queries import Point, Ref, resolve, scalar
from salmondb.warehouse.releases import contracts_at
from salmondb.workflows.browsing.memo import Memo
from salmondb.workflows.history import Difference, diff
from salmondb.workflows.report import facts
from salmondb.workflows.report.source import ESTIMATE_KEY, Snapshot

T = TypeVar("T")


class Views:
    """Gives a `View` of any moment. A change to the file, from anywhere, shows at once."""

    def __init__(self, path: Path) -> None:
        self.path = path
        # Tables of megabytes are kept apart, so that many small results cannot push them out.
        self.tables, self.small = Memo(24), Memo(256)

    def state(self) -> Hashable:
        """Differs whenever the warehouse has changed."""
        file.require_file(self.path)
        return copies.identity_of(self.path)

    def at(self, at: Ref = None) -> "View":
        def find() -> View:
            with file.reading(self.path) as con:
                point = resolve(con, at)
                if at is None and point.release:  # the present goes by its release's name
                    point = resolve(con, point.release)
                sealed = scalar(con, "select hash from store.releases where name = ?", point.ref)
            return View(self, state, point, sealed)

        state = self.state()
        return self.small.get((state, "view", at), find)

    def read_ahead(self) -> None:
        """Read what the first visitors will want: the present, and the last two releases."""
        present = self.at()
        for view in (present, *map(self.at, present.releases["name"].reverse().head(2))):
            for table in ("coverage", "observations", "estimates", "lineage"):
                getattr(view, table)
            view.cells("lcm")


@dataclass(frozen=True)
class View:
    views: Views
    state: Hashable
    point: Point
    release_hash: str | None

    @property
    def ref(self) -> str:
        return self.point.ref

    @property
    def revision(self) -> int:
        return self.point.revision

    @property
    def release(self) -> str | None:
        return self.point.release

    @property
    def label(self) -> str:
        return f"release {self.release}" if self.release else f"revision {self.revision}"

    @contextmanager
    def _snapshot(self) -> Iterator[Snapshot]:
        with file.reading(self.views.path) as con:
            yield Snapshot(con, self.point, None)

    def _kept(self, memo: Memo, name: Hashable, read: Callable[[Snapshot], T]) -> T:
        def make() -> T:
            with self._snapshot() as snapshot:
                return read(snapshot)

        # A release's numbers never change, so they need not be read again after a write.
        lasts = memo is self.views.tables and self.release_hash
        return memo.get((lasts or self.state, self.ref, name), make)

    def _rows(self, memo: Memo, query: str) -> pl.DataFrame:
        return self._kept(memo, query, lambda snapshot: snapshot.sql(query))

    @property
    def observations(self) -> pl.DataFrame:
        return self._rows(self.views.tables, f"from observations order by {', '.join(KEY)}")

    @property
    def estimates(self) -> pl.DataFrame:
        return self._rows(self.views.tables, f"from estimates order by {', '.join(ESTIMATE_KEY)}")

    @property
    def is_stale(self) -> bool:
        """Whether inputs have been stored since the estimates were made."""
        query = """select coalesce(max(revision), 0) > coalesce((from runs select max(revision)), 0)
            from revisions where cells > 0"""
        return bool(self._rows(self.views.small, query).item())

    @property
    def variables(self) -> pl.DataFrame:
        return self._rows(self.views.small, "from variables")

    @property
    def releases(self) -> pl.DataFrame:
        """The oldest first."""
        return self._rows(self.views.small, "from releases")

    @property
    def files(self) -> pl.DataFrame:
        return self._rows(self.views.small, "from submissions")

    @property
    def acceptances(self) -> pl.DataFrame:
        return self._rows(self.views.small, "from acceptances")

    @property
    def revision_hash(self) -> str:
        query = "select hash from revisions order by revision desc limit 1"
        return "".join(self._rows(self.views.small, query)["hash"])

    @property
    def dictionary(self) -> pl.DataFrame:
        """Each column of each public view, with what the two mean."""
        return self._rows(
            self.views.small,
            """select view_name as view, v.comment as about, column_name as column,
                c.comment as meaning
            from duckdb_views() as v join duckdb_columns() as c on table_oid = view_oid
            where v.schema_name = 'main' and not v.internal order by view_name, column_index""",
        )

    @property
    def coverage(self) -> pl.DataFrame:
        schema = {"area": pl.String, "year": pl.Int32, "status": pl.String, "partial": pl.Boolean}
        return self._kept(
            self.views.small, "coverage", lambda at: pl.DataFrame(facts.coverage(at), schema)
        )

    @property
    def log(self) -> pl.DataFrame:
        return self._kept(
            self.views.small, "log", lambda at: history.log(at.con, at.point, None, None)
        )

    def undoing(self, revision: int) -> int | None:
        """The revision that reverts this one, unless it has been reverted in its turn."""
        reverts = self.log.filter(reverts=revision)["revision"]
        return next((number for number in reverts if not self.undoing(number)), None)

    @property
    def contracts(self) -> dict[str, Contract]:
        """Every contract, under its own name and under any short name that means it."""
        return self._kept(self.views.small, "contracts", lambda at: contracts_at(at.con, at.point))

    @property
    def models(self) -> dict[str, Contract]:
        return {model: self.contracts[model] for model in NEWEST}

    def cells(self, model: str) -> pl.DataFrame:
        """Every cell of a model's arrays."""
        contract = self.contracts[model]
        options = choose_options(contract, {})
        return self._kept(
            self.views.tables,
            ("cells", model),
            lambda at: read_cells(at.con, contract, at.point, None, options, "*"),
        )

    @property
    def lineage(self) -> Lineage:
        return self._kept(self.views.tables, "lineage", lambda at: Lineage(at.con, at.point))

    def since(self, earlier: "View") -> Difference:
        return self.views.tables.get(
            (self.state, self.ref, "since", earlier.ref),
            lambda: diff(self.views.path, earlier.ref, self.ref, None, None, False),
        )
