"""A table with its true graph."""

from dataclasses import dataclass

import numpy as np

# What each variable's mechanism took from its table, and must keep under an intervention.
Scalings = dict[int, list]


@dataclass(frozen=True)
class Dataset:
    """A table and the graph behind it.

    Attributes
    ----------
    X : ndarray of shape (n, p)
        The values as measured. A gap is NaN, and a value below a detection limit is 0.
    adjacency : ndarray of shape (p, p)
        [i, j] is the weight of i -> j, in the units before any rescaling. Under a
        regime it is the coefficient within that mechanism, and in a real table it is 1.
    order : ndarray of shape (p,)
        Column indices, causes first.
    redraws : int
        How often a node was redrawn because its values left [1e-6, 1e6]. After 1,000 tries
        at one node the whole graph is drawn anew, which counts as 1,000.
    conditions : ndarray of shape (n,), or None
        Each row's batch or experiment, as a whole number.
    targets : dict, or None
        For each condition that is an intervention, the indices of the columns that it acted on.
    """

    X: np.ndarray
    adjacency: np.ndarray
    order: np.ndarray
    redraws: int = 0
    conditions: np.ndarray | None = None
    targets: dict[int, list[int]] | None = None
