"""How well the graph is recovered from data that are harder than the protocols."""

from dataclasses import replace
from typing import Any

import numpy as np

from hmrs import AdaptiveHMRS, RefinedHMRS
from hmrs.metrics import edge_scores, shift_p_values, summary_graph
from hmrs.simulation import Dataset

from .figures import Figures, Mean, Share
from .fitting import draw, fit_adaptive
from .single_cells import draw_cells

# The default of the baseline `mean_difference`.
_MEAN_DIFFERENCE_ALPHA = 1e-4


def _recovery(truth: np.ndarray, estimate: np.ndarray) -> Figures:
    """F1 is left out where the truth has no edges."""
    figures: Figures = {"F1": Mean(edge_scores(truth, estimate).f1, 2)} if truth.any() else {}
    return figures | {"False edges": Mean(np.sum((estimate != 0) & (truth == 0)), 2)}


def coarse_values(seed: int, data: dict[str, Any]) -> Figures:
    table = draw(seed, **data)
    fits = {"RefinedHMRS": RefinedHMRS().fit(table.X), "AdaptiveHMRS": fit_adaptive(table)}
    return {
        name: Mean(edge_scores(table.adjacency, fit.adjacency_).f1, 2) for name, fit in fits.items()
    }


def _decided_recovery(table: Dataset, fit: AdaptiveHMRS) -> Figures:
    figures = _recovery(table.adjacency, summary_graph(fit.lagged_adjacency_))
    if table.adjacency.any():
        figures["Decided edges that are true"] = Share.of(table.adjacency[fit.decided_])
    return figures


def hidden_causes(seed: int, data: dict[str, Any]) -> Figures:
    table = draw(seed, **data)
    fit = fit_adaptive(table)
    return _decided_recovery(table, fit) | {"A factor is found": Share.of(not fit.hidden_.empty)}


def flawed_series(seed: int, data: dict[str, Any]) -> Figures:
    table = draw(seed, **data)
    return _decided_recovery(table, fit_adaptive(table))


def false_edges(seed: int, data: dict[str, Any], refined: bool = False) -> Figures:
    table = draw(seed, **data)
    fit = RefinedHMRS().fit(table.X) if refined else fit_adaptive(table)
    return _recovery(table.adjacency, fit.adjacency_)


def single_cell_screen(seed: int, cells: dict[str, Any]) -> Figures:
    screen = draw_cells(seed, **cells)
    fit = fit_adaptive(screen)
    figures = _recovery(screen.adjacency, fit.adjacency_)
    if screen.adjacency.any():
        edges = fit.edges_[fit.edges_.evidence == "experiment"]
        weights = screen.adjacency[edges.cause.to_numpy(int), edges.effect.to_numpy(int)]
        figures["Edges by experiment that are true"] = Share.of(weights)
    return figures


def weak_screen(seed: int, strength: float, p: int = 60, n: int = 6000) -> Figures:
    """Every gene is a target, no cell is a control, and only log(1 + normalised count) is kept."""
    counts = draw_cells(seed, p, n, escape=0.3, controls=False, strength=strength, depth=0.3)
    assert counts.sizes is not None
    logs = np.log1p(counts.X / counts.sizes[:, None])
    screen = replace(counts, X=logs, sizes=None, batches=None)
    p_values = shift_p_values(logs, screen.conditions, screen.targets or {})
    graphs = {
        "AdaptiveHMRS": fit_adaptive(screen).adjacency_,
        "Mean difference": p_values < _MEAN_DIFFERENCE_ALPHA,
    }
    return {
        f"{method}: {score}": figure
        for method, graph in graphs.items()
        for score, figure in _recovery(screen.adjacency, graph).items()
    }
