"""Catch advice from any model's fits: the table, one sentence, and what they rest on."""

from collections.abc import Callable, Sequence
from dataclasses import asdict, dataclass, replace
from pathlib import Path

import polars as pl

from salmondb.model.risk import ALL, CATCHES, allowed
from salmondb.schemas.findings import SalmonError, UsageError
from salmondb.schemas.text import csv_for_people
from salmondb.schemas.variables import SEA_AGES
from salmondb.workflows.analysis.caveats import caveats_of
from salmondb.workflows.analysis.digest import digest
from salmondb.workflows.analysis.fits import SAMPLE_LONGER, Fit, read_fit, write_described
from salmondb.workflows.analysis.models.registry import find_model
from salmondb.workflows.analysis.question import (
    HOMEWATER,
    LIMITS,
    PLACES,
    UNITS,
    Question,
    at_place,
    columns_of,
    period,
)
from salmondb.workflows.analysis.reference import Reference, revision_hash

NEEDED = {
    "west-greenland": ("nac-pfa", "neac-pfa"),
    "faroes": ("neac-pfa",),
    "north-america": ("nac-pfa",),
}
_PLANS = {"greenland": "greenland_t", "faroes": "faroes_t", "north_america": "north_america_fish"}


@dataclass(frozen=True)
class Advice:
    """The risks of a fishery's catch options, and the advice that follows.

    Attributes:
        sentence: The advice.
        caveats: What to know before relying on it, the most serious first.
        table: One row per year, catch option and objective, with the `probability` of meeting the
            objective and the one `required`. The area `all` means every objective at once.
        question: The catch options, shares, risk levels and seed that were used.
        folder: Where the advice was written, if anywhere.
    """

    sentence: str
    caveats: list[str]
    table: pl.DataFrame
    question: dict[str, object]
    folder: Path | None = None

    def digest(self) -> list[tuple[str, pl.DataFrame]]:
        """The main points of `table`, as a few small tables with their titles."""
        return list(digest(self.table, str(self.question["fishery"])))


def read_fits(folders: Sequence[str | Path], *, allow_unconverged: bool) -> dict[str, Fit]:
    """Fits that can be used together, by the name of their model."""
    if not folders:
        raise UsageError("Name a fit's folder (--fit).")
    fits: dict[str, Fit] = {}
    for fit in map(read_fit, folders):
        if fit.model in fits or (fits and "lcm" in (fit.model, *fits)):
            raise SalmonError(
                "Give one fit of each PFA model, or one of lcm alone; "
                f"{fit.folder} is a fit of {fit.model}, after one of {' and '.join(fits)}.",
                code="fits-do-not-combine",
            )
        if not fit.converged and not allow_unconverged:
            raise SalmonError(
                f"The fit in {fit.folder} has not converged: {fit.faults}. {SAMPLE_LONGER}, "
                "or choose to use it anyway (--allow-unconverged).",
                code="fit-not-converged",
            )
        fits[fit.model] = fit
    if len({fit.last_year for fit in fits.values()}) > 1:
        raise SalmonError(
            f"The fits end in different years ({'; '.join(fit.label for fit in fits.values())}). "
            "Fit again over years that end together (--years).",
            code="fits-end-in-different-years",
        )
    return fits


def needed_for(question: Question, fits: dict[str, Fit]) -> dict[str, Fit]:
    """The fits that a question uses. The PFA models answer fewer questions than lcm does."""
    if question.fishery == "north-america" and "nac-pfa" not in fits:
        raise SalmonError(
            "Advice on North America needs a fit of nac-pfa (salmondb fit nac-pfa), "
            f"but was given {' and '.join(fits)}.",
            code="fit-missing",
        )
    if "lcm" in fits:
        return fits
    if question.fishery not in NEEDED:
        raise SalmonError(
            "Advice on both fisheries together needs the life cycle model (salmondb fit lcm).",
            code="fit-missing",
        )
    if (question.homewater, question.limits) != (HOMEWATER[0], LIMITS[0]):
        raise SalmonError(
            "The rule for homewater catches and the kind of limit are choices of the life cycle "
            "model. The PFA models share the harvest, and test limits by sea age. Leave them out "
            "(--homewater, --limits), or fit that model (salmondb fit lcm).",
            code="choice-needs-lcm",
        )
    needed = NEEDED[question.fishery]
    if absent := [model for model in needed if model not in fits]:
        raise SalmonError(
            f"Advice on {question.fishery} needs a fit of {' and of '.join(needed)}, or of lcm, "
            f"but was given {' and '.join(fits)}. Fit the missing model "
            f"(salmondb fit {absent[0]}), and add its folder (--fit).",
            code="fit-missing",
        )
    return {model: fits[model] for model in needed}


def reference_for(path: Path, fits: Sequence[Fit], at: str | int | None) -> Reference:
    """The warehouse as the fits saw it, unless `at` names another release or revision."""
    manifest, caveats = fits[0].manifest, caveats_of(*fits)
    if at is not None:
        labels = "; ".join(fit.label for fit in fits)
        caveats.add("notes", f"The warehouse is read at {at}, for the fits of {labels}.")
        return Reference(path, str(at), fits[0].last_year, caveats)
    if len({fit.manifest["revision"] for fit in fits}) > 1:
        raise SalmonError(
            f"The fits are of different data ({'; '.join(fit.label for fit in fits)}). "
            "Fit both on one release, or say which release's limits to use (--at).",
            code="fits-of-different-data",
        )
    for fit in fits:
        if revision_hash(path, manifest["revision"]) != fit.manifest["revision_hash"]:
            raise SalmonError(
                f"The fit in {fit.folder} was made from another warehouse. Name that one (--db), "
                "or say at which release of this one to read the limits (--at).",
                code="fit-of-another-warehouse",
            )
    return Reference(path, fits[0].ref, fits[0].last_year, caveats)


def _rule_in_words(table: pl.DataFrame) -> str:
    asked = table.select(together=pl.col("area") == ALL, level=pl.col("required")).drop_nulls()
    chances = " and ".join(
        f"a {100 * level:g}% chance of meeting "
        + ("all objectives at once" if together else "each objective")
        for together, level in asked.unique().sort("together", "level").iter_rows()
    )
    levels = table.drop_nulls("required")["level"].unique(maintain_order=True)
    names = [level for level in levels if level.endswith(" rule")]
    return f"{chances} ({' and '.join(names)})" if names else chances


def _largest_catches(options: list[tuple[float, ...]], columns: list[str]) -> str:
    """The options that no other exceeds in every fishery."""
    best = [
        option
        for option in options
        if not any(other != option and all(map(float.__ge__, other, option)) for other in options)
    ]
    if len(columns) == 1:
        return f"{best[0][0]:,g} {UNITS[columns[0]]}"
    pairs = (zip(option, columns, strict=True) for option in best)
    return " or ".join(" with ".join(f"{t:g} t {at_place(c)}" for t, c in pair) for pair in pairs)


def sentence(table: pl.DataFrame, fishery: str) -> str:
    columns, years = columns_of(fishery), table["year"].unique().sort().to_list()
    where, rule = (
        " and ".join([at_place(columns[0]), *(PLACES[column] for column in columns[1:])]),
        _rule_in_words(table),
    )
    passing = allowed(table)
    catching = passing.filter(pl.sum_horizontal(columns) > 0)
    if catching.is_empty():
        span = " to ".join(dict.fromkeys(period(year, fishery) for year in (years[0], years[-1])))
        tried_zero = table.select((pl.sum_horizontal(columns) == 0).any()).item()
        if not tried_zero:
            return f"None of the catches tried {where} leaves {rule} in {span}."
        reason = (
            "even with no catch there is not" if passing.is_empty() else "no catch tried leaves"
        )
        return f"No catch is advised {where} in {span}, because {reason} {rule}."
    parts = []
    for year in years:
        options = catching.filter(year=year).select(columns).rows()
        largest = _largest_catches(options, columns) if options else "none"
        parts.append(f"{largest} in {period(year, fishery)}")
    return f"Of the catches tried {where}, the largest that leaves {rule} is {', '.join(parts)}."


def advice_from(fits: dict[str, Fit], question: Question, reference: Reference) -> Advice:
    needed_for(question, fits)
    table = find_model(next(iter(fits))).risks(fits, question, reference)
    table = table.sort("year", *CATCHES.values(), maintain_order=True)
    asked = asdict(question)
    for plan, column in _PLANS.items():
        if column not in columns_of(question.fishery):
            del asked[plan]
    if question.fishery == "north-america":
        asked["greenland_catch"] = question.greenland.options[0]
    if "lcm" not in fits:
        del asked["limits"], asked["homewater"]
    return Advice(sentence(table, question.fishery), reference.caveats.sentences(), table, asked)


def advise(
    path: Path,
    folders: Sequence[Path],
    question: Question,
    *,
    at: str | int | None,
    allow_unconverged: bool,
    out: Path | None,
    render: Callable[[Advice, Sequence[Fit], Reference], str],
) -> Advice:
    """Answer a question from the fits in `folders`. With `out`, write its table and page too."""
    given = read_fits(folders, allow_unconverged=allow_unconverged)
    by_model = needed_for(question, given)
    reference = reference_for(path, list(by_model.values()), at)
    unused = by_model.keys() != given.keys()
    if unused and question.fishery == "faroes" and any(map(reference.faroes_nac_share, SEA_AGES)):
        # North American fish are caught too, so their fit is wanted after all.
        by_model, reference = given, reference_for(path, list(given.values()), at)
    fits = list(by_model.values())
    advice = advice_from(by_model, question, reference)
    if out is None:
        return advice
    files: dict[str, bytes | str] = {
        "catch-options.csv": csv_for_people(advice.table),
        "advice.html": render(advice, fits, reference),
    }
    kept = ("model", "contract", "release", "revision", "years", "seed", "files")
    description = {
        "caveats": advice.caveats,
        "caveats_by_kind": asdict(reference.caveats),
        "sentence": advice.sentence,
        "question": advice.question,
        "at": reference.at,
        "fits": [{key: fit.manifest[key] for key in kept} for fit in fits],
    }
    write_described(out, files, description, "advice.json")
    return replace(advice, folder=out)
