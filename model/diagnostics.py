"""Summaries of draws, and whether chains have converged.

R-hat and bulk ESS are those of Vehtari et al. (2021), as in ArviZ, which takes one cell at a time
and so would need longer than the sampler.
"""

from concurrent.futures import ThreadPoolExecutor
from dataclasses import dataclass
from functools import cache

import numpy as np
import polars as pl
import xarray as xr
from scipy import fft, special

SAMPLE = ("chain", "draw")
LABELS = {"area": pl.String, "age": pl.String, "year": pl.Int64}
_FIGURES = ("q05", "median", "q95", "rhat", "ess")
SUMMARY = {
    "quantity": pl.String,
    **LABELS,
    "forecast": pl.Boolean,
    **dict.fromkeys(_FIGURES, pl.Float64),
}
_QUANTILES = np.array([0.05, 0.5, 0.95])
_CELLS_AT_ONCE = 32  # few enough to stay in the processor's cache
_THREADS = 4


@dataclass(frozen=True)
class Criteria:
    """What a converged fit must reach, on every cell of these quantities."""

    quantities: tuple[str, ...]
    rhat: float = 1.01
    ess: float = 400


@dataclass(frozen=True)
class Convergence:
    converged: bool
    worst_rhat: float | None
    least_ess: float | None
    divergences: int
    faults: tuple[str, ...]


@cache
def _score_table(size: int) -> np.ndarray:
    """The normal scores of the ranks 1, 1.5, 2 and so on. Tied draws can have a half rank."""
    ranks = np.arange(2, 2 * size + 1) / 2
    return special.ndtri((ranks - 3 / 8) / (size + 1 / 4))


def _normal_scores(draws: np.ndarray) -> np.ndarray:
    """Each cell's draws, replaced by the normal quantiles of their ranks."""
    size, table = draws[0].size, _score_table(draws[0].size)
    order = draws.reshape(-1, size).argsort(axis=1)
    order = (order + size * np.arange(len(draws))[:, None]).ravel()
    ordered, scores = draws.ravel()[order], np.empty(draws.size)
    scores[order] = np.tile(table[::2], len(draws))

    # A run of equal draws shares its mean rank.
    as_next = np.append(ordered[:-1] == ordered[1:], False)
    as_next[size - 1 :: size] = False
    as_last = np.roll(as_next, 1)
    firsts, lasts = np.flatnonzero(as_next & ~as_last), np.flatnonzero(as_last & ~as_next)
    shared = table[firsts % size + lasts % size]
    scores[order[as_next | as_last]] = np.repeat(shared, lasts - firsts + 1)
    return scores.reshape(draws.shape)


def _quantiles(ordered: np.ndarray) -> np.ndarray:
    """As `np.quantile` gives them, from rows that are already sorted."""
    whole, part = np.divmod(_QUANTILES * (ordered.shape[1] - 1), 1)
    below, above = (ordered[:, whole.astype(int) + step].astype(float) for step in (0, 1))
    return below + part * (above - below)


def _variances(scores: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
    """Within chains, and pooled."""
    length, means = scores.shape[2], scores.mean(axis=2)
    squares = np.einsum("ijk,ijk->ij", scores, scores) - length * means**2
    within = squares.clip(0).mean(axis=1) / (length - 1)
    return within, within * (1 - 1 / length) + means.var(axis=1, ddof=1)


def _rhat(scores: np.ndarray) -> np.ndarray:
    within, pooled = _variances(scores)
    return np.sqrt(pooled / within)


def _ess(scores: np.ndarray) -> np.ndarray:
    """By Geyer's initial monotone sequence."""
    cells, chains, length = scores.shape
    padded = fft.next_fast_len(2 * length, real=True)
    centred = (scores - scores.mean(axis=2, keepdims=True)).astype(np.float32)
    spectrum = fft.rfft(centred, padded)
    power = (spectrum.real**2 + spectrum.imag**2).mean(axis=1)
    covariance = fft.irfft(power, padded)[:, :length] / length
    within, pooled = _variances(scores)
    correlation = 1 - (within[:, None] - covariance) / pooled[:, None]
    correlation[:, 0] = 1
    pairs = correlation[:, : (length - 1) // 2 * 2].reshape(cells, -1, 2).sum(axis=2)
    positive = np.logical_and.accumulate(pairs > 0, axis=1)
    positive[:, -1] = False
    next_lag = correlation[np.arange(cells), 2 * positive.sum(axis=1)]
    lag = 2 * (np.minimum.accumulate(pairs, axis=1) * positive).sum(axis=1) - 1
    size = chains * length
    return size / np.maximum(lag + next_lag.clip(0), 1 / np.log10(size))


def figures(draws: np.ndarray) -> np.ndarray:
    """q05, median, q95, R-hat and bulk ESS of (cell, chain, draw). A constant has no R-hat."""
    half = draws.shape[2] // 2
    split = np.concatenate([draws[:, :, :half], draws[:, :, -half:]], axis=1)
    ordered = np.sort(draws.reshape(len(draws), -1))
    quantiles = _quantiles(ordered)
    # An odd chain's middle draw is in neither half, so the halves have a median of their own.
    median = np.median(split, axis=(1, 2)) if draws.shape[2] % 2 else quantiles[:, 1]
    scores = _normal_scores(split)
    folded = _normal_scores(np.abs(split - median[:, None, None]))
    with np.errstate(divide="ignore", invalid="ignore"):
        mixing = np.array([np.fmax(_rhat(scores), _rhat(folded)), _ess(scores)])
    mixing[:, ordered[:, 0] == ordered[:, -1]] = np.nan
    return np.hstack([quantiles, mixing.T])


def _summarise(name: str, draws: xr.DataArray) -> pl.DataFrame | None:
    axes = [str(dimension) for dimension in draws.dims if dimension not in SAMPLE]
    columns = [axis.rpartition("_")[2] for axis in axes]
    if not set(columns) <= set(LABELS) or len(set(columns)) < len(columns):
        return None
    values = draws.transpose(*axes, *SAMPLE).to_numpy()
    values = values.reshape(-1, *values.shape[-2:])
    empty = np.isnan(values).all(axis=(1, 2))
    if not (empty | np.isfinite(values).all(axis=(1, 2))).all():
        raise FloatingPointError(f"Some draws of {name} are not finite.")
    cells = np.flatnonzero(~empty)
    if not cells.size:
        return None
    blocks = np.array_split(cells, -(-cells.size // _CELLS_AT_ONCE))
    with ThreadPoolExecutor(_THREADS) as pool:
        table = np.vstack(list(pool.map(lambda block: figures(values[block]), blocks)))
    grid = np.meshgrid(*(draws[axis].to_numpy() for axis in axes), indexing="ij")
    labels = {
        column: axis.ravel()[cells].tolist() for column, axis in zip(columns, grid, strict=True)
    }
    return (
        pl.DataFrame(labels | dict(zip(_FIGURES, table.T, strict=True)))
        .with_columns(
            pl.lit(name).alias("quantity"),
            *(pl.lit(draws.attrs.get(c)).alias(c) for c in LABELS if c not in columns),
        )
        .cast(LABELS)  # type: ignore[arg-type]
        .with_columns(
            forecast=(pl.col("year") > draws.attrs.get("last_fitted", np.inf)).fill_null(False)
        )
        .select(*SUMMARY)
        .fill_nan(None)
    )


def summarise(posterior: xr.Dataset) -> pl.DataFrame:
    """One row per cell of each variable, leaving out cells that are NaN throughout.

    A dimension's name ends in the column that it fills: `area`, `sea_age`, `smolt_year`. A variable
    with any other dimension, or two of a kind, is left out. A variable's attributes may give a
    fixed `area` or `age`, `last_fitted` (later years are forecasts), and `quantity` (its name in
    the summary, where that differs).
    """
    tables = (
        _summarise(draws.attrs.get("quantity", name), draws)
        for name, draws in posterior.data_vars.items()
        if name != "diverging" and set(SAMPLE) <= set(draws.dims)
    )
    return pl.concat(table for table in tables if table is not None)


def judge(summary: pl.DataFrame, divergences: int, criteria: Criteria) -> Convergence:
    """Whether a fit meets the criteria, and if not, where it is worst."""
    cells = summary.filter(pl.col("quantity").is_in(criteria.quantities)).with_columns(
        cell=pl.concat_str("quantity", *LABELS, separator=" ", ignore_nulls=True)
    )
    faults = [f"{divergences} draws diverged"] if divergences else []
    moving = cells.filter(pl.col("rhat").is_finite())
    if moving.height < cells.height or cells.is_empty():
        faults.append("the chains did not move")
    if moving.is_empty():
        return Convergence(False, None, None, divergences, tuple(faults))
    worst = moving.sort("rhat").row(-1, named=True)
    least = moving.sort("ess").row(0, named=True)
    if worst["rhat"] > criteria.rhat:
        faults.append(f"R-hat is {worst['rhat']:.3f} for {worst['cell']}, above {criteria.rhat}")
    if least["ess"] < criteria.ess:
        faults.append(f"bulk ESS is {least['ess']:.0f} for {least['cell']}, below {criteria.ess}")
    return Convergence(not faults, worst["rhat"], least["ess"], divergences, tuple(faults))
