"""The sea fisheries of North America on 2SW fish, as Chaput & Prévost (2023) share them out."""

from collections.abc import Mapping
from typing import Any, NamedTuple

import numpy as np

# Ranges of uniform priors.
LARGE_ONE_SW_SHARE = (0.1, 0.3)
LABRADOR_SHARE = (0.9, 1.0)  # of the catch off Labrador
COMMERCIAL_LABRADOR_SHARE = (0.6, 0.8)  # the same, while it had a commercial fishery
LAST_COMMERCIAL_YEAR = 1997


class TwoSwCatch(NamedTuple):
    """Fish, by the regions that they can come from."""

    labrador: Any
    other_regions: Any
    any_region: Any


def two_sw_catch(data: Mapping[str, Any], one_sw_share: Any, labrador_share: Any) -> TwoSwCatch:
    """From the contract's catches of large salmon."""
    off_labrador = (data["LB_Com_Lg"] + data["NLg_LBFSC"]) * (1 - one_sw_share)
    return TwoSwCatch(
        off_labrador * labrador_share,
        off_labrador * (1 - labrador_share) + data["NF8to14A_Lg"] + data["SPMC2"],
        data["NF3to7Com_Lg"] * (1 - one_sw_share),
    )


def draw_origin(
    recent: Mapping[str, float], pfa: np.ndarray, is_labrador: np.ndarray, rng: np.random.Generator
) -> np.ndarray:
    """Each region's share of a catch that is spread over the fisheries as `recent` was.

    `pfa` is by (draw, year, region). Without recent catches, regions lose fish pro rata.
    """
    shape = (*pfa.shape[:2], 1)
    catch = two_sw_catch(
        recent, rng.uniform(*LARGE_ONE_SW_SHARE, shape), rng.uniform(*LABRADOR_SHARE, shape)
    )

    def shares(fish: np.ndarray) -> np.ndarray:
        return fish / fish.sum(axis=-1, keepdims=True)

    lost = (
        catch.labrador * is_labrador
        + catch.other_regions * shares(pfa * ~is_labrador)
        + catch.any_region * shares(pfa)
    )
    return shares(lost if lost.any() else pfa)
