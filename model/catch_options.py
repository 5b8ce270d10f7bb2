"""From a catch option in tonnes to fish (Stock Annex 3.4.2 and 3.4.3.2)."""

from dataclasses import dataclass
from typing import NamedTuple

import numpy as np

from salmondb.model.biology import FAROES_MATURING_SHARE

FARMED_CORRECTION = 0.63  # escapees have become fewer since the catch was sampled
DISCARD_MORTALITY = 0.8


@dataclass(frozen=True)
class GreenlandSamples:
    """The West Greenland catch in recent years: one value per year in each array."""

    mean_weight_kg: np.ndarray
    nac_one_sw_share: np.ndarray
    nec_one_sw_share: np.ndarray
    sampled_nac: np.ndarray  # the two counts are zero in a year that used scales
    sampled_nec: np.ndarray
    nac_share_min: np.ndarray
    nac_share_max: np.ndarray

    def fish_per_tonne(
        self, shape: tuple[int, ...], rng: np.random.Generator
    ) -> dict[str, np.ndarray]:
        """Draws of the non-maturing 1SW fish in one tonne, for `NAC` and `NEC`."""

        def within(values: np.ndarray) -> np.ndarray:
            return rng.uniform(values.min(), values.max(), shape)

        year = rng.integers(len(self.mean_weight_kg), size=shape)
        nac, nec = self.sampled_nac[year], self.sampled_nec[year]
        by_genetics = rng.beta(np.maximum(nac, 1e-9), np.maximum(nec, 1e-9))
        by_scales = rng.uniform(self.nac_share_min[year], self.nac_share_max[year])
        share = np.where(nac + nec > 0, by_genetics, by_scales)
        fish = 1000 / within(self.mean_weight_kg)
        return {
            "NAC": fish * share * within(self.nac_one_sw_share),
            "NEC": fish * (1 - share) * within(self.nec_one_sw_share),
        }


class FaroesFish(NamedTuple):
    """Wild fish killed in one season. The MSW fish are of the PFA year before the 1SW fish."""

    maturing: float
    non_maturing: float
    msw: float


@dataclass(frozen=True)
class FaroesSamples:
    """The make-up of the Faroes catch."""

    mean_weight_kg: float
    one_sw_share: float
    discarded_share: float
    farmed_share: float

    def fish_per_tonne(self) -> FaroesFish:
        wild = 1000 / self.mean_weight_kg * (1 - self.farmed_share * FARMED_CORRECTION)
        discards = self.discarded_share / (1 - self.discarded_share) * DISCARD_MORTALITY
        one_sw = wild * (self.one_sw_share + discards)
        return FaroesFish(
            maturing=one_sw * FAROES_MATURING_SHARE,
            non_maturing=one_sw * (1 - FAROES_MATURING_SHARE),
            msw=wild * (1 - self.one_sw_share),
        )
