"""A stored fit beside the data set that it was fitted to. Every metric is a function of this."""

from dataclasses import dataclass
from functools import cached_property
from typing import Any

import numpy as np

from hmrs import metrics
from hmrs._graphs.cpdag import topological_order
from hmrs._storage.records import decode_arrows, decode_graph, decode_lags, decode_ranking
from hmrs.metrics._equivalence import equivalence_classes
from hmrs.simulation import Dataset


@dataclass
class Comparison:
    """`record` is that of a fit with a graph. What several metrics share is computed once."""

    data: Dataset
    record: dict[str, Any]

    @property
    def truth(self) -> np.ndarray:
        return self.data.adjacency

    @cached_property
    def estimate(self) -> np.ndarray:
        return decode_graph(self.record)

    @cached_property
    def arrows(self) -> np.ndarray:
        return decode_arrows(self.record)

    @cached_property
    def ranking(self) -> np.ndarray:
        return decode_ranking(self.record)

    @cached_property
    def decided(self) -> np.ndarray:
        """The edges whose direction the method vouches for."""
        marked = np.zeros(self.truth.shape, bool)
        for cause, effect in self.record["decided"]:
            marked[cause, effect] = True
        # An undirected edge that is marked both ways decides nothing.
        return marked & (self.arrows | ~marked.T)

    @cached_property
    def is_acyclic(self) -> bool:
        """Whether the truth is a DAG, and the estimate has no pair of opposite arrows."""
        has_feedback = (self.arrows & self.arrows.T).any()
        return topological_order(self.truth) is not None and not has_feedback

    @cached_property
    def edge_scores(self) -> metrics.EdgeScores:
        return metrics.edge_scores(self.truth, self.estimate)

    @cached_property
    def direction_scores(self) -> metrics.DirectionScores:
        return metrics.direction_scores(self.truth, self.estimate, self.arrows)

    @cached_property
    def decided_scores(self) -> metrics.DirectionScores:
        return metrics.direction_scores(self.truth, self.decided, self.decided)

    @cached_property
    def lag_scores(self) -> metrics.LagScores:
        return metrics.lag_scores(self.data.lagged_adjacency, decode_lags(self.record))

    @cached_property
    def screen_scores(self) -> metrics.ScreenScores:
        return metrics.screen_scores(self.data.held_out, self.estimate)

    @cached_property
    def cpdags(self) -> tuple[np.ndarray, np.ndarray]:
        classes = equivalence_classes(self.truth, self.estimate)
        assert classes is not None, "only for a truth that is a DAG"
        return classes
