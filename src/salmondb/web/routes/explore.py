"""Exploring any series, and following a number to its formula and its spreadsheet cell."""

from collections.abc import Callable, Mapping
from dataclasses import dataclass
from functools import partial
from typing import Annotated, Any

import polars as pl
from fastapi import Depends
from fastapi.responses import Response

from salmondb.api.browsing import View, downloads, labels, series
from salmondb.pages.app import explore, lineage, sheets, words
from salmondb.pages.report.status import caveats
from salmondb.schemas.areas import COMPLEXES
from salmondb.schemas.findings import SalmonError
from salmondb.schemas.text import csv_for_people
from salmondb.web.forms import Several, Year
from salmondb.web.routing import route
from salmondb.web.settings import UPLOAD
from salmondb.web.visit import Visit, Visiting, attachment


@dataclass
class Choice:
    at: str = ""
    series: str = ""
    area: Several = None
    versus: str = ""
    first: Year = None
    last: Year = None


@dataclass(frozen=True)
class _Chosen:
    topic: series.Topic
    offered: list[str]  # the areas that have this series
    areas: list[str]
    rows: pl.DataFrame
    other: pl.DataFrame | None  # the same at another release
    other_name: str


def _choose(visit: Visit, view: View, choice: Choice) -> _Chosen:
    known = series.topics(view)
    usual = "estimate:returns" if "estimate:returns" in known else next(iter(known), "")
    topic = series.topic_of(view, choice.series or usual)
    whole = series.series(view, topic)
    offered = whole["area"].drop_nulls().unique(maintain_order=True).to_list()
    areas = [code for code in offered if code in (choice.area or ())]
    if not areas and whole["year"].is_null().all():  # one number each, best seen side by side
        areas = offered
    areas = areas or [code for code in offered if code in COMPLEXES[1:]] or offered[:1]
    year = pl.col("year")
    wanted = (
        pl.col("area").is_in(areas) | pl.col("area").is_null(),
        year.is_null() | year.is_between(choice.first or 0, choice.last or 9999),
    )
    if not choice.versus:
        return _Chosen(topic, offered, areas, whole.filter(wanted), None, "")
    other = visit.view(choice.versus)
    theirs = series.series(other, topic).filter(wanted)
    return _Chosen(topic, offered, areas, whole.filter(wanted), theirs, other.label)


def _value_link(visit: Visit, view: View, topic_id: str, row: Mapping[str, Any]) -> str:
    given = {label: row.get(label) for label in series.LABELS}
    return visit.url("/value", at=view.ref, series=topic_id, **given)


def _grouped(items: Any, group_of: Callable[[Any], str]) -> dict[str, list[Any]]:
    groups: dict[str, list[Any]] = {}
    for item in items:
        groups.setdefault(group_of(item), []).append(item)
    return groups


@route("GET", "/explore", "public")
def explorer(visit: Visiting, choice: Annotated[Choice, Depends()]) -> Response:
    if not choice.at:
        return visit.pinned()
    view = visit.view(choice.at)
    if not (topics := series.topics(view)):
        return visit.page("explore", view=view, chosen=None)
    chosen = _choose(visit, view, choice)
    link = partial(_value_link, visit, view, chosen.topic.id)
    topic, rows, other = chosen.topic, chosen.rows, chosen.other
    return visit.page(
        "explore",
        view=view,
        choice=choice,
        chosen=chosen,
        topics=_grouped(topics.values(), lambda topic: topic.group),
        lacking=[words.place(code) for code in choice.area or () if code not in chosen.offered],
        offered=_grouped(chosen.offered, labels.group_of),
        notices=list(caveats(rows.select("basis", "stale").unique().to_dicts())),
        figure=rows.height and explore.figure(topic, rows, link, other, chosen.other_name),
        table=explore.table(topic, explore.beside(rows, other), link, chosen.other_name),
    )


@route("GET", "/explore.csv", "public")
def explored_rows(visit: Visiting, choice: Annotated[Choice, Depends()]) -> Response:
    view = visit.view(choice.at)
    chosen = _choose(visit, view, choice)
    rows = explore.beside(chosen.rows, chosen.other).select(
        pl.lit(chosen.topic.name).alias("series"), pl.all(), unit=pl.lit(chosen.topic.unit)
    )
    if chosen.other is not None:
        rows = rows.rename({"other_value": f"value at {chosen.other_name}"})
    return attachment(f"{chosen.topic.name} at {view.label}.csv", csv_for_people(rows))


@route("GET", "/value", "public")
def value(
    visit: Visiting,
    at: str = "",
    area: str = "",
    age: str = "",
    category: str = "",
    bound: str = "",
    year: Year = None,
) -> Response:
    view = visit.view(at)
    topic = series.topic_of(view, visit.request.query_params.get("series", ""))
    asked = {"area": area, "age": age, "year": year, "bound": bound, "category": category}
    given = {label: choice or None for label, choice in asked.items()}
    same = [pl.col(label).eq_missing(choice) for label, choice in given.items()]
    found = series.series(view, topic).filter(same)
    if found.is_empty():
        raise SalmonError(f"There is no such number at {view.label}.", code="no-such-value")
    number = found.row(0, named=True)

    def to_cell(row: Mapping[str, Any]) -> str:
        place = {"sheet": row["sheet"], "cell": row["cell"]}
        return visit.url(f"/files/{row['submission']}", at=view.ref, **place)

    def to_estimate(row: Mapping[str, Any]) -> str:
        return _value_link(visit, view, f"estimate:{row['quantity']}", row)

    if topic.kind == "input":
        stored, made = view.observations.filter(*same, variable=topic.name), None
        blocks = [lineage.inputs("Where it was read", stored, to_cell)]
    else:
        made = series.explain(view, topic, given)
        direct = made.estimates.filter(pl.col("id").is_in(made.sources))
        blocks = [lineage.estimates(direct, to_estimate)] if direct.height else []
        if made.inputs.height:
            blocks.append(lineage.inputs("Every input behind it", made.inputs, to_cell))
    title = words.joined(topic.label, words.place(area), words.part(number), str(year or ""))
    return visit.page(
        "value", view=view, title=title, topic=topic, number=number, made=made, blocks=blocks
    )


@route("GET", "/files/{number}", "public")
def stored_file(
    visit: Visiting, number: int, at: str = "", sheet: str = "", cell: str = ""
) -> Response:
    site, view = visit.site, visit.view(at)
    found = [row for row in view.files.iter_rows(named=True) if row["submission"] == number]
    if not found:
        raise SalmonError(f"There is no file {number} at {view.label}.", code="no-such-file")
    file = found[0]
    held = site.results.get(
        ("sheets", file["sha256"]),
        lambda: site.queries.run(UPLOAD, downloads.original_sheets, site.path, number, view.ref),
    )
    marks = [sheets.Mark(cell, "found")] if sheets.is_address(cell) else []
    wanted = [one for one in held if not sheet or one.name == sheet]
    shown = [sheets.shown(file["file"], one, marks) for one in wanted if one.cells]
    return visit.page("file", view=view, file=file, sheets=shown, cell=cell)


@route("GET", "/files/{number}/download", "public")
def original(visit: Visiting, number: int, at: str = "") -> Response:
    return attachment(*downloads.original(visit.site.path, number, visit.view(at).ref))
