"""Regression with subsequent independence test, from lingam."""

from importlib.util import find_spec

import numpy as np
from sklearn.linear_model import Ridge
from sklearn.pipeline import make_pipeline
from sklearn.preprocessing import SplineTransformer, StandardScaler

from ._common import Baseline

_HAS_LINGAM = find_spec("lingam") is not None
if _HAS_LINGAM:
    import lingam


class RESIT(Baseline):
    """RESIT with additive cubic splines, pruned by HSIC tests at level `alpha`.

    Columns are standardised, since the tests' kernel has one width for all of them.
    Edges have weight 1.
    """

    def __init__(self, alpha: float = 0.01) -> None:
        self.alpha = alpha

    def _check_settings(self) -> None:
        self._require_between("alpha", 0, 1)

    def _learn(self, X: np.ndarray) -> np.ndarray:
        if not _HAS_LINGAM:
            raise ImportError("RESIT needs the lingam package. Use Python 3.11 or 3.12.")
        regressor = make_pipeline(SplineTransformer(n_knots=4), Ridge(alpha=1e-3))
        model = lingam.RESIT(regressor, alpha=self.alpha).fit(StandardScaler().fit_transform(X))
        self.causal_order_ = np.array(model.causal_order_)
        return model.adjacency_matrix_.T
