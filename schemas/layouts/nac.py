"""The NAC tables: the BUGS labels of the Stock Annex, Appendix 4, and the 2021 sea catches."""

from collections.abc import Iterable, Iterator
from typing import Any

from salmondb.schemas.areas import children
from salmondb.schemas.layouts.base import Column, Layout, Placeholder, greenland_placeholders
from salmondb.schemas.variables import RIVER_CATEGORIES

FIRST_YEAR = 1970  # the first element of every BUGS vector
_SIZES = {"Sm": "small", "Lg": "large"}
_BOUNDS = {"_L": "min", "_H": "max"}
_SERIES = {
    **{label: ("returns", size) for label, size in _SIZES.items()},
    "R2": ("returns", "2SW"),
    **{f"S{label}": ("spawners", size) for label, size in _SIZES.items()},
    "S2": ("spawners", "2SW"),
}


def _label(label: str, variable: str, area: str, age: str | None = None, **rest: Any) -> Column:
    parts = (variable.removesuffix("_t").removesuffix("_kg"), area, age)
    words = ", ".join(filter(None, (*parts, rest.get("category"), rest.get("bound"))))
    title = f"{label}: {words.replace('_', ' ')}"
    return Column(heading=label, title=title, variable=variable, area=area, age=age, **rest)


def _range(
    stem: str, variable: str, area: str, age: str | None = None, **rest: Any
) -> list[Column]:
    return [
        _label(stem + end, variable, area, age, bound=bound, **rest)
        for end, bound in _BOUNDS.items()
    ]


def _fishing_areas(unit: str, prefix: str) -> Iterator[Column]:
    for area in children(unit):
        for label, (variable, age) in _SERIES.items():
            yield from _range(area.replace("SFA", prefix) + label, variable, area, age)


def _labrador() -> Iterator[Column]:
    for label, size in _SIZES.items():
        for area in children("LB"):
            yield _label(f"LB_{area}_{label}_Comm", "commercial_catch", area, size)
        yield _label(f"N{label.lower()}_LBFSC", "subsistence_catch", "LB", size)
        for area in children("LB"):
            yield from _range(f"pLB_{area}_{label}", "labrador_origin_share", area, size)
        yield from _range(f"ER_LB_{label}", "commercial_exploitation_rate", "LB", size)
        yield from _range(f"LB_{label}", "returns", "LB", size)
        yield _label(f"LB_Ang_{label}_Ret", "angling_catch", "LB", size)
        yield _label(f"LB_Ang_{label}_Rel", "released_catch", "LB", size)
    yield from _range("p2SW", "two_sw_share", "LB")


def _quebec_rivers() -> Iterator[Column]:
    rivers = {category: category for category in RIVER_CATEGORIES}
    for label, size in _SIZES.items():
        for end, category in (rivers | {"Fn": "first_nations", "O": "other"}).items():
            yield from _range(f"QC{label}{end}", "returns", "QC", size, category=category)
        for category in rivers:
            yield from _range(f"QCS{label}{category}", "spawners", "QC", size, category=category)
        yield _label(f"QCSport{label}", "angling_catch", "QC", size)
        yield _label(f"QCFn{label}", "subsistence_catch", "QC", size)
        yield _label(f"QCCm{label}", "commercial_catch", "QC", size)


def _zeros(headings: Iterable[str], **years: Any) -> list[Placeholder]:
    """A zero that means "not collected". In a range, both bounds must be zero."""
    patterns: dict[str, dict[str, float]] = {}
    for heading in headings:
        patterns.setdefault(heading.removesuffix("_L").removesuffix("_H"), {})[heading] = 0
    return [Placeholder(numbers=numbers, **years) for numbers in patterns.values()]


def _headings(*columns: Column) -> list[str]:
    return [column.heading for column in columns]


_QUEBEC_RIVERS = tuple(_quebec_rivers())
_QUEBEC_TOTALS = tuple(
    column
    for label, (variable, age) in _SERIES.items()
    if age != "2SW"
    for column in _range(f"QC{label}", variable, "QC", age)
)

# The columns that each region or fishery supplies.
NAC_COLUMNS = {
    "GLD": (
        _label("WGHarv", "reported_harvest_t", "GLD"),
        _label("WGUHarv", "unreported_harvest_t", "GLD"),
        _label("WGMeanWt", "mean_weight_kg", "GLD"),
        _label("WGSampleNAC", "sampled_fish", "GLD", category="NAC"),
        _label("WGSampleNEAC", "sampled_fish", "GLD", category="NEC"),
        _label("WGPropNACMin", "nac_share", "GLD", bound="min"),
        _label("WGPropNACMax", "nac_share", "GLD", bound="max"),
        _label("WGProp1SWNAC", "continent_one_sw_share", "GLD", category="NAC"),
        _label("WGProp1SWNEAC", "continent_one_sw_share", "GLD", category="NEC"),
    ),
    "NFLB": tuple(
        _label(f"N{label.lower()}_{name}", "commercial_catch", area, size)
        for label, size in _SIZES.items()
        for name, area in (("LBandNF1to7", "SFA1_7"), ("NF8to14a", "SFA8_14A"))
    ),
    "SPM": (
        _label("SPMHarvKg", "reported_harvest_t", "SPM", scale=1000),
        _label("SPMNTotal", "declared_catch", "SPM", "all"),
        _label("SPMNLarge", "declared_catch", "SPM", "large"),
        _label("SPMNSmall", "declared_catch", "SPM", "small"),
    ),
    "LB": tuple(_labrador()),
    "NF": tuple(_fishing_areas("NF", "SFA")),
    "QC": (*_QUEBEC_RIVERS, *_QUEBEC_TOTALS),
    "GF": tuple(_fishing_areas("GF", "SF")),
    "SF": tuple(_fishing_areas("SF", "SF")),
    "US": tuple(_label(f"USA{label}", name, "US", age) for label, (name, age) in _SERIES.items()),
}

# Labrador's large salmon are spelled both ways in the group's code, as are its small.
BUGS_TWINS = {"Nlg_LBFSC": "NLg_LBFSC", "Nsm_LBFSC": "NSm_LBFSC"}

NAC_BUGS = Layout(
    name="nac-bugs",
    title="NAC table with BUGS labels",
    columns=tuple(column for columns in NAC_COLUMNS.values() for column in columns),
    placeholders=(
        *_zeros(["WGHarv", "WGUHarv", *BUGS_TWINS], last=FIRST_YEAR),
        *_zeros(_headings(*NAC_COLUMNS["NFLB"], *NAC_COLUMNS["US"]), last=FIRST_YEAR),
        *_zeros((f"LB_{size}{end}" for size in _SIZES for end in _BOUNDS), last=1997),
        *_zeros(_headings(*_QUEBEC_RIVERS), last=1983),
        *_zeros(_headings(*_QUEBEC_TOTALS), first=1984),
        *greenland_placeholders(("WGSampleNAC", "WGSampleNEAC"), ("WGPropNACMin", "WGPropNACMax")),
    ),
)


def _sea(heading: str, variable: str, area: str, **rest: Any) -> Column:
    return Column(heading=heading, variable=variable, area=area, **rest)


_SAMPLES = "Number of samples of {} origin fish (DNA)"
_SCALES = "{}. prop. NAC from Scale Discrimination"

# fmt: off
NON_CANADIAN_FISHERIES = Layout(
    name="non-canadian-fisheries",
    title="West Greenland and St Pierre & Miquelon catches",
    columns=(
        _sea("West Greenland Reported Harvest (t)", "reported_harvest_t", "GLD"),
        _sea("West Greenland Unreported Harvest Estimate (t)", "unreported_harvest_t", "GLD"),
        _sea("Mean weight (kg) in the fishery", "mean_weight_kg", "GLD"),
        _sea(_SAMPLES.format("NAC"), "sampled_fish", "GLD", category="NAC"),
        _sea(_SAMPLES.format("NEAC"), "sampled_fish", "GLD", category="NEC"),
        _sea(_SCALES.format("Min"), "nac_share", "GLD", bound="min"),
        _sea(_SCALES.format("Max"), "nac_share", "GLD", bound="max"),
        _sea("Prop. of NAC fish 1SW nonmat", "continent_one_sw_share", "GLD", category="NAC"),
        _sea("St. Pierre & Miquelon large salmon harvest (number)", "declared_catch", "SPM",
             age="large"),
    ),
    placeholders=greenland_placeholders((_SAMPLES.format("NAC"), _SAMPLES.format("NEAC")),
                                        (_SCALES.format("Min"), _SCALES.format("Max"))),
)

CANADIAN_FISHERIES = Layout(
    name="canadian-fisheries",
    title="Canadian sea catches",
    columns=tuple(
        _sea(heading.format(size.title()), variable, area, age=size)
        for heading, variable, area in (
            ("Labrador Commercial Harvest of {}", "commercial_catch", "LB"),
            ("Newfoundland Commercial Harvest of {} in SFA 3 to 7", "commercial_catch", "SFA3_7"),
            ("Newfoundland Commercial Harvest of {} in SFA 8 to 14A", "commercial_catch",
             "SFA8_14A"),
            ("Labrador FSC Harvest {}", "subsistence_catch", "LB"),
        )
        for size in _SIZES.values()
    ),
)
# fmt: on
