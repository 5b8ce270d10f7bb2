"""Inputs that a run leaves unused: another overrides them, or one that they need is absent."""

from collections.abc import Iterator, Mapping

from salmondb.model.reconstruction.engine import Input
from salmondb.model.reconstruction.origins import members
from salmondb.schemas.areas import AREAS
from salmondb.schemas.findings import Check, Finding
from salmondb.schemas.keys import Key
from salmondb.schemas.variables import DEFAULT_MORTALITY, GREENLAND_UNIT_SHARES, SEA_AGES

INPUT_UNUSED = Check("input-unused", "warning", "An input moves no estimate, or fewer than meant")

Inputs = Mapping[Key, Input]
_FAROES_SOURCES = ("faroes_share", "faroes_genetic_share", "faroes_southern_share")  # best first
_SPLIT = (*_FAROES_SOURCES[:2], GREENLAND_UNIT_SHARES["NEC"])
WATCHED = {
    *DEFAULT_MORTALITY,
    *_FAROES_SOURCES,
    *_SPLIT,
    "faroes_share_se",
    "faroes_genetic_sample_size",
}


def unused_inputs(inputs: Inputs) -> list[Finding]:
    """One warning for each variable, area and cause."""
    watched = {key: found for key, found in inputs.items() if key.variable in WATCHED}
    causes = {
        (key.variable, key.area, cause): None for key in watched for cause in _causes(key, watched)
    }
    return [
        INPUT_UNUSED.finding(
            f"The {variable} of {AREAS[area].name} {cause}", variable=variable, area=area
        )
        for variable, area, cause in sorted(causes)
    ]


def _causes(key: Key, inputs: Inputs) -> Iterator[str]:
    # Overriding an older value is what a load is for. Only the reverse is a surprise.
    older = [other for other, found in inputs.items() if found.revision <= inputs[key].revision]
    if key.variable in DEFAULT_MORTALITY:
        rivals = [
            other
            for other in older
            if other.variable == key.variable and inputs[other].value != inputs[key].value
        ]
        if key.area == "FAR" and any(
            o.area == "NEC" and o.year in (None, key.year) for o in rivals
        ):
            yield "is not used, since NEC has its own. Revise that one, or withdraw it."
        elif key.area == "FAR" and key.year is None and any(o.area == "FAR" for o in rivals):
            yield (
                "has no year, so it holds only in years that the form leaves empty. To replace"
                " the form's values, load it for the area NEC."
            )
    if key.variable in _FAROES_SOURCES:
        for better in _FAROES_SOURCES[: _FAROES_SOURCES.index(key.variable)]:
            ages = {other.age for other in older if other.variable == better}
            if None in ages or ages >= ({key.age} if key.age else set(SEA_AGES)):
                yield f"is not used, since {better} is loaded. Revise that, or withdraw it."
                break
    if key.variable in _SPLIT:
        same_set = (key.variable, key.age)
        areas = {
            o.area for o in inputs if (o.variable, o.age) == same_set and o.year in (None, key.year)
        }
        if not members(key.area, areas):
            yield "goes to no unit, since each of its units has its own. Share it among them."
    if key.variable == "faroes_share_se" and key._replace(variable="faroes_share") not in inputs:
        yield "is not used, since it has no faroes_share. Load the share, or withdraw the error."
    if key.variable == "faroes_genetic_sample_size" and not any(
        other.variable == "faroes_genetic_share" and key.age in (None, other.age)
        for other in inputs
    ):
        yield "is not used, since no faroes_genetic_share has its sea age. Load those shares."
