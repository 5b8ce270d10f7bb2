"""Models, stocks and inputs under the names that a biologist uses."""

import re
from collections.abc import Iterable

import polars as pl

from salmondb.model.risk import ALL, marked
from salmondb.schemas.areas import AREAS, COMPLEXES, MANAGEMENT_UNITS, STOCK_UNITS, within
from salmondb.schemas.checks.wording import listed
from salmondb.schemas.quantities import QUANTITIES
from salmondb.schemas.variables import INPUTS
from salmondb.workflows.analysis.fits import Fit
from salmondb.workflows.analysis.question import UNITS, at_place, period
from salmondb.workflows.report.labels import MODELS, capitalised, in_words

_NAMES = {code: area.name for code, area in AREAS.items()} | {ALL: "All at once"}
_QUANTITIES = {
    "pfa": "PFA",
    "prop_maturing": "proportion maturing",
    "post_smolt_survival": "post-smolt survival",
}
_FAMILIAR = {  # the inputs that are named first as examples
    "eggs_per_female": "fecundity",
    "smolt_age_share": "smolt ages",
    "female_share": "sex ratios",
    "two_sw_share": "the share of 2SW fish",
}
_MODEL = re.compile(rf"(?<![\w-])(?<!fit )(?<!release )({'|'.join(MODELS)})(?![\w-])")
_ESTIMATE = re.compile(rf"(?<=for )([a-z_]+) ({'|'.join(AREAS)})\b((?: \w+)*)")

PLACE = pl.col("area").replace(_NAMES)
OBJECTIVE = pl.concat_str(PLACE, "age", separator=" ", ignore_nulls=True)


def quantity_name(quantity: str) -> str:
    return _QUANTITIES.get(quantity, quantity.replace("_", " "))


def fit_name(fit: Fit) -> str:
    first, last = fit.manifest["years"]
    return f"{capitalised(MODELS[fit.model])}, fitted to {first}–{last} of {fit.source}"


def readable(sentence: str) -> str:
    """A sentence for the terminal, with its models and estimates named in full."""

    def estimate(match: re.Match[str]) -> str:
        labels = (label.replace("_", "-") for label in match[3].split())
        return f"{quantity_name(match[1])} ({', '.join([AREAS[match[2]].name, *labels])})"

    named = _MODEL.sub(lambda match: f"the {MODELS[match[1]]}", sentence)
    return capitalised(_ESTIMATE.sub(estimate, named))


def input_name(variable: str) -> str:
    return "Conservation limits" if variable == "reference points" else in_words(variable)


def input_meaning(variable: str) -> str:
    if variable in INPUTS:
        return INPUTS[variable].meaning
    return QUANTITIES.get(variable, ("",))[0]


def examples_of(variables: Iterable[str]) -> str:
    """Up to two of these inputs, the best known first, as they stand in a sentence."""
    variables = list(variables)
    familiar = [words for name, words in _FAMILIAR.items() if name in variables]
    others = [f"“{input_name(name)}”" for name in variables if name not in _FAMILIAR]
    return listed([*familiar, *others][:2])


def stocks_in_words(codes: Iterable[str]) -> str:
    """Areas by name. A country stands for its units, and a complex for all its countries."""
    left, names = dict.fromkeys(codes), []
    for whole in (*COMPLEXES, *MANAGEMENT_UNITS):
        parts = [code for code in MANAGEMENT_UNITS if code in within(whole)]
        if all(part in left for part in parts):
            name = AREAS[whole].name
            names.append(f"{name} (every stock)" if whole in COMPLEXES else name)
            left = {code: None for code in left if code not in within(whole)}
    order = [*COMPLEXES, *STOCK_UNITS, *AREAS]
    return listed([*names, *(AREAS[code].name for code in sorted(left, key=order.index))], most=40)


def catch_heading(column: str) -> str:
    return f"Catch {at_place(column)} ({UNITS[column]})"


def named_options(table: pl.DataFrame, fishery: str) -> pl.DataFrame:
    """A table of catch options, with each row's `period`, `place` and `objective` in words.

    `mark` is the chance to judge a row by. `decides` is whether the advice depends on its level.
    """
    return marked(table).with_columns(
        period=pl.Series([period(year, fishery) for year in table["year"]]),
        place=PLACE,
        objective=OBJECTIVE,
        decides=pl.col("required").is_not_null().any().over("level"),
    )
