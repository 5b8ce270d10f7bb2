"""Catch options at West Greenland and the Faroes, tried on one forecast.

The first year ahead has only a West Greenland fishery, whose fish would spawn in the second. The
Faroes season that ends in a year takes fish that would spawn in that year and the next.
"""

from collections.abc import Mapping
from dataclasses import dataclass

import numpy as np

from salmondb.model.catch_options import FaroesFish
from salmondb.model.lcm.dynamics import fixed_catches
from salmondb.model.lcm.estimates import membership
from salmondb.model.lcm.forecast import RECENT, Outlook, recent_catches
from salmondb.model.lcm.structure import FAROES, GREENLAND, Fishery, Floats, Inputs
from salmondb.schemas.variables import SEA_AGES

ADVICE_YEARS = 3
Catches = dict[Fishery | str, Floats]


def greenland_by_unit(inputs: Inputs, fish: Mapping[str, Floats]) -> Floats:
    """Share the fish of `NAC` and `NEC` among their units, as in recent years."""
    return np.concatenate(
        [
            fish[continent][..., None] * inputs[f"p_C8_2_{continent}_gld_mu"][RECENT].mean(axis=0)
            for continent in ("NAC", "NEC")
        ],
        axis=-1,
    )


def faroes_by_unit(inputs: Inputs, fish: FaroesFish) -> Catches:
    return {
        fishery: count * inputs.origins(fishery)[RECENT].mean(axis=0)
        for fishery, count in zip(FAROES, fish, strict=True)
    }


@dataclass(frozen=True)
class Fishing:
    """The fish in one tonne, by unit, and whether other fisheries go on at their recent mean."""

    greenland: Floats  # by [year ahead, draw, unit]
    faroes: Catches
    others_fish: bool

    def spawning(self, outlook: Outlook, greenland_t: float, faroes_t: float) -> dict[str, Floats]:
        """Eggs, and spawners of each sea age, by [draw, year of advice, area].

        The same tonnes are taken every year.
        """
        recent = recent_catches(outlook.inputs)
        later = {fishery: faroes_t * fish for fishery, fish in self.faroes.items()}
        later |= recent if self.others_fish else {}
        harvests = (
            fixed_catches((later if year else recent) | {GREENLAND: greenland_t * fish})
            for year, fish in enumerate(self.greenland)
        )
        _, *years = outlook.years(harvests)
        total = membership(outlook.inputs)
        eggs, spawners = (
            np.tensordot(np.stack([year[name] for year in years], axis=-2), total, 1)
            for name in ("eggs", "spawners")
        )
        return {"eggs": eggs, **dict(zip(SEA_AGES, spawners.swapaxes(0, 1), strict=True))}
