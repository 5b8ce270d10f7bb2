"""What changed since an earlier release, and which changed inputs lie behind each move."""

from dataclasses import dataclass
from typing import Any

import polars as pl

from salmondb.schemas.areas import reporter_of
from salmondb.schemas.keys import KEY
from salmondb.warehouse.queries import frame
from salmondb.workflows.report import comparison, summary
from salmondb.workflows.report.source import ESTIMATE_KEY, Snapshot

Rows = list[dict[str, Any]]
_SERIES = ["quantity", "area", "age"]
_LEAST_MOVE = 1  # fish


@dataclass(frozen=True)
class Changes:
    since: dict[str, Any]  # the earlier release's label, revision and run
    same_draws: bool  # both reconstructions used one seed and number of draws
    revisions: Rows  # between the two, with their authors, messages and files
    inputs: Rows  # one row for each area and variable that changed
    notes: Rows  # the providers' remarks
    moves: Rows  # one row for each tabulated series that moved, with its `causes`
    new_years: list[int]  # that have returns now, and had none before
    status: Rows  # stocks whose latest class is not what it was


def changes_between(old: Snapshot, new: Snapshot) -> Changes:
    compared, since = comparison.compare(old, new), old.identity()
    runs = [side.identity()["run"] or {} for side in (old, new)]
    years = [set(side.estimates.filter(quantity="returns")["year"]) for side in (old, new)]
    return Changes(
        since=since,
        same_draws=all(runs[0].get(name) == runs[1].get(name) for name in ("seed", "draws")),
        revisions=new.sql(
            f"""select revision, strftime(created_at, '%Y-%m-%d') as date, author, message,
                (select list(file order by submission) from submissions as s
                where s.revision = r.revision) as files
            from revisions as r where revision > {old.revision} order by revision"""
        ).to_dicts(),
        inputs=compared["inputs"],
        notes=compared["notes"],
        moves=_moves(old, new, compared["changes"]),
        new_years=sorted(years[1] - years[0]),
        status=_changed_status(old, new),
    )


def _moves(old: Snapshot, new: Snapshot, changed: Rows) -> Rows:
    """Each series in the year in which its median moved by the largest share, the largest first."""
    tabulated = (
        pl.col("quantity").is_in(summary.QUANTITIES),
        pl.col("area").is_in(summary.stocks(None)),
    )
    moved = (
        new.estimates.filter(*tabulated)
        .join(old.estimates, on=ESTIMATE_KEY, suffix="_old")
        .select(*ESTIMATE_KEY, old="median_old", new="median")
        .filter((pl.col("new") - pl.col("old")).abs() >= _LEAST_MOVE)
        .with_columns(change=pl.when(pl.col("old") > 0).then(pl.col("new") / pl.col("old") - 1))
        .sort(pl.col("change").abs(), *ESTIMATE_KEY, descending=True)
    )
    largest = moved.group_by(_SERIES, maintain_order=True).agg(
        pl.col("year", "old", "new", "change").first(), years=pl.len()
    )
    if largest.is_empty():
        return []
    # A removed input lies behind the old estimate only, and an added one behind the new.
    keys = {tuple(row[part] for part in KEY) for row in changed}
    lineages = [_Lineage(side, keys) for side in (old, new)]
    return [
        row | {"causes": sorted(set().union(*(lineage.behind(row) for lineage in lineages)))}
        for row in largest.to_dicts()
    ]


class _Lineage:
    """Finds the changed inputs that a stored estimate was made from, however indirectly."""

    def __init__(self, snapshot: Snapshot, changed: set[tuple[Any, ...]]) -> None:
        made = frame(
            snapshot.con,
            f"select id, sources, {', '.join(ESTIMATE_KEY)} from store.estimates where run = ?",
            snapshot.point.run,
        )
        inputs = frame(
            snapshot.con,
            f"select id, {', '.join(KEY)} from store.observations_at(?)",
            snapshot.point.ref,
        )
        self._sources = dict(made.select("id", "sources").iter_rows())
        self._ids = {tuple(key): id for id, _, *key in made.iter_rows()}
        self._found: dict[int, frozenset[tuple[str, str]]] = {
            id: frozenset([(reporter_of(key[1]), key[0])])
            for id, *key in inputs.iter_rows()
            if tuple(key) in changed
        }

    def behind(self, estimate: dict[str, Any]) -> frozenset[tuple[str, str]]:
        """The area and variable of each."""
        return self._behind(self._ids[tuple(estimate[part] for part in ESTIMATE_KEY)])

    def _behind(self, id: int) -> frozenset[tuple[str, str]]:
        if id not in self._found:
            sources = self._sources.get(id) or ()
            self._found[id] = frozenset().union(*map(self._behind, sources))
        return self._found[id]


def _changed_status(old: Snapshot, new: Snapshot) -> Rows:
    latest = """select area, age, year, status from stock_status
        qualify year = max(year) over (partition by area, age) order by area, age"""
    return (
        new.sql(latest)
        .join(old.sql(latest), on=["area", "age"], suffix="_old", maintain_order="left")
        .filter(pl.col("status") != pl.col("status_old"))
        .filter(pl.col("area").is_in(summary.stocks(None)))
        .to_dicts()
    )
