"""What must be done, the most pressing first."""

from collections.abc import Iterator
from typing import Any

from salmondb.schemas.areas import AREAS
from salmondb.schemas.checks.declared import ENDS_EARLY, MODEL_NOT_READY
from salmondb.schemas.checks.wording import listed

Step = tuple[str, str, str]  # what to do, its detail, and the section that shows more


def next_steps(facts: dict[str, Any]) -> list[dict[str, str]]:
    return [dict(zip(("title", "detail", "section"), s, strict=True)) for s in _steps(facts)]


def counted(count: int, noun: str) -> str:
    return f"{count:,} {noun}{'' if count == 1 else 's'}"


def _steps(facts: dict[str, Any]) -> Iterator[Step]:
    if not facts["observations"]:
        yield "Load the first submission.", "Nothing has been loaded yet.", "coverage"
        return
    findings = [f for f in facts["findings"] if f["check"] != MODEL_NOT_READY.id]
    if errors := [f for f in findings if f["severity"] == "error"]:
        title = f"Correct {counted(len(errors), 'error')}, or no release can be made."
        yield title, errors[0]["message"], "findings"
    yield from _for_models(facts)
    if late := [f["message"] for f in findings if f["check"] == ENDS_EARLY.id]:
        more = f" The findings list {len(late) - 1} more like it." if late[1:] else ""
        yield "Bring every series up to the newest year.", late[0] + more, "coverage"
    for basis, advice in (("assumed", "before giving advice"), ("imputed", "when reports come")):
        if rows := [row for row in facts["observations"] if row["basis"] == basis]:
            areas = dict.fromkeys(AREAS[row["area"]].name for row in rows)
            names = dict.fromkeys(row["variable"].replace("_", " ") for row in rows)
            where = listed(areas) if len(areas) <= 3 else f"{len(areas)} areas"
            title = f"Replace {counted(len(rows), f'{basis} value')} {advice}."
            yield title, f"They stand in for {listed(names, most=5)}, in {where}.", "explorer"
    if doubts := [f for f in findings if f["severity"] == "warning" and f["value"] is not None]:
        title = f"Confirm or correct {counted(len(doubts), 'doubtful value')}."
        yield title, f"First, {AREAS[doubts[0]['area']].name}: {doubts[0]['message']}", "findings"


def _for_models(facts: dict[str, Any]) -> Iterator[Step]:
    waiting = [model for model in facts["readiness"] if not model["ready"]]
    problems = dict.fromkeys(problem for model in waiting for problem in model["problems"])
    for problem in problems:
        models = listed(model["model"] for model in waiting if problem in model["problems"])
        yield f"For {models}:", problem, "answer"
    if facts["run"] and facts["run"]["stale"] and not any("reconstruct" in p for p in problems):
        stale = counted(facts["run"]["stale"], "estimate")
        yield "Run `salmondb reconstruct`.", f"Changed inputs have outdated {stale}.", "explorer"
