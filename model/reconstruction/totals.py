"""Totals for countries and complexes."""

from functools import partial

from salmondb.model.reconstruction import eggs, limits, nac, neac, origins, pfa, sea
from salmondb.model.reconstruction.engine import Draws, Run, formula
from salmondb.schemas.areas import AREAS, units_of

# Importing these registers their formulas.
__all__ = ["eggs", "limits", "nac", "neac", "origins", "pfa", "sea"]

_SUMMED = {
    "returns", "homewater_catch", "spawners", "eggs", "lagged_spawners", "lagged_eggs",
    "pfa", "pfa_2sw", "faroes_origin_share", "greenland_origin_share", "greenland_yearly_share",
}  # fmt: skip
_GROUPS = [code for code, area in AREAS.items() if area.kind in ("country", "complex")] + ["NEC"]


def _total(quantity: str, run: Run, group: str, age: str, year: int | None) -> Draws:
    """Sum of the stock units, draw by draw."""
    return run.total(quantity, units_of(group), age, year)


for _quantity, _area, _age in list(formula.cases):
    if _quantity in _SUMMED:
        _groups = [group for group in _GROUPS if units_of(group)[0] == _area]
        _years = None if _quantity in formula.timeless else range(10_000)
        formula(_quantity, _groups, [_age], _years)(partial(_total, _quantity))
