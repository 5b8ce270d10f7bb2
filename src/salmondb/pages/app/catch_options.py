"""One question put to a table of catch options: this catch, this year, this objective."""

from dataclasses import dataclass

import polars as pl

from salmondb.model.risk import ALL, CATCHES
from salmondb.pages.analysis.notices import notices
from salmondb.pages.analysis.words import catch_heading, named_options
from salmondb.pages.kit import Answer, Block, Column, Figure, Line, Panel, Points, Rule, Table
from salmondb.pages.kit.blocks import Tone
from salmondb.workflows.analysis.question import UNITS, at_place
from salmondb.workflows.assessment.results import FAMILIES, fishery_title
from salmondb.workflows.browsing.assessments import GivenAdvice


@dataclass(frozen=True)
class Asked:
    """The choices that a table offers, those that were made, and the answer."""

    unit: str
    catches: list[float]
    years: dict[int, str]
    objectives: dict[str, str]
    catch: float
    year: int
    objective: str
    blocks: list[Block]


def title(advice: GivenAdvice) -> str:
    return f"{fishery_title(advice.fishery)}, from the {FAMILIES[advice.family]}"


def summary(advice: GivenAdvice) -> list[Block]:
    return notices(advice.caveats, title(advice), advice.sentence)


def catches_of(advice: GivenAdvice) -> list[float]:
    return advice.table[CATCHES[advice.fishery]].unique().sort().to_list()


def ask(
    table: pl.DataFrame, fishery: str, catch: float | None, year: int | None, objective: str | None
) -> Asked:
    """A choice that the table lacks gives way to its first."""
    column = CATCHES[fishery]
    rows = named_options(table, fishery).with_columns(id=pl.format("{}: {}", "level", "objective"))
    ordered = rows.sort("decides", pl.col("area") == ALL, descending=True, maintain_order=True)
    objectives = {
        id: f"{name} ({level})" for id, name, level in ordered["id", "objective", "level"].rows()
    }
    years = dict(rows.sort("year").select("year", "period").rows())
    catches = rows[column].unique().sort().to_list()
    catch = catch if catch is not None and catch in catches else catches[0]
    year = year if year is not None and year in years else next(iter(years))
    objective = objective if objective and objective in objectives else next(iter(objectives))
    of_year = ordered.filter(year=year)
    curve, at_catch = of_year.filter(id=objective), of_year.filter(pl.col(column) == catch)
    setting = f"{catch:,g} {UNITS[column]} {at_place(column)} in {years[year]}"
    blocks = [*_answer(curve.sort(column), column, catch, setting), _chances(at_catch, setting)]
    return Asked(UNITS[column], catches, years, objectives, catch, year, objective, blocks)


def _answer(curve: pl.DataFrame, column: str, catch: float, setting: str) -> list[Block]:
    if curve.is_empty():
        return [Answer(f"With {setting}", "That objective is not forecast for this year.")]
    row = curve.filter(pl.col(column) == catch).row(0, named=True)
    chance, required = row["probability"], row["required"]
    aim = (
        "all objectives at once" if row["area"] == ALL else f"the objective for {row['objective']}"
    )
    verdict = "The rule sets no chance for this objective alone."
    layers: list[Line | Points | Rule] = [
        Line(curve[column], curve["probability"], name=row["objective"], markers=True),
        Points([catch], [chance], name="This catch", colour="black", symbol="diamond", size=12),
    ]
    if required is not None:
        outcome = "meets" if chance >= required else "falls short of"
        if chance < required <= round(chance, 3):  # rounded, it would seem to be enough
            outcome = "falls just short of"
        verdict = f"That {outcome} the {required:.0%} required."
        layers.append(Rule(y=required, name="Chance required", colour="red"))
    return [
        Answer(f"With {setting}", f"The chance of meeting {aim} is {chance:.1%}. {verdict}"),
        Figure(
            f"The chance of meeting {aim}, by catch",
            [Panel(layers)],
            x_label=catch_heading(column),
            percent=True,
            y_range=(0, 1.02),
            height=280,
        ),
    ]


def _chances(rows: pl.DataFrame, setting: str) -> Table:
    cells = rows.select("objective", "level", "probability", "required").rows()
    tones: dict[tuple[int, int], Tone] = {
        (n, 2): "good" if chance >= required else "bad"
        for n, (*_, chance, required) in enumerate(cells)
        if required is not None
    }
    columns = [
        Column("Objective"),
        Column("Level"),
        Column("Chance", ".1%"),
        Column("Required", ".0%"),
    ]
    note = "✓ reaches the chance that the rule asks for, and ✕ does not."
    return Table(
        f"Every objective, with {setting}", columns, cells, tones=tones, note=note,
        download="chances.csv",
    )  # fmt: skip
