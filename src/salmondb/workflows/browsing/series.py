"""Inputs, estimates and model arrays as series that can be drawn in one way."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from typing import Any, Literal

import polars as pl

from salmondb.schemas.areas import AREAS, area_code, within
from salmondb.schemas.findings import UsageError
from salmondb.schemas.names import suggestion
from salmondb.schemas.quantities import QUANTITIES
from salmondb.workflows import impact
from salmondb.workflows.browsing.views import View
from salmondb.workflows.explanation import Explanation, estimates_of, explained
from salmondb.workflows.report import labels

Kind = Literal["estimate", "input", "array"]
LABELS = ["area", "age", "category", "bound", "year"]
_COLUMNS = pl.Schema(
    dict.fromkeys(LABELS[:-1], pl.String)
    | {"year": pl.Int32}
    | dict.fromkeys(("value", "low", "high"), pl.Float64)
    | {"basis": pl.String, "stale": pl.Boolean}
)


@dataclass(frozen=True)
class Topic:
    """Something that can be drawn. An input and an estimate can share a name."""

    kind: Kind
    name: str  # as `explain` takes it
    label: str
    meaning: str
    unit: str
    group: str

    @property
    def id(self) -> str:
        return f"{self.kind}:{self.name}"


def topics(view: View) -> dict[str, Topic]:
    """By id: the estimates and inputs that have values, then every array of each model."""
    return view.views.small.get((view.state, view.ref, "topics"), lambda: _topics(view))


def _topics(view: View) -> dict[str, Topic]:
    held = {
        *(f"estimate:{name}" for name in view.estimates["quantity"].unique()),
        *(f"input:{name}" for name in view.observations["variable"].unique()),
    }
    found = []
    for id, about in labels.topics(view.variables.to_dicts()).items():
        if id in held:
            kind: Kind = "estimate" if id.startswith("estimate:") else "input"
            words = (about[part] for part in ("label", "meaning", "unit", "group"))
            found.append(Topic(kind, id.partition(":")[2], *words))
    for model, contract in view.models.items() if found else ():
        group = f"Arrays of the {contract.title}"
        found += [
            Topic("array", f"{model}.{array.name}", array.name, array.meaning, array.unit, group)
            for array in contract.arrays
        ]
    return {topic.id: topic for topic in found}


def topic_of(view: View, id: str) -> Topic:
    known = topics(view)
    if id not in known:
        raise UsageError(
            f"There is no series '{id}' at {view.label}.{suggestion(id, known)}",
            code="no-such-value",
        )
    return known[id]


def series(view: View, topic: Topic) -> pl.DataFrame:
    """One row is one number. An estimate's is its median, within its 90% interval."""
    if topic.kind == "estimate":
        rows = view.estimates.filter(quantity=topic.name)
        rows = rows.rename({"median": "value", "q05": "low", "q95": "high"})
    elif topic.kind == "input":
        rows = view.observations.filter(variable=topic.name)
    else:
        rows = _cells(view, topic)
    whole = pl.concat([_COLUMNS.to_frame(), rows], how="diagonal_relaxed").select(list(_COLUMNS))
    return whole.drop_nulls("value").sort(_area_order(), *LABELS[1:])


def _cells(view: View, array: Topic) -> pl.DataFrame:
    model, _, name = array.name.partition(".")
    return view.cells(model).filter(name=name)


def explain(view: View, topic: Topic, given: Mapping[str, Any]) -> Explanation:
    """As `Warehouse.explain`, for an estimate or a cell of an array."""
    is_array = topic.kind == "array"
    cells = _cells(view, topic) if is_array else estimates_of(view.lineage, topic.name)
    return explained(topic.name, cells, given, view.lineage)


def _area_order() -> pl.Expr:
    return pl.col("area").replace_strict(
        list(AREAS), range(len(AREAS)), default=None, return_dtype=pl.Int32
    )


def moves(old: View, new: View) -> pl.DataFrame:
    """As `Impact.estimates`, but between the estimates that are stored."""
    columns = "quantity", "area", "age", "year", pl.col("mean").alias("value")
    wanted = pl.col("quantity").is_in(impact.QUANTITIES)
    return impact.moves(*(side.estimates.filter(wanted).select(columns) for side in (old, new)))


def observations(view: View, areas: Sequence[str], variables: Sequence[str]) -> pl.DataFrame:
    """The rows of the public view. An area stands for all within it."""
    known = view.variables.filter(pl.col("kind") != "estimate")["variable"].to_list()
    return _chosen(view.observations, areas, "variable", variables, known)


def estimates(view: View, areas: Sequence[str], quantities: Sequence[str]) -> pl.DataFrame:
    """The rows of the public view. An area stands for all within it."""
    return _chosen(view.estimates, areas, "quantity", quantities, list(QUANTITIES))


def _chosen(
    rows: pl.DataFrame, areas: Sequence[str], column: str, names: Sequence[str], known: list[str]
) -> pl.DataFrame:
    for name in names:
        if name not in known:
            raise UsageError(f"There is no {column} '{name}'.{suggestion(name, known)}")
    if areas:
        rows = rows.filter(pl.col("area").is_in([c for a in areas for c in within(area_code(a))]))
    return rows.filter(pl.col(column).is_in(names)) if names else rows
