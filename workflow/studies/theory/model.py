"""A small model on which Propositions 1 and 2 have exact answers."""

import numpy as np
from sklearn.linear_model import Ridge

# G -> A -> T <- B and T -> D, with C apart. T is the target. Causes come first.
MODEL: dict[str, tuple[float, dict[str, float]]] = {
    "G": (1.0, {}),
    "A": (0.5, {"G": 0.2}),
    "B": (1.0, {}),
    "C": (1.0, {}),
    "T": (1.0, {"A": 0.25, "B": -0.25}),
    "D": (0.5, {"T": -0.3}),
}
CONDITIONING_SETS = {
    "": "misses a parent",
    "C": "misses a parent",
    "B": "misses a parent",
    "A": "misses a parent",
    "GB": "misses a parent",
    "AB": "holds the parents",
    "ABG": "holds the parents",
    "ABGC": "holds the parents",
    "ABD": "holds a descendant",
}
PARENTS = "AB"

# For eps ~ U(-0.5, 0.5), E[exp(t eps)] = sinh(t / 2) / (t / 2).
LIMIT_OF_ESTIMATE = float(np.sinh(1.0))
TRUE_RATIO = float(LIMIT_OF_ESTIMATE / (2 * np.sinh(0.5)) ** 2)


def draw(n: int, seed: int) -> dict[str, np.ndarray]:
    rng = np.random.default_rng([seed, n])
    columns: dict[str, np.ndarray] = {}
    for name, (intercept, weights) in MODEL.items():
        effect = sum(weight * columns[parent] for parent, weight in weights.items())
        columns[name] = np.exp(intercept + effect + rng.uniform(-0.5, 0.5, n))
    return columns


def ratios(columns: dict[str, np.ndarray], given: str) -> tuple[float, float]:
    """Return T's ratio by Equations 5 and 7, and with the factor E[exp(eps)] put back."""
    target = columns["T"]
    predicted = np.exp(np.log(target).mean())
    if given:
        design = np.column_stack([columns[name] for name in given])
        predicted = np.exp(Ridge(alpha=0.1).fit(design, np.log(target)).predict(design))
    estimate = np.mean(target**2) / np.mean(predicted**2)
    return float(estimate), float(estimate / np.mean(target / predicted) ** 2)
