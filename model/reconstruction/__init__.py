"""The run reconstruction: from catches and rates to returns, spawners, eggs and PFA."""

from collections import defaultdict

from salmondb.model.reconstruction import totals
from salmondb.model.reconstruction.eggs import FIRST_YEAR
from salmondb.model.reconstruction.engine import EstimateKey, Input, Run, evaluate
from salmondb.model.reconstruction.limits import LEAST_R2
from salmondb.model.reconstruction.parameters import PARAMETERS
from salmondb.model.reconstruction.unused import INPUT_UNUSED, unused_inputs
from salmondb.schemas.areas import AREAS, NEAC_UNITS, STOCK_UNITS, reporter_of
from salmondb.schemas.findings import Check, Finding
from salmondb.schemas.keys import Key
from salmondb.schemas.names import year_spans
from salmondb.schemas.variables import OPTIONAL_INPUTS

__all__ = [
    "CHECKS",
    "INPUT_UNUSED",
    "PARAMETERS",
    "EstimateKey",
    "Input",
    "Run",
    "evaluate",
    "shortcomings",
    "totals",
]

INPUT_MISSING = Check("input-missing", "warning", "A year with some data lacks a needed input")
IMPOSSIBLE = Check("impossible-estimate", "warning", "Inputs give a negative or infinite estimate")
TAKEN_AS_ZERO = Check("taken-as-zero", "warning", "A missing unreported rate was taken as zero")
# fmt: off
TAKEN_AS_EXACT = Check(
    "taken-as-exact", "warning", "Genetic shares have no sample size, and were taken as exact")
UNIDENTIFIED_LIMIT = Check(
    "unidentified-limit", "warning", "The data do not identify a hockey stick's break point")
# fmt: on
CHECKS = tuple(one for one in list(globals().values()) if isinstance(one, Check))

_FISHERY_OF = {"faroes_catch": "FAR", "greenland_catch": "GLD", "other_origin_catch": "NFLB"}
_LIKELY_CAUSE = defaultdict(
    lambda: "a part that exceeds its total",
    faroes_origin_share="a standard error (faroes_share_se) that is too large for its share",
)


def shortcomings(run: Run) -> list[Finding]:
    """What a steward should know about a finished run."""
    needed = (key for key in run.inputs if key.variable not in OPTIONAL_INPUTS)
    submitted = {(reporter_of(key.area), key.year) for key in needed}
    submitted -= {(area, FIRST_YEAR - 1) for area in AREAS}  # the forms' row of placeholders
    absent, impossible, zeros = defaultdict(set), defaultdict(set), defaultdict(set)
    for estimate, cause in run.failures.items():
        if cause == estimate:
            impossible[estimate.quantity, estimate.area].add(estimate.year)
        elif isinstance(cause, Key) and _sent_incomplete_data(estimate, cause, submitted):
            absent[cause._replace(year=None, age=None, bound=None)].add(cause.year)
    for key in run.assumed:
        returns = EstimateKey("returns", key.area, key.age, key.year)
        if key.variable == "unreported_rate" and returns not in run.failures:
            zeros[key.area].add(key.year)
    lacking = defaultdict(list)
    for key, years in absent.items():
        name = f"{key.variable} ({key.category})" if key.category else key.variable
        lacking[key.area, _during(years)].append(name)
    findings = [
        INPUT_MISSING.finding(
            f"{AREAS[area].name} has other data but no {' or '.join(names)}{during}, so some"
            " estimates were left out. Load what is missing, then reconstruct.",
            area=area,
        )
        for (area, during), names in lacking.items()
    ]
    findings += [
        IMPOSSIBLE.finding(
            f"The inputs give a negative or infinite {quantity} for {AREAS[area].name}"
            f"{_during(years)}, so it was left out. Look for {_LIKELY_CAUSE[quantity]}.",
            area=area,
        )
        for (quantity, area), years in impossible.items()
    ]
    findings += [
        TAKEN_AS_ZERO.finding(
            f"{AREAS[area].name} has no unreported rate{_during(years)}; it was taken as zero,"
            " and the estimates that rest on it count as assumed. Load the rate, even if it is 0.",
            variable="unreported_rate",
            area=area,
        )
        for area, years in sorted(zeros.items())
    ]
    if any(key.variable == "faroes_genetic_sample_size" for key in run.assumed):
        message = (
            "The genetic groups' shares of the Faroes catch were taken as exact, and the estimates"
            " that rest on them count as assumed. Load faroes_genetic_sample_size."
        )
        findings.append(TAKEN_AS_EXACT.finding(message, variable="faroes_genetic_sample_size"))
    return findings + unused_inputs(run.inputs) + _unidentified_limits(run)


def _unidentified_limits(run: Run) -> list[Finding]:
    flags = [EstimateKey("egg_limit_identified", unit, "all", None) for unit in NEAC_UNITS]
    fitted = {flag.area: run.summaries[flag].mean for flag in flags if flag in run.summaries}
    units = [unit for unit, identified in fitted.items() if not identified]
    message = (
        f"The data do not identify {len(units)} of {len(fitted)} hockey-stick egg limits"
        f" ({', '.join(units)}): each breaks at the edge of the eggs seen, or explains under"
        f" {LEAST_R2:.0%} of the variance of PFA. Load conservation limits in their place where"
        " you have them, and read advice that uses the others with care."
    )
    return [UNIDENTIFIED_LIMIT.finding(message)] if units else []


def _sent_incomplete_data(
    estimate: EstimateKey, cause: Key, submitted: set[tuple[str, int | None]]
) -> bool:
    """Whether an area sent data for a year, but too few for its returns, eggs or sea catch."""
    first = estimate.quantity in ("returns", "spawners", "eggs") and estimate.area in STOCK_UNITS
    reporter = estimate.area if first else _FISHERY_OF.get(estimate.quantity)
    return (reporter, estimate.year) in submitted and cause.year == estimate.year


def _during(years: set[int | None]) -> str:
    dated = [year for year in years if year]
    return f" in {year_spans(dated)}" if dated else ""
