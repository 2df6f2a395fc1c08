"""Halves of a real table, whose scores show how far a score depends on the rows."""

from dataclasses import replace

import numpy as np

from hmrs.metrics import shift_p_values
from hmrs.simulation import Dataset


def subsample(data: Dataset, seed: int) -> Dataset:
    """Return the whole table for seed 0, and otherwise a random half of its rows, in order.

    For a mean of independent rows, the spread among halves is the whole table's standard error.
    The half of a series is one stretch, so that its rows still follow each other.
    """
    if seed == 0:
        return data
    rng, n = np.random.default_rng(seed), len(data.X)
    half = (n + 1) // 2
    if data.time is not None:
        return data.take(rng.integers(n - half + 1) + np.arange(half))
    return data.take(np.sort(rng.permutation(n)[:half]))


def hold_out(screen: Dataset) -> Dataset:
    """Keep a random half of a screen to fit, and test the shifts in the other half."""
    fitted = np.random.default_rng(0).random(len(screen.X)) < 0.5
    rest = screen.take(~fitted)
    # A rank test is the same on the logs, and at any common size.
    relative = rest.X if rest.sizes is None else rest.X / rest.sizes[:, None]
    held_out = shift_p_values(relative, rest.conditions, rest.targets or {})
    if np.isnan(held_out).all():
        raise ValueError(
            "No held-out row has a measured target. Label each condition by the column that it "
            "acted on, or say so in targets."
        )
    return replace(screen.take(fitted), held_out=held_out)
