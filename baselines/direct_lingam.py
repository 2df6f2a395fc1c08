"""DirectLiNGAM, from lingam or, where that cannot be installed, from causal-learn."""

from importlib.util import find_spec

import numpy as np

from ._common import Baseline

if find_spec("lingam"):
    from lingam import DirectLiNGAM as _Implementation
else:
    from causallearn.search.FCMBased.lingam import DirectLiNGAM as _Implementation


class DirectLiNGAM(Baseline):
    """DirectLiNGAM at its defaults. `implementation_` names the package that ran."""

    def _learn(self, X: np.ndarray) -> np.ndarray:
        model = _Implementation().fit(X)
        self.implementation_ = _Implementation.__module__.partition(".")[0]
        self.causal_order_ = np.array(model.causal_order_)
        return model.adjacency_matrix_.T
