"""Catch options at West Greenland and the Faroes, tried on one forecast.

The first year ahead has only a West Greenland fishery, whose fish would spawn in the second. The
Faroes season that ends in a year takes fish that would spawn in that year and the next.
"""

from collections.abc import Mapping
from dataclasses import dataclass

import numpy as np

from salmondb.model.catch_options import FaroesFish
from salmondb.model.lcm.dynamics import Harvest, fixed_catches
from salmondb.model.lcm.estimates import membership
from salmondb.model.lcm.forecast import RECENT, Outlook, recent_catches
from salmondb.model.lcm.structure import FAROES, GREENLAND, NEWFOUNDLAND, Fishery, Floats, Inputs
from salmondb.schemas.variables import SEA_AGES

ADVICE_YEARS = 3
OLDER_RETURNS = "MSW returns"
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


def faroes_by_unit(inputs: Inputs, european: FaroesFish, american: FaroesFish) -> Catches:
    """Share the European fish among their units, as in recent years.

    The model's North American fish never pass the Faroes. So those caught there come off their
    class at Newfoundland, less the ones that would have died on the way.
    """
    catches: Catches = {}
    for faroes, coast, europe, america in zip(
        FAROES, NEWFOUNDLAND, european, american, strict=True
    ):
        catches[faroes] = np.multiply.outer(europe, inputs.origins(faroes)[RECENT].mean(axis=0))
        survival = inputs.survival_to(coast) / inputs.survival_to(faroes)
        catches[coast] = (america * survival)[..., None]
    return catches


@dataclass(frozen=True)
class Fishing:
    """The fish in one tonne, by unit, and whether other fisheries go on at their recent mean."""

    greenland: Floats  # by [year ahead, draw, unit]
    faroes: Catches  # likewise
    others_fish: bool

    def spawning(self, outlook: Outlook, greenland_t: float, faroes_t: float) -> dict[str, Floats]:
        """Eggs, spawners of each sea age, and `OLDER_RETURNS`, by [draw, year of advice, area].

        The same tonnes are taken every year.
        """
        recent = recent_catches(outlook.inputs)

        def harvest(year: int) -> Harvest:
            catches = dict(recent) if self.others_fish or not year else {}
            catches[GREENLAND] = greenland_t * self.greenland[year]
            if year:
                for fishery, fish in self.faroes.items():
                    catches[fishery] = catches.get(fishery, 0) + faroes_t * fish[year]
            return fixed_catches(catches)

        _, *years = outlook.years(map(harvest, range(len(self.greenland))))
        total = membership(outlook.inputs)
        eggs, spawners, returns = (
            np.tensordot(np.stack([year[name] for year in years], axis=-2), total, 1)
            for name in ("eggs", "spawners", "returns")
        )
        by_age = dict(zip(SEA_AGES, spawners.swapaxes(0, 1), strict=True))
        return {"eggs": eggs, **by_age, OLDER_RETURNS: returns[:, 1]}
