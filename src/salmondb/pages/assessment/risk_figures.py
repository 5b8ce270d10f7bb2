"""Figures of the advice: the risk of each catch option, and indicators against their thresholds."""

from itertools import chain, cycle
from math import ceil

from salmondb.pages.analysis.words import named_options
from salmondb.pages.assessment.drawing import (
    ADVICE,
    LINES,
    Drawn,
    Plate,
    published,
)
from salmondb.pages.assessment.indicator_figures import indicator_figures
from salmondb.pages.assessment.names import advice_name, source_with
from salmondb.pages.assessment.panels import round_ticks
from salmondb.workflows.analysis.question import UNITS, columns_of
from salmondb.workflows.assessment.results import Advised, Results
from salmondb.workflows.assessment.steps import Made


def advice_figures(results: Results) -> Made:
    label = results.stocks.label
    curves = (_risk_curves(advised, label) for advised in results.advice())
    indicators = (
        page for scored in results.indicators() for page in indicator_figures(scored, label)
    )
    return published(chain(curves, indicators))


def _risk_curves(advised: Advised, label: str) -> Drawn:
    (column,) = columns_of(advised.fishery)
    rows = named_options(advised.table, advised.fishery).filter("decides")
    objectives = rows.partition_by("objective", as_dict=True)
    columns = 3 if len(objectives) <= 6 else 4
    heights = [1.9] * ceil(len(objectives) / columns)
    title = advice_name(advised) + (" (not converged)" if advised.caveats.unconverged else "")
    plate = Plate(title, source_with(label, advised.caveats), heights)
    x_label = f"Catch ({UNITS[column]})"
    for number, ((objective,), own) in enumerate(objectives.items()):
        place, most = (*divmod(number, columns), columns), max(own[column]) or 1
        panel = plate.panel(
            place, objective, "Chance of meeting\nthe objective (%)", x_label, right=0.2
        )
        for look, ((period,), year) in zip(
            cycle(LINES), own.group_by("period", maintain_order=True)
        ):
            plate.explain(period, panel.line(year[column], 100 * year["probability"], **look))
        for level in own["required"].drop_nulls().unique():
            rule = panel.line([0, most], [100 * level] * 2, color="black", linewidth=0.6)
            plate.explain(f"Chance required ({100 * level:g}%)", rule)
        panel.frame((0, most), (-2, 102), round_ticks((0, most), 2), round_ticks((0, 100)))
    return plate.finish(
        f"risk-{advised.fishery}-{advised.family}",
        ADVICE,
        f"{advice_name(advised)}: the chance of meeting each objective that the advice depends on. "
        f"{advised.sentence}",
    )
