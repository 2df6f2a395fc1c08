"""Hill climbing over DAGs, from pgmpy, which is an extra."""

import numpy as np
import pandas as pd

from hmrs.metrics import cpdag

from ._common import Baseline, optional_import, standardised

with optional_import("Hill climbing", "pip install pgmpy (the extra hmrs[hill-climbing])."):
    from pgmpy.causal_discovery import HillClimbSearch
    from pgmpy.structure_score import BaseStructureScore

# Keeps the logarithm finite where the parents explain a standardised column exactly.
_LEAST_VARIANCE = 1e-12


class HillClimbing(Baseline):
    """Add, remove or reverse the edge that most raises the Gaussian BIC, until none does.

    The score cannot tell equivalent DAGs apart, so the result is the CPDAG of the last one.
    Edges have weight 1 and may be undirected.

    Parameters
    ----------
    penalty : float
        A parameter costs `penalty` * log n. At 0.5 the score is the BIC.
    """

    def __init__(self, penalty: float = 0.5) -> None:
        self.penalty = penalty

    def _check_settings(self) -> None:
        self._require_between("penalty", 0, np.inf)

    def _learn(self, X: np.ndarray) -> np.ndarray:
        # The library walks a set of edges. With numbers for names, its order is always the same.
        table = pd.DataFrame(standardised(X))
        score = GaussianBIC(table, self.penalty)
        search = HillClimbSearch(score, return_type="dag", show_progress=False).fit(table)
        dag = search.adjacency_matrix_.loc[table.columns, table.columns]
        return cpdag(dag.to_numpy())


class GaussianBIC(BaseStructureScore):
    """The score -n/2 log(residual variance) - penalty * parents * log n, from the covariances.

    At a penalty of 0.5 it is pgmpy's `bic-g` less a constant. That one has no penalty to set,
    and passes over all rows for each candidate.
    """

    def __init__(self, data: pd.DataFrame, penalty: float) -> None:
        super().__init__(data)
        self.penalty = penalty
        self._covariance = np.cov(data.to_numpy(), rowvar=False, bias=True)

    def _local_score(self, variable: int, parents: tuple[int, ...]) -> float:
        n, variance = len(self.data), self._covariance[variable, variable]
        if parents:
            with_child = self._covariance[list(parents), variable]
            among_parents = self._covariance[np.ix_(parents, parents)]
            variance -= with_child @ np.linalg.lstsq(among_parents, with_child, rcond=None)[0]
        log_likelihood = -n / 2 * np.log(max(variance, _LEAST_VARIANCE))
        return float(log_likelihood - self.penalty * len(parents) * np.log(n))
