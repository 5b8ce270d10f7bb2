"""The frameworks of indicators that say whether multi-year advice still holds (Stock Annex 3.5)."""

from dataclasses import dataclass

import numpy as np
from scipy import stats

LEAST_IN_EACH_QUADRANT = 5
LEAST_YEARS, LEAST_R_SQUARED, INTERVAL = 10, 0.2, 0.75


class NotInformative(Exception):
    """An indicator fails a rule for being kept. The message says which."""


@dataclass(frozen=True)
class Threshold:
    """West Greenland: where an indicator turns from low to high, and how often each is right."""

    value: float
    true_low: float
    true_high: float

    def score(self, indicator: float) -> float:
        return self.true_high if indicator >= self.value else -self.true_low


def derive_threshold(indicator: np.ndarray, objective_met: np.ndarray) -> Threshold:
    """The lowest of the indicator's values that misclassifies fewest years (3.5.2.4, 3.5.2.5)."""
    if len(indicator) < 2 * LEAST_IN_EACH_QUADRANT:
        raise NotInformative(f"{len(indicator)} years are too few for a threshold")
    candidates = np.unique(indicator)
    wrong = ((indicator >= candidates[:, None]) != objective_met).sum(axis=1)
    value = candidates[wrong.argmin()]
    high = indicator >= value
    true_lows, true_highs = (~high & ~objective_met).sum(), (high & objective_met).sum()
    if min(true_lows, true_highs) < LEAST_IN_EACH_QUADRANT:
        raise NotInformative(
            f"{true_lows} true lows and {true_highs} true highs; "
            f"each must be at least {LEAST_IN_EACH_QUADRANT}"
        )
    return Threshold(float(value), float(true_lows / (~high).sum()), float(true_highs / high.sum()))


@dataclass(frozen=True)
class Interval:
    """The Faroes: what an indicator should be if the forecast of PFA is right."""

    lower: float
    upper: float
    r_squared: float

    def scores(self, indicator: float) -> tuple[int, int]:
        """+1 or -1 for each of: the forecast was too low; it was too high."""
        return (1 if indicator > self.upper else -1, 1 if indicator < self.lower else -1)


def derive_intervals(
    indicator: np.ndarray, pfa: np.ndarray, forecasts: np.ndarray
) -> list[Interval]:
    """The 75% prediction interval at each forecast, from a regression on PFA (3.5.3.2)."""
    years = len(indicator)
    if years < LEAST_YEARS:
        raise NotInformative(f"{years} years; at least {LEAST_YEARS} are needed")
    if not np.ptp(indicator) or not np.ptp(pfa):
        raise NotInformative("it does not vary")
    line = stats.linregress(pfa, indicator)
    if line.rvalue**2 < LEAST_R_SQUARED:
        raise NotInformative(f"r² is {line.rvalue**2:.3f}, below {LEAST_R_SQUARED}")
    if line.slope < 0:
        raise NotInformative("it falls as PFA rises")
    variance = np.sum((indicator - line.intercept - line.slope * pfa) ** 2) / (years - 2)
    leverage = (1 + (forecasts - pfa.mean()) ** 2 / pfa.var()) / years
    reach = stats.t.ppf((1 + INTERVAL) / 2, years - 2) * np.sqrt(variance * (1 + leverage))
    expected = line.intercept + line.slope * forecasts
    if (expected <= reach).any():
        raise NotInformative("its lower limit is not positive at every forecast")
    return [
        Interval(float(middle - half), float(middle + half), float(line.rvalue**2))
        for middle, half in zip(expected, reach, strict=True)
    ]
