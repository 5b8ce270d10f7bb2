"""What the page calls areas, variables and models."""

from statistics import NormalDist
from typing import Any

from salmondb.schemas.areas import AREAS, STOCK_UNITS, reporter_of
from salmondb.schemas.contracts import NEWEST
from salmondb.schemas.variables import INPUTS

MODELS = {name: contract.title for name, contract in NEWEST.items()}
GIVEN, DERIVED, UNIDENTIFIED = "given", "derived", "derived, no clear break"

_WORDS = {
    "one sw": "1SW",
    "two sw": "2SW",
    "2sw": "2SW",
    "pfa": "PFA",
    "nac": "NAC",
    "cv": "CV",
    "north east": "north-east",
    "non maturing": "non-maturing",
    **{name.lower(): name for name in ("Faroes", "Greenland", "Labrador", "Scottish")},
}
_GROUPS = {
    "estimate": "Estimates",
    "input": "Inputs",
    "array": "Submitted arrays",
    "declared": "Declared variables",
}


def counted(count: int, noun: str) -> str:
    return f"{count:,} {noun}{'' if count == 1 else 's'}"


def capitalised(text: str) -> str:
    """Unlike `str.capitalize`, this leaves the later letters as they are."""
    return text[:1].upper() + text[1:]


def area_name(code: str) -> str:
    """A numbered fishing area is named with its stock unit: 'Labrador, SFA 1'."""
    area = AREAS[code]
    if area.kind != "sub_area":
        return area.name
    return f"{AREAS[reporter_of(code)].name}, {area.name.replace('Salmon Fishing Area', 'SFA')}"


def in_words(name: str) -> str:
    """'mean_weight_kg' as 'Mean weight': its unit is shown beside it."""
    text = f" {name.removesuffix('_t').removesuffix('_kg').replace('_', ' ')} "
    for word, written in _WORDS.items():
        text = text.replace(f" {word} ", f" {written} ")
    return text[1].upper() + text[2:-1]


def topics(variables: list[dict[str, Any]]) -> dict[str, dict[str, Any]]:
    """What can be plotted, estimates first. An input and an estimate can share a name."""
    bands = _bands({row["variable"] for row in variables})
    described = {}
    for row in sorted(variables, key=lambda row: list(_GROUPS).index(row["kind"])):
        name, estimate = row["variable"], row["kind"] == "estimate"
        described[f"{'estimate' if estimate else 'input'}:{name}"] = {
            "label": in_words(name) if estimate or name in INPUTS else name,
            "meaning": row["meaning"],
            "unit": row["unit"],
            "group": _GROUPS[row["kind"]],
            "band": None if estimate else bands.get(name),
        }
    return described


def _bands(names: set[str]) -> dict[str, dict[str, Any]]:
    """The band drawn around an input: plus and minus `times` the input named by `topic`."""
    rates = {
        v.uncertainty_of: {"topic": f"input:{v.name}", "times": 1, "name": "stated uncertainty"}
        for v in INPUTS.values()
        if v.uncertainty_of
    }
    return rates | {
        name: {"topic": f"input:{sd}", "times": NormalDist().inv_cdf(0.95), "name": "90% interval"}
        for name in names
        if name.endswith("_mu") and (sd := f"{name.removesuffix('_mu')}_sd") in names
    }


def limit_kind(row: dict[str, Any]) -> str:
    """How the limit in a row of `reference_points` or `stock_status` was found."""
    if row.get("identified") is False:
        return UNIDENTIFIED
    return DERIVED if row["derived"] else GIVEN


def group_of(code: str) -> str:
    """The heading that an area is listed under."""
    area = AREAS[code]
    if area.kind == "sub_area":
        return "Salmon Fishing Areas"
    if code in STOCK_UNITS and area.complex:
        return AREAS[area.complex].name
    return {"fishery": "Sea fisheries", "country": "Countries"}.get(area.kind, "Stock complexes")


def areas(first: str | None) -> list[dict[str, str]]:
    """Every area, with the report's own first, or else the stock complexes."""
    order = sorted(AREAS.values(), key=lambda area: (area.code != first, area.kind != "complex"))
    return [{"code": a.code, "name": area_name(a.code), "group": group_of(a.code)} for a in order]
