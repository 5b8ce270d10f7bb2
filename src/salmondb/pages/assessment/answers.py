"""One fishery's advice on the first page, with the stocks that lie behind it."""

from collections.abc import Iterator, Sequence

import polars as pl

from salmondb.model.risk import ALL
from salmondb.pages.analysis.words import named_options
from salmondb.pages.kit import Answer, Link
from salmondb.schemas.checks.wording import listed
from salmondb.workflows.analysis.question import columns_of
from salmondb.workflows.assessment.results import FAMILIES, Advised, fishery_title
from salmondb.workflows.report.labels import capitalised

_WEAKEST = 3


def answers(advice: Sequence[Advised]) -> Iterator[Answer]:
    """Once if the models agree, and otherwise once for each."""
    first, *others = advice
    if others and all(first.agrees_with(other) for other in others):
        yield _answer(advice, "the PFA and life cycle models agree")
        return
    for one in advice:
        differ = " (the models differ)" if others else ""
        yield _answer([one], f"from the {FAMILIES[one.family]}{differ}")


def _answer(advice: Sequence[Advised], source: str) -> Answer:
    doubt = ". Not converged" if any(one.caveats.unconverged for one in advice) else ""
    links = [
        Link(f"Catch options from the {FAMILIES[one.family]}", f"{one.folder}/advice.html")
        for one in advice
    ]
    details = [
        f"{capitalised(FAMILIES[one.family])}, {words}" if len(advice) > 1 else capitalised(words)
        for one in advice
        if (words := _weakest(one))
    ]
    title = f"{fishery_title(advice[0].fishery)}: {source}{doubt}"
    return Answer(title, advice[0].sentence, links, details)


def _weakest(advised: Advised) -> str:
    """The objectives that are least likely to be met in the first year, even with no catch."""
    (catch,) = columns_of(advised.fishery)
    rows = named_options(advised.table, advised.fishery).filter("decides")
    rows = rows.filter(
        pl.col("area") != ALL,
        pl.col(catch) == 0,
        pl.col("year") == pl.col("year").min(),
        pl.col("probability") < pl.col("required").max(),
    )
    if rows.is_empty():
        return ""
    weakest = rows.sort("probability", maintain_order=True).head(_WEAKEST)
    chances = listed(
        f"{name} ({_percent(chance)})"
        for name, chance in weakest.select("objective", "probability").rows()
    )
    return f"lowest chances with no catch in {rows['period'][0]}: {chances}."


def _percent(chance: float) -> str:
    """Rounded down, so that a chance that falls short never reads as the one required."""
    return "under 1%" if chance < 0.01 else f"{int(100 * chance)}%"
