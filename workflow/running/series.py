"""What a careful user does to a series before a method sees it.

Within each unit, the rows must be in order of time.
"""

import numpy as np

# With this many units at each time, their mean is a fair estimate of that time's level.
_UNITS_FOR_A_PANEL = 5
# Fewer rows or cycles cannot tell a season or a random walk from chance. All are judgements.
_LEAST_ROWS = 40
_LEAST_CYCLES = 4
_MOST_WAVES = 8
# A wave must have this many times the median power of the frequencies around it. An ordinate of
# the periodogram is exponential, so chance gives that about once in 10^9 frequencies.
_PEAK = 40
_NEIGHBOURS = 51
# Strict, since a random walk that is left in does more harm than a needless difference.
_UNIT_ROOT_ALPHA = 0.01


def interpolated(X: np.ndarray, time: np.ndarray, units: np.ndarray | None) -> np.ndarray:
    """Fill each gap on the line between its neighbours in time, or else with the median."""
    X = X.copy()
    for column in X.T:
        observed = ~np.isnan(column)
        for rows in _rows_by_unit(len(X), units) if observed.any() else ():
            seen = rows[observed[rows]]
            column[rows] = (
                np.interp(time[rows], time[seen], column[seen])
                if len(seen)
                else np.median(column[observed])
            )
    return X


def detrended(X: np.ndarray, time: np.ndarray, units: np.ndarray | None) -> np.ndarray:
    """Return what is left without levels, trends and seasons.

    A panel loses the mean of each unit and of each time. Otherwise each unit loses a line and the
    waves that stand out in its spectrum, and a column that may be a random walk is differenced.
    """
    by_unit, by_time = _rows_by_unit(len(X), units), _rows_by_unit(len(X), time)
    X = X.astype(float)
    if len(X) >= _UNITS_FOR_A_PANEL * len(by_time):
        for rows in (*by_unit, *by_time):
            X[rows] -= X[rows].mean(axis=0)
        return X
    for rows in by_unit:
        X[rows] = _stationary(X[rows], time[rows])
    return X


def _rows_by_unit(n: int, labels: np.ndarray | None) -> list[np.ndarray]:
    if labels is None:
        return [np.arange(n)]
    order = np.argsort(labels, kind="stable")
    return np.split(order, 1 + np.flatnonzero(np.diff(labels[order])))


def _stationary(X: np.ndarray, time: np.ndarray) -> np.ndarray:
    clock = (time - time[0]) / (np.ptp(time) or 1)
    terms = [np.ones(len(X)), clock]
    rest = _without(X, terms)
    if len(X) < _LEAST_ROWS:
        return rest
    varies = np.ptp(np.diff(X, axis=0), axis=0) > 1e-9 * np.ptp(X, axis=0)
    for _ in range(_MOST_WAVES if varies.any() else 0):
        cycles = _strongest_wave(rest[:, varies], clock)
        if cycles is None:
            break
        terms += _wave(cycles, clock)
        rest = _without(X, terms)
    for column in np.flatnonzero(varies):
        if _may_wander(rest[:, column]):
            rest[:, column] = np.diff(rest[:, column], prepend=rest[0, column])
    return rest


def _without(X: np.ndarray, terms: list[np.ndarray]) -> np.ndarray:
    design = np.column_stack(terms)
    return X - design @ np.linalg.lstsq(design, X, rcond=None)[0]


def _wave(cycles: float, clock: np.ndarray) -> list[np.ndarray]:
    return [np.sin(2 * np.pi * cycles * clock), np.cos(2 * np.pi * cycles * clock)]


def _strongest_wave(X: np.ndarray, clock: np.ndarray) -> float | None:
    """Return the cycles over the whole span of the highest peak in any column's spectrum."""
    from scipy.ndimage import median_filter
    from scipy.optimize import minimize_scalar

    # Differences flatten the spectrum, so that slow drifts leak into no peak.
    even = np.linspace(0, 1, len(X))
    steps = np.diff([np.interp(even, clock, column) for column in X.T]).T
    power = np.abs(np.fft.rfft(steps, axis=0)) ** 2
    around = median_filter(power, (_NEIGHBOURS, 1))
    height = np.divide(power, around, out=np.zeros_like(power), where=around > 0)
    height[:_LEAST_CYCLES] = 0
    if height.max() < _PEAK:
        return None
    peak = height.max(axis=1).argmax()
    scaled = steps[:, height[peak] >= _PEAK] / np.sqrt(around[peak, height[peak] >= _PEAK])
    best = minimize_scalar(
        lambda cycles: np.sum(_without(scaled, _wave(cycles, even[1:])) ** 2),
        bounds=(peak - 0.75, peak + 0.75),
        method="bounded",
    )
    return float(best.x)


def _may_wander(column: np.ndarray) -> bool:
    """Say whether the augmented test of Dickey and Fuller (1979) leaves a unit root standing."""
    from statsmodels.tsa.stattools import adfuller

    test = adfuller(column, maxlag=3, regression="ct", autolag=None, result_object=True)
    return test.pvalue > _UNIT_ROOT_ALPHA
