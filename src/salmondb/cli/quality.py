"""Commands on the quality of what is stored."""

from collections import Counter, defaultdict
from pathlib import Path
from typing import Annotated, Any

from salmondb.cli import show
from salmondb.cli.app import (
    Age,
    Area,
    At,
    Author,
    Bound,
    Category,
    Column,
    Db,
    Json,
    NacOlder,
    Variable,
    Year,
    Years,
    argument,
    command,
    finish,
    option,
    warehouse,
    year_range,
)
from salmondb.schemas.findings import Outcome, UsageError
from salmondb.schemas.keys import KEY

_MOST_STEPS, _MOST_INPUTS = 12, 60
_VERDICTS = ("passed", "gave warnings", "failed", "could not run", "not evaluated")


@command
def audit(
    at: At = None,
    suite: Annotated[
        Path | None, option("Also write the Great Expectations suite, as JSON.", "FILE")
    ] = None,
    db: Db = None,
    json: Json = False,
) -> None:
    """Check the whole warehouse, and whether each model is ready."""
    finish(warehouse(db).audit(at=at, suite=suite), json, _show_audit)


def _show_audit(result: Any) -> None:
    # What has no size in fish, such as an absent submission, must not fall off the list.
    show.findings([finding for finding in result.findings if finding.fish is not None], most=20)
    show.findings([finding for finding in result.findings if finding.fish is None], most=60)
    show.say()
    skipped = defaultdict(list)
    for outcome in result.outcomes:
        if outcome.status == "not evaluated":
            skipped[outcome.reason].append(outcome.check)
    for reason, names in skipped.items():
        show.say(f"Not evaluated: {', '.join(names)}. {reason}")
    for model in result.readiness:
        years = f", complete for {model.first_year}-{model.last_year}" if model.first_year else ""
        verdict = "ready" if model.ready else "NOT READY"
        show.say(" ".join((f"{model.model}: {verdict}{years}.", *model.problems)))
    verdicts = Counter(map(_verdict, result.outcomes))
    checks = ", ".join(f"{verdicts[word]} {word}" for word in _VERDICTS if verdicts[word])
    show.say(
        f"Revision {result.revision}: {show.tally(result.findings)},"
        f" {len(result.accepted)} accepted. Checks: {checks}."
    )


def _verdict(outcome: Outcome) -> str:
    if outcome.crashed:
        return "could not run"
    if outcome.status == "failed" and outcome.severity == "warning":
        return "gave warnings"
    return outcome.status


@command
def accept(
    reason: Annotated[str, option("Why the value is right.", "TEXT")],
    variable: Variable = None,
    area: Area = None,
    year: Year = None,
    age: Age = None,
    bound: Bound = None,
    category: Category = None,
    column: Column = None,
    value: Annotated[
        float | None, option("The number that you saw. No other will be accepted.", "NUMBER")
    ] = None,
    author: Author = None,
    db: Db = None,
    json: Json = False,
) -> None:
    """Record that a value is right, so that it raises no warning until it changes."""
    result = warehouse(db).accept(
        variable, reason=reason, area=area, year=year, age=age, bound=bound, category=category,
        column=column, value=value, author=author,
    )  # fmt: skip
    which = " ".join(show.text_of(part) for part in result.values.row(0) if part is not None)
    finish(result, json, lambda _: show.say(f"Revision {result.revision}: accepted {which}."))


@command
def report(
    out: Annotated[Path | None, option("The HTML file to write.", "FILE")] = None,
    area: Annotated[str | None, option("Report on one jurisdiction alone.", "CODE")] = None,
    against: Annotated[
        str | None, option("Compare with this. Default: the release before.", "REF")
    ] = None,
    at: At = None,
    db: Db = None,
    json: Json = False,
) -> None:
    """Write the quality report: one HTML file that works offline."""
    if out is None and not json:
        raise UsageError("Say where to write the report (--out FILE), or ask for JSON (--json).")
    facts = warehouse(db).report(out, at=at, against=against, area=area)
    finish(facts, json, lambda _: show.say(f"Wrote {out}"))


@command
def explain(
    name: Annotated[str, argument("An array (log_N6_mu, lcm.eggs), estimate (pfa) or input.")],
    area: Area = None,
    year: Year = None,
    age: Age = None,
    bound: Bound = None,
    category: Category = None,
    years: Years = None,
    nac_older: NacOlder = None,
    at: At = None,
    db: Db = None,
    json: Json = False,
) -> None:
    """Trace a number back to its formula and the submitted cells."""
    result = warehouse(db).explain(
        name, area=area, year=year, age=age, bound=bound, category=category, at=at,
        years=year_range(years), nac_older=nac_older,
    )  # fmt: skip
    finish(result, json, _show_explanation)


def _show_explanation(result: Any) -> None:
    labels = " ".join(map(str, result.labels.values()))
    stale = ", STALE: its inputs have changed since" if result.stale else ""
    value = show.text_of(result.value) or "no value"
    show.say(f"{result.name} {labels} = {value} ({result.basis}{stale})")
    show.say(f"  {result.formula}")
    if not result.estimates.is_empty():
        show.say("\nFrom these estimates, nearest first:")
    for step in result.estimates.head(_MOST_STEPS).iter_rows(named=True):
        labels = " ".join(
            str(step[name]) for name in ("quantity", "area", "age", "year") if step[name]
        )
        show.say(f"{labels}: mean {step['mean']:.7g}, SD {step['sd']:.4g} ({step['basis']})")
        show.say(f"  {step['formula']}")
    if result.estimates.height > _MOST_STEPS:
        show.say(f"... and {result.estimates.height - _MOST_STEPS} more; --json gives all.")
    if not result.inputs.is_empty():
        show.say("\nFrom these inputs:")
        place = ("basis", "revision", "file", "sheet", "cell", "printed", "reason")
        show.table(result.inputs.select(*KEY, "value", *place), _MOST_INPUTS)
