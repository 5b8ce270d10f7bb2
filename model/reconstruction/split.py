"""Splitting a country's filled catch by a Dirichlet (WGNAS 2023, absence of Russian data)."""

from collections.abc import Sequence

import numpy as np

from salmondb.model.reconstruction.fill import Filler, Values, has_catch
from salmondb.schemas.areas import AREAS
from salmondb.schemas.findings import SalmonError
from salmondb.schemas.keys import Key
from salmondb.schemas.names import year_spans
from salmondb.schemas.variables import SEA_AGES

WEIGHT_RANGE = (1, 1e6)  # of the whole Dirichlet


def split_weights(fillers: Sequence[Filler], year: int) -> Values:
    """Each unit's and age's weight: its share of the filled catch x the weight of the whole.

    `fillers` are all the units of one country.
    """
    window, trials = fillers[0].windows(year)
    if any(f.windows(year) != (window, trials) or not _lacks_its_catch(f, year) for f in fillers):
        raise SalmonError(
            f"A Dirichlet split needs all of {AREAS[fillers[0].country].name} to lack its catch in"
            f" {year}, and to have reported the same years before. Use another method (--method).",
            code="split-needs-whole-country",
        )
    cells = [(filler, age) for filler in fillers for age in SEA_AGES]

    def catches(when: int, years: list[int]) -> np.ndarray:
        return np.array([filler.catches(age, when, years) for filler, age in cells]).T

    whole = _whole_weight([catches(tried, years) for tried, years in trials.items()])
    projected = catches(year, window)[0]
    shares = projected / (projected.sum() or 1)
    how = f"share of a weight of {whole:.4g}, cross-validated on {year_spans(trials)}"
    return {
        Key("fill_split_weight", filler.unit, age, year): (whole * float(share), how)
        for (filler, age), share in zip(cells, shares, strict=True)
    }


def _lacks_its_catch(filler: Filler, year: int) -> bool:
    return all(has_catch(filler.projection(year), age) for age in SEA_AGES)


def _whole_weight(trials: Sequence[np.ndarray]) -> float:
    """By moments: with weight w and K parts, sum((share - mean)^2 / mean) is (K - 1) / (w + 1)."""
    misfit, freedom = 0.0, 0
    for projected, reported in trials:
        parts = projected > 0
        if reported[parts].any():
            mean, share = (fish[parts] / fish[parts].sum() for fish in (projected, reported))
            misfit += ((share - mean) ** 2 / mean).sum()
            freedom += parts.sum() - 1
    return float(np.clip(freedom / misfit - 1, *WEIGHT_RANGE)) if misfit else WEIGHT_RANGE[1]
