"""Two fits side by side: two models on one release, or one model on two."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass, replace
from pathlib import Path
from typing import Any

import numpy as np
import polars as pl

from salmondb.model.biology import JANUARY_TO_AUGUST
from salmondb.model.diagnostics import summarise
from salmondb.model.retrospective import LOG_SCALE
from salmondb.model.risk import TONNES, allowed
from salmondb.schemas.areas import AREAS, NAC_UNITS, within
from salmondb.schemas.findings import SalmonError, UsageError
from salmondb.schemas.text import csv_for_people
from salmondb.workflows.analysis import advice
from salmondb.workflows.analysis.caveats import Caveats, caveats_of
from salmondb.workflows.analysis.fits import Fit, write_described
from salmondb.workflows.analysis.models.lcm_risks import older_class
from salmondb.workflows.analysis.question import PLACES, ask
from salmondb.workflows.folders import require_room

SIDES = ("first", "second")
Side = dict[str, Fit]  # by the name of their model
_ESTIMATE_KEY = ["quantity", "area", "age", "year"]
_FIGURES = ["forecast", "q05", "median", "q95"]
_OPTION = ["year", *TONNES.values()]
_AT_SEA = {fishery: PLACES[column] for fishery, column in TONNES.items()}


@dataclass(frozen=True)
class Comparison:
    """Two fits and their advice, side by side.

    Attributes:
        sentence: Whether the advice agrees, and how far the estimates of PFA differ.
        caveats: What to know before relying on the result, the most serious first.
        advice: One row per fishery, with the `first` and the `second` side's advice.
        estimates: Each estimate that both sides have. `change` is the relative change in its
            median, and `shift` is that change in half-widths of the 90% interval.
        catch_options: Each side's chance of meeting each objective, and their `difference`.
        folder: Where the tables and page are.
    """

    sentence: str
    caveats: list[str]
    advice: pl.DataFrame
    estimates: pl.DataFrame
    catch_options: pl.DataFrame
    folder: Path


def label_of(side: Side) -> str:
    return " and ".join(fit.label for fit in side.values())


def _in_nac_pfa_terms(fit: Fit) -> pl.DataFrame:
    """The life cycle's older North American fish, as `nac-pfa` counts them: PFA on 1 August."""
    mortality = fit.posterior.get("natural_mortality", fit.arrays["E_M"])
    units = fit.posterior["pfa"].sel(age="non_maturing", area=list(NAC_UNITS), drop=True)
    units = units * np.exp(-mortality * JANUARY_TO_AUGUST)
    pfa = units.reindex(area=[*NAC_UNITS, "NAC"]).fillna(units.sum("area"))
    pfa.attrs = {"age": "2SW", "last_fitted": fit.last_year}
    returns = fit.summary.filter(
        pl.col("area").is_in([*NAC_UNITS, "NAC"]), quantity="returns", age="MSW"
    )
    return pl.concat(
        [summarise(pfa.to_dataset(name="pfa")), returns.with_columns(age=pl.lit("2SW"))]
    )


def _older_class(side: Side) -> str | None:
    if "lcm" in side:
        return older_class(side["lcm"])
    return "2SW" if "nac-pfa" in side else None


def _summary(side: Side, other: Side, caveats: Caveats) -> pl.DataFrame:
    parts = [fit.summary for fit in side.values()]
    if "lcm" in side and "nac-pfa" in other:
        parts.append(_in_nac_pfa_terms(side["lcm"]))
        caveats.add("notes", "North America's non-maturing PFA is carried to 1 August.")
    return pl.concat(parts)


def _side_by_side(
    tables: Sequence[pl.DataFrame], keys: Sequence[str], values: Sequence[str]
) -> pl.DataFrame:
    first, second = (
        table.select(*keys, pl.col(values).name.prefix(f"{side}_"))
        for side, table in zip(SIDES, tables, strict=True)
    )
    return first.join(second, on=keys, nulls_equal=True, maintain_order="left")


def _estimates(first: Side, second: Side, caveats: Caveats) -> pl.DataFrame:
    """The unit of `shift` is half the mean width of the two sides' 90% intervals."""
    summaries = _summary(first, second, caveats), _summary(second, first, caveats)
    half_width = sum((pl.col(f"{s}_q95") - pl.col(f"{s}_q05") for s in SIDES), pl.lit(0)) / 4
    change = pl.col("second_median") - pl.col("first_median")
    natural = ~pl.col("quantity").is_in(LOG_SCALE)
    return _side_by_side(summaries, _ESTIMATE_KEY, _FIGURES).with_columns(
        change=pl.when(natural, pl.col("first_median") > 0).then(change / pl.col("first_median")),
        shift=pl.when(half_width > 0).then(change / half_width),
    )


def _advise(
    path: Path, side: Side, fishery: str, choices: dict[str, Any], caveats: Caveats
) -> advice.Advice:
    question = replace(ask(fishery), **choices) if "lcm" in side else ask(fishery)
    fits = advice.needed_for(question, side)
    reference = advice.reference_for(path, list(fits.values()), None)
    return advice.advice_from(fits, question, replace(reference, caveats=caveats))


def _rule_rows(table: pl.DataFrame) -> pl.DataFrame:
    """The objectives that the rule tests, under names that every model shares."""
    tested = table.drop_nulls("required")["level"].implode()
    return table.filter(pl.col("level").is_in(tested)).with_columns(
        level=pl.lit("rule"), age=pl.col("age").replace("2SW", "MSW")
    )


def _chances(tables: Sequence[pl.DataFrame], fishery: str, *, same_model: bool) -> pl.DataFrame:
    keys = [*_OPTION, "level", "area", "age", "required"]
    tables = tables if same_model else list(map(_rule_rows, tables))
    return _side_by_side(tables, keys, ["probability"]).select(
        pl.lit(fishery).alias("fishery"),
        pl.all(),
        difference=pl.col("second_probability") - pl.col("first_probability"),
    )


def _verdict(tables: Sequence[pl.DataFrame], fishery: str) -> str:
    years = set.intersection(*(set(table["year"]) for table in tables))
    if not years:
        return f"The advice at {_AT_SEA[fishery]} is for different years."
    catching = pl.col("year").is_in(years) & (pl.col(TONNES[fishery]) > 0)
    first, second = (allowed(table).filter(catching) for table in tables)
    return f"The advice at {_AT_SEA[fishery]} {'agrees' if first.equals(second) else 'differs'}."


def _headline(estimates: pl.DataFrame) -> str:
    pfa = estimates.filter(quantity="pfa", first_forecast=False, second_forecast=False)
    pfa = pfa.drop_nulls("change").sort(pl.col("change").abs(), maintain_order=True)
    if pfa.is_empty():
        return "No PFA is estimated alike from data by both sides."
    most = pfa.row(-1, named=True)
    return (
        f"In the years that both fitted, the second's median PFA is typically "
        f"{pfa.select(pl.col('change').abs().median()).item():.1%} from the first's, and at most "
        f"{most['change']:+.0%} ({AREAS[most['area']].name}, {most['age'].replace('_', '-')}, "
        f"{most['year']})."
    )


def compare(
    path: Path,
    first: Sequence[Path],
    second: Sequence[Path],
    out: Path,
    *,
    homewater: str | None,
    limits: str | None,
    allow_unconverged: bool,
    render: Callable[[Comparison, Sequence[Side], Caveats], str],
) -> Comparison:
    require_room(out)
    sides = [advice.read_fits(f, allow_unconverged=allow_unconverged) for f in (first, second)]
    life_cycles = sum("lcm" in side for side in sides)
    if not life_cycles and (homewater or limits):
        raise UsageError(
            "The rule for homewater catches and the kind of limit are choices of the life cycle "
            "model. Leave them out (--homewater, --limits).",
            code="choice-needs-lcm",
        )
    caveats = caveats_of(*(fit for side in sides for fit in side.values()))
    estimates = _estimates(sides[0], sides[1], caveats)
    if estimates.is_empty():
        labels = list(map(label_of, sides))
        raise SalmonError(
            f"Nothing is estimated both by {labels[0]} and by {labels[1]}. To use both PFA models "
            "as one side, give both folders (in a command, joined by a comma).",
            code="nothing-to-compare",
        )
    alike = estimates
    if {_older_class(side) for side in sides} == {"large", "2SW"}:
        alike = estimates.filter(~pl.col("area").is_in(within("NAC")))
        caveats.add(
            "notes",
            "In North America one side counts all large salmon, and the other only 2SW fish, so "
            "the sentence on PFA leaves it out. To compare like with like, fit the life cycle "
            "model to 2SW fish (--nac-older 2SW).",
        )
    if life_cycles == 1 and limits is None:
        limits = "sea-age"
        caveats.add(
            "notes",
            "The life cycle model is tested against limits by sea age, as the PFA models are.",
        )

    asked = ask("both", homewater=homewater, limits=limits)
    choices = {"homewater": asked.homewater, "limits": asked.limits}
    sentences, chances, verdicts = [], [], []
    for fishery in TONNES:
        try:
            advised = [_advise(path, side, fishery, choices, caveats) for side in sides]
        except SalmonError as error:
            caveats.add("notes", f"The advice at {_AT_SEA[fishery]} is not compared. {error}")
            continue
        tables = [result.table for result in advised]
        sentences.append((fishery, *(result.sentence for result in advised)))
        chances.append(_chances(tables, fishery, same_model=life_cycles != 1))
        verdicts.append(_verdict(tables, fishery))

    by_fishery = pl.DataFrame(
        sentences, dict.fromkeys(("fishery", *SIDES), pl.String), orient="row"
    )
    options = pl.concat(chances) if chances else pl.DataFrame()
    sentence = " ".join([*verdicts, _headline(alike)])
    result = Comparison(sentence, caveats.sentences(), by_fishery, estimates, options, out)
    files: dict[str, bytes | str] = {
        "estimates.csv": csv_for_people(estimates),
        **({"catch-options.csv": csv_for_people(options)} if chances else {}),
        "comparison.html": render(result, sides, caveats),
    }
    description = {
        "caveats": result.caveats,
        "sentence": sentence,
        "advice": by_fishery.to_dicts(),
        **({"lcm": choices} if life_cycles else {}),
        **{n: [fit.manifest for fit in s.values()] for n, s in zip(SIDES, sides, strict=True)},
    }
    write_described(out, files, description, "comparison.json")
    return result
