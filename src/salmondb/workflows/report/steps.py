"""What must be done, the most pressing first."""

from collections import Counter, defaultdict
from collections.abc import Iterable, Iterator
from typing import Any

from salmondb.schemas.areas import AREAS, reporter_of, units_of
from salmondb.schemas.checks.declared import ENDS_EARLY, MODEL_NOT_READY, SERIES_GAP
from salmondb.schemas.checks.wording import listed
from salmondb.schemas.names import year_spans
from salmondb.schemas.variables import INPUTS
from salmondb.workflows.report import labels
from salmondb.workflows.report.labels import counted

Rows = list[dict[str, Any]]
Step = tuple[str, str, str]  # what to do, its detail, and the section that shows more


def next_steps(facts: dict[str, Any]) -> list[dict[str, str]]:
    return [dict(zip(("title", "detail", "section"), s, strict=True)) for s in _steps(facts)]


def _steps(facts: dict[str, Any]) -> Iterator[Step]:
    if not facts["observations"]:
        detail = "Get a workbook to fill in (salmondb template), then load it (salmondb load)."
        yield "Load the first submission.", detail, "answer"
        return
    findings = [f for f in facts["findings"] if f["check"] != MODEL_NOT_READY.id]
    if errors := [f for f in findings if f["severity"] == "error"]:
        title = f"Correct {counted(len(errors), 'error')}, or no release can be made."
        yield title, _with_area(errors[0]), "findings"
    yield from _for_models(facts)
    if doubts := [f for f in findings if f["severity"] == "warning" and f["value"] is not None]:
        yield _doubtful_values(doubts)
    for basis, advice in (("assumed", "before giving advice"), ("imputed", "when reports come")):
        if rows := [row for row in facts["observations"] if row["basis"] == basis]:
            title = f"Replace {counted(len(rows), f'{basis} value')} {advice}."
            yield title, _stand_in_detail(rows), "explorer"
    if late := [f for f in findings if f["check"] == ENDS_EARLY.id]:
        yield (
            "Ask for the newest years.",
            _years_due(facts["coverage"]) or _with_area(late[0]),
            "coverage",
        )
    if gaps := [f for f in findings if f["check"] == SERIES_GAP.id]:
        yield f"Ask about {counted(len(gaps), 'gap')} in a series.", _with_area(gaps[0]), "findings"


def _for_models(facts: dict[str, Any]) -> Iterator[Step]:
    """Stale estimates come first: what else a model lacks is known only once they are current."""
    run, reconstruct = facts["run"], "Reconstruct the estimates (salmondb reconstruct)."
    names = {row["variable"] for row in facts["observations"] if row["year"]}
    if run and run["stale"]:
        detail = f"Changed inputs have outdated {counted(run['stale'], 'estimate')}."
        yield reconstruct, detail, "answer"
    elif not run and any(INPUTS[name].reconstruction for name in names & set(INPUTS)):
        yield reconstruct, "There are inputs, but no estimates yet.", "answer"
    else:
        blocked = defaultdict(list)
        for model in facts["readiness"]:
            if not model["ready"] and model["problems"]:
                blocked[model["problems"][0]].append(f"the {labels.MODELS[model['model']]}")
        for problem, models in blocked.items():
            yield f"Complete the inputs of {listed(models)}.", problem, "answer"


def _with_area(finding: dict[str, Any]) -> str:
    """A finding's message, after its area unless it names that itself."""
    area, message = finding["area"], finding["message"]
    named = area is None or finding["check"] in (SERIES_GAP.id, ENDS_EARLY.id)
    return str(message) if named else f"{labels.area_name(area)}: {message}"


def _doubtful_values(doubts: Rows) -> Step:
    title = f"Confirm or correct {counted(len(doubts), 'doubtful value')}."
    first = doubts[0]
    if not first["fish"]:
        return title, _with_area(first), "findings"
    where = ", ".join(filter(None, (first["file"], first["sheet"], first["cell"])))
    when = f" in {first['year']}" if first["year"] else ""
    fish = float(f"{first['fish']:.2g}")
    detail = (
        f"Start with {labels.area_name(first['area'])}{when}{where and f' ({where})'},"
        f" where about {fish:,.0f} fish are at stake."
    )
    return title, detail, "findings"


def _stand_in_detail(rows: Rows) -> str:
    names = Counter(row["variable"] for row in rows)
    what = listed((f"“{labels.in_words(name)}”" for name, _ in names.most_common()), most=3)
    years = {row["year"] for row in rows}
    when = "" if None in years else f", {year_spans(years)}"
    return f"They stand in for {what} in {_areas(reporter_of(row['area']) for row in rows)}{when}."


def _years_due(coverage: Rows) -> str:
    """Who owes which years, up to the newest that anyone has sent."""
    sent = [cell for cell in coverage if cell["status"] != "missing" and not cell["partial"]]
    last = {cell["area"]: cell["year"] for cell in sorted(sent, key=lambda cell: cell["year"])}
    newest = max((cell["year"] for cell in coverage), default=0)
    return " ".join(
        f"{year_spans(range(year + 1, newest + 1))} {'is' if year + 1 == newest else 'are'} due"
        f" from {_areas(area for area in last if last[area] == year)}."
        for year in sorted(set(last.values()) - {newest}, reverse=True)
    )


def _areas(codes: Iterable[str]) -> str:
    """Up to five areas by name, or else their number. A country stands for all its units."""
    areas = dict.fromkeys(codes)
    whole = {
        unit: code
        for code, area in AREAS.items()
        if area.kind == "country" and set(units_of(code)) <= set(areas)
        for unit in units_of(code)
    }
    names = dict.fromkeys(AREAS[whole.get(code, code)].name for code in areas)
    return listed(names) if len(names) <= 5 else f"{len(areas)} areas"
