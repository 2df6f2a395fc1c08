"""The check that no two variables' residuals move together."""

from collections.abc import Hashable, Sequence

import numpy as np
import pandas as pd
from scipy import special

from hmrs._checks.check import ALPHA, CheckDefinition, Finding, flagged
from hmrs._data.validation import FEWEST_ROWS
from hmrs._threads import BLOCK

# Residuals that correlate by this much share a quarter of their variance.
_STRONG = 0.5


def left_over_check(residuals: np.ndarray, names: Sequence[Hashable]) -> Finding:
    pairs = correlated_pairs(residuals, _STRONG, ALPHA)
    return flagged(
        pd.Series({f"{names[i]} with {names[j]}": size for (i, j), size in pairs.items()}),
        len(names),
        "No two variables' residuals are strongly correlated.",
        "Residuals are strongly correlated, which points to a missed edge or a hidden cause:",
    )


def correlated_pairs(
    residuals: np.ndarray, least: float, alpha: float
) -> dict[tuple[int, int], float]:
    """Return the correlations that pass `least`, and Fisher's z test at alpha / p^2."""
    p = residuals.shape[1]
    present, standard = np.isfinite(residuals), np.empty(residuals.shape, np.float32, order="F")
    for block in (slice(start, start + BLOCK) for start in range(0, p, BLOCK)):
        seen = present[:, block]
        centred = np.where(seen, residuals[:, block], 0)
        counts = np.maximum(seen.sum(axis=0), 1)
        centred = (centred - centred.sum(axis=0) / counts) * seen
        deviations = np.sqrt((centred**2).sum(axis=0) / counts)
        standard[:, block] = centred / np.maximum(deviations, 1e-7)
    marks = None if present.all() else present.astype(np.float32)
    sizes = {}
    for start in range(0, p, BLOCK):
        block = slice(start, start + BLOCK)
        n = len(standard) if marks is None else np.maximum(marks[:, block].T @ marks[:, start:], 1)
        correlations = standard[:, block].T @ standard[:, start:] / n
        by_chance = np.tanh(-special.ndtri(alpha / p**2) / np.sqrt(np.maximum(n - 3, 1)))
        strong = (np.abs(correlations) > np.maximum(least, by_chance)) & (n >= FEWEST_ROWS)
        for i, j in np.argwhere(strong).tolist():
            if i < j:
                sizes[start + i, start + j] = float(np.clip(correlations[i, j], -1, 1))
    return sizes


CHECK = CheckDefinition(
    "Nothing strong left over",
    applies=lambda fit: fit.explains_rows,
    run=lambda fit: left_over_check(fit.sample.residuals, fit.names),
)
