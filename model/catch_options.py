"""From a catch option in tonnes to fish (Stock Annex 3.4.2 and 3.4.3.2)."""

from dataclasses import dataclass
from typing import NamedTuple

import numpy as np

from salmondb.model.biology import FAROES_MATURING_SHARE

FARMED_CORRECTION = 0.63  # escapees have become fewer since the catch was sampled
DISCARD_MORTALITY = 0.8
Values = np.ndarray | float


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

    maturing: Values
    non_maturing: Values
    msw: Values


@dataclass(frozen=True)
class FaroesSamples:
    """The make-up of the Faroes catch. Each of the first four is one value, or one per season."""

    mean_weight_kg: Values
    one_sw_share: Values
    discarded_share: Values
    farmed_share: Values
    nac_share: tuple[float, float] = (0, 0)  # of the wild 1SW and MSW fish

    def _by_season(self, continent: str) -> np.ndarray:
        """A continent's fish in one tonne, by (field of `FaroesFish`, season)."""
        wild = 1000 / self.mean_weight_kg * (1 - self.farmed_share * FARMED_CORRECTION)
        discards = self.discarded_share / (1 - self.discarded_share) * DISCARD_MORTALITY
        origin = np.array(self.nac_share) if continent == "NAC" else 1 - np.array(self.nac_share)
        one_sw = wild * (self.one_sw_share + discards) * origin[0]
        msw = wild * (1 - self.one_sw_share) * origin[1]
        fish = one_sw * FAROES_MATURING_SHARE, one_sw * (1 - FAROES_MATURING_SHARE), msw
        return np.reshape(np.broadcast_arrays(*fish), (len(fish), -1))

    def fish_per_tonne(self, continent: str = "NEC") -> FaroesFish:
        """A continent's fish in one tonne, as the mean of the seasons."""
        return FaroesFish(*self._by_season(continent).mean(axis=1))

    def draw_fish_per_tonne(
        self, shape: tuple[int, ...], rng: np.random.Generator, continent: str = "NEC"
    ) -> FaroesFish:
        """The same, with each draw taking the samples of one random season."""
        fish = self._by_season(continent)
        return FaroesFish(*fish[:, rng.integers(fish.shape[1], size=shape)])


def draw_shares(
    mean: np.ndarray, error: np.ndarray, draws: int, rng: np.random.Generator
) -> np.ndarray:
    """Shares by (draw, area), each beta with its own mean and standard error."""
    shares = np.tile(mean.astype(float), (draws, 1))
    uncertain = (error > 0) & (mean > 0) & (mean < 1)
    mean, error = mean[uncertain], error[uncertain]
    # No share can vary more than one that is always 0 or 1, which has a size of zero.
    size = np.maximum(mean * (1 - mean) / error**2 - 1, 0.01)
    shares[:, uncertain] = rng.beta(mean * size, (1 - mean) * size, (draws, len(mean)))
    return shares
