"""Responses over time by a plain recursion: what `total_effects` is tested against."""

import numpy as np


def true_responses(lagged: np.ndarray, cause: int, steps: int) -> np.ndarray:
    """Hold the cause at 1, and follow the true weights step by step."""
    weights, p = lagged.copy(), lagged.shape[1]
    weights[..., cause] = 0
    course = np.zeros((len(weights) + steps, p))
    for t in range(len(weights), len(course)):
        inflow = np.eye(p)[cause] + sum(course[t - k] @ weights[k] for k in range(1, len(weights)))
        course[t] = inflow @ np.linalg.inv(np.eye(p) - weights[0])
    return course[len(weights) :]
