"""GENIE3, on scikit-learn's random forests."""

import numpy as np
from sklearn.ensemble import RandomForestRegressor

from ._common import Baseline, standardised


class GENIE3(Baseline):
    """Predict each column from all others by a random forest, and rank them by importance.

    GENIE3 itself only ranks. The cut that makes a graph is ours: a column has causes only if its
    forest predicts the rows left out of each tree better than their mean does. Of each pair the
    direction with the higher score stays, and of those edges the best.

    Parameters
    ----------
    trees : int
        Trees in each forest. A split chooses among the square root of the number of predictors.
    edges_per_node : float
        The graph has at most `edges_per_node` * p edges. It does not change the ranking.
    random_state : int
        Seeds the forests.

    Attributes
    ----------
    edge_scores_ : ndarray of shape (p, p)
        [i, j] is the fraction of column j's variance that splits on column i remove.
    """

    def __init__(
        self, trees: int = 100, edges_per_node: float = 1.0, random_state: int = 0
    ) -> None:
        self.trees = trees
        self.edges_per_node = edges_per_node
        self.random_state = random_state

    def _check_settings(self) -> None:
        self._require_whole("trees", 1)
        self._require_between("edges_per_node", 0, np.inf)

    def _learn(self, X: np.ndarray) -> np.ndarray:
        X, p = standardised(X), X.shape[1]
        scores, predictable = np.zeros((p, p)), np.zeros(p, dtype=bool)
        for target in range(p):
            others = np.delete(np.arange(p), target)
            forest = RandomForestRegressor(
                self.trees, max_features="sqrt", oob_score=True, random_state=self.random_state
            ).fit(X[:, others], X[:, target])
            scores[others, target] = forest.feature_importances_
            predictable[target] = forest.oob_score_ > 0
        self.edge_scores_ = scores
        candidates = np.where(predictable, scores, 0)
        candidates[candidates < candidates.T] = 0
        weakest_first = np.argsort(candidates, axis=None, kind="stable")
        candidates.flat[weakest_first[: max(p * p - round(self.edges_per_node * p), 0)]] = 0
        return candidates
