"""Halves of a real table, whose scores show how far a score depends on the rows."""

from dataclasses import replace

import numpy as np

from hmrs.simulation import Dataset


def subsample(data: Dataset, seed: int) -> Dataset:
    """Return the whole table for seed 0, and otherwise a random half of its rows, in order.

    For a mean of independent rows, the spread among halves is the whole table's standard error.
    """
    if seed == 0:
        return data
    n = len(data.X)
    rows = np.sort(np.random.default_rng(seed).permutation(n)[: (n + 1) // 2])
    conditions = None if data.conditions is None else data.conditions[rows]
    return replace(data, X=data.X[rows], conditions=conditions)
