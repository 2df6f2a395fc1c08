"""Scores of an estimated graph against the true one, or against held-out experiments.

Graphs are square matrices in which a non-zero [i, j] is the edge i -> j. An undirected edge is
non-zero both ways, and so is a cycle of two: where that matters, `arrows` marks the estimate's
entries that are directed. A score that is not defined for its input is NaN.
"""

from ._directions import DirectionScores, direction_scores, order_errors, right_way
from ._edges import EdgeScores, edge_scores, false_edges, shd, shd_released, skeleton_f1
from ._equivalence import cpdag, f1_between_cpdags, parent_aid, shd_between_cpdags, sid
from ._lags import LagScores, lag_scores, summary_graph
from ._rankings import auroc, average_precision, brier
from ._screens import ScreenScores, screen_scores, shift_p_values
from ._sortability import mean_sortability, r2_sortability, var_sortability

__all__ = [
    "DirectionScores",
    "EdgeScores",
    "LagScores",
    "ScreenScores",
    "auroc",
    "average_precision",
    "brier",
    "cpdag",
    "direction_scores",
    "edge_scores",
    "f1_between_cpdags",
    "false_edges",
    "lag_scores",
    "mean_sortability",
    "order_errors",
    "parent_aid",
    "r2_sortability",
    "right_way",
    "screen_scores",
    "shd",
    "shd_between_cpdags",
    "shd_released",
    "shift_p_values",
    "sid",
    "skeleton_f1",
    "summary_graph",
    "var_sortability",
]
