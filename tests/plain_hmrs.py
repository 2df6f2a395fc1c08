"""Algorithm 1 line by line in scikit-learn: what `HMRS` is tested against."""

import numpy as np
from sklearn.linear_model import ElasticNet, Ridge, RidgeCV


def plain_hmrs(
    X: np.ndarray,
    ridge_alpha: float | list[float] = 0.1,
    enet_alpha: float = 0.01,
    l1_ratio: float = 0.9,
    threshold: float = 0.05,
    max_parents: int | None = 2,
    threshold_mode: str = "absolute",
) -> tuple[list[int], np.ndarray, np.ndarray]:
    """Return the order, the adjacency matrix and each step's moment ratios."""
    p = X.shape[1]
    logs = np.log(X)
    order: list[int] = []
    adjacency, ratios = np.zeros((p, p)), np.full((p, p), np.nan)
    for step in range(p):
        placed = X[:, order]
        for j in sorted(set(range(p)) - set(order)):
            predicted = X[:, j].mean()
            if order:
                ridge = (
                    RidgeCV(ridge_alpha) if isinstance(ridge_alpha, list) else Ridge(ridge_alpha)
                )
                predicted = np.exp(ridge.fit(placed, logs[:, j]).predict(placed))
            ratios[step, j] = np.mean(X[:, j] ** 2) / np.mean(predicted**2)
        chosen = int(np.nanargmin(ratios[step]))
        if order:
            net = ElasticNet(enet_alpha, l1_ratio=l1_ratio, max_iter=2000)
            weights = net.fit(placed, logs[:, chosen]).coef_
            sizes, cut = np.abs(weights), threshold
            if threshold_mode == "median" and sizes.any():
                cut *= np.median(sizes[sizes > 0])
            for k in [k for k in np.argsort(-sizes) if sizes[k] > cut][:max_parents]:
                adjacency[order[k], chosen] = weights[k]
        order.append(chosen)
    return order, adjacency, ratios
