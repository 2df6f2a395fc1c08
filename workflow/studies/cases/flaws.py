"""Ways to spoil a simulated table, beyond those of the protocols."""

from collections.abc import Callable
from dataclasses import replace

import numpy as np
from numpy.random import Generator

from hmrs.simulation import Dataset


def rounded(X: np.ndarray) -> np.ndarray:
    """Round up to a grid of half the interquartile range, which leaves about eight values."""
    step = np.subtract(*np.quantile(X, [0.75, 0.25], axis=0)) / 2
    return np.ceil(X / step) * step


def floored(X: np.ndarray) -> np.ndarray:
    """Pile the lowest fifth of each column at a detection floor."""
    return np.maximum(X, np.quantile(X, 0.2, axis=0))


def with_gaps(X: np.ndarray, fraction: float, rng: Generator) -> np.ndarray:
    return np.where(rng.random(X.shape) < fraction, np.nan, X)


def _under_a_size(data: Dataset, rng: Generator) -> Dataset:
    """A hidden size multiplies each column, with an exponent of its own."""
    n, p = data.X.shape
    log_sizes = rng.normal(0, 1 if data.time is None else 0.5, n)
    return replace(data, X=data.X * np.exp(np.outer(log_sizes, rng.uniform(0.7, 1.3, p))))


def _last_left_out(data: Dataset, rng: Generator) -> Dataset:
    """The last variable in the causal order goes, so that it is no hidden cause itself."""
    last = data.order[-1]
    kept = np.arange(len(data.order)) != last
    order = data.order[:-1] - (data.order[:-1] > last)
    return replace(data, X=data.X[:, kept], adjacency=data.adjacency[kept][:, kept], order=order)


def _shuffled(data: Dataset, rng: Generator) -> Dataset:
    return replace(data, X=rng.permuted(data.X, axis=0), adjacency=np.zeros_like(data.adjacency))


def _mistyped(data: Dataset, rng: Generator) -> Dataset:
    return replace(data, X=np.where(rng.random(data.X.shape) < 0.002, 1000 * data.X, data.X))


FLAWS: dict[str, Callable[[Dataset, Generator], Dataset]] = {
    "rounded": lambda data, rng: replace(data, X=rounded(data.X)),
    "floored": lambda data, rng: replace(data, X=floored(data.X)),
    "gaps": lambda data, rng: replace(data, X=with_gaps(data.X, 0.1, rng)),
    "rows_lost": lambda data, rng: data.take(np.flatnonzero(rng.random(len(data.X)) > 0.2)),
    "counted": lambda data, rng: replace(data, X=rng.poisson(10 * data.X).astype(float)),
    "size": _under_a_size,
    "last_left_out": _last_left_out,
    "shuffled": _shuffled,
    "mistyped": _mistyped,
}
