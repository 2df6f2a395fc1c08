"""A table with its true graph."""

from dataclasses import dataclass, replace
from typing import Self

import numpy as np

# What each variable's mechanism took from its table, and must keep under an intervention.
Scalings = dict[int, list]
# The fields that say what each row is.
ROW_ROLES = ("conditions", "time", "units", "sizes", "batches")


@dataclass(frozen=True)
class Dataset:
    """A table and the graph behind it.

    Attributes
    ----------
    X : ndarray of shape (n, p)
        The values as measured. A gap is NaN, and a value below a detection limit is 0.
    adjacency : ndarray of shape (p, p)
        [i, j] is the weight of i -> j, in the units before any rescaling. Under a
        regime it is the coefficient within that mechanism, and in a real table it is 1. In a
        series it holds the edges at every lag. It may have cycles, and has no self-loops.
    order : ndarray of shape (p,)
        Column indices, causes first. Edges of feedback run against it.
    redraws : int
        How often a node was redrawn because its values left [1e-6, 1e6]. After 1,000 tries
        at one node the whole graph is drawn anew, which counts as 1,000.
    conditions : ndarray of shape (n,), or None
        Each row's batch or experiment, as a whole number.
    targets : dict, or None
        For each condition that is an intervention, the indices of the columns that it acted on.
    time : ndarray of shape (n,), or None
        Each row's time, as a number. A simulated series counts its steps from 0 in each unit.
    units : ndarray of shape (n,), or None
        Each row's subject or run, as a whole number.
    lagged_adjacency : ndarray of shape (lags + 1, p, p), or None
        [lag, cause, effect], from lag 0. A variable's own memory is on the diagonals. It is None
        where the lags are not known, as in a real series.
    sizes : ndarray of shape (n,), or None
        Each row's size, such as a cell's depth, to which its counts are proportional.
    batches : ndarray of shape (n,), or None
        Each row's batch, as a whole number, where `conditions` holds its experiment.
    held_out : ndarray of shape (p, p), or None
        For a real screen, the `hmrs.metrics.shift_p_values` of the rows that are not in `X`. They
        stand in for a true graph, so `adjacency` is all 0 and says nothing.
    kinds : dict, or None
        The columns that are "categorical" or "ordinal", which their values cannot show.
    tiers : ndarray of shape (p,), or None
        Where an order is known, each column's tier, or NaN for one in none. An edge between two
        tiers points to the higher one.
    is_partial : bool
        Whether `adjacency` has only some of the true edges, so that a 0 there says nothing.
    """

    X: np.ndarray
    adjacency: np.ndarray
    order: np.ndarray
    redraws: int = 0
    conditions: np.ndarray | None = None
    targets: dict[int, list[int]] | None = None
    time: np.ndarray | None = None
    units: np.ndarray | None = None
    lagged_adjacency: np.ndarray | None = None
    sizes: np.ndarray | None = None
    batches: np.ndarray | None = None
    held_out: np.ndarray | None = None
    kinds: dict[int, str] | None = None
    tiers: np.ndarray | None = None
    is_partial: bool = False

    @property
    def directions(self) -> np.ndarray:
        """[i, j] is True if an edge between the two, should there be one, must be i -> j."""
        edges = self.adjacency != 0
        one_way = edges & ~edges.T
        return one_way if self.tiers is None else one_way | (self.tiers[:, None] < self.tiers)

    @property
    def lags(self) -> np.ndarray | None:
        """[i, j] is the lag at which i -> j is strongest, and 0 where there is no edge."""
        if self.lagged_adjacency is None:
            return None
        return np.abs(self.lagged_adjacency).argmax(axis=0) * (self.adjacency != 0)

    @property
    def roles(self) -> dict[str, np.ndarray]:
        """Those of conditions, time, units, sizes and batches that the rows have, by name."""
        return {name: getattr(self, name) for name in ROW_ROLES if getattr(self, name) is not None}

    def take(self, rows: np.ndarray) -> Self:
        """Keep some of the rows.

        Parameters
        ----------
        rows : ndarray
            Indices, or a mask.

        Returns
        -------
        Dataset
            Those rows, each with its roles, and the same graph.

        Examples
        --------
        >>> from hmrs import simulate
        >>> simulate(p=3, d=1, n=50).take(np.arange(10)).X.shape
        (10, 3)
        """
        kept: dict = {name: values[rows] for name, values in self.roles.items()}
        return replace(self, X=self.X[rows], **kept)
