"""Rounded and floored values, each of which stands for a range of true ones."""

import numpy as np
from scipy import special

# A value that this share of the rows repeat, and at least so many, is a pile.
_PILE, _LEAST_PILE = 0.02, 4
# For each of the two kinds of draw. The regression has settled by then.
_SWEEPS = 6


def open_ended(column: np.ndarray) -> np.ndarray:
    """Mark the piles at a column's ends, whose true values may lie anywhere beyond."""
    marked = np.zeros(len(column), dtype=bool)
    for end in (column == column.min(), column == column.max()):
        if _is_pile(np.count_nonzero(end), len(column)):
            marked |= end
    return marked


def untied_logs(
    column: np.ndarray, design: np.ndarray, rows: np.ndarray, rng: np.random.Generator
) -> np.ndarray:
    """Return the column's logarithms, with coarse values drawn from the range that each stands for.

    The draws follow the regression on `design` in the marked `rows`. So if the true values follow
    the model, the result does too, and a misfit that the coarse values show is kept.
    """
    logs = np.log(column)
    distinct, place, counts = np.unique(column, return_inverse=True, return_counts=True)
    if len(distinct) < 2 or not _is_pile(counts.max(), len(column)):
        return logs
    gaps = np.diff(distinct)
    reach = np.minimum(np.minimum(np.append(gaps, np.inf), np.append(np.inf, gaps)), distinct) / 2
    low, high = np.log(distinct - reach), np.log(distinct + reach)
    if _is_pile(counts[0], len(column)):
        low[0] = -np.inf
    if _is_pile(counts[-1], len(column)):
        high[-1] = np.inf
    for sweep in range(2 * _SWEEPS):
        fitted = fitted_values(design, logs, rows)
        bounds = low[place] - fitted, high[place] - fitted
        # Gaussian noise reaches below a floor. The residuals' own shape then takes over.
        draw = _draw_gaussian if sweep < _SWEEPS else _draw_alike
        logs = fitted + np.clip(draw((logs - fitted)[rows], *bounds, rng), *bounds)
    return logs


def fitted_values(design: np.ndarray, target: np.ndarray, rows: np.ndarray) -> np.ndarray:
    """Regress by least squares on the `rows` alone, and return the fitted value of every row."""
    # Dividing by the peak keeps squares of values like 1e200 in range.
    design = design / np.maximum(np.abs(design).max(axis=0), np.finfo(float).tiny)
    design, mean = design - design[rows].mean(axis=0), target[rows].mean()
    return mean + design @ np.linalg.lstsq(design[rows], target[rows] - mean, rcond=None)[0]


def _is_pile(count: int, n: int) -> bool:
    return count >= max(_LEAST_PILE, _PILE * n)


def _draw_gaussian(
    pool: np.ndarray, low: np.ndarray, high: np.ndarray, rng: np.random.Generator
) -> np.ndarray:
    spread = max(pool.std(), 1e-12)
    start, stop = special.ndtr(low / spread), special.ndtr(high / spread)
    shares = start + (stop - start) * rng.random(len(low))
    return spread * special.ndtri(np.clip(shares, 1e-12, 1 - 1e-12))


def _draw_alike(
    pool: np.ndarray, low: np.ndarray, high: np.ndarray, rng: np.random.Generator
) -> np.ndarray:
    pool, places = np.sort(pool), np.arange(len(pool))
    start, stop = np.interp(low, pool, places), np.interp(high, pool, places)
    return np.interp(start + (stop - start) * rng.random(len(low)), places, pool)
