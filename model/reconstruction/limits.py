"""The hockey-stick egg limit, and how well the data identify it (Stock Annex 3.1.2)."""

from functools import partial
from statistics import NormalDist
from typing import NamedTuple

import numpy as np
from numpy.typing import ArrayLike

from salmondb.model.reconstruction.engine import Draws, MissingError, Run, formula
from salmondb.schemas.areas import NEAC_UNITS
from salmondb.schemas.keys import Key

FEWEST_YEARS_FOR_A_LIMIT = 10
LEAST_R2 = 0.1  # below this, eggs say next to nothing about PFA
_CHI_SQUARE_90 = NormalDist().inv_cdf(0.95) ** 2
_BREAKS_TRIED = 500


class Limit(NamedTuple):
    """A break point. An end of its interval at the edge of the data is open."""

    eggs: float
    low: float
    high: float
    r2: float
    identified: bool


def hockey_stick(stock: ArrayLike, recruits: ArrayLike) -> float:
    """The break point b, within the stocks seen, of least squares for a x min(stock, b)."""
    order = np.argsort(stock)
    x, y = np.asarray(stock, float)[order], np.asarray(recruits, float)[order]
    # The best break is at a data point, or where the line fitted to the left of a gap meets
    # the mean to its right.
    meetings = [y[i:].mean() * (x[:i] @ x[:i]) / (x[:i] @ y[:i]) for i in range(1, len(x))]
    breaks = np.sort([b for b in (*x, *meetings) if x[0] <= b <= x[-1] and b > 0])
    shapes = np.minimum(x, breaks[:, None])
    return float(breaks[np.argmax((shapes @ y) ** 2 / (shapes**2).sum(axis=1))])


def fit_limit(stock: ArrayLike, recruits: ArrayLike) -> Limit:
    """The least-squares break point, with its 90% profile-likelihood interval."""
    x, y = np.asarray(stock, float), np.asarray(recruits, float)
    best = hockey_stick(x, y)
    least, most = x[x > 0].min(), x.max()
    breaks = np.array([best, *np.linspace(least, most, _BREAKS_TRIED)])
    shapes = np.minimum(x, breaks[:, None])
    slopes = shapes @ y / (shapes**2).sum(axis=1)
    squares = ((y - slopes[:, None] * shapes) ** 2).sum(axis=1)
    plausible = breaks[squares <= squares[0] * np.exp(_CHI_SQUARE_90 / (len(x) - 2))]
    spread = ((y - y.mean()) ** 2).sum()
    r2 = max(0.0, float(1 - squares[0] / spread)) if spread else 0.0
    at_edge = np.isclose(best, [least, most], rtol=1e-9, atol=0).any()
    identified = bool(r2 >= LEAST_R2 and not at_edge)
    return Limit(best, float(plausible.min()), float(plausible.max()), r2, identified)


def _part(name: str, run: Run, unit: str, age: str, _: None) -> Draws:
    """From the least-squares hockey stick of median PFA, maturing plus non-maturing, on median
    lagged eggs (Stock Annex 3.1.2)."""
    series = (("lagged_eggs", age), ("pfa", "maturing"), ("pfa", "non_maturing"))
    medians = np.array(
        [
            [run.summary(quantity, unit, label, year).median for quantity, label in series]
            for year in run.years
            if all(run.exists(quantity, unit, label, year) for quantity, label in series)
        ]
    )
    if len(medians) < FEWEST_YEARS_FOR_A_LIMIT or not medians[:, 0].any():
        raise MissingError(Key("lagged_eggs", unit, age))
    run.describe(_PARTS[name])
    return float(getattr(fit_limit(medians[:, 0], medians[:, 1] + medians[:, 2]), name))


_INTERVAL = "end of the break point's 90% profile-likelihood interval, within the eggs seen."
_PARTS = {
    "eggs": "Its break point.",
    "low": f"The lower {_INTERVAL}",
    "high": f"The upper {_INTERVAL}",
    "r2": "1 - residual / total sum of squares.",
    "identified": f"0 if it breaks at the edge of the eggs seen or r2 is under {LEAST_R2}, else 1.",
}
for _name in _PARTS:
    _quantity = "egg_limit" if _name == "eggs" else f"egg_limit_{_name}"
    formula(_quantity, NEAC_UNITS, ["all"], years=None)(partial(_part, _name))
