"""Outliers in a series or a screen, where no graph of independent rows can point them out.

A cell is a suspect if it lies far from what is expected of it, beyond the tail of its column. It is
an error if nothing else shows it: the past does not predict it, and neither the rest of its row nor
the next rows follow it. What is passed on is a true shock. These are the additive and the
innovational outliers of Fox (1972).
"""

from collections.abc import Sequence
from math import log

import numpy as np
import pandas as pd

from hmrs._data.timeline import LOST

# Fewer cells say too little about a tail.
_FEWEST_CELLS = 30
# The chance that a table has a suspect, even if its tails are as heavy as a power law.
_FALSE_ALARM = 0.05
# At most this share of a column are suspects. The next cells, as many or this few, give its tail.
_MOST_SUSPECTS, _FEWEST_IN_TAIL = 0.02, 12
# A column is searched only if a cell lies so many robust deviations out: a judgement.
_LEAST_DEVIATIONS = 6.0
# The 80% quantile of the size of a standard Gaussian.
_GAUSSIAN_SIZE = 1.2816
# A prediction has followed a cell once it has moved by so many of its usual deviations.
_FOLLOWS = 3.0
# So many predictors explain most of a variable in a sparse graph, from its past and its future.
_MOST_PREDICTORS = 8
# They are chosen on so many rows.
_ROWS = 2000


def errors_in_series(
    scaled: np.ndarray, judged: np.ndarray, earlier: Sequence[np.ndarray]
) -> np.ndarray:
    """Mark the errors among the `judged` cells. Each is compared with its neighbours in time.

    `scaled` has a row for each variable, centred and on its main scale, with NaN for a gap.
    `earlier` gives, for each lag from 1, the row that lies so many steps before each one, or LOST.
    """
    later = [_inverse(rows) for rows in earlier]
    deviations = np.full(scaled.shape, np.nan)
    for j in np.flatnonzero(judged.any(axis=1)):
        neighbours = np.append(scaled[j], np.nan)[np.array([*earlier, *later])]
        deviations[j] = scaled[j] - _median_of_few(neighbours)
    return _errors(scaled, np.where(judged, deviations, np.nan), earlier, later)


def errors_in_groups(scaled: np.ndarray, judged: np.ndarray, groups: np.ndarray) -> np.ndarray:
    """As `errors_in_series`, for rows that are independent within their groups."""
    columns = np.flatnonzero(judged.any(axis=1))
    columns = columns[[_far_out(scaled[j, judged[j]]).any() for j in columns]]
    if not len(columns):
        return np.zeros(scaled.shape, bool)
    # An error moves the mean of a small group, and with it all the group's other cells.
    scaled = scaled.copy()
    scaled[columns] -= pd.DataFrame(scaled[columns].T).groupby(groups).transform("median").T.values
    return _errors(scaled, np.where(judged, scaled, np.nan), [], [])


def _errors(
    scaled: np.ndarray,
    deviations: np.ndarray,
    earlier: Sequence[np.ndarray],
    later: Sequence[np.ndarray],
) -> np.ndarray:
    suspects = np.array([_suspects(column, _FALSE_ALARM / len(scaled)) for column in deviations])
    errors = np.zeros(scaled.shape, bool)
    if not suspects.any():
        return errors
    p, n = scaled.shape
    # The last column stands for a row that is LOST.
    recorded = np.nan_to_num(np.column_stack([scaled, np.zeros(p)]))
    mended = recorded.copy()
    mended[:, :n][suspects] -= deviations[suspects]
    sources = np.array([np.arange(n), *earlier, *later])
    sample = sources[:, :: -(-n // _ROWS)]
    training = np.vstack([mended[:, rows] for rows in sample])
    training -= training.mean(axis=1, keepdims=True)
    block = np.arange(len(training)) // p
    is_past = (block > 0) & (block <= len(earlier))
    for j in np.flatnonzero(suspects.any(axis=1)):
        rows = np.flatnonzero(suspects[j])
        cells = np.vstack([recorded[:, at] for at in sources[:, rows]])
        from_past = _stepwise_slopes(training, j, is_past)
        surprise = cells[j] - from_past @ cells
        is_error = surprise / deviations[j, rows] > 0.5
        for witnesses in (block == 0, block > len(earlier)):
            update = _stepwise_slopes(training, j, is_past | witnesses) - from_past
            moved = np.sign(surprise) * (update @ cells)
            is_error &= moved <= _FOLLOWS * np.std(update @ training)
        errors[j, rows] = is_error
        errors[j] &= _unlike_the_rest(scaled[j], deviations[j], errors[j])
    return errors


def _unlike_the_rest(values: np.ndarray, deviations: np.ndarray, doubted: np.ndarray) -> np.ndarray:
    """Mark the cells beyond the range of the undoubted ones, or twice as far out as any of those.

    Otherwise the last digit of a coarse column, or a spike among larger true ones, would count.
    The farthest of the rest is left out, so that one error that was missed does not shield others.
    """
    rest, sizes = ~doubted & ~np.isnan(deviations), np.abs(deviations)
    rest[np.where(rest, sizes, 0).argmax()] = False
    outside = (values < values[rest].min()) | (values > values[rest].max())
    return outside | (sizes > 2 * sizes[rest].max())


def _suspects(deviations: np.ndarray, alpha: float) -> np.ndarray:
    """Mark the cells that a gap sets apart from the tail of the rest.

    Under a power law, with sizes x in falling order, the spacings k log(x_k / x_(k+1)) are
    independent exponentials of one mean (Hill, 1975). So one of them is r times the sum of the next
    m with the chance (1 + r)^-m. Lighter tails make that rarer still.
    """
    sizes = np.abs(deviations)
    observed = sizes[~np.isnan(sizes)]
    if not _far_out(observed).any():
        return np.zeros(len(sizes), bool)
    ranks = np.arange(1, max(round(_MOST_SUSPECTS * len(observed)), 2) + 1)
    tail = max(len(ranks), _FEWEST_IN_TAIL)
    largest = np.sort(observed)[::-1][: len(ranks) + tail + 1]
    spacings = -np.diff(np.log(largest + 1e-300)) * np.arange(1, len(largest))
    next_spacings = np.array([spacings[k : k + tail].sum() for k in ranks])
    chances = (1 + spacings[: len(ranks)] / np.maximum(next_spacings, 1e-12)) ** -tail
    apart = ranks[chances < alpha / (ranks * (ranks + 1))]
    return sizes > (largest[apart[-1]] if len(apart) else np.inf)


def _far_out(deviations: np.ndarray) -> np.ndarray:
    sizes, rank = np.abs(deviations), int(0.8 * len(deviations))
    spread = np.partition(sizes, rank)[rank] / _GAUSSIAN_SIZE if len(sizes) >= _FEWEST_CELLS else 0
    # In a column that is mostly one value, the others are rare but not wrong.
    return sizes > (_LEAST_DEVIATIONS * spread or np.inf)


def _stepwise_slopes(columns: np.ndarray, response: int, offered: np.ndarray) -> np.ndarray:
    """Return a slope for each column, by forward selection under the extended BIC."""
    n, slopes = columns.shape[1], np.zeros(len(columns))
    offered = np.flatnonzero(offered & (np.arange(len(columns)) != response))
    if not len(offered):
        return slopes
    cost = log(n) / 2 + log(len(offered))
    residuals, unspanned = columns[response].copy(), columns[offered]
    least = 1e-9 * np.einsum("ij,ij->i", unspanned, unspanned) + 1e-300
    selected: list[int] = []
    for _ in range(min(_MOST_PREDICTORS, n // 10)):
        squares = np.einsum("ij,ij->i", unspanned, unspanned) + least
        explained = (unspanned @ residuals) ** 2 / squares / (residuals @ residuals + 1e-300)
        best = int(explained.round(9).argmax())
        if n / 2 * explained[best] < cost:
            break
        selected.append(offered[best])
        axis = unspanned[best] / np.sqrt(squares[best])
        residuals -= (residuals @ axis) * axis
        unspanned -= np.outer(unspanned @ axis, axis)
    slopes[selected] = np.linalg.lstsq(columns[selected].T, columns[response], rcond=None)[0]
    return slopes


def _inverse(earlier: np.ndarray) -> np.ndarray:
    later, has_past = np.full(len(earlier), LOST), earlier != LOST
    later[earlier[has_past]] = np.flatnonzero(has_past)
    return later


def _median_of_few(cells: np.ndarray) -> np.ndarray:
    """Return each column's median, or NaN with under two cells. np.nanmedian is far slower."""
    ordered, counts = np.sort(cells, axis=0), np.count_nonzero(~np.isnan(cells), axis=0)
    middle = np.take_along_axis(ordered, np.array([(counts - 1) // 2, counts // 2]), axis=0)
    return np.where(counts >= 2, middle.mean(axis=0), np.nan)
